//! Refuses what Soufflé refuses although the engine could run it, so that a program that works here
//! without our additions works there too.

use whither_syntax::Diagnostic;

use crate::binding::{bound_by, variables_of};
use crate::ids::id_vec;
use crate::ir::{self, Literal, Nested, Program, Rule, Var};

pub(crate) fn check(program: &Program, errors: &mut Vec<Diagnostic>) {
    let mut has_own_variables = id_vec![false; program.relations.len()];
    for rule in program.rules.iter().filter(|rule| program.relations[rule.head.relation].is_unfolded()) {
        let defining = rule.body.iter().filter(|literal| !matches!(literal, Literal::Atom(_) | Literal::Nested(_)));
        let known = [variables_of(defining), rule.head.arguments.clone()].concat();
        let is_own = |it: &Var| !known.contains(it) && rule.variables[*it].name != "_";
        has_own_variables[rule.head.relation] |= rule.atoms().any(|(_, atom)| atom.arguments.iter().any(is_own));
    }
    for rule in &program.rules {
        if rule.is_fact() && rule.counts() && rule.variables.iter().all(|variable| variable.name.is_empty()) {
            errors.push(Diagnostic::error(rule.span, "a fact cannot use `autoinc`"));
        }
        for literal in &rule.body {
            if let Literal::Nested(Nested { aggregate: None, body, .. }) = literal
                && let Some(Literal::Atom(atom)) = body.first()
                && has_own_variables[atom.relation]
            {
                let name = &program.relations[atom.relation].name;
                let message = format!("`{name}` is inline and has variables outside its head, so it cannot be negated");
                errors.push(Diagnostic::error(atom.span, message).note("remove `inline`"));
            }
        }
        errors.extend(entangled_aggregates(rule));
    }
}

/// Two aggregates that each take from outside a variable that the other one could bind.
fn entangled_aggregates(rule: &Rule) -> Option<Diagnostic> {
    let aggregates = rule.body.iter().filter_map(|literal| match literal {
        Literal::Nested(Nested { aggregate: Some(ir::Aggregate { result, .. }), inputs, body }) => {
            Some((rule.variables[*result].span, inputs, bound_by(body, &[], rule.variables.len())))
        }
        _ => None,
    });
    let aggregates: Vec<_> = aggregates.collect();
    let needs = |a: usize, b: usize| aggregates[a].1.iter().any(|&it| !aggregates[a].2[it] && aggregates[b].2[it]);
    let mut pairs = (0..aggregates.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let (a, b) = pairs.find(|&(a, b)| needs(a, b) && needs(b, a))?;
    let error = Diagnostic::error(aggregates[a].0, "two aggregates each need a variable that the other could bind");
    Some(error.label(aggregates[b].0, "the other").note("move one of them to a rule of its own"))
}
