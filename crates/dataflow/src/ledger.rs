//! What a relation remembers of its derivations, in order to tell which values of a key come and go.
//!
//! In each round a value is derived a number of times, which is never negative, and the relation *gives* it in just one
//! round. Any round will do that is not before its first derivation: then no value supports itself through a cycle.
//! So a value that a change derives earlier stays where it is, and one moves only if it loses all derivations up to its
//! round. Differential's own `distinct` keeps each in its first round, and so redoes all that follows from a shortcut.

use differential_dataflow::consolidation::consolidate;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_store::Set;

use crate::Row;
use crate::bundles::{Bundles, Roots};

/// The values that one key has gained and lost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Change {
    pub(crate) added: Set,
    pub(crate) removed: Set,
}

pub(crate) trait Ledger: Roots {
    /// Enters all that a change of the inputs does to the derivations of a key in one round, after the earlier rounds.
    /// It may return a later round, which must then be entered even if nothing happens in it.
    fn enter(
        &mut self,
        bundles: &mut Bundles,
        key: &[u64],
        round: u32,
        parts: &[(Set, isize)],
    ) -> (Change, Option<u32>);

    /// What a change of the inputs has come to, after its last round.
    fn close(&mut self, bundles: &mut Bundles) -> Vec<(Row, Change)>;
}

/// For inputs that never change. What is there in one round stays, so it need not be known how often it was derived.
#[derive(Default)]
pub(crate) struct Growing(FxHashMap<Row, Set>);

impl Roots for Growing {
    fn list(&self, sets: &mut Vec<Set>) {
        sets.extend(self.0.values());
    }
}

impl Ledger for Growing {
    fn enter(&mut self, bundles: &mut Bundles, key: &[u64], _: u32, parts: &[(Set, isize)]) -> (Change, Option<u32>) {
        let (found, all) = (bundles.present(parts), self.0.entry(key.into()).or_default());
        let added = bundles.without(found, *all);
        *all = bundles.either(*all, added);
        (Change { added, removed: Set::EMPTY }, None)
    }

    fn close(&mut self, _: &mut Bundles) -> Vec<(Row, Change)> {
        let keys = std::mem::take(&mut self.0).into_iter();
        keys.map(|(key, added)| (key, Change { added, removed: Set::EMPTY })).collect()
    }
}

#[derive(Default)]
struct Round {
    number: u32,
    /// The derivations, with counts above 0, and all of their values.
    parts: SmallVec<[(Set, isize); 1]>,
    derived: Set,
    given: Set,
}

impl Round {
    /// Returns the values that it no longer derives.
    fn add(&mut self, bundles: &mut Bundles, changes: &[(Set, isize)]) -> Set {
        if changes.iter().all(|it| it.1 > 0) {
            self.parts.extend_from_slice(changes);
            self.derived = bundles.union(changes.iter().map(|it| it.0).chain([self.derived]));
            return Set::EMPTY;
        }
        let mut parts = [&self.parts, changes].concat();
        consolidate(&mut parts);
        self.parts = bundles.positive(&parts).into();
        let before = std::mem::replace(&mut self.derived, bundles.union(self.parts.iter().map(|it| it.0)));
        bundles.without(before, self.derived)
    }
}

/// How the values of one key are derived and given, round by round.
#[derive(Default)]
struct History {
    /// The rounds in which it has any, in order.
    rounds: SmallVec<[Round; 1]>,
    /// What the rounds give.
    all: Set,
    /// What has lost its derivations in the rounds so far, but is still derived or given in a later one.
    doubted: Set,
}

impl History {
    fn enter(&mut self, bundles: &mut Bundles, number: u32, parts: &[(Set, isize)]) -> (Change, Option<u32>) {
        let at = self.rounds.partition_point(|it| it.number < number);
        if self.rounds.get(at).is_none_or(|it| it.number != number) {
            self.rounds.insert(at, Round { number, ..Round::default() });
        }
        let (earlier, [round, later @ ..]) = self.rounds.split_at_mut(at) else { unreachable!("it was just added") };
        let mut lost = round.add(bundles, parts);
        for it in earlier.iter().rev() {
            if lost.is_empty() {
                break;
            }
            lost = bundles.without(lost, it.derived);
        }
        let doubted = bundles.without(self.doubted, round.derived);
        let doubted = bundles.either(doubted, lost);
        let change =
            Change { added: bundles.without(round.derived, self.all), removed: bundles.both(doubted, round.given) };
        for values in [&mut round.given, &mut self.all] {
            let kept = bundles.without(*values, change.removed);
            *values = bundles.either(kept, change.added);
        }
        let is_concerned = |it: &&Round| bundles.overlap(doubted, it.derived) || bundles.overlap(doubted, it.given);
        let next = if doubted.is_empty() { None } else { later.iter().find(is_concerned).map(|it| it.number) };
        self.doubted = next.map_or(Set::EMPTY, |_| doubted);
        if round.derived.is_empty() && round.given.is_empty() {
            self.rounds.remove(at);
        }
        (change, next)
    }
}

/// For tuples that come and go.
pub(crate) struct Changing {
    keys: FxHashMap<Row, History>,
    /// What the keys that have changed had when it was last closed, if it ever is.
    closed: Option<FxHashMap<Row, Set>>,
}

impl Changing {
    pub(crate) fn new(will_close: bool) -> Self {
        Self { keys: FxHashMap::default(), closed: if will_close { Some(FxHashMap::default()) } else { None } }
    }
}

impl Roots for Changing {
    fn list(&self, sets: &mut Vec<Set>) {
        sets.extend(self.closed.iter().flat_map(|it| it.values()));
        for history in self.keys.values() {
            sets.extend([history.all, history.doubted]);
            for round in &history.rounds {
                sets.extend(round.parts.iter().map(|it| it.0).chain([round.derived, round.given]));
            }
        }
    }
}

impl Ledger for Changing {
    fn enter(
        &mut self,
        bundles: &mut Bundles,
        key: &[u64],
        round: u32,
        parts: &[(Set, isize)],
    ) -> (Change, Option<u32>) {
        let history = self.keys.entry(key.into()).or_default();
        let before = history.all;
        let outcome = history.enter(bundles, round, parts);
        if let Some(closed) = &mut self.closed
            && history.all != before
        {
            closed.entry(key.into()).or_insert(before);
        }
        if history.rounds.is_empty() {
            self.keys.remove(key);
        }
        outcome
    }

    fn close(&mut self, bundles: &mut Bundles) -> Vec<(Row, Change)> {
        let changes = self.closed.iter_mut().flat_map(std::mem::take).map(|(key, before)| {
            let now = self.keys.get(&key).map_or(Set::EMPTY, |it| it.all);
            (key, Change { added: bundles.without(now, before), removed: bundles.without(before, now) })
        });
        changes.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortcut_moves_nothing_and_a_detour_moves_the_value() {
        let (bundles, mut history) = (&mut Bundles::default(), History::default());
        let (one, nothing) = (bundles.sets.single(1), Change::default());
        let (comes, goes) = (Change { added: one, ..nothing }, Change { removed: one, ..nothing });
        assert_eq!(history.enter(bundles, 5, &[(one, 1)]), (comes, None));
        assert_eq!(history.enter(bundles, 9, &[(one, 1)]), (nothing, None));

        assert_eq!(history.enter(bundles, 2, &[(one, 1)]), (nothing, None));
        assert_eq!(history.enter(bundles, 5, &[(one, -1)]), (nothing, None));

        assert_eq!(history.enter(bundles, 2, &[(one, -1)]), (nothing, Some(5)));
        assert_eq!(history.enter(bundles, 5, &[]), (goes, Some(9)));
        assert_eq!(history.enter(bundles, 9, &[]), (comes, None));

        assert_eq!(history.enter(bundles, 9, &[(one, -1)]), (goes, None));
        assert!(history.rounds.is_empty());
    }
}
