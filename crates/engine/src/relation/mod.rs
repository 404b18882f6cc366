//! A relation while it is being computed: its table, its log of changes and its indexes.

mod constraints;
mod history;
mod index;
mod log;
mod merge;
mod news;
mod ranking;
mod statistics;

use whither_compiler::ir::{self, Layout, RelationId};
use whither_compiler::plan::{Access, Statistics};
use whither_store::{KeyMap, Set, Sets, Table};

use self::constraints::Constraint;
pub(crate) use self::history::{Arrival, History};
pub(crate) use self::index::Index;
pub(crate) use self::log::{Change, Log};
pub(crate) use self::news::News;
pub(crate) use self::ranking::Ranking;
use crate::worker::Output;

/// What one run of a plan reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) relations: &'a [Relation],
    pub(crate) news: &'a News,
    pub(crate) stand_ins: &'a [(RelationId, Index)],
}

impl<'a> Inputs<'a> {
    #[inline]
    pub(crate) fn table(self, relation: RelationId, access: &Access) -> &'a Table {
        if matches!(access, Access::Batches(_)) { &self.news.batches } else { &self.relations[relation].table }
    }

    /// An index that the plan uses, or its stand-in.
    #[inline]
    pub(crate) fn index(self, relation: RelationId, columns: &[usize]) -> &'a Index {
        let stand_in = self.stand_ins.iter().find(|it| it.0 == relation && it.1.columns == columns);
        stand_in.map(|it| &it.1).or_else(|| self.relations[relation].index(columns)).expect("the index was updated")
    }
}

pub(crate) struct Relation {
    pub(crate) table: Table,
    pub(crate) tuples: u64,
    pub(crate) log: Log,
    pub(crate) history: History,
    pub(crate) indexes: Vec<Index>,
    pub(crate) is_needed: bool,
    /// Whether the host supplies facts as it grows.
    pub(crate) drives: bool,
    /// Whether subsumption may still remove tuples.
    pub(crate) shrinks: bool,
    /// What is to be merged.
    pending: Vec<Output>,
    /// Scratch for merging: zero for each row between merges.
    counts: Vec<u32>,
    constraint: Constraint,
    layouts: Vec<(Vec<usize>, Option<Layout>)>,
    measured: Statistics,
}

impl Relation {
    pub(crate) fn new(declared: &ir::Relation) -> Self {
        let mut relation = Self {
            table: Table::new(declared.columns.len()),
            tuples: 0,
            log: Log::default(),
            history: History::default(),
            indexes: Vec::new(),
            is_needed: false,
            drives: false,
            shrinks: false,
            pending: Vec::new(),
            counts: Vec::new(),
            constraint: Constraint::of(declared),
            layouts: declared.indexes.clone(),
            measured: Statistics::default(),
        };
        if let Some(width) = declared.columns.len().checked_sub(1) {
            relation.table = Table::with_keys(relation.key_map(&(0..width).collect::<Vec<_>>()));
        }
        relation
    }

    /// A map keyed by `columns`, stored as the program asks.
    fn key_map(&self, columns: &[usize]) -> KeyMap {
        match self.layouts.iter().find(|hint| hint.0 == columns).and_then(|hint| hint.1) {
            Some(layout) => KeyMap::with_layout(columns.len(), layout == Layout::Array),
            None => KeyMap::new(columns.len()),
        }
    }

    /// Keeps `output` for the next merge.
    pub(crate) fn receive(&mut self, output: Output) {
        self.pending.push(output);
    }

    /// How many sets the next merge has.
    pub(crate) fn incoming(&self) -> usize {
        self.pending.iter().map(Output::len).sum()
    }

    /// Notes a tuple for the next merge.
    #[inline]
    pub(crate) fn insert(&mut self, tuple: &[u32], sets: &Sets) {
        let (&last, key) = tuple.split_last().unwrap_or((&0, &[]));
        self.insert_row(key, sets.single(last));
    }

    /// Notes a key and its set for the next merge.
    #[inline]
    pub(crate) fn insert_row(&mut self, key: &[u32], set: Set) {
        let hit = (self.table.row(key), set);
        match self.pending.last_mut() {
            Some(output) => output.hits.push(hit),
            None => self.receive(Output { hits: vec![hit], ..Output::default() }),
        }
    }

    /// Every set that the relation refers to.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        let logged = self.log.changes().iter().map(|change| change.old);
        let pending = self.pending.iter().flat_map(|it| it.hits.iter().map(|hit| &hit.1).chain(&it.misses));
        self.table.sets().iter().chain(pending).copied().chain(logged).chain(self.history.roots())
    }

    /// Frees what only a growing relation needs.
    pub(crate) fn complete(&mut self) {
        let end = self.log.end();
        // An index of tuples that has missed changes, or holds removed tuples, is of no more use.
        self.indexes.retain(|index| index.cursor().is_none_or(|cursor| cursor == end && !self.shrinks));
        self.log.close();
        self.history.close();
        (self.shrinks, self.pending, self.counts, self.constraint) = (false, Vec::new(), Vec::new(), Constraint::None);
    }

    /// Frees what only rules need, and the tuples too unless they are kept.
    pub(crate) fn release(&mut self, keep_tuples: bool) {
        self.indexes.clear();
        if !keep_tuples {
            self.table = Table::new(self.table.arity());
        }
    }
}
