//! Code for aggregates. It does counts and those of integers itself, and leaves floats to the runtime.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_frontend::Variable;
use whither_compiler::ir::{Aggregator, Var};
use whither_store::Repr;

use super::emit::Emitter;
use super::runtime::{self, Call};

/// Where an aggregate in progress is kept.
pub(super) enum Accumulator {
    Registers { aggregator: Aggregator, target: Option<Var>, count: Variable, value: Variable },
    Runtime { target: Var },
}

impl Emitter<'_, '_> {
    pub(super) fn accumulator(&mut self, aggregator: Aggregator, target: Option<Var>) -> Accumulator {
        if let Some(target) = target
            && (aggregator == Aggregator::Mean || self.repr(target) == Repr::Float)
        {
            let [call, ..] = self.call_inputs(Call::Aggregate(aggregator, self.repr(target)), &[]);
            super::call(self.builder, runtime::begin_aggregate as _, &[self.context, call], &[]);
            return Accumulator::Runtime { target };
        }
        let (count, value) = (self.builder.declare_var(I32), self.builder.declare_var(I32));
        let zero = self.constant(0);
        self.builder.def_var(count, zero);
        self.builder.def_var(value, zero);
        Accumulator::Registers { aggregator, target, count, value }
    }

    pub(super) fn accumulate(&mut self, accumulator: &Accumulator) {
        let (aggregator, target, count, value) = match *accumulator {
            Accumulator::Registers { aggregator, target, count, value } => (aggregator, target, count, value),
            Accumulator::Runtime { target } => {
                let inputs = [self.context, self.get(target)];
                super::call(self.builder, runtime::accumulate as _, &inputs, &[]);
                return;
            }
        };
        let seen = self.builder.use_var(count);
        let more = self.builder.ins().iadd_imm_s(seen, 1);
        self.builder.def_var(count, more);
        let Some(target) = target else { return };
        let (repr, new) = (self.repr(target), self.get(target));
        let old = self.builder.use_var(value);
        let instruction = self.builder.ins();
        let combined = match (aggregator, repr) {
            (Aggregator::Min, Repr::Number) => instruction.smin(old, new),
            (Aggregator::Min, _) => instruction.umin(old, new),
            (Aggregator::Max, Repr::Number) => instruction.smax(old, new),
            (Aggregator::Max, _) => instruction.umax(old, new),
            _ => instruction.iadd(old, new),
        };
        let next = self.builder.ins().select(seen, combined, new);
        self.builder.def_var(value, next);
    }

    /// The aggregate's value. The minimum, maximum and mean of nothing fail.
    pub(super) fn total(&mut self, accumulator: &Accumulator) -> Value {
        let &Accumulator::Registers { aggregator, count, value, .. } = accumulator else {
            let total = self.helper(runtime::end_aggregate as _, &[], I64);
            let has_value = self.is_some(total);
            self.require(has_value);
            return self.builder.ins().ireduce(I32, total);
        };
        let (count, value) = (self.builder.use_var(count), self.builder.use_var(value));
        match aggregator {
            Aggregator::Count => return count,
            Aggregator::Sum => {}
            _ => self.require(count),
        }
        value
    }
}
