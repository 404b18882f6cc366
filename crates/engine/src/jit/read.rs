//! Code that finds the rows of an atom.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use whither_compiler::ir::{RelationId, Var};
use whither_compiler::plan::{Access, Last, Slot};
use whither_store::KeyMap;

use super::POINTER;
use super::emit::Emitter;
use super::runtime::{self, View, for_width};
use crate::relation::Change;

impl Emitter<'_, '_> {
    pub(super) fn read(&mut self, relation: RelationId, arguments: &[Var], access: &Access, key: &[Slot], last: Last) {
        let view = self.view(relation, access);
        let row = match access {
            Access::Changes => self.changed_row(view),
            Access::Scan | Access::Batches(_) => self.driver_loop(view),
            Access::Find => {
                let row = self.find(view, &arguments[..key.len()]);
                self.require_present(row)
            }
            Access::Index(columns) => {
                let id = self.find(view, &columns.iter().map(|&column| arguments[column]).collect::<Vec<_>>());
                let inputs = [self.field(view, offset_of!(View, index)), self.require_present(id), self.stack(2)];
                let rows = super::call(self.builder, runtime::matches as _, &inputs, &[POINTER])[0];
                let len = self.load(I64, inputs[2], 0);
                self.array_loop(rows, len)
            }
        };
        if key.iter().any(|&slot| slot != Slot::Ignore) {
            let keys = self.field(view, offset_of!(View, keys));
            let address = self.element(keys, row, 4 * key.len());
            for (column, &slot) in key.iter().enumerate().filter(|(_, slot)| **slot != Slot::Ignore) {
                let value = self.load(I32, address, 4 * column);
                self.put(slot, value);
            }
        }
        // An index of tuples has found the value already, unless it has been removed since.
        if matches!(access, Access::Index(columns) if columns.contains(&key.len())) && !self.relations[relation].shrinks
        {
            return;
        }
        let set = self.set_of(view, row);
        self.require(set);
        self.last(last, set, self.old.filter(|_| *access == Access::Changes));
    }

    /// `old` is what the row held before, if this is a change.
    pub(super) fn last(&mut self, last: Last, set: Value, old: Option<Value>) {
        let mut was_true = None;
        match last {
            Last::Any => was_true = old,
            Last::Contains(variable) => {
                let found = self.contains(set, self.get(variable));
                self.require(found);
                was_true = old.map(|old| self.contains(old, self.get(variable)));
            }
            Last::Bind(variable) => self.bound[variable] = Some(set),
            Last::Intersect(variable) => {
                let both = self.helper(runtime::intersection as _, &[self.get(variable), set], I32);
                self.require(both);
                self.bound[variable] = Some(both);
            }
            Last::Overlap(variable) => {
                let found = self.helper(runtime::overlap as _, &[self.get(variable), set], I32);
                self.require(found);
            }
            Last::Size(slot) => {
                let len = self.helper(runtime::len as _, &[set], I32);
                self.put(slot, len);
            }
        }
        if let Some(was_true) = was_true {
            let is_news = self.builder.ins().icmp_imm_s(IntCC::Equal, was_true, 0);
            self.require(is_news);
        }
    }

    /// The set of the row with this key, or the empty set.
    pub(super) fn find_or_empty(&mut self, relation: RelationId, key: &[Var]) -> Value {
        let view = self.view(relation, &Access::Find);
        let (row, empty) = (self.find(view, key), self.constant(0));
        let is_absent = self.builder.ins().icmp_imm_u(IntCC::Equal, row, i64::from(KeyMap::ABSENT));
        self.unless(is_absent, empty, |this| this.set_of(view, row))
    }

    fn view(&mut self, relation: RelationId, access: &Access) -> usize {
        self.parts.0.push((relation, access.clone()));
        self.parts.0.len() - 1
    }

    fn field(&mut self, view: usize, offset: usize) -> Value {
        self.load(I64, self.views, view * size_of::<View>() + offset)
    }

    fn set_of(&mut self, view: usize, row: Value) -> Value {
        let sets = self.field(view, offset_of!(View, sets));
        let address = self.element(sets, row, 4);
        self.load(I32, address, 0)
    }

    /// Loops over the view. The outermost loop covers only the range that the caller gives.
    fn driver_loop(&mut self, view: usize) -> Value {
        let (start, end) = match self.range {
            Some(range) => {
                self.parts.1 = Some(view);
                range
            }
            None => (self.size(0), self.field(view, offset_of!(View, len))),
        };
        self.count_loop(start, end)
    }

    /// Loops over the changes, skipping each row's repeats.
    fn changed_row(&mut self, view: usize) -> Value {
        let index = self.driver_loop(view);
        let changes = self.field(view, offset_of!(View, changes));
        let change = self.element(changes, index, size_of::<Change>());
        let distance = self.load(I32, change, offset_of!(Change, distance));
        let distance = self.builder.ins().uextend(I64, distance);
        let is_first = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, distance, index);
        self.require(is_first);
        self.old = Some(self.load(I32, change, offset_of!(Change, old)));
        self.load(I32, change, offset_of!(Change, row))
    }

    fn require_present(&mut self, id: Value) -> Value {
        let found = self.builder.ins().icmp_imm_u(IntCC::NotEqual, id, i64::from(KeyMap::ABSENT));
        self.require(found);
        id
    }

    /// The id of this key in the view's table or index, or [`KeyMap::ABSENT`].
    fn find(&mut self, view: usize, key: &[Var]) -> Value {
        let values = self.get_all(key);
        let hashed = |this: &mut Self| {
            let (function, field) = match this.parts.0[view].1 {
                Access::Index(_) => (for_width!(find_in_index, values.len()), offset_of!(View, index)),
                _ => (for_width!(find, values.len()), offset_of!(View, map)),
            };
            let inputs = [this.field(view, field), this.spill(&values)];
            super::call(this.builder, function, &inputs, &[I32])[0]
        };
        let [value] = values[..] else { return hashed(self) };
        let (in_array, in_table, done) =
            (self.builder.create_block(), self.builder.create_block(), self.builder.create_block());
        let row = self.builder.append_block_param(done, I32);
        let (index, len) = (self.builder.ins().uextend(I64, value), self.field(view, offset_of!(View, direct_len)));
        let is_small = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, len);
        self.builder.ins().brif(is_small, in_array, &[], in_table, &[]);
        self.builder.switch_to_block(in_table);
        self.builder.set_cold_block(in_table);
        let found = hashed(self);
        self.builder.ins().jump(done, &[found.into()]);
        self.builder.switch_to_block(in_array);
        let direct = self.field(view, offset_of!(View, direct));
        let address = self.element(direct, index, 4);
        let found = self.load(I32, address, 0);
        self.builder.ins().jump(done, &[found.into()]);
        self.builder.switch_to_block(done);
        row
    }
}
