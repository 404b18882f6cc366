//! Bodies in which branches count. Behind a test of a reference, its uses get a variable of their own. Behind a test of a
//! number, statements are held back until the analysis takes that way.

use super::body::Writer;
use super::regions::{Region, Shows};
use super::{Cell, Relation};
use crate::ssa::Value;

impl Writer<'_> {
    /// Goes on in a region.
    pub(super) fn enter(&mut self, region: Region) {
        if self.facts.wants(Relation::Tested) {
            let guard = self.regions.holding(region).find_map(|it| self.guards[it]);
            (self.region, self.facts.guard) = (region, guard);
        }
    }

    /// Names the ways that numbers decide. `starts` has the position of the first statement of each block.
    pub(super) fn name_guards(&mut self, starts: &[usize]) {
        for index in 0..self.regions.findings.len() {
            let finding = &self.regions.findings[index];
            let (block, next) = finding.way;
            let ends = match finding.shows {
                Shows::Number(..) => Some([starts[block] + self.body.blocks[block].statements.len() - 1, starts[next]]),
                Shows::AnyWay => Some([starts[next]; 2]),
                Shows::Null(_) | Shows::Instance(..) | Shows::NoInstance(..) => None,
            };
            let guard = ends.map(|ends| ends.map(|position| self.local(format_args!("{position}"))));
            self.guards.push(guard);
        }
    }

    /// The facts of the ways out of a block that numbers decide.
    pub(super) fn needs(&mut self, block: usize) {
        for index in self.regions.leaving(block) {
            let finding = &self.regions.findings[index];
            let Shows::Number(value, ranges) = &finding.shows else { continue };
            let (value, ranges) = (*value, ranges.clone());
            let guards = [self.guards[index], self.regions.any_way(finding.way.1).and_then(|it| self.guards[it])];
            let number = self.number(value);
            for [branch, next] in guards.into_iter().flatten() {
                for &(low, high) in &ranges {
                    self.facts
                        .add(Relation::BranchNeeds, [branch, next, number, Cell::signed(low), Cell::signed(high)]);
                }
            }
        }
    }

    /// The variable that a reference is used as, after the tests that hold here.
    pub(super) fn operand(&mut self, value: Value) -> Option<Cell> {
        let mut variable = self.variable(value)?;
        let is_about = |index: &usize| match self.regions.findings[*index].shows {
            Shows::Null(tested) | Shows::Instance(tested, _) | Shows::NoInstance(tested, _) => tested == value,
            Shows::Number(..) | Shows::AnyWay => false,
        };
        for index in Vec::from_iter(self.regions.holding(self.region).filter(is_about)).into_iter().rev() {
            variable = match self.tested.get(&index) {
                Some(&known) => known,
                None => self.test(index, value, variable),
            };
        }
        Some(variable)
    }

    fn test(&mut self, index: usize, value: Value, from: Cell) -> Cell {
        let (outcome, class) = match self.regions.findings[index].shows {
            Shows::Instance(_, class) => ("instance", class),
            Shows::NoInstance(_, class) => ("no instance", class),
            Shows::Null(_) | Shows::Number(..) | Shows::AnyWay => ("no instance", crate::classfile::OBJECT),
        };
        let to = self.local(format_args!("#{value}.{index}"));
        let cells = [to, from, self.facts.symbol(outcome), self.facts.type_name(class)];
        self.facts.add(Relation::Tested, cells);
        self.facts.tested.push(class.to_owned());
        self.tested.insert(index, to);
        to
    }
}
