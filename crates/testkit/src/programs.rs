//! From the text of a program to core rules, and from an engine's tables to what the reference evaluator gives.

use std::collections::BTreeSet;

use whither_compiler::ir::{DirectiveKind, Program, RelationId};
use whither_runtime::Database;
use whither_store::Repr;
use whither_store::text::Style;
use whither_syntax::ast::Item;
use whither_syntax::{NoIncludes, Sources};

use crate::reference::Relations;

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

/// The database of a program that must be valid.
pub fn database(text: &str) -> Database {
    Database::new(compile(text, None), Default::default())
}

/// The texts of the tuples of a relation.
pub fn tuples(database: &Database, relation: RelationId) -> BTreeSet<Vec<String>> {
    let reprs = database.program().relations[relation].reprs();
    let show = |(value, repr)| {
        database.values().show(repr, value, if matches!(repr, Repr::Term(_)) { Style::Quoted } else { Style::Plain })
    };
    let mut tuples = BTreeSet::new();
    database.table(relation).for_each(database.sets(), |tuple| {
        tuples.insert(tuple.iter().copied().zip(reprs.iter().copied()).map(show).collect());
    });
    tuples
}

/// The tuples of each relation that has an `.output`.
pub fn outputs(database: &Database) -> Relations {
    let outputs = database.program().relations.iter_enumerated().filter(|(_, it)| it.has(DirectiveKind::Output));
    outputs.map(|(id, relation)| (relation.name.clone(), tuples(database, id))).collect()
}
