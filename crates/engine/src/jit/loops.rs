//! The code of loops.
//!
//! ```text
//!          jump header(first)
//! latch:   jump header(advance(state))      the target `Next` of this loop
//! header:  fail unless goes_on(state)
//!          work += 1
//! ```

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::abi::{POINTER, call};
use super::emit::Emitter;
use super::helpers::{self, NONE, RawView};
use crate::relation::Change;
use crate::routine::{Address, Loop, LoopId, Register, SourceId, Target};

impl<'a> Emitter<'a, '_> {
    /// Emits the loop at `address`, up to the start of its body.
    pub(super) fn begin_loop(&mut self, address: Address, id: LoopId, over: &'a Loop) {
        match *over {
            Loop::Rows { source, is_outer, row } => {
                let (start, end) = if is_outer {
                    (self.first_turn, self.end_of_turns)
                } else {
                    (self.usize(0), self.view_field(source, offset_of!(RawView, len)))
                };
                let turn = self.counting_loop(address, start, end);
                self.write(row, turn);
            }
            Loop::Changes { source, row, old, .. } => self.changes(address, source, row, old),
            Loop::Matches { source, ref key, row } => {
                let key_id = self.find(source, key);
                self.require_present(key_id);
                let index = self.view_field(source, offset_of!(RawView, index));
                let len = self.stack(size_of::<usize>());
                let rows = call!(self.builder, helpers::matches, index, key_id, len);
                self.array_loop(address, rows, len, row);
            }
            Loop::Elements { set, value } => {
                // The element of an inline set is made an array of one on the stack, so that both kinds share the loop.
                let set = self.get(set);
                let only = self.inline_element(set);
                let array_of_one = self.spill(&[only]);
                let len = self.stack(size_of::<usize>());
                let one = self.usize(1);
                self.store(one, len, 0);
                let is_inline = self.is_inline(set);
                let values = self.quick_or(is_inline, array_of_one, |this| {
                    call!(this.builder, helpers::list, this.context, this.usize(id.index()), set, len)
                });
                self.array_loop(address, values, len, value);
            }
            Loop::Range { ref repr, ref arguments, value } => {
                let repr = self.address_of(repr);
                let (values, count) = self.spill_registers(arguments);
                self.optional_loop(address, value, |this, previous| {
                    call!(this.builder, helpers::range_next, this.context, repr, values, count, previous)
                });
            }
            Loop::Frontier { value } => {
                self.optional_loop(address, value, |this, _| {
                    call!(this.builder, helpers::next_in_closure, this.context)
                });
            }
        }
    }

    fn changes(&mut self, address: Address, source: SourceId, row: Register, old: Register) {
        let turn = self.counting_loop(address, self.first_turn, self.end_of_turns);
        let changes = self.view_field(source, offset_of!(RawView, changes));
        let change = self.element(changes, turn, size_of::<Change>());
        // This is `Change::is_first_of_row`.
        let distance = self.load(I32, change, offset_of!(Change, distance));
        let distance = self.builder.ins().uextend(I64, distance);
        let is_first = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, distance, turn);
        self.require_or(is_first, Target::Next(address));
        for (register, offset) in [(old, offset_of!(Change, old)), (row, offset_of!(Change, row))] {
            let value = self.load(I32, change, offset);
            self.write(register, value);
        }
    }

    /// Loops over the words at `array`, whose number is stored at `len`.
    fn array_loop(&mut self, address: Address, array: Value, len: Value, element: Register) {
        let end = self.load(POINTER, len, 0);
        let start = self.usize(0);
        let turn = self.counting_loop(address, start, end);
        let value = self.load_word(array, turn);
        self.write(element, value);
    }

    /// Loops from `start` to `end`, or not at all if the run has been interrupted. Returns the turn.
    fn counting_loop(&mut self, address: Address, start: Value, end: Value) -> Value {
        let mask = self.address_of(self.activity.mask());
        let mask = self.builder.ins().atomic_load(I64, MemFlagsData::trusted(), mask);
        let end = self.builder.ins().band(end, mask);
        let advance = |this: &mut Self, turn| this.builder.ins().iadd_imm_s(turn, 1);
        self.any_loop(address, start, advance, |this, turn| this.builder.ins().icmp(IntCC::UnsignedLessThan, turn, end))
    }

    /// Loops over the results of a helper until one is [`NONE`]. `next` is given the last result, and `NONE` at first.
    fn optional_loop(&mut self, address: Address, element: Register, next: impl Fn(&mut Self, Value) -> Value) {
        let none = self.builder.ins().iconst(I64, NONE.cast_signed());
        let first = next(self, none);
        let optional = self.any_loop(address, first, next, Self::is_some);
        let value = self.builder.ins().ireduce(I32, optional);
        self.write(element, value);
    }

    /// Emits the shape in the module comment, and returns the state.
    fn any_loop(
        &mut self,
        address: Address,
        first: Value,
        advance: impl FnOnce(&mut Self, Value) -> Value,
        goes_on: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let header = self.builder.create_block();
        let state = self.builder.append_block_param(header, I64);
        self.builder.ins().jump(header, &[first.into()]);

        let latch = self.block(Target::Next(address));
        self.builder.switch_to_block(latch);
        let next = advance(self, state);
        self.builder.ins().jump(header, &[next.into()]);

        self.builder.switch_to_block(header);
        let has_turn = goes_on(self, state);
        self.require(has_turn);
        let work = self.builder.use_var(self.work);
        let work = self.builder.ins().iadd_imm_s(work, 1);
        self.builder.def_var(self.work, work);
        state
    }
}
