//! What checks need in order to speak of the source: the lines of accesses and locks, and declared types.

use super::body::Writer;
use super::{Cell, Relation};
use crate::classfile::{Declaration, Flags, Malformed, descriptor};
use crate::ssa::{Kind, Name, Operation, Statement};

impl Writer<'_> {
    /// The facts of the method's first line and of its variables.
    pub(super) fn declarations(&mut self, method: &Declaration) -> Result<(), Malformed> {
        let (body, pool) = (self.body, self.origin.class.pool());
        let first = Cell::Number(body.statements().map(|statement| statement.line).find(|&line| line > 0).unwrap_or(0));
        self.facts.add(Relation::FirstLine, [self.method, first]);
        if method.flags.has(Flags::SYNCHRONIZED)
            && let Some(Statement { operation: Operation::This, result: Some(this), .. }) = body.statements().next()
            && let Some(this) = self.variable(*this)
        {
            self.facts.add(Relation::Locks, [self.method, first, this]);
        }
        if !self.facts.wants(Relation::Declared) {
            return Ok(());
        }
        for &(name, ty, line) in &body.locals {
            if let (Ok(name), Ok(ty)) = (pool.text(name), pool.text(ty)) {
                self.declare(&name, &ty, Cell::Number(line));
            }
        }
        let types = descriptor::method(&method.descriptor)?.0;
        for statement in body.statements().take(1 + types.len()).filter(|_| body.locals.is_empty()) {
            if let (&Operation::Parameter(position), Some(value)) = (&statement.operation, statement.result) {
                match &body.values[value as usize].name {
                    Name::Source(name) => self.declare(name, types[position], first),
                    _ => self.declare(&format!("arg{position}"), types[position], first),
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &str, ty: &str, line: Cell) {
        if name != "this" && descriptor::is_reference_type(ty) {
            let cells = [self.method, line, self.facts.symbol(name), self.facts.type_name(descriptor::class_name(ty))];
            self.facts.add(Relation::Declared, cells);
        }
    }

    /// Says whether the statement stores zero, if it stores an `int` or the like to a field.
    fn stored_number(&mut self, statement: &Statement<'_>, field: Cell, base: Option<Cell>) {
        let (Operation::Store(_) | Operation::StaticStore(_), Some(&value)) =
            (&statement.operation, statement.operands.last())
        else {
            return;
        };
        let is_number = self.body.values[value as usize].kind == Kind::Int;
        if !is_number || !self.origin.is_application || !self.facts.wants(Relation::StoresNumber) {
            return;
        }
        let outcomes: &[&str] = match self.definitions().integer(value) {
            Some(0) => &["zero"],
            Some(_) => &["nonzero"],
            None => &["zero", "nonzero"],
        };
        let base = base.unwrap_or_else(|| self.facts.symbol("static"));
        for outcome in outcomes {
            let outcome = self.facts.symbol(outcome);
            self.facts.add(Relation::StoresNumber, [base, field, outcome]);
        }
    }

    /// The facts of a statement that reads or writes `field`, whatever its type. An array's field is `[]`.
    /// `first` and `last` are the variables of its operands.
    pub(super) fn access(&mut self, statement: &Statement<'_>, field: Cell, first: Option<Cell>, last: Option<Cell>) {
        let (method, line) = (self.method, Cell::Number(statement.line));
        self.stored_number(statement, field, first);
        match (&statement.operation, first) {
            (Operation::Load(_) | Operation::ArrayLoad, Some(base)) => {
                return self.facts.add(Relation::FieldRead, [method, line, field, base]);
            }
            (Operation::StaticLoad(_), _) => return self.facts.add(Relation::StaticRead, [method, line, field]),
            (Operation::StaticStore(_), _) => self.facts.add(Relation::StaticWrite, [method, line, field]),
            (_, Some(base)) => self.facts.add(Relation::FieldWrite, [method, line, field, base]),
            (_, None) => return,
        }
        last.into_iter().for_each(|value| self.facts.add(Relation::StoredValue, [method, line, field, value]));
    }
}
