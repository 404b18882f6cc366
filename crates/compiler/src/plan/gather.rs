//! Turns the last real loop of a plan into a function of a set, whose results are remembered.
//!
//! In `pt(to, h) :- load(to, base, f), pt(base, b), field(b, f, h).` the loop over `{b}` only adds to
//! one row of the head. What it adds depends on `{b}` and `f` alone, and many rows share their sets.

use super::repeats::{mentioned, written};
use super::{Plan, Step};
use crate::binding::distinct;
use crate::ir::{Rule, Var};

/// The loops over `single` variables hardly repeat, and may lie inside.
pub(super) fn apply(plan: &mut Plan, rule: &Rule, single: &[Var]) {
    if !within_last_loop(plan, rule, single) {
        before_fanning_out(plan, rule, single);
    }
}

/// In `same(x, y) :- same(p, q), child(p, x), child(q, y).` the last loop, over `{x}`, gives one set to
/// many rows. That set is gathered first.
fn before_fanning_out(plan: &mut Plan, rule: &Rule, single: &[Var]) {
    let (Some(&Step::Expand(last)), Some((&result, _))) = (plan.steps.last(), rule.head.arguments.split_last()) else {
        return;
    };
    let mut shorter = plan.clone();
    shorter.steps.pop();
    shorter.steps.pop_if(|step| matches!(step, Step::Once(..)));
    if last != result && within_last_loop(&mut shorter, rule, single) {
        shorter.steps.push(Step::Expand(last));
        *plan = shorter;
    }
}

fn within_last_loop(plan: &mut Plan, rule: &Rule, single: &[Var]) -> bool {
    let loops: Vec<usize> = (0..plan.steps.len()).filter(|&it| plan.steps[it].is_loop(&rule.body)).collect();
    let is_single = |&&position: &&usize| matches!(plan.steps[position], Step::Expand(it) if single.contains(&it));
    let first = loops.len().saturating_sub(1 + loops.iter().rev().take_while(is_single).count());
    let gathered = loops.iter().skip(first.max(1)).find_map(|&start| gather_from(plan, rule, start));
    gathered.map(|steps| (plan.steps, plan.emits_set) = (steps, true)).is_some()
}

fn gather_from(plan: &Plan, rule: &Rule, start: usize) -> Option<Vec<Step>> {
    let (&Step::Expand(set), (&result, key)) = (&plan.steps[start], rule.head.arguments.split_last()?) else {
        return None;
    };
    let (mut varying, mut inputs, mut inside, mut before) =
        (vec![set], vec![set], Vec::new(), plan.steps[..start].to_vec());
    // What has been seen before must still count towards the result.
    for step in plan.steps[start..].iter().filter(|step| !matches!(step, Step::Once(..))).cloned() {
        let variables = mentioned(&step, &rule.body);
        if !step.is_loop(&rule.body) && !variables.iter().any(|variable| varying.contains(variable)) {
            before.push(step);
            continue;
        }
        inputs.extend(variables);
        varying.extend(written(&step));
        inside.push(step);
    }
    let bound: Vec<Var> = before.iter().flat_map(written).collect();
    let inputs = distinct(inputs.into_iter().filter(|variable| bound.contains(variable)));
    before.push(Step::Gather { inputs, steps: inside, result, is_set: plan.emits_set });
    (varying.contains(&result) && !key.iter().any(|variable| varying.contains(variable))).then_some(before)
}
