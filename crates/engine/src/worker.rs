//! What each thread owns while rules run.

use rustc_hash::FxHashMap;
use whither_store::{Set, SetOps, Table};

use crate::repeats::{Filter, Memo};

const RECENT_BITS: u32 = 12;

#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Worker {
    pub(crate) ops: SetOps,
    /// The set that each loop went over last in this wave, and its elements.
    pub(crate) expansions: Vec<(Set, Vec<u32>)>,
    /// What has passed each `Once` of the running plan.
    pub(crate) filters: Vec<Filter>,
    pub(crate) memo: Memo,
    pub(crate) output: Output,
    pub(crate) firings: u64,
    /// The results of defined functions, by function and arguments.
    pub(crate) results: FxHashMap<Vec<u32>, Option<u32>>,
    /// How deep defined functions are nested now.
    pub(crate) depth: usize,
    /// Compiled patterns, by domain and symbol. `None` for one that is malformed.
    pub(crate) patterns: FxHashMap<(u32, u32), Option<regex::Regex>>,
    /// The first thing that went wrong. Generated code cannot be unwound, so it runs on.
    pub(crate) fault: Option<String>,
}

impl Worker {
    /// Drops all that the running wave has done.
    pub(crate) fn discard(&mut self) {
        self.forget();
        (self.output, self.fault) = (Output::default(), None);
        self.results.clear();
    }

    /// Drops what it remembers of the running plan.
    pub(crate) fn forget(&mut self) {
        self.filters.clear();
        self.memo = Memo::default();
    }
}

/// What a thread has derived and is not yet merged into the head.
#[derive(Default)]
pub(crate) struct Output {
    /// Sets for rows that exist.
    pub(crate) hits: Vec<(u32, Set)>,
    /// Sets for keys that have no row yet, and those keys end to end.
    pub(crate) misses: Vec<Set>,
    pub(crate) missed_keys: Vec<u32>,
    /// Where each piece of work began, and the number of misses at its end. Merging in this order
    /// numbers rows the same way for any number of threads.
    pub(crate) pieces: Vec<(usize, usize)>,
    /// Recent hits by hash, each with the wave it was in, to drop repeats cheaply.
    recent: Vec<(u32, Set, u64)>,
    wave: u64,
}

impl Output {
    pub(crate) fn begin_wave(&mut self) {
        self.recent.resize(1 << RECENT_BITS, Default::default());
        self.wave += 1;
    }

    /// Records `set` for `key`, unless `is_redundant` says so of the row's current set.
    #[inline]
    pub(crate) fn push(&mut self, head: &Table, key: &[u32], set: Set, is_redundant: impl FnOnce(Set) -> bool) {
        let Some(row) = head.keys().find(key) else {
            self.misses.push(set);
            return self.missed_keys.extend_from_slice(key);
        };
        if is_redundant(head.sets()[row as usize]) {
            return;
        }
        let hash = (u64::from(row) << 32 | u64::from(set.bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let entry = (row, set, self.wave);
        if std::mem::replace(&mut self.recent[(hash >> (64 - RECENT_BITS)) as usize], entry) != entry {
            self.hits.push((row, set));
        }
    }
}
