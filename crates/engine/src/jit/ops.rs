//! The code of the operations that are no loops. The commonest cases are done in line, and the rest by helpers.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use whither_compiler::ir::{Comparison, Function, Operator};
use whither_store::{KeyMap, Repr, Set};

use super::abi::call;
use super::emit::{Emitter, WORD_BYTES};
use super::helpers::{self, RawView, call_for_width};
use crate::routine::{Call, Constructor, Op, Part, Register, SourceId, Test};

impl<'a> Emitter<'a, '_> {
    pub(super) fn op(&mut self, op: &'a Op) {
        let context = self.context;
        match *op {
            Op::Loop { .. } | Op::Jump | Op::Return => unreachable!("`emit` does these"),
            Op::Emit { ref key, set } => {
                let values = self.spill(&self.get_all(key));
                call_for_width!(self.builder, emit, key.len(), context, values, self.get(set));
            }

            Op::Find { source, ref key, row } => {
                let found = self.find(source, key);
                self.require_present(found);
                self.write(row, found);
            }
            Op::Lookup { source, ref key, set } => {
                let row = self.find(source, key);
                let is_absent = self.builder.ins().icmp_imm_u(IntCC::Equal, row, i64::from(KeyMap::ABSENT));
                let empty = self.word(Set::EMPTY.bits());
                let found = self.quick_or(is_absent, empty, |this| this.set_of(source, row));
                self.write(set, found);
            }
            Op::Columns { source, row, width, ref columns } => {
                let keys = self.view_field(source, offset_of!(RawView, keys));
                let key = self.element(keys, self.get(row), WORD_BYTES * width);
                for &(column, register) in columns {
                    let value = self.load(I32, key, WORD_BYTES * column);
                    self.write(register, value);
                }
            }
            Op::SetOf { source, row, set } => {
                let found = self.set_of(source, self.get(row));
                self.write_set(set, found);
            }

            Op::Single { value, set } => {
                let single = self.single(self.get(value));
                self.write(set, single);
            }
            Op::Size { set, size } => {
                let count = call!(self.builder, helpers::size, context, self.get(set));
                self.write(size, count);
            }
            Op::IsEmpty { set } => {
                let is_empty = self.is_zero(self.get(set));
                self.require(is_empty);
            }
            Op::Contains { set, value, expected } => {
                let found = self.contains(self.get(set), self.get(value));
                let holds = if expected { found } else { self.is_zero(found) };
                self.require(holds);
            }
            Op::HasOther { set, value } => {
                let holds = call!(self.builder, helpers::has_other_than, context, self.get(set), self.get(value));
                self.require(holds);
            }
            Op::Overlap { left, right } => {
                let holds = call!(self.builder, helpers::overlap, context, self.get(left), self.get(right));
                self.require(holds);
            }
            Op::Intersect { left, right, result } => {
                let both = call!(self.builder, helpers::intersection, context, self.get(left), self.get(right));
                self.write_set(result, both);
            }
            Op::Subtract { left, right, result } => {
                let (left, right) = (self.get(left), self.get(right));
                let is_nothing = self.is_zero(right);
                let rest = self
                    .quick_or(is_nothing, left, |this| call!(this.builder, helpers::difference, context, left, right));
                self.write_set(result, rest);
            }

            Op::Constant { bits, result } => {
                let value = self.word(bits);
                self.write(result, value);
            }
            Op::Equal { left, right } => self.require_order(IntCC::Equal, left, right),
            Op::Compare { ref test, left, right } => self.compare(test, left, right),
            Op::Apply { ref call, ref arguments, result } => self.apply(call, arguments, result),
            Op::Construct { constructor, ref fields, term } => self.construct(constructor, fields, term),
            Op::Destruct { constructor, term, ref fields } => self.destruct(constructor, term, fields),
            Op::FindTerms { ref field, value, terms } => {
                let found = call!(self.builder, helpers::find_terms, context, self.address_of(field), self.get(value));
                self.write_set(terms, found);
            }

            Op::SkipRepeats { filter, ref key, set, result } => {
                let (key, count) = self.spill_registers(key);
                let filter = self.usize(filter);
                let passed = call!(self.builder, helpers::skip_repeats, context, filter, key, count, self.get(set));
                self.write_set(result, passed);
            }
            Op::BeginGather { ref inputs } => {
                let (inputs, count) = self.spill_registers(inputs);
                let is_new = call!(self.builder, helpers::begin_gather, context, inputs, count);
                self.require(is_new);
            }
            Op::Gather { set } => call!(self.builder, helpers::gather, context, self.get(set)),
            Op::EndGather { result } => {
                let gathered = call!(self.builder, helpers::end_gather, context);
                self.write_set(result, gathered);
            }
            Op::BeginClosure { set, old } => {
                call!(self.builder, helpers::begin_closure, context, self.get(set), self.get(old));
            }
            Op::ExtendClosure { set } => call!(self.builder, helpers::extend_closure, context, self.get(set)),
            Op::EndClosure { result } => {
                let found = call!(self.builder, helpers::end_closure, context);
                self.write_set(result, found);
            }
            Op::BeginAggregate(ref aggregation) => self.begin_aggregate(aggregation),
            Op::Accumulate { value } => self.accumulate(value),
            Op::EndAggregate { result } => self.end_aggregate(result),
        }
    }

    /// The id of this key in the source's table or index, or [`KeyMap::ABSENT`].
    pub(super) fn find(&mut self, source: SourceId, key: &[Register]) -> Value {
        let values = self.get_all(key);
        let [value] = values[..] else { return self.find_by_hash(source, &values) };
        let in_array = self.builder.create_block();
        let by_hash = self.builder.create_block();
        let done = self.builder.create_block();
        let id = self.builder.append_block_param(done, I32);
        let index = self.builder.ins().uextend(I64, value);
        let len = self.view_field(source, offset_of!(RawView, direct_len));
        let is_small = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, len);
        self.builder.ins().brif(is_small, in_array, &[], by_hash, &[]);

        self.builder.switch_to_block(by_hash);
        self.builder.set_cold_block(by_hash);
        let found = self.find_by_hash(source, &values);
        self.builder.ins().jump(done, &[found.into()]);

        self.builder.switch_to_block(in_array);
        let direct = self.view_field(source, offset_of!(RawView, direct));
        let found = self.load_word(direct, index);
        self.builder.ins().jump(done, &[found.into()]);

        self.builder.switch_to_block(done);
        id
    }

    fn find_by_hash(&mut self, source: SourceId, values: &[Value]) -> Value {
        let key = self.spill(values);
        if let Part::Index { .. } = self.routine.sources[source].part {
            let index = self.view_field(source, offset_of!(RawView, index));
            call_for_width!(self.builder, find_in_index, values.len(), index, key)
        } else {
            let map = self.view_field(source, offset_of!(RawView, map));
            call_for_width!(self.builder, find, values.len(), map, key)
        }
    }

    /// Fails if a result of [`Self::find`] is absent.
    pub(super) fn require_present(&mut self, id: Value) {
        let is_present = self.builder.ins().icmp_imm_u(IntCC::NotEqual, id, i64::from(KeyMap::ABSENT));
        self.require(is_present);
    }

    fn set_of(&mut self, source: SourceId, row: Value) -> Value {
        let sets = self.view_field(source, offset_of!(RawView, sets));
        self.load_word(sets, row)
    }

    /// Whether a set's handle holds its one element. [`Set::INLINE`] is the sign bit.
    pub(super) fn is_inline(&mut self, set: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, set, 0)
    }

    /// The element of a set, if it is inline.
    pub(super) fn inline_element(&mut self, set: Value) -> Value {
        self.builder.ins().band_imm_u(set, i64::from(!Set::INLINE))
    }

    fn single(&mut self, value: Value) -> Value {
        let fits = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, 0);
        let inline = self.builder.ins().bor_imm_u(value, i64::from(Set::INLINE));
        self.quick_or(fits, inline, |this| call!(this.builder, helpers::single, this.context, value))
    }

    fn contains(&mut self, set: Value, value: Value) -> Value {
        let only = self.inline_element(set);
        let is_same = self.builder.ins().icmp(IntCC::Equal, only, value);
        let is_same = self.builder.ins().uextend(I32, is_same);
        let is_inline = self.is_inline(set);
        self.quick_or(is_inline, is_same, |this| call!(this.builder, helpers::contains, this.context, set, value))
    }

    fn require_order(&mut self, condition: IntCC, left: Register, right: Register) {
        let (left, right) = (self.get(left), self.get(right));
        let holds = self.builder.ins().icmp(condition, left, right);
        self.require(holds);
    }

    fn compare(&mut self, test: &'a Test, left: Register, right: Register) {
        if let Some(condition) = machine_condition(test) {
            return self.require_order(condition, left, right);
        }
        let test = self.address_of(test);
        let holds = call!(self.builder, helpers::compare, self.context, test, self.get(left), self.get(right));
        self.require(holds);
    }

    fn apply(&mut self, call: &'a Call, arguments: &[Register], result: Register) {
        if let Some(value) = self.arithmetic(call, arguments) {
            return self.write(result, value);
        }
        let (values, count) = self.spill_registers(arguments);
        let value = call!(self.builder, helpers::apply, self.context, self.address_of(call), values, count);
        self.write_some(result, value);
    }

    /// The result of an operation on integers, if that is one machine instruction.
    fn arithmetic(&mut self, call: &Call, arguments: &[Register]) -> Option<Value> {
        let Function::Operator(operator) = call.function else { return None };
        let (&[a, b], Some(Repr::Number | Repr::Unsigned)) = (arguments, call.reprs.last()) else { return None };
        let (a, b) = (self.get(a), self.get(b));
        let instruction = self.builder.ins();
        Some(match operator {
            Operator::Add => instruction.iadd(a, b),
            Operator::Subtract => instruction.isub(a, b),
            Operator::Multiply => instruction.imul(a, b),
            Operator::BitAnd => instruction.band(a, b),
            Operator::BitOr => instruction.bor(a, b),
            Operator::BitXor => instruction.bxor(a, b),
            _ => return None,
        })
    }

    fn construct(&mut self, constructor: Constructor, fields: &[Register], term: Register) {
        let mut words = vec![self.word(constructor.variant)];
        words.extend(self.get_all(fields));
        words.resize(constructor.width, self.word(0));
        let words = self.spill(&words);
        let ty = self.word(constructor.term_type);
        let id = call!(self.builder, helpers::intern_term, self.context, ty, words, self.usize(constructor.width));
        self.write(term, id);
    }

    fn destruct(&mut self, constructor: Constructor, term: Register, fields: &[Register]) {
        let zeros = vec![self.word(0); constructor.width];
        let words = self.spill(&zeros);
        let ty = self.word(constructor.term_type);
        call!(self.builder, helpers::read_term, self.context, ty, self.get(term), words, self.usize(constructor.width));
        let variant = self.load(I32, words, 0);
        let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, variant, i64::from(constructor.variant));
        self.require(fits);
        for (word, &field) in (1..).zip(fields) {
            let value = self.load(I32, words, WORD_BYTES * word);
            self.write(field, value);
        }
    }
}

/// The condition on two words that a test comes to, if it is one.
fn machine_condition(test: &Test) -> Option<IntCC> {
    let signed = match test.comparison {
        Comparison::Equal => return Some(IntCC::Equal),
        Comparison::NotEqual => return Some(IntCC::NotEqual),
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        _ => return None,
    };
    match test.reprs {
        [Repr::Number, _] => Some(signed),
        [Repr::Unsigned, _] => Some(signed.unsigned()),
        _ => None,
    }
}
