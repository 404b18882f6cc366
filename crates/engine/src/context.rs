//! One thread's view of a running routine. The operations that keep state are here, for the interpreter and for
//! generated code alike.

use whither_compiler::ir::Ranking;
use whither_runtime::{Accumulator, Batch, Environment};
use whither_store::{KeyMap, Set, Sets, Table};

use crate::routine::{Aggregation, Call, Test};
use crate::term_index::TermIndexes;
use crate::worker::{Derived, Listing, Worker};

/// How many derived sets are compared with the head at a time. That is enough to overlap their cache misses, and few
/// enough that what was loaded is still in the cache when it is used.
const FLUSH_AT: usize = 128;

/// The relation that a rule derives tuples of.
#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub(crate) table: &'a Table,
    /// Whether the rule removes them instead of adding them.
    pub(crate) removes: bool,
    pub(crate) ranking: Option<Ranking>,
}

impl Head<'_> {
    /// Whether it is cheap to see that adding `set` to a row that holds `held` would change nothing.
    #[inline]
    fn plainly_has(&self, held: Set, set: Set, sets: &Sets) -> bool {
        if held == set {
            return true;
        }
        let Some(value) = set.inline() else { return false };
        match (self.ranking, held.inline()) {
            (Some(ranking), Some(best)) => ranking.rank(best) <= ranking.rank(value),
            _ => sets.contains(held, value),
        }
    }
}

/// What a piece has derived.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) batch: Batch,
    /// How many tuples that was, new or not, if they are counted.
    pub(crate) firings: u64,
}

pub(crate) struct Context<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) terms: &'a TermIndexes,
    pub(crate) worker: &'a mut Worker,
    pub(crate) head: Head<'a>,
    pub(crate) output: &'a mut Output,
}

impl Context<'_> {
    /// Derives `set` for `key`. It takes effect by the next [`Self::flush`].
    #[inline(always)]
    pub(crate) fn emit(&mut self, key: &[u32], set: Set) {
        let Derived { keys, sets, .. } = &mut self.worker.derived;
        keys.extend(key.iter().copied());
        sets.push(set);
        if sets.len() == FLUSH_AT {
            self.flush();
        }
    }

    /// Moves what is derived to the output, except for what the head plainly has. Each stage is a loop of its own, so
    /// that the processor waits for many cache misses at once.
    #[inline(never)]
    pub(crate) fn flush(&mut self) {
        let (head, pool) = (self.head, &self.environment.sets);
        let Worker { derived: Derived { keys, sets, rows, held }, recent, .. } = self.worker;
        if self.environment.options.profile {
            self.output.firings += sets.iter().map(|&set| u64::from(pool.len(set))).sum::<u64>();
        }
        head.table.keys().find_all(keys, sets.len(), rows);
        held.clear();
        held.extend(rows.iter().map(|&row| head.table.sets().get(row as usize).copied().unwrap_or_default()));
        for (&held, set) in held.iter().zip(&*sets) {
            if set.inline().is_some() {
                pool.prefetch(held);
            }
        }
        let width = head.table.keys().width();
        for (number, ((&set, &row), &held)) in sets.iter().zip(&*rows).zip(&*held).enumerate() {
            if row == KeyMap::ABSENT {
                self.output.batch.push_key(&keys[number * width..][..width], set);
            } else if (head.removes || !head.plainly_has(held, set, pool)) && recent.insert(row, set) {
                self.output.batch.push_row(row, set);
            }
        }
        keys.clear();
        sets.clear();
    }

    /// The elements of a set that is not empty. They stay in place until the same loop starts again.
    #[inline]
    pub(crate) fn list(&mut self, loop_index: usize, set: Set) -> &[u32] {
        let listings = &mut self.worker.listings;
        if listings.len() <= loop_index {
            listings.resize_with(loop_index + 1, Listing::default);
        }
        let listing = &mut listings[loop_index];
        if listing.set != set {
            listing.set = set;
            listing.values.clear();
            self.environment.sets.for_each(set, |value| listing.values.push(value));
        }
        &listing.values
    }

    #[inline]
    pub(crate) fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.worker.ops.intersection(&self.environment.sets, a, b)
    }

    #[inline]
    pub(crate) fn difference(&mut self, a: Set, b: Set) -> Set {
        self.worker.ops.difference(&self.environment.sets, a, b)
    }

    /// Whether a set that is not empty has an element other than `value`.
    #[inline]
    pub(crate) fn has_other_than(&self, set: Set, value: u32) -> bool {
        self.environment.sets.bounds(set) != (value, value)
    }

    #[inline]
    pub(crate) fn compare(&mut self, test: &Test, left: u32, right: u32) -> bool {
        self.worker.calculator.compare(self.environment, test.comparison, test.reprs, [left, right])
    }

    #[inline]
    pub(crate) fn apply(&mut self, call: &Call, arguments: &[u32]) -> Option<u32> {
        self.worker.calculator.apply(self.environment, call.function, &call.reprs, arguments)
    }

    /// The part of `set` that passes the filter with this number.
    #[inline]
    pub(crate) fn skip_repeats(&mut self, filter: usize, key: &[u32], set: Set) -> Set {
        let Worker { filters, ops, .. } = self.worker;
        if filters.len() <= filter {
            filters.resize_with(filter + 1, Default::default);
        }
        filters[filter].pass(key, set, &self.environment.sets, ops)
    }

    #[inline]
    pub(crate) fn end_gather(&mut self) -> Set {
        self.worker.memo.end(&self.environment.sets, &mut self.worker.ops)
    }

    #[inline]
    pub(crate) fn begin_closure(&mut self, set: Set, old: Set) {
        self.worker.closure.begin(set, old, &self.environment.sets, &mut self.worker.ops);
    }

    #[inline]
    pub(crate) fn extend_closure(&mut self, found: Set) {
        self.worker.closure.extend(found, &self.environment.sets);
    }

    #[inline]
    pub(crate) fn end_closure(&mut self) -> Set {
        self.worker.closure.end(&self.environment.sets, &mut self.worker.ops)
    }

    #[inline]
    pub(crate) fn begin_aggregate(&mut self, aggregation: &Aggregation) {
        self.worker.aggregates.push(Accumulator::new(aggregation.aggregator, aggregation.target));
    }

    /// Gives the innermost aggregate the values of some solutions.
    #[inline]
    pub(crate) fn accumulate(&mut self, values: &[u32]) {
        self.worker.aggregates.last_mut().expect("an aggregate has begun").add_all(values);
    }

    /// Ends the innermost aggregate, and returns its value if it has one.
    #[inline]
    pub(crate) fn end_aggregate(&mut self) -> Option<u32> {
        let total = self.worker.aggregates.last()?.total();
        self.worker.aggregates.pop();
        total
    }
}
