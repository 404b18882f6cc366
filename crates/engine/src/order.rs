//! Finds where the order of evaluation can show in a program's results.

use whither_compiler::ir::{Function, Literal, Operator, Program, Rule};
use whither_store::Repr;

/// Whether the order of evaluation can show in the program's results.
pub(crate) fn order_matters(program: &Program) -> bool {
    let shows_order = |rule: &Rule, literal: &Literal| match literal {
        Literal::Apply { function, .. } => {
            matches!(function, Function::Operator(Operator::Ord | Operator::Counter) | Function::Cast(_))
        }
        Literal::Nested(nested) => nested.aggregate.is_some_and(|it| rule.variables[it.result].repr == Repr::Float),
        _ => false,
    };
    program.relations.iter().any(|relation| relation.size_limit.is_some() || !relation.choice_domains.is_empty())
        || program
            .rules_and_equations()
            .any(|rule| rule.removes || rule.any_literal(|literal| shows_order(rule, literal)))
}

/// Whether the rule may give ids to new symbols or terms.
pub(crate) fn makes_ids(rule: &Rule) -> bool {
    rule.any_literal(|literal| match *literal {
        Literal::Apply { function: Function::Operator(Operator::Counter) | Function::Defined(_), .. }
        | Literal::Construct { .. } => true,
        Literal::Apply { result, .. } => matches!(rule.variables[result].repr, Repr::Symbol(_) | Repr::Term(_)),
        _ => false,
    })
}
