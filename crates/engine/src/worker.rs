//! What each thread owns while rules run, and where its results go.

use rustc_hash::FxHashMap;
use whither_store::{Set, SetOps, Table};

use crate::Shared;
use crate::repeats::{Filter, Memo};

const RECENT_BITS: u32 = 11;

#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Worker {
    pub(crate) ops: SetOps,
    /// The job that it last worked on.
    tag: u64,
    /// The set that each loop went over last, and its elements.
    pub(crate) expansions: Vec<(Set, Vec<u32>)>,
    /// What has passed each `Once` of the running plan.
    filters: Vec<Filter>,
    pub(crate) memo: Memo,
    /// Recent hits by hash, each with the number of its piece of work, to drop repeats cheaply.
    recent: Vec<(u32, Set, u64)>,
    piece: u64,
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
    /// Begins a piece of the job with this tag.
    pub(crate) fn begin(&mut self, tag: u64) {
        if std::mem::replace(&mut self.tag, tag) != tag {
            self.forget();
        }
        self.recent.resize(1 << RECENT_BITS, Default::default());
        self.piece += 1;
    }

    /// Drops what it remembers of the running plan.
    pub(crate) fn forget(&mut self) {
        self.filters.clear();
        self.memo = Memo::default();
        self.expansions.iter_mut().for_each(|expansion| expansion.0 = Set::EMPTY);
    }

    pub(crate) fn take_fault(&mut self) -> Option<String> {
        self.fault.take().inspect(|_| self.results.clear())
    }
}

/// What is derived and not yet merged into the head.
#[derive(Default)]
pub(crate) struct Output {
    /// Sets for rows that exist.
    pub(crate) hits: Vec<(u32, Set)>,
    /// Sets for keys that may have no row yet, and those keys end to end.
    pub(crate) misses: Vec<Set>,
    pub(crate) missed_keys: Vec<u32>,
    /// How many tuples were derived, if they are counted.
    pub(crate) firings: u64,
}

impl Output {
    pub(crate) fn len(&self) -> usize {
        self.hits.len() + self.misses.len()
    }

    #[inline]
    pub(crate) fn push_new(&mut self, key: &[u32], set: Set) {
        self.misses.push(set);
        self.missed_keys.extend(key.iter().copied());
    }
}

/// One thread's view of a running rule.
pub(crate) struct Context<'a> {
    pub(crate) shared: &'a Shared,
    pub(crate) worker: &'a mut Worker,
    pub(crate) head: &'a Table,
    pub(crate) removes: bool,
    pub(crate) output: &'a mut Output,
}

impl Context<'_> {
    /// Derives `set` for `key`.
    #[inline(always)]
    pub(crate) fn emit(&mut self, key: &[u32], set: Set) {
        let Self { shared, worker, head, removes, output } = self;
        if shared.options.profile {
            output.firings += u64::from(shared.sets.len(set));
        }
        let Some(row) = head.keys().find(key) else { return output.push_new(key, set) };
        let old = head.sets()[row as usize];
        if !*removes && (old == set || set.inline().is_some_and(|value| shared.sets.contains(old, value))) {
            return;
        }
        let hash = (u64::from(row) << 32 | u64::from(set.bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let entry = (row, set, worker.piece);
        if std::mem::replace(&mut worker.recent[(hash >> (64 - RECENT_BITS)) as usize], entry) != entry {
            output.hits.push((row, set));
        }
    }

    /// The part of `set` that passes the filter numbered `slot`.
    #[inline]
    pub(crate) fn once(&mut self, slot: usize, key: &[u32], set: Set) -> Set {
        let Worker { filters, ops, .. } = self.worker;
        if filters.len() <= slot {
            filters.resize_with(slot + 1, Default::default);
        }
        filters[slot].pass(key, set, &self.shared.sets, ops)
    }
}
