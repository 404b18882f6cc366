//! Code for comparisons, functions and terms.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use whither_compiler::ir::{Comparison, Function, Literal, Operator, Var};
use whither_compiler::plan::{Last, Slot};
use whither_store::Repr;

use super::emit::Emitter;
use super::runtime::{self, Call, NONE};
use crate::functions;

impl Emitter<'_, '_> {
    pub(super) fn repr(&self, variable: Var) -> Repr {
        self.rule.variables[variable].repr
    }

    pub(super) fn compare(&mut self, test: Comparison, left: Var, right: Var) {
        let signed = match test {
            Comparison::Less => IntCC::SignedLessThan,
            Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Comparison::Greater => IntCC::SignedGreaterThan,
            Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
            Comparison::NotEqual => IntCC::NotEqual,
            _ => IntCC::Equal,
        };
        let condition = match (test, self.repr(left)) {
            (Comparison::Equal | Comparison::NotEqual, _) | (_, Repr::Number) => signed,
            (_, Repr::Unsigned) => signed.unsigned(),
            _ => {
                self.apply(Call::Compare(test, [self.repr(left), self.repr(right)]), &[left, right]);
                return;
            }
        };
        let (left, right) = (self.get(left), self.get(right));
        let holds = self.builder.ins().icmp(condition, left, right);
        self.require(holds);
    }

    pub(super) fn compute(&mut self, literal: &Literal, slot: Slot) {
        let value = match *literal {
            Literal::Constant(variable, ref constant) => {
                self.constant(functions::constant(&self.shared.values, constant, self.repr(variable)))
            }
            Literal::Apply { function, ref arguments, result } => {
                let call = Call::Apply(
                    function,
                    literal.variables().into_iter().map(|variable| self.repr(variable)).collect(),
                );
                match function {
                    Function::Operator(Operator::Range) => self.range(call, arguments),
                    Function::Operator(operator)
                        if let Some(value) = self.arithmetic(operator, arguments, self.repr(result)) =>
                    {
                        value
                    }
                    _ => self.apply(call, arguments),
                }
            }
            Literal::Construct { term, variant, ref fields, .. } => {
                let (ty, width) = self.term_type(term);
                let mut words = [vec![self.constant(variant)], self.get_all(fields)].concat();
                words.resize(width, self.constant(0));
                let inputs = [ty, self.spill(&words), self.size(width)];
                self.helper(runtime::pack as _, &inputs, I32)
            }
            _ => unreachable!("the planner computes only constants, functions and terms"),
        };
        self.put(slot, value);
    }

    pub(super) fn unpack(&mut self, literal: &Literal, slots: &[Slot]) {
        let Literal::Construct { term, variant, .. } = *literal else { unreachable!("the planner unpacks only terms") };
        let (ty, width) = self.term_type(term);
        let words = self.stack(width);
        let inputs = [self.context, ty, self.get(term), words, self.size(width)];
        super::call(self.builder, runtime::unpack as _, &inputs, &[]);
        let found = self.load(I32, words, 0);
        let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, found, i64::from(variant));
        self.require(fits);
        for (field, &slot) in slots.iter().enumerate() {
            let value = self.load(I32, words, 4 + 4 * field);
            self.put(slot, value);
        }
    }

    pub(super) fn holders(&mut self, literal: &Literal, field: usize, last: Last) {
        let Literal::Construct { term, variant, fields, .. } = literal else { unreachable!("only terms have fields") };
        let inputs =
            [self.term_type(*term).0, self.constant(*variant), self.constant(field as u32), self.get(fields[field])];
        let set = self.helper(runtime::holders as _, &inputs, I32);
        self.require(set);
        self.last(last, set, None);
    }

    fn term_type(&mut self, term: Var) -> (Value, usize) {
        let Repr::Term(ty) = self.repr(term) else { unreachable!("typing makes every constructed value a term") };
        (self.constant(ty), self.shared.program.schema.terms[ty as usize].width())
    }

    /// The integer operations that are one instruction.
    fn arithmetic(&mut self, operator: Operator, arguments: &[Var], repr: Repr) -> Option<Value> {
        let (&[a, b], Repr::Number | Repr::Unsigned) = (&self.get_all(arguments)[..], repr) else { return None };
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

    /// What the runtime needs for a call: its address, its arguments and their number.
    pub(super) fn call_inputs(&mut self, call: Call, arguments: &[Var]) -> [Value; 3] {
        let address = std::ptr::from_ref::<Call>(self.parts.2.push_mut(Box::new(call))).expose_provenance();
        [self.size(address), self.spill(&self.get_all(arguments)), self.size(arguments.len())]
    }

    /// Whether a result of the runtime is other than [`NONE`].
    pub(super) fn is_some(&mut self, value: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::NotEqual, value, NONE.cast_signed())
    }

    fn apply(&mut self, call: Call, arguments: &[Var]) -> Value {
        let inputs = self.call_inputs(call, arguments);
        let result = self.helper(runtime::apply as _, &inputs, I64);
        let has_value = self.is_some(result);
        self.require(has_value);
        self.builder.ins().ireduce(I32, result)
    }

    fn range(&mut self, call: Call, arguments: &[Var]) -> Value {
        let [call, values, count] = self.call_inputs(call, arguments);
        let next =
            |this: &mut Self, previous| this.helper(runtime::range_next as _, &[call, values, count, previous], I64);
        let none = self.builder.ins().iconst(I64, NONE.cast_signed());
        let first = next(self, none);
        let element = self.begin_loop(first, next, Self::is_some);
        self.builder.ins().ireduce(I32, element)
    }
}
