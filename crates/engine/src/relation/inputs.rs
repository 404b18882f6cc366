//! What one run of a routine reads.

use whither_compiler::ids::IdSlice;
use whither_compiler::ir::RelationId;
use whither_runtime::Contents;
use whither_store::{KeyMap, Table};

use super::{Change, DeferredIndex, Delta, Index, Relation};
use crate::routine::{Part, Source};

/// The relations, as one job sees them.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) contents: &'a IdSlice<RelationId, Contents>,
    pub(crate) relations: &'a IdSlice<RelationId, Relation>,
    pub(crate) delta: &'a Delta,
    pub(crate) deferred_indexes: &'a [DeferredIndex],
}

/// What a routine's [`Source`] stands for in one run.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) table: &'a Table,
    /// The index of a [`Part::Index`].
    pub(crate) index: Option<&'a Index>,
    /// The entries of a [`Part::Changes`].
    pub(crate) changes: Option<&'a [Change]>,
}

impl<'a> Inputs<'a> {
    pub(crate) fn view(self, source: &Source) -> View<'a> {
        let whole = View { table: &self.contents[source.relation].table, index: None, changes: None };
        let relation = &self.relations[source.relation];
        match &source.part {
            Part::Table => whole,
            Part::Changes => View { changes: Some(relation.log.since(self.delta.cursor)), ..whole },
            Part::Batches { .. } => View { table: &self.delta.batches, ..whole },
            Part::Index { columns } => {
                let deferred = self.deferred_indexes.iter().find_map(|it| it.in_place_of(source.relation, columns));
                let index = deferred.or_else(|| relation.index(columns)).expect("the index was updated or deferred");
                View { index: Some(index), ..whole }
            }
        }
    }
}

impl<'a> View<'a> {
    /// The map that a lookup goes to.
    pub(crate) fn keys(self) -> &'a KeyMap {
        self.index.map_or(self.table.keys(), Index::keys)
    }

    /// How many turns a loop over all of it takes.
    pub(crate) fn len(self) -> usize {
        self.changes.map_or(self.table.sets().len(), <[Change]>::len)
    }
}
