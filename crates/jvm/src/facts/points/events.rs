//! The points that one statement or mark adds, and what happens at each.

use petgraph::graph::NodeIndex;

use super::{EXIT_LINE, Points};
use crate::classfile::{Constant, Flags, Member};
use crate::facts::body::Origin;
use crate::facts::outcomes::Outcome;
use crate::facts::{Cell, Relation, types};
use crate::ssa::{Event, Invocation, Mark, Operation, Statement, Value};

impl Points<'_> {
    pub(super) fn mark(&mut self, mark: &Mark) {
        self.reach_line(mark.line);
        let Some(variable) = self.writer.variable(mark.value) else { return };
        match mark.event {
            Event::Assigned { slot, named, .. } => {
                let name = self.writer.body.values[named as usize].name.text();
                let [slot, name] =
                    [self.writer.local(format_args!("slot {slot}")), self.writer.local(format_args!("{name}"))];
                let point = self.step();
                self.add(Relation::PointAssign, [point, slot, name, variable]);
                self.add(Relation::SlotName, [slot, name]);
            }
            Event::Unlocked => self.synchronize(),
            Event::Measured => self.dereference(Some(variable), "reads the length of"),
        }
    }

    /// The point on a way out of a branch.
    pub(super) fn found(&mut self, outcome: Outcome<'_>) {
        match outcome {
            Outcome::Never => {
                let point = self.step();
                self.add(Relation::PointNever, [point]);
            }
            Outcome::Null(value) => self.tested(value, "null"),
            Outcome::Object(value) | Outcome::Instance(value, _) => self.tested(value, "object"),
            Outcome::NoInstance(..) => {}
            Outcome::Number { field, base, is_zero } => {
                let path = self.writer.origin.path;
                let found = path.resolve_field(&field.class, &field.name, &field.descriptor);
                let Some(field) = found.filter(|it| path.is_application(&it.class.name)) else { return };
                let (point, base) = (self.step(), base.and_then(|value| self.writer.variable(value)));
                let facts = &mut *self.writer.facts;
                let base = base.unwrap_or_else(|| facts.symbol("static"));
                let outcome = facts.symbol(if is_zero { "zero" } else { "nonzero" });
                let field = facts.symbol(field.signature());
                self.add(Relation::PointNumber, [point, base, field, outcome]);
            }
        }
    }

    fn tested(&mut self, value: Value, outcome: &str) {
        if let Some(variable) = self.writer.variable(value) {
            let cells = [self.step(), variable, self.writer.facts.symbol(outcome)];
            self.add(Relation::PointTest, cells);
        }
    }

    /// Returns the point from which its exceptions leave.
    pub(super) fn statement(&mut self, statement: &Statement<'_>, number: usize, is_caught: bool) -> NodeIndex {
        let result = statement.result.and_then(|value| self.writer.variable(value));
        let mut operand = |value: Option<&Value>| value.and_then(|&value| self.writer.variable(value));
        let (first, last) = (operand(statement.operands.first()), operand(statement.operands.last()));
        match (&statement.operation, result, first) {
            (Operation::Null, Some(to), _) => self.add(Relation::NullConstant, [to]),
            (Operation::Move | Operation::Cast(_), Some(to), Some(from)) => self.add(Relation::Copied, [to, from]),
            (_, Some(to), _) => self.add(Relation::Computed, [to]),
            _ => {}
        }
        let path = self.writer.origin.path;
        match &statement.operation {
            Operation::Load(field) | Operation::StaticLoad(field) => {
                return self.access(statement, field, first, result);
            }
            Operation::Store(field) | Operation::StaticStore(field) => {
                return self.access(statement, field, first, last);
            }
            Operation::ArrayLoad | Operation::ArrayStore => self.dereference(first, "uses an element of"),
            Operation::Throw => self.dereference(first, "throws"),
            Operation::Lock => {
                self.dereference(first, "locks");
                self.synchronize();
            }
            Operation::New(class) => {
                self.initialize(class);
                let before = self.at;
                let (point, class) = (self.step(), self.writer.facts.type_name(class));
                result.into_iter().for_each(|to| self.add(Relation::PointNew, [point, to, class]));
                return before;
            }
            Operation::Invoke(Invocation::Static, Member { class, name, descriptor }) => {
                self.initialize(path.resolve_method(class, name, descriptor).map_or(class, |it| &it.class.name));
                return self.call(number, result, is_caught);
            }
            Operation::Invoke(_, method) => {
                self.dereference(first, &format!("calls {} on", method.name));
                return self.call(number, result, is_caught);
            }
            Operation::InvokeDynamic(_) | Operation::Constant(Constant::Dynamic(_)) => {
                return self.call(number, result, is_caught);
            }
            Operation::Return => {
                if self.is_synchronized {
                    self.synchronize();
                }
                self.returns.push((self.at, statement.operands.first().copied()));
                self.end_line(EXIT_LINE);
            }
            _ if number == 0 && self.is_synchronized => self.synchronize(),
            _ => {}
        }
        self.at
    }

    /// `value` is what is loaded or stored.
    fn access(
        &mut self,
        statement: &Statement<'_>,
        field: &Member<'_>,
        base: Option<Cell>,
        value: Option<Cell>,
    ) -> NodeIndex {
        let path = self.writer.origin.path;
        let found = path.resolve_field(&field.class, &field.name, &field.descriptor);
        let is_load = matches!(statement.operation, Operation::Load(_) | Operation::StaticLoad(_));
        let base = if matches!(statement.operation, Operation::Load(_) | Operation::Store(_)) {
            self.dereference(base, &format!("{} {} of", if is_load { "reads" } else { "writes" }, field.name));
            base
        } else {
            self.initialize(found.map_or(&field.class, |it| &it.class.name));
            Some(self.writer.facts.symbol("static"))
        };
        if found.is_none_or(|it| it.member.flags.has(Flags::VOLATILE)) {
            self.synchronize();
        }
        let before = self.at;
        let field = found.and_then(|it| types::steady(path, it.class, it.member, self.writer.facts));
        if let (Some(base), Some(field), Some(value)) = (base, field, value) {
            let point = self.step();
            self.add(if is_load { Relation::PointLoad } else { Relation::PointStore }, [point, base, field, value]);
        }
        before
    }

    fn call(&mut self, number: usize, result: Option<Cell>, is_caught: bool) -> NodeIndex {
        let before = self.at;
        let cells = [
            self.step(),
            self.writer.local(format_args!("{number}")),
            result.unwrap_or_else(|| self.writer.facts.symbol("")),
        ];
        self.add(Relation::PointCall, cells);
        let after = self.at;
        if is_caught {
            self.at = before;
            let aborted = self.step();
            self.add(Relation::Aborts, [aborted, cells[0]]);
        }
        std::mem::replace(&mut self.at, after)
    }

    /// While a class's code runs, it and its superclasses are initialised or are being so.
    fn initialize(&mut self, class: &str) {
        let Origin { path, class: own, .. } = self.writer.origin;
        if !path.is_subclass(&own.name, class) {
            let cells = [self.step(), self.writer.facts.type_name(class)];
            self.add(Relation::PointInit, cells);
        }
    }

    fn synchronize(&mut self) {
        let point = self.step();
        self.add(Relation::PointSync, [point]);
    }

    fn dereference(&mut self, variable: Option<Cell>, action: &str) {
        if let Some(variable) = variable.filter(|_| self.writer.origin.is_application) {
            let cells = [self.graph[self.at], variable, Cell::Number(self.line), self.writer.facts.symbol(action)];
            self.add(Relation::PointUse, cells);
        }
    }
}
