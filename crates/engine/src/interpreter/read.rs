//! Loops over the rows of an atom.

use whither_compiler::plan::{Access, Last, Slot, Step};
use whither_store::{KeyMap, Set, SetOps, Table};

use super::{Block, Machine, Tuple};
use crate::version::Code;

impl<'a> Machine<'a, '_> {
    pub(super) fn read_loop(&mut self, block: &Block<'a>, index: usize) -> bool {
        let Step::Read { relation: id, ref arguments, ref access, ref key, last } = block.steps[index] else {
            unreachable!("only reads come here")
        };
        let (relation, table) = (&self.inputs.relations[id], self.inputs.table(id, access));
        match access {
            // The schedule goes by work, so in place of generated code this counts each change as that would.
            Access::Changes if matches!(self.version.prepared().code, Code::Unavailable) => {
                let changes = relation.log.since(self.inputs.news.cursor);
                self.each(block, index, self.range.clone(), |this, turn| {
                    let change = changes[turn];
                    this.old = change.old;
                    change.distance as usize > turn && this.row(table, change.row, key, last, Some(change.old))
                })
            }
            Access::Changes => {
                let (changes, sieve) = (relation.log.since(self.inputs.news.cursor), self.sieve(block, index));
                let turns = self.range.clone().filter(|&turn| {
                    let change = &changes[turn];
                    let passes = |(column, known): (usize, &KeyMap)| {
                        known.find(&[table.keys().key(change.row)[column]]).is_some()
                    };
                    change.distance as usize > turn && sieve.is_none_or(passes)
                });
                // Eight changes count as one iteration, and the total is the same however the range is cut.
                self.work += (self.range.end / 8 - self.range.start / 8) as u64;
                self.each(block, index, turns, |this, turn| {
                    this.old = changes[turn].old;
                    this.row(table, changes[turn].row, key, last, Some(this.old))
                })
            }
            Access::Index(columns) => {
                let values: Tuple = columns.iter().map(|&column| self.bound[arguments[column]]).collect();
                // An index of tuples has found the value already, unless it has been removed since.
                let last = if columns.contains(&key.len()) && !relation.shrinks { Last::Any } else { last };
                let rows = self.inputs.index(id, columns).rows(&values);
                self.each(block, index, rows, |this, &row| this.row(table, row, key, last, None))
            }
            _ => {
                let rows = if block.driver == Some(index) { self.range.clone() } else { 0..table.sets().len() };
                self.each(block, index, rows, |this, row| this.row(table, row as u32, key, last, None))
            }
        }
    }

    /// If the step after `index` looks up one column of a row's key: that column, and the values that
    /// it finds. Most changes end there, so this is tested before anything is bound.
    fn sieve(&self, block: &Block<'a>, index: usize) -> Option<(usize, &'a KeyMap)> {
        let [Step::Read { key: first, .. }, Step::Read { relation, arguments, access, key, .. }, ..] =
            &block.steps[index..]
        else {
            return None;
        };
        let (variable, known) = match access {
            Access::Find if key.len() == 1 => (arguments[0], self.inputs.relations[*relation].table.keys()),
            Access::Index(columns) if let [column] = columns[..] => {
                (arguments[column], self.inputs.index(*relation, columns).keys())
            }
            _ => return None,
        };
        // A stand-in must see that it is needed.
        Some((first.iter().position(|&slot| slot == Slot::Bind(variable))?, known)).filter(|_| !known.is_empty())
    }

    #[inline]
    fn row(&mut self, table: &Table, row: u32, key: &[Slot], last: Last, old: Option<Set>) -> bool {
        let set = table.sets()[row as usize];
        !set.is_empty()
            && key.iter().zip(table.keys().key(row)).all(|(&slot, &value)| self.put(slot, value))
            && self.last(last, set, old)
    }

    /// `old` is what the row held before, if this is a change.
    #[inline]
    pub(super) fn last(&mut self, last: Last, set: Set, old: Option<Set>) -> bool {
        match last {
            Last::Any => old.is_none_or(Set::is_empty),
            Last::Contains(variable) => {
                let has = |set| self.sets.contains(set, self.bound[variable]);
                has(set) && !old.is_some_and(has)
            }
            Last::Bind(variable) => self.narrow(variable, set),
            Last::Intersect(variable) => {
                let other = self.set(variable);
                let both = self.context.worker.ops.intersection(self.sets, other, set);
                self.narrow(variable, both)
            }
            Last::Overlap(variable) => SetOps::overlap(self.sets, self.set(variable), set),
            Last::Size(slot) => self.put(slot, self.sets.len(set)),
        }
    }
}
