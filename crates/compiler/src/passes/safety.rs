//! Checks that a rule gives every variable a value.

use whither_syntax::Diagnostic;

use crate::binding::{bound_by, ground, variables_of};
use crate::ir::{Literal, Rule, Var};

/// The first `given` arguments of the head have values already, as in an equation.
pub(crate) fn check(rule: &Rule, given: usize) -> Result<(), Diagnostic> {
    body(rule, &rule.body, &rule.head.arguments[..given], &rule.head.arguments)
}

fn body(rule: &Rule, literals: &[Literal], given: &[Var], needed: &[Var]) -> Result<(), Diagnostic> {
    let bound = bound_by(literals, given, rule.variables.len());
    let unbound = needed.iter().copied().chain(variables_of(literals)).filter(|&variable| !bound[variable]);
    // Blame what the author named, and last of all an expression around it.
    if let Some(variable) = unbound.min_by_key(|&it| (rule.variables[it].name.is_empty(), is_computed(literals, it))) {
        let variable = &rule.variables[variable];
        let subject = if variable.name.is_empty() { "this".to_owned() } else { format!("`{}`", variable.name) };
        return Err(Diagnostic::error(variable.span, format!("nothing gives {subject} a value"))
            .note("a variable must occur in an atom of the body that is not negated, or be equated to a value"));
    }
    for literal in literals {
        if let Literal::Nested(nested) = literal {
            let target: Vec<Var> = nested.aggregate.and_then(|aggregate| aggregate.target).into_iter().collect();
            body(rule, &nested.body, &nested.inputs, &target)?;
        }
    }
    Ok(())
}

/// Whether `variable` is equated to something, and so is unbound only because that is.
fn is_computed(literals: &[Literal], variable: Var) -> bool {
    literals
        .iter()
        .any(|literal| matches!(*literal, Literal::Compare(crate::ir::Comparison::Equal, left, _) if left == variable))
}

/// Puts the body of a safe fact or equation in an order that can be evaluated.
pub(crate) fn order(rule: &mut Rule, given: usize) {
    let mut bound = bound_by(&[], &rule.head.arguments[..given], rule.variables.len());
    let mut order = Vec::new();
    // Taking the first literal that is ready keeps the tests of an `if` before the calls they guard.
    let mut waiting = std::mem::take(&mut rule.body);
    let is_call = |literal: &Literal| matches!(literal, Literal::Apply { .. });
    while !waiting.is_empty() {
        let ready = |literal: &Literal| crate::binding::needs(literal, |variable| bound[variable]).is_some();
        let next = waiting.iter().position(|it| !is_call(it) && ready(it)).or_else(|| waiting.iter().position(ready));
        let literal = waiting.remove(next.unwrap_or(0));
        ground(std::slice::from_ref(&literal), &mut bound);
        order.push(literal);
    }
    rule.body = order;
}
