//! The changes of a relation, which any number of readers follow at their own pace.
//!
//! An entry says that a row changed and what its set was before. Sets are immutable, so that costs
//! four bytes. A reader that is behind by several changes of a row takes only the first entry, and
//! subtracts its old set from the row's current one: slow readers get larger, fewer deltas.

use whither_store::Set;

/// Generated code reads this.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Change {
    pub(crate) row: u32,
    pub(crate) old: Set,
    /// How far back the row's previous entry is, or `u32::MAX`.
    pub(crate) distance: u32,
}

impl Change {
    /// Whether it is its row's first entry in a delta in which it has this position.
    #[inline]
    pub(crate) fn is_first_of_row(self, position: usize) -> bool {
        self.distance as usize > position
    }
}

#[derive(Default)]
pub(crate) struct Log {
    /// Nothing is recorded until somebody reads.
    is_open: bool,
    changes: Vec<Change>,
    /// The position of the first of `changes`.
    start: u64,
    /// No reader has got past this position.
    frontier: u64,
    /// The low bits of the position of each row's last entry.
    latest: Vec<u32>,
}

impl Log {
    pub(crate) fn end(&self) -> u64 {
        self.start + self.changes.len() as u64
    }

    /// How many entries it still holds.
    pub(crate) fn len(&self) -> usize {
        self.changes.len()
    }

    /// Every set that it refers to.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        self.changes.iter().map(|change| change.old)
    }

    /// The entries from `cursor` on.
    pub(crate) fn since(&self, cursor: u64) -> &[Change] {
        &self.changes[(cursor - self.start) as usize..]
    }

    /// The first entry of each row from `cursor` on.
    pub(crate) fn rows_since(&self, cursor: u64) -> impl Iterator<Item = &Change> {
        let entries = self.since(cursor).iter().enumerate();
        entries.filter(|&(position, change)| change.is_first_of_row(position)).map(|(_, change)| change)
    }

    /// Returns a cursor for a reader that has seen everything so far.
    pub(crate) fn catch_up(&mut self) -> u64 {
        self.is_open = true;
        self.frontier = self.end();
        self.frontier
    }

    /// Notes that a row has grown from the set `old`.
    #[inline]
    pub(crate) fn record(&mut self, row: u32, old: Set) {
        if !self.is_open {
            return;
        }
        if self.latest.len() <= row as usize {
            self.latest.resize(row as usize + 1, 0);
        }
        let previous = self.latest[row as usize].wrapping_sub(self.start as u32) as usize;
        let distance = match self.changes.get(previous) {
            // No reader has passed the row's last entry, so that one will show them this change too.
            Some(change) if change.row == row && self.start + previous as u64 >= self.frontier => return,
            Some(change) if change.row == row => (self.changes.len() - previous) as u32,
            _ => u32::MAX,
        };
        self.latest[row as usize] = self.end() as u32;
        self.changes.push(Change { row, old, distance });
    }

    /// Drops the entries before `cursor`, if they are at least a quarter. That pays for moving the rest.
    pub(crate) fn forget_before(&mut self, cursor: u64) {
        let count = (cursor - self.start) as usize;
        if 4 * count >= self.changes.len() {
            self.changes.drain(..count);
            self.start = cursor;
        }
    }

    pub(crate) fn close(&mut self) {
        *self = Self { start: self.end(), ..Self::default() };
    }
}
