//! Finds the tuples of finished relations by any of their columns, and tells when each arrived.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ids::IdVec;
use whither_compiler::ir::{RelationId, StratumId};
use whither_store::{KeyMap, SetOps, Table};

use super::Fact;
use crate::Database;
use crate::history::Arrival;

/// An index that has the last column is built once scans have cost one over this of its entries. An entry
/// is dearer than a row that is scanned, so this wastes at most about what the index costs.
const SCAN_SHARE: u64 = 2;
/// A row with more arrivals than this gets a map from values to times. Fewer are quicker to search than to list.
const FEW_ARRIVALS: usize = 64;

/// When a tuple arrived.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Time {
    stratum: StratumId,
    /// The number of the merge within it. All of a stratum that is not recursive has 0.
    pub(super) merge: u32,
}

type Columns = SmallVec<[usize; 4]>;

/// A relation as it is, or as it has been.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct View {
    relation: RelationId,
    /// Whether the tuples that subsumption has removed count.
    has_removed: bool,
}

/// What tells an index from the others.
type Name = (View, Columns);

/// The rows that have given values in some columns.
struct Index {
    keys: KeyMap,
    /// By the id of a key.
    rows: Vec<SmallVec<[u32; 4]>>,
}

/// Rows of a table: a range of them, or of an entry of an index.
pub(super) struct Rows {
    entry: Option<(Rc<Index>, u32)>,
    range: Range<u32>,
    /// The index that would have left out the rows that lack the last value.
    wanted: Option<Name>,
}

impl Rows {
    pub(super) fn len(&self) -> usize {
        self.range.len()
    }

    /// The row at this position.
    pub(super) fn get(&self, position: usize) -> u32 {
        match &self.entry {
            Some((index, id)) => index.rows[*id as usize][position],
            None => self.range.start + position as u32,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(|position| self.get(position))
    }
}

pub(super) struct Lookup<'a> {
    pub(super) database: &'a Database,
    strata: IdVec<RelationId, StratumId>,
    /// For each relation with subsumption, all that it has ever held.
    unpruned: FxHashMap<RelationId, Table>,
    indexes: FxHashMap<Name, Rc<Index>>,
    /// How many rows have been scanned for want of an index.
    scanned: FxHashMap<Name, u64>,
    times: FxHashMap<(RelationId, u32), FxHashMap<u32, u32>>,
}

impl<'a> Lookup<'a> {
    pub(super) fn new(database: &'a Database) -> Self {
        let (program, mut ops) = (database.program(), SetOps::default());
        let mut unpruned = FxHashMap::default();
        for relation in program.rules.iter().filter(|rule| rule.removes).map(|rule| rule.head.relation) {
            let mut table = database.table(relation).clone();
            for row in database.contents()[relation].history.arrivals.chunk_by(|a, b| a.row == b.row) {
                let mut parts = row.iter().map(|it| it.values).collect();
                table.sets_mut()[row[0].row as usize] = ops.union_all(database.sets(), &mut parts);
            }
            unpruned.insert(relation, table);
        }
        let (indexes, scanned, times) = Default::default();
        Self { database, strata: program.stratum_of_each(), unpruned, indexes, scanned, times }
    }

    /// A relation as the rules of the stratum of `time` saw it, or else as it is now.
    pub(super) fn view(&self, relation: RelationId, time: Option<Time>) -> View {
        let is_own_stratum = time.is_some_and(|time| time.stratum == self.strata[relation]);
        View { relation, has_removed: is_own_stratum && self.unpruned.contains_key(&relation) }
    }

    pub(super) fn table(&self, view: View) -> &Table {
        if view.has_removed { &self.unpruned[&view.relation] } else { self.database.table(view.relation) }
    }

    /// Whether the relation has a tuple with the `known` values, of which there is one for each column.
    pub(super) fn has_any(&mut self, relation: RelationId, known: &[Option<u32>]) -> bool {
        let (table, sets) = (self.database.table(relation), self.database.sets());
        self.rows(self.view(relation, None), known).iter().any(|row| {
            let set = table.sets()[row as usize];
            known.last().copied().flatten().map_or(!set.is_empty(), |last| sets.contains(set, last))
        })
    }

    pub(super) fn holds(&self, fact: &Fact) -> bool {
        let (key, last) = Table::split(&fact.tuple);
        self.database.sets().contains(self.database.table(fact.relation).get(key), last)
    }

    /// When a tuple first arrived.
    pub(super) fn time(&mut self, relation: RelationId, tuple: &[u32]) -> Time {
        let sets = self.database.sets();
        let (key, last) = Table::split(tuple);
        let row = self.database.table(relation).keys().find(key).unwrap_or(KeyMap::ABSENT);
        let arrivals = self.database.contents()[relation].history.of_row(row);
        let time = if arrivals.len() <= FEW_ARRIVALS {
            arrivals.iter().find(|it| sets.contains(it.values, last)).map(|it| it.time)
        } else {
            let all = || {
                let mut times = FxHashMap::default();
                for &Arrival { time, values, .. } in arrivals.iter().rev() {
                    sets.for_each(values, |value| _ = times.insert(value, time));
                }
                times
            };
            self.times.entry((relation, row)).or_insert_with(all).get(&last).copied()
        };
        Time { stratum: self.strata[relation], merge: time.unwrap_or(0) }
    }

    /// At least the rows that have a tuple with the `known` values, of which there is one for each column.
    pub(super) fn rows(&mut self, view: View, known: &[Option<u32>]) -> Rows {
        let (width, count) = (self.table(view).keys().width(), self.table(view).sets().len() as u32);
        let mut columns: Columns = (0..known.len()).filter(|&column| known[column].is_some()).collect();
        let values: SmallVec<[u32; 8]> = known.iter().flatten().copied().collect();
        if known[..width].iter().all(Option::is_some) {
            let row = self.table(view).keys().find(&values[..width]);
            return Rows { entry: None, range: row.map_or(0..0, |row| row..row + 1), wanted: None };
        }
        let find = |index: Rc<Index>| match index.keys.find(&values[..index.keys.width()]) {
            Some(id) => Rows { range: 0..index.rows[id as usize].len() as u32, entry: Some((index, id)), wanted: None },
            None => Rows { entry: None, range: 0..0, wanted: None },
        };
        let wanted = if columns.contains(&width) { Some((view, columns.clone())) } else { None };
        if let Some(index) = wanted.as_ref().and_then(|it| self.indexes.get(it)) {
            return find(index.clone());
        }
        columns.retain(|column| *column != width);
        let all = Rows { entry: None, range: 0..count, wanted: None };
        let rows = if columns.is_empty() { all } else { find(self.index(view, columns)) };
        let scanned = |name: &Name| rows.len() as u64 + self.scanned.get(name).copied().unwrap_or(0);
        match wanted {
            Some(name) if rows.len() > 1 && SCAN_SHARE * scanned(&name) >= self.database.size(view.relation) => {
                let (_, columns) = name;
                find(self.index(view, columns))
            }
            _ => Rows { wanted, ..rows },
        }
    }

    /// Notes that `rows` are gone through, which may come to pay for a better index.
    pub(super) fn charge(&mut self, rows: &mut Rows) {
        if let Some(name) = rows.wanted.take() {
            *self.scanned.entry(name).or_default() += rows.len() as u64;
        }
    }

    fn index(&mut self, view: View, columns: Columns) -> Rc<Index> {
        let name = (view, columns.clone());
        if let Some(index) = self.indexes.get(&name) {
            return index.clone();
        }
        let table = self.table(view);
        let (mut index, mut key) = (Index { keys: KeyMap::new(columns.len()), rows: Vec::new() }, Vec::new());
        for (row, &set) in (0..).zip(table.sets()) {
            let whole = table.keys().key(row);
            let mut add = |last: u32| {
                key.clear();
                key.extend(columns.iter().map(|&column| whole.get(column).copied().unwrap_or(last)));
                let id = index.keys.intern(&key) as usize;
                index.rows.resize_with(index.keys.len(), SmallVec::new);
                index.rows[id].push(row);
            };
            if columns.contains(&whole.len()) { self.database.sets().for_each(set, add) } else { add(0) }
        }
        let index = Rc::new(index);
        self.indexes.insert(name, index.clone());
        index
    }
}
