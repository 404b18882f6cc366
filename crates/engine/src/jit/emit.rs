//! The control flow of a plan.
//!
//! Steps are emitted in a straight line. A step that fails jumps to `fail`, which is the next
//! iteration of the innermost loop; a loop that ends jumps to the `fail` from before it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, StackSlotData, StackSlotKind, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use whither_compiler::ir::{Literal, RelationId, Rule, Var};
use whither_compiler::plan::{Access, Outcome, Plan, Slot, Step};
use whither_store::Set;

use super::runtime::{self, Call, for_width};
use super::{POINTER, trusted};
use crate::Shared;
use crate::relation::Relation;

/// The views that the code reads, the one that drives it, and the calls that it points to.
type Parts = (Vec<(RelationId, Access)>, Option<usize>, Vec<Box<Call>>);

pub(super) struct Emitter<'a, 'b> {
    pub(super) builder: &'a mut FunctionBuilder<'b>,
    pub(super) shared: &'a Shared,
    pub(super) relations: &'a [Relation],
    pub(super) rule: &'a Rule,
    pub(super) context: Value,
    pub(super) views: Value,
    /// The range of the driver, until a loop has begun.
    pub(super) range: Option<(Value, Value)>,
    /// The value or the set of each variable, whichever the plan has bound last.
    pub(super) bound: Vec<Option<Value>>,
    /// The set that the changed row had before.
    pub(super) old: Option<Value>,
    pub(super) fail: Block,
    work: Variable,
    expansions: i64,
    filters: usize,
    pub(super) parts: Parts,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub(super) fn new(
        builder: &'a mut FunctionBuilder<'b>,
        inputs: &[Value],
        shared: &'a Shared,
        relations: &'a [Relation],
        rule: &'a Rule,
    ) -> Self {
        let (work, zero) = (builder.declare_var(I64), builder.ins().iconst(I64, 0));
        builder.def_var(work, zero);
        Self {
            fail: builder.create_block(),
            builder,
            shared,
            relations,
            rule,
            context: inputs[0],
            views: inputs[1],
            range: Some((inputs[2], inputs[3])),
            bound: vec![None; rule.variables.len()],
            old: None,
            work,
            expansions: 0,
            filters: 0,
            parts: Parts::default(),
        }
    }

    pub(super) fn plan(mut self, plan: &Plan) -> Parts {
        let (exit, mut after_emit) = (self.fail, self.fail);
        for (index, step) in plan.steps.iter().enumerate() {
            self.step(step, &self.rule.body);
            if plan.cut == Some(index) {
                after_emit = self.fail;
            }
        }
        let (key, set) = match self.rule.head.arguments.split_last() {
            Some((&last, key)) if plan.emits_set => (key, self.get(last)),
            Some((&last, key)) => (key, self.single(self.get(last))),
            None => (&[][..], self.constant(Set::INLINE)),
        };
        let values = self.spill(&self.get_all(key));
        super::call(self.builder, for_width!(emit, key.len()), &[self.context, values, set], &[]);
        self.builder.ins().jump(after_emit, &[]);
        self.builder.switch_to_block(exit);
        let work = self.builder.use_var(self.work);
        self.builder.ins().return_(&[work]);
        self.parts
    }

    fn step(&mut self, step: &Step, body: &[Literal]) {
        match *step {
            Step::Read { relation, ref arguments, ref access, ref key, last } => {
                self.read(relation, arguments, access, key, last)
            }
            Step::Fresh(variable) => self.subtract(variable, self.old.expect("changes are read first")),
            Step::Once(ref key, variable) => {
                let set = variable.map(|it| self.get(it)).unwrap_or_else(|| self.constant(Set::INLINE));
                let inputs = [self.size(self.filters), self.spill(&self.get_all(key)), self.size(key.len()), set];
                self.filters += 1;
                let new = self.helper(runtime::once as _, &inputs, I32);
                self.require(new);
                variable.into_iter().for_each(|variable| self.bound[variable] = Some(new));
            }
            Step::Gather { ref inputs, ref steps, result, is_set } => self.gather(inputs, steps, result, is_set),
            Step::Chase { from, ref steps, to, is_set } => self.chase(from, steps, to, is_set),
            Step::Expand(variable) => self.expand(variable),
            Step::Subtract(relation, ref arguments) => {
                let (&last, key) = arguments.split_last().expect("a set needs a column");
                let other = self.find_or_empty(relation, key);
                self.subtract(last, other);
            }
            Step::Exclude { set, value, keep: true } => {
                let other = self.single(self.get(value));
                self.subtract(set, other);
            }
            Step::Exclude { set, value, keep: false } => {
                let remains = self.helper(runtime::has_other_than as _, &[self.get(set), self.get(value)], I32);
                self.require(remains);
            }
            Step::Compare(test, left, right) => self.compare(test, left, right),
            Step::Copy(from, slot) => self.put(slot, self.get(from)),
            Step::Compute(position, slot) => self.compute(&body[position], slot),
            Step::Holders(position, field, last) => self.holders(&body[position], field, last),
            Step::Unpack(position, ref slots) => self.unpack(&body[position], slots),
            Step::Nested(position, ref steps, outcome) => {
                self.nested(steps, position.map_or(body, |position| body[position].bodies()[0]), outcome);
            }
        }
    }

    fn nested(&mut self, steps: &[Step], body: &[Literal], outcome: Outcome) {
        let (outer, bound, range) = (self.fail, self.bound.clone(), self.range.take());
        let (exhausted, after) = (self.builder.create_block(), self.builder.create_block());
        let accumulator = if let Outcome::Aggregate(aggregator, target, _) = outcome {
            Some(self.accumulator(aggregator, target))
        } else {
            None
        };
        self.fail = exhausted;
        steps.iter().for_each(|step| self.step(step, body));
        accumulator.iter().for_each(|accumulator| self.accumulate(accumulator));
        let (on_solution, on_end) = match outcome {
            Outcome::Some => (after, outer),
            Outcome::None => (outer, after),
            Outcome::Aggregate(..) => (self.fail, after),
        };
        self.builder.ins().jump(on_solution, &[]);
        self.builder.switch_to_block(exhausted);
        self.builder.ins().jump(on_end, &[]);
        self.builder.switch_to_block(after);
        (self.fail, self.bound, self.range) = (outer, bound, range);
        if let (Some(accumulator), Outcome::Aggregate(_, _, slot)) = (accumulator, outcome) {
            let total = self.total(&accumulator);
            self.put(slot, total);
        }
    }

    fn gather(&mut self, inputs: &[Var], steps: &[Step], result: Var, is_set: bool) {
        let key = [self.spill(&self.get_all(inputs)), self.size(inputs.len())];
        let known = self.helper(runtime::recall as _, &key, I64);
        let is_known = self.is_some(known);
        let known = self.builder.ins().ireduce(I32, known);
        let set = self.unless(is_known, known, |this| {
            this.collect(|_| (), steps, (result, is_set), runtime::gather as _);
            this.helper(runtime::remember as _, &[], I32)
        });
        self.require(set);
        self.bound[result] = Some(set);
    }

    fn chase(&mut self, from: Var, steps: &[Step], to: Var, is_set: bool) {
        let inputs = [self.context, self.get(from), self.old.expect("changes are read first")];
        super::call(self.builder, runtime::begin_chase as _, &inputs, &[]);
        let next = |this: &mut Self| this.helper(runtime::next_in_chase as _, &[], I64);
        let begin = |this: &mut Self| {
            let first = next(this);
            let value = this.begin_loop(first, |this, _| next(this), Self::is_some);
            this.bound[from] = Some(this.builder.ins().ireduce(I32, value));
        };
        self.collect(begin, steps, (to, is_set), runtime::chase as _);
        let all = self.helper(runtime::end_chase as _, &[], I32);
        self.require(all);
        self.bound[to] = Some(all);
    }

    /// Runs what `begin` emits and then `steps`, and gives `sink` the result of each solution as a set.
    fn collect(
        &mut self,
        begin: impl FnOnce(&mut Self),
        steps: &[Step],
        (result, is_set): (Var, bool),
        sink: *const u8,
    ) {
        let (outer, bound, exhausted) = (self.fail, self.bound.clone(), self.builder.create_block());
        self.fail = exhausted;
        begin(self);
        steps.iter().for_each(|step| self.step(step, &self.rule.body));
        let part = if is_set { self.get(result) } else { self.single(self.get(result)) };
        super::call(self.builder, sink, &[self.context, part], &[]);
        self.builder.ins().jump(self.fail, &[]);
        self.builder.switch_to_block(exhausted);
        (self.fail, self.bound) = (outer, bound);
    }

    /// Starts a loop whose state begins as `first` and is advanced by `advance`. Returns the state.
    pub(super) fn begin_loop(
        &mut self,
        first: Value,
        advance: impl FnOnce(&mut Self, Value) -> Value,
        goes_on: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let (header, latch) = (self.builder.create_block(), self.builder.create_block());
        let state = self.builder.append_block_param(header, I64);
        self.builder.ins().jump(header, &[first.into()]);
        self.builder.switch_to_block(latch);
        let next = advance(self, state);
        self.builder.ins().jump(header, &[next.into()]);
        self.builder.switch_to_block(header);
        let more = goes_on(self, state);
        self.require(more);
        let work = self.builder.use_var(self.work);
        let work = self.builder.ins().iadd_imm_s(work, 1);
        self.builder.def_var(self.work, work);
        (self.fail, self.range) = (latch, None);
        state
    }

    /// Loops from `start` to `end`, or not at all if the run has been interrupted.
    pub(super) fn count_loop(&mut self, start: Value, end: Value) -> Value {
        // The engine owns both this code and the mask.
        let address = self.size(self.shared.activity.mask().as_ptr().expose_provenance());
        let mask = self.builder.ins().atomic_load(I64, trusted(), address);
        let end = self.builder.ins().band(end, mask);
        let advance = |this: &mut Self, index| this.builder.ins().iadd_imm_s(index, 1);
        self.begin_loop(start, advance, |this, index| this.builder.ins().icmp(IntCC::UnsignedLessThan, index, end))
    }

    /// Loops over the `len` values at `values`.
    pub(super) fn array_loop(&mut self, values: Value, len: Value) -> Value {
        let zero = self.size(0);
        let index = self.count_loop(zero, len);
        let address = self.element(values, index, 4);
        self.load(I32, address, 0)
    }

    fn expand(&mut self, variable: Var) {
        let set = self.get(variable);
        let only = self.builder.ins().band_imm_u(set, i64::from(!Set::INLINE));
        let (cell, len, one) = (self.spill(&[only]), self.stack(2), self.size(1));
        self.builder.ins().store(trusted(), one, len, 0);
        let slot = self.size(self.expansions as usize);
        self.expansions += 1;
        let is_inline = self.is_inline(set);
        let values = self.unless(is_inline, cell, |this| this.helper(runtime::expand as _, &[set, slot, len], POINTER));
        let len = self.load(I64, len, 0);
        self.bound[variable] = Some(self.array_loop(values, len));
    }

    fn subtract(&mut self, variable: Var, other: Value) {
        let set = self.get(variable);
        let is_empty = self.builder.ins().icmp_imm_s(IntCC::Equal, other, 0);
        let rest = self.unless(is_empty, set, |this| this.helper(runtime::difference as _, &[set, other], I32));
        self.require(rest);
        self.bound[variable] = Some(rest);
    }

    pub(super) fn put(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Ignore => {}
            Slot::Bind(variable) => self.bound[variable] = Some(value),
            Slot::Check(variable) => {
                let other = self.get(variable);
                let same = self.builder.ins().icmp(IntCC::Equal, other, value);
                self.require(same);
            }
            Slot::Pick(variable) => {
                let found = self.contains(self.get(variable), value);
                self.require(found);
                self.bound[variable] = Some(value);
            }
        }
    }

    pub(super) fn contains(&mut self, set: Value, value: Value) -> Value {
        let only = self.builder.ins().band_imm_u(set, i64::from(!Set::INLINE));
        let same = self.builder.ins().icmp(IntCC::Equal, only, value);
        let (same, is_inline) = (self.builder.ins().uextend(I32, same), self.is_inline(set));
        self.unless(is_inline, same, |this| this.helper(runtime::contains as _, &[set, value], I32))
    }

    fn single(&mut self, value: Value) -> Value {
        let fits = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, 0);
        let inline = self.builder.ins().bor_imm_u(value, i64::from(Set::INLINE));
        self.unless(fits, inline, |this| this.helper(runtime::single as _, &[value], I32))
    }

    fn is_inline(&mut self, set: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, set, 0)
    }

    /// `quick` if `condition` holds, and otherwise what `slow` computes.
    pub(super) fn unless(&mut self, condition: Value, quick: Value, slow: impl FnOnce(&mut Self) -> Value) -> Value {
        let (otherwise, done) = (self.builder.create_block(), self.builder.create_block());
        let result = self.builder.append_block_param(done, self.builder.func.dfg.value_type(quick));
        self.builder.ins().brif(condition, done, &[quick.into()], otherwise, &[]);
        self.builder.switch_to_block(otherwise);
        let value = slow(self);
        self.builder.ins().jump(done, &[value.into()]);
        self.builder.switch_to_block(done);
        result
    }

    /// Fails if `condition` is zero.
    pub(super) fn require(&mut self, condition: Value) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, next, &[], self.fail, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn get(&self, variable: Var) -> Value {
        self.bound[variable].expect("a plan binds a variable before it uses it")
    }

    pub(super) fn get_all(&self, variables: &[Var]) -> Vec<Value> {
        variables.iter().map(|&variable| self.get(variable)).collect()
    }

    pub(super) fn constant(&mut self, bits: u32) -> Value {
        self.builder.ins().iconst(I32, i64::from(bits))
    }

    pub(super) fn size(&mut self, size: usize) -> Value {
        self.builder.ins().iconst(I64, size as i64)
    }

    pub(super) fn load(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        self.builder.ins().load(ty, trusted(), address, offset as i32)
    }

    /// The address of an element of an array. The index may have 32 or 64 bits.
    pub(super) fn element(&mut self, array: Value, mut index: Value, bytes: usize) -> Value {
        if self.builder.func.dfg.value_type(index) == I32 {
            index = self.builder.ins().uextend(I64, index);
        }
        let offset = match bytes {
            _ if bytes.is_power_of_two() => self.builder.ins().ishl_imm_u(index, i64::from(bytes.ilog2())),
            _ => self.builder.ins().imul_imm_s(index, bytes as i64),
        };
        self.builder.ins().iadd(array, offset)
    }

    /// The address of new room on the stack for `words` values.
    pub(super) fn stack(&mut self, words: usize) -> Value {
        let slot = self.builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            4 * words.max(1) as u32,
            3,
        ));
        self.builder.ins().stack_addr(POINTER, slot, 0)
    }

    /// The address of a copy of `values` on the stack.
    pub(super) fn spill(&mut self, values: &[Value]) -> Value {
        let address = self.stack(values.len());
        (0..)
            .zip(values)
            .for_each(|(index, &value)| _ = self.builder.ins().store(trusted(), value, address, 4 * index));
        address
    }

    /// Calls a function of [`runtime`] that takes the context first.
    pub(super) fn helper(&mut self, function: *const u8, arguments: &[Value], result: Type) -> Value {
        super::call(self.builder, function, &[&[self.context], arguments].concat(), &[result])[0]
    }
}
