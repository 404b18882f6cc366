//! Keeps nested loops from repeating work.
//!
//! In `p(a, e) :- r(a, b), s(b, c), t(c, d), u(d, e).` many `b` may lead from one `a` to one `c`, and all that follows
//! is the same for each. Decomposing the rule would store the pairs `(a, c)` once. A [`Step::SkipRepeats`] has that
//! effect without a relation: it lets each combination of the variables that are still needed pass one time.

use super::{Access, Last, Step};
use crate::binding::{bound_by, distinct};
use crate::ids::{IdVec, id_vec};
use crate::ir::{Literal, Rule, Var};

/// How many loops come before the first that may get a filter. A decomposition too joins two atoms before it stores
/// anything.
pub(super) const UNFILTERED_LOOPS: u32 = 2;

/// Puts a [`Step::SkipRepeats`] before each later loop that some variable has not lasted to. The `tiny_loops`, over
/// the sets of those variables, do not count as loops.
pub(super) fn insert(steps: Vec<Step>, rule: &Rule, tiny_loops: &[Var]) -> Vec<Step> {
    let last_use = last_uses(&steps, rule);
    let mut result = Vec::new();
    // The variables that are written within the loops so far, and those that have varied since the last filter.
    let mut bound: Vec<Var> = Vec::new();
    let mut varying: Vec<Var> = Vec::new();
    let mut has_set = id_vec![false; rule.variables.len()];
    let mut loops = 0;
    let mut is_in_loop = false;
    for (position, step) in steps.into_iter().enumerate() {
        let is_live = |variable: &Var| last_use[*variable] >= position;
        is_in_loop |= step.is_loop(&rule.body);
        if step.is_loop(&rule.body) && !step.expands_any(tiny_loops) {
            if loops >= UNFILTERED_LOOPS && !varying.iter().all(is_live) {
                varying.retain(is_live);
                let mut key = distinct(bound.iter().copied().filter(is_live));
                let set = match step {
                    Step::Expand { variable } => Some(variable),
                    _ => key.iter().copied().find(|&variable| has_set[variable]),
                };
                key.retain(|&variable| Some(variable) != set);
                result.push(Step::SkipRepeats { key, set });
            }
            loops += 1;
        }
        // What is computed before the first loop is the same throughout.
        if is_in_loop {
            varying.extend(step.mentioned(&rule.body).into_iter().filter(|&it| !is_constant(it, &rule.body)));
            bound.extend(step.written());
        }
        note_sets(&step, &mut has_set);
        result.push(step);
    }
    result
}

/// For each variable, the position of the last step that mentions it. The head comes after all steps.
fn last_uses(steps: &[Step], rule: &Rule) -> IdVec<Var, usize> {
    let mut last_use = id_vec![0; rule.variables.len()];
    for (position, step) in steps.iter().enumerate() {
        for variable in step.mentioned(&rule.body) {
            last_use[variable] = position;
        }
    }
    for &variable in &rule.head.arguments {
        last_use[variable] = steps.len();
    }
    last_use
}

/// Notes which variables have sets after `step`.
fn note_sets(step: &Step, has_set: &mut IdVec<Var, bool>) {
    if matches!(step, Step::KeepNew { .. } | Step::Subtract { .. } | Step::Exclude { .. }) {
        return;
    }
    for variable in step.written() {
        has_set[variable] = false;
    }
    if let Step::Read { last, .. } | Step::FindTerms { last, .. } = *step
        && let Last::Bind(variable) | Last::Intersect(variable) = last
    {
        has_set[variable] = true;
    }
}

fn is_constant(variable: Var, body: &[Literal]) -> bool {
    body.iter().any(|literal| matches!(*literal, Literal::Constant(it, _) if it == variable))
}

/// The position of the last loop that the head depends on.
pub(super) fn cut(steps: &[Step], rule: &Rule) -> Option<usize> {
    let mut is_needed = bound_by(&[], &rule.head.arguments, rule.variables.len());
    for (position, step) in steps.iter().enumerate().rev() {
        // The old elements that `KeepNew` takes out belong to the loop over changes.
        let is_delta = matches!(step, Step::Read { access: Access::Changes, .. });
        if is_delta || step.written().iter().any(|&variable| is_needed[variable]) {
            if step.is_loop(&rule.body) {
                return Some(position);
            }
            for variable in step.mentioned(&rule.body) {
                is_needed[variable] = true;
            }
        }
    }
    None
}
