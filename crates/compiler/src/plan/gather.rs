//! Turns the last loop of a plan into a function of a set, whose results are remembered.
//!
//! In `pt(to, h) :- load(to, base, f), pt(base, b), field(b, f, h).` the loop over `{b}` only adds to
//! one row of the head. What it adds depends on `{b}` and `f` alone, and many rows share their sets.

use super::repeats::{mentioned, written};
use super::search::is_loop;
use super::{Plan, Step};
use crate::binding::distinct;
use crate::ir::{Rule, Var};

pub(super) fn apply(plan: &mut Plan, rule: &Rule) {
    let mut loops = (0..plan.steps.len()).filter(|&it| is_loop(&plan.steps[it], &rule.body));
    let (Some(start), Some(_), Some((&result, key))) =
        (loops.next_back(), loops.next(), rule.head.arguments.split_last())
    else {
        return;
    };
    let Step::Expand(set) = plan.steps[start] else { return };
    let (mut varying, mut inputs, mut inside, mut before) = (vec![set], vec![set], Vec::new(), Vec::new());
    for step in plan.steps[start..].iter().cloned() {
        let variables = mentioned(&step, &rule.body);
        if !variables.iter().any(|variable| varying.contains(variable)) {
            before.push(step);
            continue;
        }
        inputs.extend(variables);
        varying.extend(written(&step));
        inside.push(step);
    }
    if !varying.contains(&result) || key.iter().any(|variable| varying.contains(variable)) {
        return;
    }
    plan.steps.truncate(start);
    plan.steps.append(&mut before);
    let bound: Vec<Var> = plan.steps.iter().flat_map(written).collect();
    let inputs = distinct(inputs.into_iter().filter(|variable| bound.contains(variable)));
    let is_set = std::mem::replace(&mut plan.emits_set, true);
    plan.steps.push(Step::Gather { inputs, steps: inside, result, is_set });
}
