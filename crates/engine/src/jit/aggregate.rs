//! The code of aggregates. It only collects values on the stack, and hands them to the runtime's accumulator in bulk.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::abi::{POINTER, call};
use super::emit::{Emitter, WORD_BYTES};
use super::helpers;
use crate::routine::{Aggregation, Register};

/// How many values are collected for one call. A call for each value made a rule that only counts and takes maxima
/// about a quarter slower. This many make the calls rare, and take little stack.
const CAPACITY: usize = 64;

/// The values of an aggregate that the accumulator has not got yet.
#[derive(Clone, Copy)]
pub(super) struct Buffer {
    values: Value,
    count: Variable,
}

impl<'a> Emitter<'a, '_> {
    pub(super) fn begin_aggregate(&mut self, aggregation: &'a Aggregation) {
        call!(self.builder, helpers::begin_aggregate, self.context, self.address_of(aggregation));
        let buffer = Buffer { values: self.stack(WORD_BYTES * CAPACITY), count: self.builder.declare_var(POINTER) };
        let zero = self.usize(0);
        self.builder.def_var(buffer.count, zero);
        self.aggregates.push(buffer);
    }

    pub(super) fn accumulate(&mut self, value: Option<Register>) {
        let buffer = *self.aggregates.last().expect("an aggregate has begun");
        let bits = match value {
            Some(value) => self.get(value),
            None => self.word(0),
        };
        let count = self.builder.use_var(buffer.count);
        let place = self.element(buffer.values, count, WORD_BYTES);
        self.store(bits, place, 0);
        let count = self.builder.ins().iadd_imm_s(count, 1);
        let has_room = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, CAPACITY as i64);
        let count = self.quick_or(has_room, count, |this| {
            call!(this.builder, helpers::accumulate, this.context, buffer.values, count);
            this.usize(0)
        });
        self.builder.def_var(buffer.count, count);
    }

    pub(super) fn end_aggregate(&mut self, result: Register) {
        let buffer = self.aggregates.pop().expect("an aggregate has begun");
        let count = self.builder.use_var(buffer.count);
        call!(self.builder, helpers::accumulate, self.context, buffer.values, count);
        let total = call!(self.builder, helpers::end_aggregate, self.context);
        self.write_some(result, total);
    }
}
