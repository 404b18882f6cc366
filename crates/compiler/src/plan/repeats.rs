//! Keeps nested loops from repeating work.
//!
//! In `p(a, e) :- r(a, b), s(b, c), t(c, d), u(d, e).` many `b` may lead from one `a` to one `c`,
//! and all that follows is the same for each. Decomposing the rule would store the pairs `(a, c)`
//! once. A [`Step::Once`] has that effect without a relation: it lets each combination of the
//! variables that are still needed pass one time.

use super::{Last, Slot, Step};
use crate::binding::distinct;
use crate::ir::{Literal, Rule, Var};

/// Puts a [`Step::Once`] before each loop, from the third on, that some variable has not lasted to.
/// Loops over `single` variables do not count.
pub(super) fn insert(steps: Vec<Step>, rule: &Rule, single: &[Var]) -> Vec<Step> {
    let mut needed_until = vec![0; rule.variables.len()];
    for (index, step) in steps.iter().enumerate() {
        mentioned(step, &rule.body).into_iter().for_each(|variable| needed_until[variable] = index);
    }
    rule.head.arguments.iter().for_each(|&variable| needed_until[variable] = usize::MAX);
    let (mut result, mut bound, mut varying, mut loops) = (Vec::new(), Vec::new(), Vec::new(), 0);
    let (mut is_set, mut is_looping) = (vec![false; rule.variables.len()], false);
    for (index, step) in steps.into_iter().enumerate() {
        is_looping |= step.is_loop(&rule.body);
        if step.is_loop(&rule.body) && !matches!(step, Step::Expand(it) if single.contains(&it)) {
            if loops >= 2 && varying.iter().any(|&variable: &Var| needed_until[variable] < index) {
                varying.retain(|&variable| needed_until[variable] >= index);
                let mut live = distinct(bound.iter().copied().filter(|&it: &Var| needed_until[it] >= index));
                let set = if let Step::Expand(variable) = step {
                    Some(variable)
                } else {
                    live.iter().copied().find(|&it| is_set[it])
                };
                live.retain(|&variable| Some(variable) != set);
                result.push(Step::Once(live, set));
            }
            loops += 1;
        }
        // What is computed before the first loop is the same throughout.
        if is_looping {
            varying.extend(mentioned(&step, &rule.body).into_iter().filter(|it| !is_constant(*it, &rule.body)));
            bound.extend(written(&step));
        }
        match step {
            Step::Fresh(_) | Step::Subtract(..) | Step::Exclude { .. } => {}
            _ => written(&step).into_iter().for_each(|variable| is_set[variable] = false),
        }
        if let Step::Read { last, .. } | Step::Holders(_, _, last) = step
            && let Last::Bind(variable) | Last::Intersect(variable) = last
        {
            is_set[variable] = true;
        }
        result.push(step);
    }
    result
}

fn is_constant(variable: Var, body: &[Literal]) -> bool {
    body.iter().any(|literal| matches!(*literal, Literal::Constant(it, _) if it == variable))
}

pub(super) fn mentioned(step: &Step, body: &[Literal]) -> Vec<Var> {
    match *step {
        Step::Read { ref arguments, .. } | Step::Subtract(_, ref arguments) | Step::Once(ref arguments, _) => {
            arguments.clone()
        }
        Step::Fresh(variable) | Step::Expand(variable) | Step::Copy(variable, Slot::Ignore) => vec![variable],
        Step::Exclude { set: a, value: b, .. }
        | Step::Compare(_, a, b)
        | Step::Copy(a, Slot::Bind(b) | Slot::Check(b) | Slot::Pick(b)) => vec![a, b],
        Step::Holders(position, ..)
        | Step::Compute(position, _)
        | Step::Unpack(position, _)
        | Step::Nested(Some(position), ..) => body[position].variables(),
        Step::Nested(None, ref inner, _)
        | Step::Gather { steps: ref inner, .. }
        | Step::Chase { steps: ref inner, .. } => inner.iter().flat_map(|step| mentioned(step, body)).collect(),
    }
}

/// The variables whose values or sets the step makes or narrows.
pub(super) fn written(step: &Step) -> Vec<Var> {
    let of = |slots: &[Slot]| {
        slots
            .iter()
            .filter_map(|slot| if let Slot::Bind(it) | Slot::Pick(it) = *slot { Some(it) } else { None })
            .collect()
    };
    match *step {
        Step::Read { ref key, last, .. } => {
            let last = match last {
                Last::Bind(variable) | Last::Intersect(variable) => Slot::Bind(variable),
                Last::Size(slot) => slot,
                Last::Any | Last::Contains(_) | Last::Overlap(_) => Slot::Ignore,
            };
            of(&[&key[..], &[last]].concat())
        }
        Step::Fresh(variable) | Step::Expand(variable) | Step::Exclude { set: variable, .. } => vec![variable],
        Step::Subtract(_, ref arguments) => arguments.last().copied().into_iter().collect(),
        Step::Copy(_, slot) | Step::Compute(_, slot) | Step::Nested(_, _, super::Outcome::Aggregate(_, _, slot)) => {
            of(&[slot])
        }
        Step::Gather { result, .. }
        | Step::Chase { to: result, .. }
        | Step::Holders(_, _, Last::Bind(result) | Last::Intersect(result)) => vec![result],
        Step::Unpack(_, ref slots) => of(slots),
        Step::Compare(..) | Step::Nested(..) | Step::Once(..) | Step::Holders(..) => Vec::new(),
    }
}

/// The last loop that the head depends on.
pub(super) fn cut(steps: &[Step], rule: &Rule) -> Option<usize> {
    let mut needed = crate::binding::bound_by(&[], &rule.head.arguments, rule.variables.len());
    for (index, step) in steps.iter().enumerate().rev() {
        // The old elements that `Fresh` takes out belong to the loop over changes.
        let is_changes = matches!(step, Step::Read { access: super::Access::Changes, .. });
        if is_changes || written(step).iter().any(|&variable| needed[variable]) {
            if step.is_loop(&rule.body) {
                return Some(index);
            }
            mentioned(step, &rule.body).into_iter().for_each(|variable| needed[variable] = true);
        }
    }
    None
}
