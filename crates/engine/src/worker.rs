//! What each thread owns while rules run.

use whither_runtime::{Accumulator, Calculator};
use whither_store::{Set, SetOps};

use crate::closure::RowClosure;
use crate::repeats::{Filter, Memo};

/// The table of recent outputs has two to this power of entries, which is 32 KiB and so stays in the nearest caches.
const RECENT_BITS: u32 = 11;

/// What has been derived and not yet compared with the head.
#[derive(Default)]
pub(crate) struct Derived {
    /// The keys end to end, and a set for each.
    pub(crate) keys: Vec<u32>,
    pub(crate) sets: Vec<Set>,
    /// Room for the row and the set that the head has for each key.
    pub(crate) rows: Vec<u32>,
    pub(crate) held: Vec<Set>,
}

/// The elements of the set that a loop went over last.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) set: Set,
    pub(crate) values: Vec<u32>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Sent {
    row: u32,
    set: Set,
    piece: u64,
}

/// Some of what the running piece has sent to its output, by hash. It catches most repeats for the price of one load.
#[derive(Default)]
pub(crate) struct Recent {
    entries: Vec<Sent>,
    /// The number of the running piece. Entries of earlier ones match nothing, so the table is never cleared.
    piece: u64,
}

impl Recent {
    /// Notes that `set` is sent to `row`. Returns `false` only if this piece has done that before.
    #[inline]
    pub(crate) fn insert(&mut self, row: u32, set: Set) -> bool {
        let hash = (u64::from(row) << 32 | u64::from(set.bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let sent = Sent { row, set, piece: self.piece };
        std::mem::replace(&mut self.entries[(hash >> (64 - RECENT_BITS)) as usize], sent) != sent
    }
}

#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Worker {
    pub(crate) ops: SetOps,
    pub(crate) calculator: Calculator,
    /// The tag of the job that it last worked on.
    tag: u64,
    /// By the id of a loop of the running routine.
    pub(crate) listings: Vec<Listing>,
    /// By the number of a `SkipRepeats` of the running routine.
    pub(crate) filters: Vec<Filter>,
    pub(crate) memo: Memo,
    pub(crate) closure: RowClosure,
    /// The aggregates in progress, the innermost last.
    pub(crate) aggregates: Vec<Accumulator>,
    pub(crate) derived: Derived,
    pub(crate) recent: Recent,
}

impl Worker {
    /// Begins a piece of the job with this tag. What it remembers of another job is dropped.
    pub(crate) fn begin_piece(&mut self, tag: u64) {
        if self.tag != tag {
            self.tag = tag;
            self.forget();
        }
        self.recent.entries.resize(1 << RECENT_BITS, Sent::default());
        self.recent.piece += 1;
    }

    /// Drops what it remembers of the running routine. That holds sets, so it must not outlive a collection.
    pub(crate) fn forget(&mut self) {
        self.filters.clear();
        self.memo = Memo::default();
        for listing in &mut self.listings {
            listing.set = Set::EMPTY;
        }
    }
}
