//! Where each value of a method comes from.

use crate::classfile::Constant;
use crate::ssa::{Body, Operation, Statement, Value};

pub(super) struct Definitions<'a> {
    /// The statement that defines each value.
    of_value: Vec<Option<&'a Statement<'a>>>,
    pub(super) array_stores: Vec<&'a Statement<'a>>,
}

impl<'a> Definitions<'a> {
    pub(super) fn of(body: &'a Body<'a>) -> Self {
        let mut of_value = vec![None; body.values.len()];
        for statement in body.statements() {
            if let Some(value) = statement.result {
                of_value[value as usize] = Some(statement);
            }
        }
        let stores = body.statements().filter(|it| matches!(it.operation, Operation::ArrayStore));
        Self { of_value, array_stores: stores.collect() }
    }

    /// Where the value comes from, past moves and casts.
    pub(super) fn origin(&self, value: Value) -> Option<&'a Statement<'a>> {
        let is_copy = |it: &Statement<'_>| matches!(it.operation, Operation::Move | Operation::Cast(_));
        let before = |it: &&Statement<'_>| self.of_value[*it.operands.first().filter(|_| is_copy(it))? as usize];
        std::iter::successors(self.of_value[value as usize], before).take(8).last()
    }

    /// The name, with slashes, of the class that the value is a literal of.
    pub(super) fn class_literal(&self, value: Value) -> Option<&'a str> {
        match &self.origin(value)?.operation {
            Operation::Constant(Constant::Class(name)) => Some(name),
            _ => None,
        }
    }

    pub(super) fn integer(&self, value: Value) -> Option<i32> {
        match self.origin(value)?.operation {
            Operation::Constant(Constant::Integer(integer)) => Some(integer),
            _ => None,
        }
    }
}
