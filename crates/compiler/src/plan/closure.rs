//! Takes a row to its fixpoint in one go, where a rule feeds each row from that row alone.
//!
//! In `path(x, z) :- path(x, y), edge(y, z).` what is new for `x` only ever adds to the row of `x`. Stepping all rows
//! together would copy each of them once for every step of its longest path. A [`Step::CloseRow`] searches from the
//! row's new values, and makes one set at the end.

use super::body::Body;
use super::state::{Binding, State};
use super::{Plan, Step};
use crate::ir::{Literal, Program, RelationKind, Rule, Var};

/// The search takes values singly. Where it would find larger sets than this at each step, uniting them whole is taken
/// to be quicker.
const MAX_FANOUT: f64 = 16.0;
/// How many times the work of the ordinary plan it may be expected to take. The estimates leave out the rounds and the
/// copies that it saves.
const ALLOWANCE: f64 = 2.0;

/// The last variables of the recursive atom and of the head.
struct Ends {
    from: Var,
    to: Var,
}

/// A plan that closes the rows that `start` has just read the changes of, from the atom at `position`. There is none
/// if the rule has another shape, or if `ordinary` gains much from whole sets.
pub(super) fn plan(body: &Body<'_>, position: usize, mut start: State, ordinary: &Plan) -> Option<Plan> {
    let Ends { from, to } = find(body.program, body.rule, position)?;
    start.expand(from);
    start.settle(body);
    let best = body.search(start);
    let finds_large_sets = matches!(best.bindings[to], Binding::Set(size) if size > MAX_FANOUT);
    let is_cheap = best.work() <= ALLOWANCE * ordinary.work;
    if finds_large_sets || !is_cheap {
        return None;
    }
    // The loop over `from`, with all within it, becomes the search.
    let mut steps = best.steps();
    let outer = steps.iter().position(|step| *step == Step::Expand { variable: from })?;
    let inner = steps.split_off(outer + 1);
    steps[outer] = Step::CloseRow { from, steps: inner, to, is_set: best.is_set(to) };
    Some(Plan { steps, emits_set: true, cut: Some(outer - 1), work: best.work() })
}

fn find(program: &Program, rule: &Rule, position: usize) -> Option<Ends> {
    let Literal::Atom(atom) = &rule.body[position] else { return None };
    let (&from, key) = atom.arguments.split_last()?;
    let (&to, head_key) = rule.head.arguments.split_last()?;
    if atom.relation != rule.head.relation || key != head_key || from == to {
        return None;
    }
    // Values that come from an atom are finitely many, so the search ends.
    let is_in_other_atom = |variable: Var| {
        let mut others = rule.body[..position].iter().chain(&rule.body[position + 1..]);
        others.any(|other| matches!(other, Literal::Atom(other) if other.arguments.contains(&variable)))
    };
    if ![from, to].into_iter().all(|end| !key.contains(&end) && is_in_other_atom(end)) {
        return None;
    }
    // The search follows all that it finds, so the relation must accept and keep all of that.
    let head = &program.relations[atom.relation];
    let keeps_all = head.kind != RelationKind::Equivalence
        && head.size_limit.is_none()
        && head.choice_domains.is_empty()
        && !program.rules.iter().any(|other| other.removes && other.head.relation == atom.relation);
    if keeps_all { Some(Ends { from, to }) } else { None }
}
