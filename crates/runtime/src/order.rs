//! Finds where the order of evaluation can show in a program's results.
//!
//! It shows in what a choice domain keeps, in where `.limitsize` stops, in what follows from a tuple
//! before subsumption removes it, in `autoinc`, and in the ids of symbols and terms if a rule turns
//! them into numbers. Until the last stratum that has any of those is complete, all that happens
//! must be the same for any number of threads, since earlier strata decide the order of rows and ids.
//!
//! The native engine's schedule and plans go by the work that has been counted, so that must be the same too:
//!
//! - Tasks run one at a time.
//! - A rule that makes ids runs on one thread.
//! - So does a plan that remembers what it has done, as each thread would have its own memory and
//!   repeat some work of the others. Any other plan does the same work however it is cut up.
//! - That memory is dropped after fixed numbers of waves, and sets are collected only then.

use whither_compiler::ir::{Function, Literal, Operator, Program, Rule, Stratum, StratumId};
use whither_store::Repr;

/// The strata whose results can depend on the order of evaluation.
pub(crate) fn sensitive_strata(program: &Program) -> Vec<StratumId> {
    let functions_show_ids = program.relations.iter().flat_map(|it| &it.equations).any(shows_order);
    let is_call = |literal: &Literal| matches!(literal, Literal::Apply { function: Function::Defined(_), .. });
    let is_sensitive = |Stratum { relations, rules }: &Stratum| {
        let mut relations = relations.iter().map(|&relation| &program.relations[relation]);
        let mut rules = rules.iter().map(|&rule| &program.rules[rule]);
        relations.any(|relation| relation.size_limit.is_some() || !relation.choice_domains.is_empty())
            || rules.any(|rule| shows_order(rule) || functions_show_ids && rule.any_literal(is_call))
    };
    program.strata.keys().filter(|&stratum| is_sensitive(&program.strata[stratum])).collect()
}

fn shows_order(rule: &Rule) -> bool {
    let is_telling = |literal: &Literal| match literal {
        Literal::Apply { function: Function::Operator(Operator::Counter), .. } => true,
        Literal::Apply { function: Function::Operator(Operator::Ord) | Function::Cast(_), arguments, result } => {
            let (from, to) = (rule.variables[arguments[0]].repr, rule.variables[*result].repr);
            is_id(from) || is_id(to)
        }
        _ => false,
    };
    rule.removes || rule.any_literal(is_telling)
}

fn is_id(repr: Repr) -> bool {
    matches!(repr, Repr::Symbol(_) | Repr::Term(_))
}

/// Whether the rule may give ids to new symbols or terms.
pub fn makes_ids(rule: &Rule) -> bool {
    rule.any_literal(|literal| match *literal {
        Literal::Apply { function: Function::Operator(Operator::Counter) | Function::Defined(_), .. }
        | Literal::Construct { .. } => true,
        Literal::Apply { result, .. } => is_id(rule.variables[result].repr),
        _ => false,
    })
}
