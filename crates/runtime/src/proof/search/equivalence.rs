//! A pair of an equivalence is proved by a path of the pairs that rules have put in it.
//!
//! One end of the goal stays, and the other moves along such a pair. Only what is left of the way is
//! queued, so a search is linear in the size of the class.

use super::Search;
use crate::calculator::Bindings;
use crate::proof::instances::Solver;
use crate::proof::{Fact, Reason};

impl Search<'_> {
    /// The column of the end that moves. The one that joined last leads to the earliest premises.
    pub(super) fn end(&mut self, solver: &mut Solver<'_>, goal: &Fact) -> usize {
        let mut joined = |column: usize| solver.lookup.time(goal.relation, &[goal.tuple[column]; 2]);
        *self.ends.entry(goal.relation).or_insert_with(|| usize::from(joined(1) > joined(0)))
    }

    /// Adds a derivation of a `pair` that has the moving end of `goal`, and the step that the goal can take with it.
    pub(super) fn link(
        &mut self,
        solver: &mut Solver<'_>,
        goal: usize,
        pair: Fact,
        reason: Reason,
        premises: &[usize],
        bindings: Option<&Bindings>,
    ) {
        if self.time.is_some_and(|time| solver.lookup.time(pair.relation, &pair.tuple) > time) {
            return;
        }
        let (whole, end) = (self.nodes[goal].fact.clone(), self.ends[&pair.relation]);
        let next = pair.tuple[usize::from(pair.tuple[0] == whole.tuple[end])];
        let base = self.node(solver, pair);
        self.add(base, reason, premises, bindings);
        if whole.tuple[0] == whole.tuple[1] {
            return self.add(goal, Reason::Reflexivity, &[base], None);
        }
        let (mut step, mut rest) = (whole.clone(), whole.clone());
        (step.tuple[1 - end], rest.tuple[end]) = (next, next);
        let step = self.node(solver, step);
        if step != base {
            self.add(step, Reason::Symmetry, &[base], None);
        }
        if !whole.tuple.contains(&next) {
            let rest = self.reach(solver, rest);
            self.add(goal, Reason::Transitivity, &if end == 0 { [step, rest] } else { [rest, step] }, None);
        }
    }
}
