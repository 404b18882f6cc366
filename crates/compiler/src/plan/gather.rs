//! Turns the last real loop of a plan into a function of a set, whose results are remembered.
//!
//! In `pt(to, h) :- load(to, base, f), pt(base, b), field(b, f, h).` the loop over `{b}` only adds to one row of the
//! head. What it adds depends on `{b}` and `f` alone, and many rows share their sets.

use super::{Plan, Step};
use crate::binding::distinct;
use crate::ir::{Rule, Var};

/// The `tiny_loops`, over the sets of those variables, hardly repeat and so may lie inside what is gathered.
pub(super) fn apply(plan: &mut Plan, rule: &Rule, tiny_loops: &[Var]) {
    let gathered = within_last_loop(&plan.steps, plan.emits_set, rule, tiny_loops)
        .or_else(|| before_fanning_out(&plan.steps, plan.emits_set, rule, tiny_loops));
    if let Some(steps) = gathered {
        plan.steps = steps;
        plan.emits_set = true;
    }
}

/// In `same(x, y) :- same(p, q), child(p, x), child(q, y).` the last loop, over `{x}`, gives one set to many rows.
/// That set is gathered first.
fn before_fanning_out(steps: &[Step], emits_set: bool, rule: &Rule, tiny_loops: &[Var]) -> Option<Vec<Step>> {
    let (before, variable) = match *steps {
        [ref before @ .., Step::SkipRepeats { .. }, Step::Expand { variable }]
        | [ref before @ .., Step::Expand { variable }] => (before, variable),
        _ => return None,
    };
    if variable == *rule.head.arguments.last()? {
        return None;
    }
    let mut gathered = within_last_loop(before, emits_set, rule, tiny_loops)?;
    gathered.push(Step::Expand { variable });
    Some(gathered)
}

/// Gathers from the last loop that is not tiny, or else from a tiny one after it. The outermost loop is left alone,
/// as it would run only once.
fn within_last_loop(steps: &[Step], emits_set: bool, rule: &Rule, tiny_loops: &[Var]) -> Option<Vec<Step>> {
    let loops: Vec<usize> = (0..steps.len()).filter(|&it| steps[it].is_loop(&rule.body)).collect();
    let last_real = loops.iter().rposition(|&position| !steps[position].expands_any(tiny_loops)).unwrap_or(0);
    loops.iter().skip(last_real.max(1)).find_map(|&start| gather_from(steps, start, emits_set, rule))
}

/// The steps with those from `start` on as one [`Step::Gather`], if they loop over a set and add to only one row.
fn gather_from(steps: &[Step], start: usize, emits_set: bool, rule: &Rule) -> Option<Vec<Step>> {
    let Step::Expand { variable: set } = steps[start] else { return None };
    let (&result, head_key) = rule.head.arguments.split_last()?;
    let mut outside = steps[..start].to_vec();
    let mut inside = Vec::new();
    let mut inputs = vec![set];
    let mut varying = vec![set];
    // A filter is dropped, because what has been seen before must still count towards a result that is remembered.
    for step in steps[start..].iter().filter(|step| !matches!(step, Step::SkipRepeats { .. })) {
        let variables = step.mentioned(&rule.body);
        if step.is_loop(&rule.body) || variables.iter().any(|variable| varying.contains(variable)) {
            inputs.extend(variables);
            varying.extend(step.written());
            inside.push(step.clone());
        } else {
            outside.push(step.clone());
        }
    }
    if !varying.contains(&result) || head_key.iter().any(|variable| varying.contains(variable)) {
        return None;
    }
    let bound: Vec<Var> = outside.iter().flat_map(Step::written).collect();
    let inputs = distinct(inputs.into_iter().filter(|variable| bound.contains(variable)));
    outside.push(Step::Gather { inputs, steps: inside, result, is_set: emits_set });
    Some(outside)
}
