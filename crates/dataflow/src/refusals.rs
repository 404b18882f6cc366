//! What this engine cannot run: whatever depends on the order of tuples or on one process's ids, or removes tuples.

use std::mem::discriminant;

use whither_compiler::ir::{self, Function, Literal, Operator, Program};
use whither_store::Repr;
use whither_syntax::Diagnostic;

/// An error for each such construct.
pub fn refusals(program: &Program) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for relation in program.needed().map(|it| &program.relations[it]) {
        if !relation.choice_domains.is_empty() {
            found.push((relation.span, "`choice-domain`"));
        }
        if relation.size_limit.is_some() {
            found.push((relation.span, "`.limitsize`"));
        }
        if relation.deferral.is_some() {
            found.push((relation.span, "a negation within its own recursion"));
        }
        found.extend(relation.paths().map(|it| (it.span, "the numbering of paths")));
    }
    for rule in program.rules_and_equations() {
        if rule.removes {
            found.push((rule.span, "subsumption"));
        }
        ir::walk(&rule.body, &mut |literal| {
            let Literal::Apply { function, arguments, result } = literal else { return };
            let changes_ids = || {
                let reprs = [arguments[0], *result].map(|it| rule.variables[it].repr);
                let is_id = |repr| matches!(repr, Repr::Symbol(_) | Repr::Term(_));
                reprs.into_iter().any(is_id) && discriminant(&reprs[0]) != discriminant(&reprs[1])
            };
            let what = match function {
                Function::Operator(Operator::Counter) => "`autoinc`",
                Function::Operator(Operator::Ord) => "`ord`",
                Function::Cast(_) if changes_ids() => "`as` between a number and a symbol or term",
                _ => return,
            };
            found.push((rule.variables[*result].span, what));
        });
    }
    found.sort();
    found.dedup();
    let error = |(span, what)| Diagnostic::error(span, format!("the dataflow engine cannot run {what}"));
    found.into_iter().map(|it| error(it).note("the native engine can")).collect()
}
