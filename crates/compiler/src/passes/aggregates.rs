//! Decides which variables of each aggregate are its own, which it takes from outside, and which
//! are witnesses.
//!
//! A witness is bound only inside a `min` or `max` but used outside. In
//! `best(n, s) :- s = max x : score(n, x).` it is `n`, and the rule becomes
//! `best(n, s) :- s = max x : score(m, x), score(n, y), y = s.`

use rustc_hash::FxHashMap;

use crate::binding::{bound_by, distinct};
use crate::ids::{IdSlice, IdVec};
use crate::ir::{Aggregate, Aggregator, Literal, Nested, Rule, Var, Variable};

pub(crate) fn run(rule: &mut Rule) {
    scope(&mut rule.body, &rule.head.arguments, &[], &mut rule.variables);
}

/// `given` are bound before `body`, and `used` are needed after it.
fn scope(body: &mut Vec<Literal>, used: &[Var], given: &[Var], variables: &mut IdVec<Var, Variable>) {
    let is_aggregate = |literal: &Literal| matches!(literal, Literal::Nested(Nested { aggregate: Some(_), .. }));
    if !body.iter().any(|literal| is_aggregate(literal) || matches!(literal, Literal::Forall(_))) {
        return;
    }
    let outside: Vec<Var> = body.iter().flat_map(Literal::variables).chain(used.iter().chain(given).copied()).collect();
    let mut position = 0;
    while position < body.len() {
        let bound = bound_by(body, given, variables.len());
        let mut witnessing = Vec::new();
        match &mut body[position] {
            Literal::Nested(nested @ Nested { aggregate: Some(_), .. }) => {
                witnessing = aggregate(nested, &outside, &bound, variables)
            }
            forall @ Literal::Forall(_) => {
                for inner in forall.bodies_mut() {
                    scope(inner, &outside, &outside, variables);
                }
            }
            _ => {}
        }
        // The copy has been scoped already, so it goes where the loop has been.
        let skip = witnessing.len();
        body.splice(position..position, witnessing);
        position += skip + 1;
    }
}

/// Gives the aggregate its inputs and fresh names for the rest. Returns what binds its witnesses.
fn aggregate(
    nested: &mut Nested,
    outside: &[Var],
    bound: &IdSlice<Var, bool>,
    variables: &mut IdVec<Var, Variable>,
) -> Vec<Literal> {
    let Some(Aggregate { aggregator, target, result }) = &mut nested.aggregate else { return Vec::new() };
    let mut mentioned: Vec<Var> = target.iter().copied().collect();
    for literal in nested.body.iter_mut() {
        literal.visit_variables(&mut |variable| mentioned.push(*variable));
    }
    let can_witness = matches!(aggregator, Aggregator::Min | Aggregator::Max);
    let shared = distinct(mentioned).into_iter().filter(|variable| outside.contains(variable));
    let (mut inputs, witnesses): (Vec<Var>, Vec<Var>) = shared.partition(|&variable| bound[variable] || !can_witness);
    // As in Soufflé, a variable of the target hides the outer one, if the body can give it values.
    let (operands, bound_inside) =
        (operands(*target, &nested.body, variables), bound_by(&nested.body, &[], variables.len()));
    inputs.retain(|variable| !(operands.contains(variable) && bound_inside[*variable]));
    let visible = [&inputs[..], &witnesses].concat();
    scope(&mut nested.body, &target.iter().chain(&witnesses).copied().collect::<Vec<_>>(), &inputs, variables);

    let mut copy = Vec::new();
    if let Some(mut value) = *target
        && !witnesses.is_empty()
    {
        copy.clone_from(&nested.body);
        rename(&mut copy, Some(&mut value), &visible, variables);
        copy.push(Literal::equal(value, *result));
    }
    rename(&mut nested.body, target.as_mut(), &inputs, variables);
    nested.inputs = inputs;
    copy
}

/// The variables of the expression whose value `target` is.
fn operands(target: Option<Var>, body: &[Literal], variables: &IdSlice<Var, Variable>) -> Vec<Var> {
    let mut found: Vec<Var> = target.into_iter().collect();
    for literal in body.iter().rev() {
        if let Literal::Apply { arguments, result, .. } = literal
            && found.contains(result)
            && variables[*result].name.is_empty()
        {
            found.extend(arguments);
        }
    }
    found
}

/// Replaces every variable but those in `keep` by a new one.
fn rename(body: &mut [Literal], target: Option<&mut Var>, keep: &[Var], variables: &mut IdVec<Var, Variable>) {
    let mut fresh = FxHashMap::default();
    let mut replace = |variable: &mut Var| {
        if !keep.contains(variable) {
            *variable =
                *fresh.entry(*variable).or_insert_with(|| variables.push_and_get_key(variables[*variable].clone()));
        }
    };
    for literal in body.iter_mut() {
        literal.visit_variables(&mut replace);
    }
    if let Some(target) = target {
        replace(target);
    }
}
