//! Recognises subsumption that keeps only the least or the greatest number of each row.
//!
//! ```text
//! distance(node, a) <= distance(node, b) :- b < a.
//! ```
//!
//! The rule stays in the program. An engine may instead keep the best value as tuples arrive.

use whither_store::Repr;

use crate::ir::{Comparison, Literal, Program, Ranking, RelationKind, Rule};

pub(crate) fn run(program: &mut Program) {
    let removals: Vec<&Rule> = program.rules.iter().filter(|rule| rule.removes).collect();
    for rule in &removals {
        let is_only_removal = removals.iter().filter(|other| other.head.relation == rule.head.relation).count() == 1;
        let relation = &mut program.relations[rule.head.relation];
        if is_only_removal && relation.kind != RelationKind::Equivalence && relation.choice_domains.is_empty() {
            relation.ranking = ranking_of(rule);
        }
    }
}

fn ranking_of(rule: &Rule) -> Option<Ranking> {
    // A subsumption is flattened to its two atoms, the test that they differ, and then its own body.
    let [Literal::Atom(removed), Literal::Atom(kept), Literal::Nested(differ), Literal::Compare(test, left, right)] =
        &rule.body[..]
    else {
        return None;
    };
    let (&worse, key) = removed.arguments.split_last()?;
    let (&better, other_key) = kept.arguments.split_last()?;
    let only_tests_equality = differ.body.iter().all(|it| matches!(it, Literal::Compare(Comparison::Equal, ..)));
    if !only_tests_equality || removed.arguments != rule.head.arguments || key != other_key || worse == better {
        return None;
    }
    // A variable that is repeated would restrict the rule to some rows.
    for (column, variable) in key.iter().enumerate() {
        if key[..column].contains(variable) || [worse, better].contains(variable) {
            return None;
        }
    }
    let lower_and_higher = match test {
        Comparison::Less | Comparison::LessOrEqual => (*left, *right),
        Comparison::Greater | Comparison::GreaterOrEqual => (*right, *left),
        _ => return None,
    };
    let least_first = match rule.variables[worse].repr {
        Repr::Number => Ranking::LEAST_NUMBER,
        Repr::Unsigned => Ranking::LEAST_UNSIGNED,
        _ => return None,
    };
    if lower_and_higher == (better, worse) {
        Some(least_first)
    } else if lower_and_higher == (worse, better) {
        Some(least_first.reversed())
    } else {
        None
    }
}
