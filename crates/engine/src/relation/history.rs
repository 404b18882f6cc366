//! What proofs need to know of a relation beside its tuples: which were given, and when each arrived.
//!
//! An entry covers all that one merge adds to a row, and its set is shared like any other.

use whither_store::{Set, SetOps, Sets};

use super::Relation;
use crate::worker::Output;

/// Values that a row gained at one time.
pub(crate) struct Arrival {
    pub(crate) row: u32,
    pub(crate) time: u32,
    pub(crate) values: Set,
}

#[derive(Default)]
pub(crate) struct History {
    is_open: bool,
    /// Rows with their old and new sets, from a merge that has no time yet.
    undated: Vec<(u32, Set, Set)>,
    /// By time, and once the relation is complete by row first.
    pub(crate) arrivals: Vec<Arrival>,
    /// The rows that it had before any rule ran, ascending.
    pub(crate) given: Vec<(u32, Set)>,
}

impl History {
    #[inline]
    pub(super) fn record(&mut self, row: u32, old: Set, new: Set) {
        if self.is_open {
            self.undated.push((row, old, new));
        }
    }

    pub(crate) fn date(&mut self, time: u32, sets: &Sets, ops: &mut SetOps) {
        let arrival = |(row, old, new)| Arrival { row, time, values: ops.difference(sets, new, old) };
        self.arrivals.extend(self.undated.drain(..).map(arrival));
    }

    pub(super) fn close(&mut self) {
        self.arrivals.sort_unstable_by_key(|it| (it.row, it.time));
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = Set> {
        self.arrivals.iter().map(|it| it.values).chain(self.given.iter().map(|it| it.1))
    }

    /// What a row of a complete relation gained, the earliest first.
    pub(crate) fn of_row(&self, row: u32) -> &[Arrival] {
        let rest = &self.arrivals[self.arrivals.partition_point(|it| it.row < row)..];
        &rest[..rest.partition_point(|it| it.row == row)]
    }
}

impl Relation {
    /// Notes what is pending as given. Arrivals are recorded from now on if the relation `is_recursive`.
    pub(crate) fn start_history(&mut self, is_recursive: bool, sets: &Sets, ops: &mut SetOps) {
        self.history.is_open = is_recursive;
        let groups = self.group();
        let rows = (0..groups.len()).map(|index| groups.get(index));
        self.history.given = rows.map(|(row, parts)| (row, ops.union_all(sets, &mut parts.to_vec()))).collect();
        self.receive(Output { hits: self.history.given.clone(), ..Output::default() });
    }
}
