//! The statements of a method, and the edges between them.

use super::body::Writer;
use super::definitions::Definitions;
use super::outcomes::Outcome;
use super::{Cell, Relation, numbers};
use crate::classfile::OBJECT;
use crate::ssa::{Block, Kind, Operation, Statement};

const RELATIONS: [Relation; 11] = [
    Relation::MethodStatement,
    Relation::FirstStatement,
    Relation::Next,
    Relation::ExceptionalNext,
    Relation::Defines,
    Relation::Uses,
    Relation::PhiOperand,
    Relation::BranchShows,
    Relation::NeverNext,
    Relation::BranchAsks,
    Relation::ReturnsRange,
];

impl Writer<'_> {
    fn shows(&mut self, branch: Cell, next: Cell, outcome: Outcome<'_>) {
        let (value, outcome, class) = match &outcome {
            Outcome::Never => return self.facts.add(Relation::NeverNext, [branch, next]),
            Outcome::Null(value) => (value, "no instance", OBJECT),
            Outcome::Object(value) => (value, "instance", OBJECT),
            Outcome::Instance(value, class) => (value, "instance", *class),
            Outcome::NoInstance(value, class) => (value, "no instance", *class),
            Outcome::Number { .. } => return,
        };
        if let Some(variable) = self.variable(*value) {
            let cells = [branch, next, variable, self.facts.symbol(outcome), self.facts.type_name(class)];
            self.facts.add(Relation::BranchShows, cells);
        }
    }

    /// The facts of a way that the result of a call decides.
    fn asks(&mut self, definitions: &Definitions<'_>, block: &Block<'_>, next: usize, way: [Cell; 2]) {
        let Some((value, ranges)) = numbers::deciding(definitions, block, next) else { return };
        let is_integer = self.body.values[value as usize].kind == Kind::Int;
        let call = definitions.origin(value).filter(|it| is_integer && matches!(it.operation, Operation::Invoke(..)));
        let Some(position) = call.and_then(|call| self.body.statements().position(|it| std::ptr::eq(it, call))) else {
            return;
        };
        let call = self.local(format_args!("{position}"));
        for (low, high) in ranges {
            self.facts.add(Relation::BranchAsks, [way[0], way[1], call, Cell::signed(low), Cell::signed(high)]);
        }
    }

    fn returns_range(&mut self, definitions: &Definitions<'_>, statement: &Statement<'_>) {
        if let (Operation::Return, &[value]) = (&statement.operation, &statement.operands[..])
            && self.body.values[value as usize].kind == Kind::Int
        {
            let range = definitions.integer(value).map_or([i32::MIN, i32::MAX], |it| [it, it]);
            let [low, high] = range.map(Cell::signed);
            self.facts.add(Relation::ReturnsRange, [self.method, low, high]);
        }
    }

    pub(super) fn control_flow(&mut self) {
        if !RELATIONS.into_iter().any(|relation| self.facts.wants(relation)) {
            return;
        }
        let (body, mut numbers) = (self.body, 0..);
        let mut name = |_| self.local(format_args!("{}", numbers.next().unwrap_or(0)));
        let names: Vec<Vec<Cell>> =
            body.blocks.iter().map(|block| block.statements.iter().map(&mut name).collect()).collect();
        let (first, last) = (|block: usize| names[block][0], |block: usize| names[block][names[block].len() - 1]);
        let branches = self.branches();
        for (id, block) in body.blocks.iter().enumerate() {
            if id == 0 {
                self.facts.add(Relation::FirstStatement, [self.method, first(0)]);
            }
            names[id].windows(2).for_each(|pair| self.facts.add(Relation::Next, [pair[0], pair[1]]));
            for &next in &block.successors {
                self.facts.add(Relation::Next, [last(id), first(next)]);
                if let Some(outcome) = branches.outcome(block, next) {
                    self.shows(last(id), first(next), outcome);
                }
                if self.facts.wants(Relation::BranchAsks) {
                    self.asks(&branches.definitions, block, next, [last(id), first(next)]);
                }
            }
            block
                .handlers
                .iter()
                .for_each(|handler| self.facts.add(Relation::ExceptionalNext, [last(id), first(handler.1)]));
            for (statement, &name) in block.statements.iter().zip(&names[id]) {
                self.facts.add(Relation::MethodStatement, [self.method, name, Cell::Number(statement.line)]);
                self.returns_range(&branches.definitions, statement);
                let result = statement.result.and_then(|value| self.variable(value));
                result.into_iter().for_each(|result| self.facts.add(Relation::Defines, [name, result]));
                for (position, &value) in statement.operands.iter().enumerate() {
                    match (&statement.operation, result, self.variable(value)) {
                        (Operation::Phi, Some(to), Some(from)) => {
                            self.facts.add(Relation::PhiOperand, [to, last(block.predecessors[position]), from])
                        }
                        (_, _, Some(used)) => {
                            self.facts.add(Relation::Uses, [name, Cell::Number(position as u32), used])
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}
