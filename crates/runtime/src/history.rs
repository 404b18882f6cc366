//! What proofs need to know of a relation beside its tuples: which were given, and when each arrived.
//!
//! An entry covers all that one merge adds to a row, and its set is shared like any other.

use whither_store::{Set, SetOps, Sets};

/// Values that a row gained at one time.
pub(crate) struct Arrival {
    pub(crate) row: u32,
    pub(crate) time: u32,
    pub(crate) values: Set,
}

/// A change of a row in a merge that has no time yet.
struct Undated {
    row: u32,
    old: Set,
    new: Set,
}

/// The inputs of a relation, and the order in which the rest was derived.
#[derive(Default)]
pub struct History {
    is_recording: bool,
    undated: Vec<Undated>,
    /// By time, and once the relation is complete by row first.
    pub(crate) arrivals: Vec<Arrival>,
    /// For each row, the values that it was given, before the run or by the host during it. Later rows have none.
    pub(crate) given: Vec<Set>,
}

impl History {
    /// Makes [`Self::record`] count from now on. Only a recursive relation needs that.
    pub fn start_recording(&mut self) {
        self.is_recording = true;
    }

    /// Notes that a row is given these values.
    pub(crate) fn give(&mut self, row: u32, values: Set, sets: &Sets, ops: &mut SetOps) {
        let row = row as usize;
        if self.given.len() <= row {
            self.given.resize(row + 1, Set::EMPTY);
        }
        self.given[row] = ops.union(sets, self.given[row], values);
    }

    /// Notes that a row has grown. It must be [dated](Self::date) before sets are collected.
    #[inline]
    pub fn record(&mut self, row: u32, old: Set, new: Set) {
        if self.is_recording {
            self.undated.push(Undated { row, old, new });
        }
    }

    /// Gives a time to all that has been recorded since the last call.
    pub fn date(&mut self, time: u32, sets: &Sets, ops: &mut SetOps) {
        for Undated { row, old, new } in self.undated.drain(..) {
            self.arrivals.push(Arrival { row, time, values: ops.difference(sets, new, old) });
        }
    }

    pub(crate) fn close(&mut self) {
        self.arrivals.sort_unstable_by_key(|it| (it.row, it.time));
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        self.arrivals.iter().map(|it| it.values).chain(self.given.iter().copied())
    }

    /// What a row of a complete relation gained, the earliest first.
    pub(crate) fn of_row(&self, row: u32) -> &[Arrival] {
        let rest = &self.arrivals[self.arrivals.partition_point(|it| it.row < row)..];
        &rest[..rest.partition_point(|it| it.row == row)]
    }
}
