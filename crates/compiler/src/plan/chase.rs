//! Takes a row to its fixpoint in one go, where a rule feeds each row from that row alone.
//!
//! In `path(x, z) :- path(x, y), edge(y, z).` what is new for `x` only ever adds to the row of `x`.
//! Stepping all rows together would copy each of them once for every step of its longest path. A
//! [`Step::Chase`] searches from the row's new values, and makes one set at the end.

use super::{Plan, Step};
use crate::ir::{Atom, Literal, Program, RelationKind, Rule, Var};

/// A chase takes values singly, so the sets that it finds at each step must be about this small.
pub(super) const MAX_FANOUT: f64 = 16.0;
/// How many times the work of the ordinary plan it may be expected to take.
pub(super) const ALLOWANCE: f64 = 2.0;

/// The last variables of the atom at `position` and of the head, if the first leads to the second.
pub(super) fn find(program: &Program, rule: &Rule, position: usize) -> Option<(Var, Var)> {
    let (Literal::Atom(atom), head) = (&rule.body[position], &program.relations[rule.head.relation]) else {
        return None;
    };
    let ((&from, key), (&to, head_key)) = (atom.arguments.split_last()?, rule.head.arguments.split_last()?);
    let elsewhere = |variable: Var| {
        let has = |(other, atom): (usize, &Atom)| {
            other != position && matches!(rule.body[other], Literal::Atom(_)) && atom.arguments.contains(&variable)
        };
        !key.contains(&variable) && rule.atoms().any(has)
    };
    let is_plain = head.kind != RelationKind::Equivalence
        && head.size_limit.is_none()
        && head.choice_domains.is_empty()
        && !program.rules.iter().any(|other| other.removes && other.head.relation == atom.relation);
    // Values that come from an atom are finitely many, so the search ends.
    (atom.relation == rule.head.relation
        && key == head_key
        && from != to
        && elsewhere(from)
        && elsewhere(to)
        && is_plain)
        .then_some((from, to))
}

/// Turns the loop over `from`, and all within it, into a chase.
pub(super) fn apply(mut steps: Vec<Step>, (from, to): (Var, Var), is_set: bool, work: f64) -> Option<Plan> {
    let start = steps.iter().position(|step| *step == Step::Expand(from))?;
    let inner = steps.split_off(start + 1);
    steps[start] = Step::Chase { from, steps: inner, to, is_set };
    Some(Plan { steps, emits_set: true, cut: Some(start - 1), work })
}
