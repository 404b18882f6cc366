//! What a branch on numbers shows: that it is never taken, that a field is zero or not, or that a value is an object.

use super::Points;
use crate::facts::Relation;
use crate::facts::definitions::Definitions;
use crate::ssa::{Branch, Comparison, Operation, Statement, Value};

impl<'a> Points<'a> {
    fn definitions(&mut self) -> &Definitions<'a> {
        let body = self.writer.body;
        self.writer.definitions.get_or_insert_with(|| Definitions::of(body))
    }

    /// Adds a point for the way from the statement `test` to the block `target`, if that way shows something.
    pub(super) fn branch(&mut self, branch: &Branch, test: &Statement<'_>, target: usize) {
        let left = test.operands[0];
        let Some(right) = test.operands.get(1).map_or(Some(0), |&it| self.definitions().integer(it)) else { return };
        let holds = target == branch.if_true;
        if let Some(left) = self.definitions().integer(left) {
            if branch.comparison.holds(left, right) != holds {
                let point = self.step();
                self.add(Relation::PointNever, [point]);
            }
        } else if branch.comparison.holds(0, right) != holds {
            self.found(left, "nonzero");
        } else if right == 0 && matches!(branch.comparison, Comparison::Equal | Comparison::NotEqual) {
            self.found(left, "zero");
        }
    }

    fn found(&mut self, number: Value, outcome: &str) {
        let Some(source) = self.definitions().origin(number) else { return };
        let operand = source.operands.first().and_then(|&it| self.writer.variable(it));
        match (&source.operation, operand) {
            // `instanceof`, or the length of an array.
            (Operation::Other, Some(tested)) if outcome == "nonzero" => {
                let cells = [self.step(), tested, self.writer.facts.symbol("object")];
                self.add(Relation::PointTest, cells);
            }
            (Operation::Load(field) | Operation::StaticLoad(field), base) => {
                let path = self.writer.origin.path;
                let Some(field) = path.resolve_field(&field.class, &field.name, &field.descriptor) else { return };
                if path.is_application(&field.class.name) {
                    let point = self.step();
                    let facts = &mut *self.writer.facts;
                    let base = base.unwrap_or_else(|| facts.symbol("static"));
                    let cells = [point, base, facts.symbol(field.signature()), facts.symbol(outcome)];
                    self.add(Relation::PointNumber, cells);
                }
            }
            _ => {}
        }
    }
}
