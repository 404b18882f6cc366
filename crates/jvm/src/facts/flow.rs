//! The statements of a method, and the edges between them.

use super::body::Writer;
use super::{Cell, Relation};
use crate::ssa::Operation;

const RELATIONS: [Relation; 7] = [
    Relation::MethodStatement,
    Relation::FirstStatement,
    Relation::Next,
    Relation::ExceptionalNext,
    Relation::Defines,
    Relation::Uses,
    Relation::PhiOperand,
];

impl Writer<'_> {
    pub(super) fn control_flow(&mut self) {
        if !RELATIONS.into_iter().any(|relation| self.facts.wants(relation)) {
            return;
        }
        let (body, mut numbers) = (self.body, 0..);
        let mut name = |_| self.local(format_args!("{}", numbers.next().unwrap_or(0)));
        let names: Vec<Vec<Cell>> =
            body.blocks.iter().map(|block| block.statements.iter().map(&mut name).collect()).collect();
        let (first, last) = (|block: usize| names[block][0], |block: usize| names[block][names[block].len() - 1]);
        for (id, block) in body.blocks.iter().enumerate() {
            if id == 0 {
                self.facts.add(Relation::FirstStatement, [self.method, first(0)]);
            }
            names[id].windows(2).for_each(|pair| self.facts.add(Relation::Next, [pair[0], pair[1]]));
            block.successors.iter().for_each(|&next| self.facts.add(Relation::Next, [last(id), first(next)]));
            block
                .handlers
                .iter()
                .for_each(|handler| self.facts.add(Relation::ExceptionalNext, [last(id), first(handler.1)]));
            for (statement, &name) in block.statements.iter().zip(&names[id]) {
                self.facts.add(Relation::MethodStatement, [self.method, name, Cell::Number(statement.line)]);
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
