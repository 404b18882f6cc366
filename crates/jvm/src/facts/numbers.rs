//! The integers and booleans that are only passed around, and the branches that depend on them.
//!
//! A *number* names where such a value is: a constant, a parameter, a field, a result or a phi. What is calculated is `?`.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::body::{Origin, Writer};
use super::definitions::Definitions;
use super::lambda::is_lambda_class;
use super::{Cell, Relation};
use crate::classfile::{Constant, Flags, Member};
use crate::resolve::Found;
use crate::ssa::{Block, Body, Comparison, Invocation, Kind, Operation, Statement, Value};

/// The least and the greatest value.
pub(super) type Range = (i32, i32);

pub(super) struct Numbers<'a> {
    origin: Origin<'a>,
    definitions: Rc<Definitions<'a>>,
    /// The values that have a number other than `?`.
    followed: FixedBitSet,
}

impl<'a> Numbers<'a> {
    pub(super) fn of(origin: Origin<'a>, body: &'a Body<'a>, definitions: Rc<Definitions<'a>>) -> Self {
        let followed = FixedBitSet::with_capacity(body.values.len());
        let mut numbers = Self { origin, definitions, followed };
        let mut phis = Vec::new();
        for statement in body.statements() {
            let Some(value) = statement.result.filter(|&it| body.values[it as usize].kind == Kind::Int) else {
                continue;
            };
            let is_followed = match &statement.operation {
                Operation::Constant(Constant::Integer(_)) | Operation::Parameter(_) | Operation::Phi => true,
                Operation::Load(field) | Operation::StaticLoad(field) => numbers.field(field).is_some(),
                // Any other receiver may have no object because of a gap, and then no branch would be taken.
                Operation::Invoke(invocation, method) => {
                    let receiver = statement.operands.first().and_then(|&it| numbers.definitions.origin(it));
                    let has_target = *invocation == Invocation::Static
                        || receiver.is_some_and(|it| matches!(it.operation, Operation::This));
                    has_target && numbers.method(method).is_some()
                }
                _ => false,
            };
            numbers.followed.set(value as usize, is_followed);
            phis.extend(matches!(statement.operation, Operation::Phi).then_some((value, &statement.operands)));
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(value, operands) in &phis {
                if numbers.is_followed(value) && !operands.iter().all(|&it| numbers.is_followed(it)) {
                    numbers.followed.remove(value as usize);
                    has_changed = true;
                }
            }
        }
        numbers
    }

    fn is_followed(&self, value: Value) -> bool {
        self.followed.contains(value as usize)
    }

    /// A field of the application that only its stores change.
    fn field(&self, Member { class, name, descriptor }: &Member<'_>) -> Option<Found<'a>> {
        let path = self.origin.path;
        let found = (!is_lambda_class(class, path)).then(|| path.resolve_field(class, name, descriptor))??;
        let has_value = !matches!(found.class.attribute(found.member, b"ConstantValue"), Ok(None));
        (path.is_application(&found.class.name) && !found.member.flags.has(Flags::VOLATILE) && !has_value)
            .then_some(found)
    }

    /// A method of the application that has code.
    fn method(&self, Member { class, name, descriptor }: &Member<'_>) -> Option<Found<'a>> {
        let found = self.origin.path.resolve_method(class, name, descriptor)?;
        let has_code = !found.member.flags.has(Flags::NATIVE | Flags::ABSTRACT);
        (self.origin.path.is_application(&found.class.name) && has_code).then_some(found)
    }

    /// As [`deciding`], if that value is followed.
    pub(super) fn needed(&self, block: &Block<'_>, next: usize) -> Option<(Value, Vec<Range>)> {
        deciding(&self.definitions, block, next).filter(|it| self.is_followed(it.0))
    }
}

/// The value that decides whether control goes from `block` to `next`, and the ranges in which it does.
pub(super) fn deciding(definitions: &Definitions<'_>, block: &Block<'_>, next: usize) -> Option<(Value, Vec<Range>)> {
    let operands = &block.statements.last()?.operands;
    let (left, right) = (*operands.first()?, operands.get(1).copied());
    if let Some(switch) = &block.switch {
        let keys = switch.cases.iter().filter(|case| (case.1 == next) != (switch.default == next));
        let keys = Vec::from_iter(keys.map(|case| (case.0, case.0)));
        return Some((left, if switch.default == next { complement(keys) } else { keys }));
    }
    let branch = block.branch.as_ref()?;
    let (value, constant, is_swapped) = match right.map_or(Some(0), |it| definitions.integer(it)) {
        Some(constant) => (left, constant, false),
        None => (right?, definitions.integer(left)?, true),
    };
    let (exactly, up_to, from) = (vec![(constant, constant)], vec![(i32::MIN, constant)], vec![(constant, i32::MAX)]);
    let (up_to, from) = if is_swapped { (from, up_to) } else { (up_to, from) };
    let (ranges, holds) = match branch.comparison {
        Comparison::Equal => (exactly, true),
        Comparison::NotEqual => (exactly, false),
        Comparison::AtMost => (up_to, true),
        Comparison::Greater => (up_to, false),
        Comparison::AtLeast => (from, true),
        Comparison::Less => (from, false),
    };
    let ranges = if holds == (next == branch.if_true) { ranges } else { complement(ranges) };
    Some((value, ranges))
}

/// The values outside some ranges that do not overlap.
fn complement(mut ranges: Vec<Range>) -> Vec<Range> {
    ranges.sort_unstable();
    let (mut gaps, mut start) = (Vec::new(), Some(i32::MIN));
    for (low, high) in ranges {
        gaps.extend(start.filter(|&start| start < low).map(|start| (start, low - 1)));
        start = high.checked_add(1);
    }
    gaps.extend(start.map(|start| (start, i32::MAX)));
    gaps
}

impl<'a> Writer<'a> {
    /// The number of an integer value.
    pub(super) fn number(&mut self, value: Value) -> Cell {
        let numbers = self.numbers.as_ref().filter(|it| it.is_followed(value));
        let Some((numbers, statement)) = numbers.and_then(|it| Some((it, it.definitions.origin(value)?))) else {
            return self.facts.symbol("?");
        };
        match &statement.operation {
            &Operation::Constant(Constant::Integer(constant)) => {
                let number = self.facts.symbol(&constant.to_string());
                self.facts.add(Relation::NumberConstant, [number, Cell::signed(constant)]);
                number
            }
            Operation::Load(field) | Operation::StaticLoad(field) => {
                let found = numbers.field(field).expect("the value is followed");
                let kind = match (found.member.flags.has(Flags::FINAL), found.member.flags.has(Flags::STATIC)) {
                    (true, true) => "constant",
                    (true, false) => "final",
                    (false, _) => "mutable",
                };
                let [number, kind] = [found.signature(), kind].map(|text| self.facts.symbol(text));
                self.facts.add(Relation::NumberField, [number, number, kind]);
                number
            }
            _ => self.local(format_args!("#{value}")),
        }
    }

    /// The facts of the numbers that a statement other than a phi moves. `position` is its own in the method.
    pub(super) fn moves_numbers(&mut self, statement: &Statement<'_>, position: usize) {
        let Some(numbers) = &self.numbers else { return };
        let is_integer = |value: &Value| self.body.values[*value as usize].kind == Kind::Int;
        let (result, last) = (statement.result.filter(|&it| numbers.is_followed(it)), statement.operands.last());
        match (&statement.operation, result, last.copied().filter(is_integer)) {
            (&Operation::Parameter(position), Some(value), _) => {
                let cells = [self.method, Cell::Number(position as u32), self.number(value)];
                self.facts.add(Relation::NumberFormal, cells);
            }
            (Operation::Return, _, Some(value)) => {
                let cells = [self.method, self.number(value)];
                self.facts.add(Relation::NumberReturn, cells);
            }
            (Operation::Store(field) | Operation::StaticStore(field), _, Some(value)) => {
                if let Some(found) = numbers.field(field) {
                    let cells = [self.facts.symbol(found.signature()), self.number(value)];
                    self.facts.add(Relation::NumberFlows, cells);
                }
            }
            (Operation::Invoke(invocation, method), result, _) => {
                let arguments = statement.operands.iter().skip(usize::from(*invocation != Invocation::Static));
                let arguments = Vec::from_iter((0..).zip(arguments).filter(|it| is_integer(it.1)));
                let path = self.origin.path;
                let is_of_jdk = |class: &crate::classfile::Class| {
                    !path.is_application(&class.name)
                        && (class.flags.has(Flags::FINAL) || *invocation != Invocation::Virtual)
                };
                if arguments.is_empty() && result.is_none() || path.peek(&method.class).is_some_and(is_of_jdk) {
                    return;
                }
                let call = self.local(format_args!("{position}"));
                for (position, &value) in arguments {
                    let cells = [call, Cell::Number(position), self.number(value)];
                    self.facts.add(Relation::NumberActual, cells);
                }
                if let Some(value) = result {
                    let cells = [call, self.number(value)];
                    self.facts.add(Relation::NumberResult, cells);
                }
            }
            _ => {}
        }
    }

    /// The fact of one operand of a phi.
    pub(super) fn joins_numbers(&mut self, to: Value, from: Value) {
        if self.numbers.as_ref().is_some_and(|it| it.is_followed(to)) {
            let cells = [self.number(to), self.number(from)];
            self.facts.add(Relation::NumberFlows, cells);
        }
    }
}
