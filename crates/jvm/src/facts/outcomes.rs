//! What is known on each way out of a branch. After `if (o instanceof A)`, one way has an instance of `A` in `o`, and
//! the other has not.

use std::rc::Rc;

use super::definitions::Definitions;
use crate::classfile::{Class, Member};
use crate::ssa::{Block, Body, Comparison, Kind, Operation, Statement, Value};

pub(super) enum Outcome<'a> {
    /// The branch compares constants, and does not go this way.
    Never,
    Null(Value),
    Object(Value),
    /// The value is an object of this type.
    Instance(Value, &'a str),
    /// It is null, or of another type.
    NoInstance(Value, &'a str),
    /// What was read from a field. A static one has no base.
    Number {
        field: &'a Member<'a>,
        base: Option<Value>,
        is_zero: bool,
    },
}

/// The code of a method, for asking about its branches.
pub(super) struct Branches<'a> {
    class: &'a Class,
    body: &'a Body<'a>,
    pub(super) definitions: Rc<Definitions<'a>>,
}

impl<'a> Branches<'a> {
    pub(super) fn of(class: &'a Class, body: &'a Body<'a>, definitions: Rc<Definitions<'a>>) -> Self {
        Self { class, body, definitions }
    }

    /// What holds on the way from `block` to its successor `target`.
    pub(super) fn outcome(&self, block: &Block<'_>, target: usize) -> Option<Outcome<'a>> {
        let (branch, operands) = (block.branch.as_ref()?, &block.statements.last()?.operands);
        let (left, right) = (*operands.first()?, operands.get(1).copied());
        let holds = target == branch.if_true;
        if self.body.values[left as usize].kind == Kind::Reference {
            return self.of_references(left, right, holds == matches!(branch.comparison, Comparison::Equal));
        }
        let right = right.map_or(Some(0), |value| self.definitions.integer(value))?;
        if let Some(left) = self.definitions.integer(left) {
            return (branch.comparison.holds(left, right) != holds).then_some(Outcome::Never);
        }
        let excludes_zero = branch.comparison.holds(0, right) != holds;
        let tests_for_zero = right == 0 && matches!(branch.comparison, Comparison::Equal | Comparison::NotEqual);
        if excludes_zero || tests_for_zero { self.of_number(left, !excludes_zero) } else { None }
    }

    /// Without a `right`, the comparison is with null.
    fn of_references(&self, left: Value, right: Option<Value>, are_equal: bool) -> Option<Outcome<'a>> {
        let Some(right) = right else {
            return Some(if are_equal { Outcome::Null(left) } else { Outcome::Object(left) });
        };
        let instance = |class_of: Value, known: Value| {
            Some(Outcome::Instance(self.receiver_of_get_class(class_of)?, self.known_class(known)?))
        };
        if are_equal { instance(left, right).or_else(|| instance(right, left)) } else { None }
    }

    fn of_number(&self, number: Value, is_zero: bool) -> Option<Outcome<'a>> {
        let Statement { operation, operands, .. } = self.definitions.origin(number)?;
        let (tested, class) = match (operation, &operands[..]) {
            (Operation::InstanceOf(class), &[tested]) => (tested, &**class),
            (Operation::Invoke(_, method), &[class, tested])
                if method.class == "java/lang/Class" && method.name == "isInstance" =>
            {
                (tested, self.definitions.class_literal(class)?)
            }
            (Operation::Load(field) | Operation::StaticLoad(field), _) => {
                return Some(Outcome::Number { field, base: operands.first().copied(), is_zero });
            }
            _ => return None,
        };
        Some(if is_zero { Outcome::NoInstance(tested, class) } else { Outcome::Instance(tested, class) })
    }

    fn receiver_of_get_class(&self, class: Value) -> Option<Value> {
        let Statement { operation: Operation::Invoke(_, method), operands, .. } = self.definitions.origin(class)?
        else {
            return None;
        };
        let is_get_class = method.name == "getClass" && method.descriptor == "()Ljava/lang/Class;";
        if is_get_class { operands.first().copied() } else { None }
    }

    /// A type that the `Class` is, or lies below: it is a literal, or the class of `this`.
    fn known_class(&self, class: Value) -> Option<&'a str> {
        self.definitions.class_literal(class).or_else(|| {
            let receiver = self.definitions.origin(self.receiver_of_get_class(class)?)?;
            matches!(receiver.operation, Operation::This).then_some(&*self.class.name)
        })
    }
}
