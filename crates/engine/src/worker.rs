//! What each thread owns while rules run, and where its results go.

use rustc_hash::FxHashMap;
use whither_store::{KeyMap, Set, SetOps, Table};

use crate::Shared;
use crate::aggregate::Accumulator;
use crate::chase::Chase;
use crate::relation::Ranking;
use crate::repeats::{Filter, Memo};

const RECENT_BITS: u32 = 11;
/// How many derived sets are compared with the head at a time.
const FLUSH: usize = 128;

/// Keys end to end and their sets, and room for the rows and sets that the head has for them.
#[derive(Default)]
struct Derived {
    keys: Vec<u32>,
    sets: Vec<Set>,
    rows: Vec<u32>,
    olds: Vec<Set>,
}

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
    pub(crate) chase: Chase,
    /// The aggregates in progress, the innermost last.
    pub(crate) aggregates: Vec<Accumulator>,
    derived: Derived,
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

    /// Gives the innermost aggregate the value of a solution.
    pub(crate) fn accumulate(&mut self, bits: u32) {
        self.aggregates.last_mut().expect("an aggregate has begun").add(bits);
    }

    /// Ends the innermost aggregate, and returns its value if it has one.
    pub(crate) fn end_aggregate(&mut self) -> Option<u32> {
        self.aggregates.pop()?.total()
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
    pub(crate) ranking: Option<Ranking>,
    pub(crate) output: &'a mut Output,
}

impl Context<'_> {
    /// Derives `set` for `key`. It takes effect by the next [`Self::flush`].
    #[inline(always)]
    pub(crate) fn emit(&mut self, key: &[u32], set: Set) {
        let Derived { keys, sets, .. } = &mut self.worker.derived;
        keys.extend(key.iter().copied());
        sets.push(set);
        if sets.len() == FLUSH {
            self.flush();
        }
    }

    /// Moves what is derived to the output, except for what the head plainly has. Each stage is a
    /// loop of its own, so that the processor waits for many cache misses at once.
    #[inline(never)]
    pub(crate) fn flush(&mut self) {
        let Self { shared, worker, head, removes, ranking, output } = self;
        let Worker { derived: Derived { keys, sets, rows, olds }, recent, piece, .. } = worker;
        if shared.options.profile {
            output.firings += sets.iter().map(|&set| u64::from(shared.sets.len(set))).sum::<u64>();
        }
        head.keys().find_all(keys, sets.len(), rows);
        olds.clear();
        olds.extend(rows.iter().map(|&row| head.sets().get(row as usize).copied().unwrap_or_default()));
        olds.iter()
            .zip(&*sets)
            .filter(|(_, set)| set.inline().is_some())
            .for_each(|(&old, _)| shared.sets.prefetch(old));
        let width = head.keys().width();
        for (index, ((&set, &row), &old)) in sets.iter().zip(&*rows).zip(&*olds).enumerate() {
            if row == KeyMap::ABSENT {
                output.push_new(&keys[index * width..][..width], set);
                continue;
            }
            let is_known = |value| match (*ranking, old.inline()) {
                (Some(ranking), Some(held)) => ranking.rank(held) <= ranking.rank(value),
                _ => shared.sets.contains(old, value),
            };
            if !*removes && (old == set || set.inline().is_some_and(is_known)) {
                continue;
            }
            let hash = (u64::from(row) << 32 | u64::from(set.bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let entry = (row, set, *piece);
            if std::mem::replace(&mut recent[(hash >> (64 - RECENT_BITS)) as usize], entry) != entry {
                output.hits.push((row, set));
            }
        }
        keys.clear();
        sets.clear();
    }

    /// Gives the running chase what its steps have found.
    #[inline]
    pub(crate) fn chase(&mut self, found: Set) {
        self.worker.chase.add(found, &self.shared.sets);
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
