//! What the engine keeps of a relation beside the database's table: its log of changes, its indexes and its statistics.

mod constraints;
mod delta;
mod index;
mod inputs;
mod log;
mod merge;
mod ranking;
mod statistics;

use whither_compiler::ir;
use whither_compiler::plan::Statistics;

use self::constraints::Constraint;
pub(crate) use self::delta::Delta;
pub(crate) use self::index::{DeferredIndex, Index};
pub(crate) use self::inputs::{Inputs, View};
pub(crate) use self::log::{Change, Log};
pub(crate) use self::merge::MERGE_WORK;

pub(crate) struct Relation {
    pub(crate) log: Log,
    pub(crate) indexes: Vec<Index>,
    /// Whether subsumption may still remove tuples.
    pub(crate) shrinks: bool,
    constraint: Option<Constraint>,
    measured: Statistics,
}

impl Relation {
    pub(crate) fn new(declared: &ir::Relation) -> Self {
        Self {
            log: Log::default(),
            indexes: Vec::new(),
            shrinks: false,
            constraint: Constraint::of(declared),
            measured: Statistics::default(),
        }
    }

    /// Frees what only a growing relation needs.
    pub(crate) fn close(&mut self) {
        // An index of tuples is of no more use if it has missed changes, or may hold tuples that have been removed.
        let end = self.log.end();
        self.indexes.retain(|index| index.cursor().is_none_or(|cursor| cursor == end && !self.shrinks));
        self.log.close();
        self.shrinks = false;
        self.constraint = None;
    }
}
