//! The relations of a compiled program and of its database, by their types.

use anyhow::{Context, Result, anyhow};
use whither_compiler::ir::{Program, RelationId};
use whither_runtime::Database;
use whither_store::text::Style;
use whither_store::{Repr, SortedRows};

use super::{Declaration, Fact, Kind, Relation, Tuple};

impl Declaration {
    /// The relation's id, if the program declares it. It fails if the columns differ.
    pub(crate) fn find(&self, program: &Program) -> Result<Option<RelationId>> {
        let Some(id) = program.find(self.name) else { return Ok(None) };
        let kind = |repr| match repr {
            Repr::Symbol(_) => Kind::Symbol,
            Repr::Number => Kind::Number,
            Repr::Unsigned => Kind::Unsigned,
            Repr::Float | Repr::Term(_) => Kind::Any,
        };
        self.compare(program.relations[id].columns.iter().map(|(name, repr)| (name.as_str(), kind(*repr))))?;
        Ok(Some(id))
    }

    /// The relation's id, in a program that must declare it.
    pub(crate) fn id(&self, program: &Program) -> Result<RelationId> {
        self.find(program)?.with_context(|| format!("Whither reads `{}`, which these rules do not declare", self.name))
    }
}

pub(crate) fn id<R: Relation>(database: &Database) -> Result<RelationId> {
    R::DECLARATION.id(database.program())
}

pub(crate) fn declares<R: Relation>(database: &Database) -> Result<bool> {
    Ok(R::DECLARATION.find(database.program())?.is_some())
}

/// A relation, and the parts that hold its tuples if it is split.
pub(crate) fn parts(program: &Program, whole: RelationId) -> Vec<RelationId> {
    let parts = program.relations.keys().filter(|&id| program.relations[id].part_of == Some(whole));
    [whole].into_iter().chain(parts).collect()
}

/// The number of tuples of a relation, split or not.
pub(crate) fn size(database: &Database, relation: &Declaration) -> Result<u64> {
    let parts = parts(database.program(), relation.id(database.program())?);
    Ok(parts.into_iter().map(|part| database.size(part)).sum())
}

/// The tuples of a relation as texts, in order.
pub(crate) fn tuples<R: Tuple>(database: &Database) -> Result<impl Iterator<Item = R::With<String>>> {
    let id = id::<R>(database)?;
    let (reprs, values) = (database.program().relations[id].reprs(), database.values());
    let rows = SortedRows::new(database.table(id), &reprs, database.sets(), values, Style::Plain);
    Ok(rows.into_tuples().map(move |tuple| {
        Tuple::from_cells(tuple.iter().zip(&reprs).map(|(&value, &repr)| values.show(repr, value, Style::Plain)))
    }))
}

/// Adds a fact, before the program runs.
pub(crate) fn insert(database: &mut Database, fact: impl Into<Fact>) -> Result<()> {
    let Fact { relation, texts } = fact.into();
    let id = relation.id(database.program())?;
    let mut tuple = Vec::new();
    for (text, repr) in texts.iter().zip(database.program().relations[id].reprs()) {
        tuple.push(database.values().parse(repr, text).map_err(|cause| anyhow!("`{}`: {cause}", relation.name))?);
    }
    database.insert(id, &tuple);
    Ok(())
}
