//! From the text of a program to core rules, and from an engine's tables to what the reference evaluator gives.

use std::collections::BTreeSet;

use whither_compiler::ir::{Program, Relation};
use whither_store::text::Style;
use whither_store::{Repr, Sets, Table, Values};
use whither_syntax::ast::Item;
use whither_syntax::{NoIncludes, Sources};

/// Compiles a program that must be valid, for its outputs or else for a `goal`.
pub fn compile(text: &str, goal: Option<&str>) -> Program {
    let mut sources = Sources::default();
    let goal = goal.map(|goal| {
        let file = sources.add("goal", format!("{goal}."));
        let Item::Clause(mut clause) =
            whither_syntax::parse(&mut sources, &[file], &NoIncludes).unwrap().items.remove(0)
        else {
            panic!("{goal} is not an atom");
        };
        clause.heads.remove(0)
    });
    let file = sources.add("program", text);
    let tree = whither_syntax::parse(&mut sources, &[file], &NoIncludes);
    tree.and_then(|tree| whither_compiler::compile(tree, &whither_compiler::Options { goal, keep_all: false }))
        .unwrap_or_else(|errors| panic!("{text}\n{}", errors[0].render(&sources)))
}

/// The texts of the tuples of a relation.
pub fn tuples(relation: &Relation, table: &Table, sets: &Sets, values: &Values) -> BTreeSet<Vec<String>> {
    let show = |(value, repr)| {
        values.show(repr, value, if matches!(repr, Repr::Term(_)) { Style::Quoted } else { Style::Plain })
    };
    let mut tuples = BTreeSet::new();
    table.for_each(sets, |tuple| _ = tuples.insert(tuple.iter().copied().zip(relation.reprs()).map(show).collect()));
    tuples
}
