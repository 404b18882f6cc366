//! Subsumption that keeps the least or the greatest number of each row, as shortest paths do.
//!
//! A row holds only its best value, so nothing is ever removed. Rules hear of the best changes
//! first, as in Dijkstra's algorithm, and most worse values are replaced before anything has
//! followed from them.

use whither_compiler::ir::{Comparison, Literal, Program, Rule};
use whither_store::{Repr, Set, Sets};

use super::Relation;
use super::constraints::Constraint;
use super::merge::Groups;

/// One in this many of the waiting changes is announced at a time, and at least [`LEAST_BATCH`].
const SHARE: usize = 4;
const LEAST_BATCH: usize = 256;

/// An order of values.
#[derive(Clone, Copy)]
pub(crate) struct Ranking(u32);

impl Ranking {
    /// Lower is better. The rank of a rank is the value again.
    #[inline]
    pub(crate) fn rank(self, value: u32) -> u32 {
        value ^ self.0
    }

    /// The order of a rule like `r(k, a) <= r(k, b) :- b < a.`
    fn of(rule: &Rule) -> Option<Self> {
        let [Literal::Atom(worse), Literal::Atom(better), Literal::Nested(differ), Literal::Compare(test, left, right)] =
            &rule.body[..]
        else {
            return None;
        };
        let ((&a, key), (&b, other_key)) = (worse.arguments.split_last()?, better.arguments.split_last()?);
        let is_free = |(index, variable)| !key[..index].contains(variable) && ![a, b].contains(variable);
        let is_equality = |it: &Literal| matches!(it, Literal::Compare(Comparison::Equal, ..));
        let is_whole = differ.body.iter().all(is_equality) && worse.arguments == rule.head.arguments;
        if !is_whole || key != other_key || !key.iter().enumerate().all(is_free) || a == b {
            return None;
        }
        let (lower, higher) = match test {
            Comparison::Less | Comparison::LessOrEqual => (*left, *right),
            Comparison::Greater | Comparison::GreaterOrEqual => (*right, *left),
            _ => return None,
        };
        let least = match rule.variables[a].repr {
            Repr::Number => 1 << 31,
            Repr::Unsigned => 0,
            _ => return None,
        };
        [((b, a), least), ((a, b), !least)].into_iter().find(|it| it.0 == (lower, higher)).map(|it| Self(it.1))
    }
}

/// The changes that rules have not heard of.
pub(super) struct Ranked {
    ranking: Ranking,
    /// Ranks and rows. An entry is stale if its row has become better since.
    waiting: Vec<(u32, u32)>,
    /// The best rank of the last batch. `None` once something better has followed from a batch: the best
    /// values are then not the first to settle, and taking them first could take very long.
    floor: Option<u32>,
}

impl Relation {
    /// Takes over `rule` if that is the relation's only constraint, and keeps its best values.
    pub(crate) fn rank_by(&mut self, rule: &Rule, program: &Program) {
        let removals = || program.rules.iter().filter(|it| it.removes && it.head.relation == rule.head.relation);
        if rule.removes
            && !self.is_constrained()
            && removals().count() == 1
            && let Some(ranking) = Ranking::of(rule)
        {
            self.constraint = Constraint::Best(Ranked { ranking, waiting: Vec::new(), floor: Some(0) });
        }
    }

    pub(crate) fn ranking(&self) -> Option<Ranking> {
        if let Constraint::Best(ranked) = &self.constraint { Some(ranked.ranking) } else { None }
    }

    /// Gives each row the best of its values. Returns whether readers have anything new.
    pub(super) fn keep_best(&mut self, groups: &Groups, sets: &Sets) -> bool {
        let Constraint::Best(Ranked { ranking, waiting, floor }) = &mut self.constraint else { return false };
        let before = self.tuples;
        for (row, incoming) in (0..groups.len()).map(|index| groups.get(index)) {
            let (mut best, held) = (u32::MAX, &mut self.table.sets_mut()[row as usize]);
            incoming.iter().for_each(|&set| sets.for_each(set, |value| best = best.min(ranking.rank(value))));
            if held.is_empty() || best < ranking.rank(sets.bounds(*held).0) {
                self.tuples += u64::from(held.is_empty());
                *held = sets.single(ranking.rank(best));
                self.history.record(row, Set::EMPTY, *held);
                *floor = floor.filter(|&floor| floor <= best);
                waiting.push((best, row));
            }
        }
        before == 0 && self.tuples > 0
    }

    /// Logs the best of the waiting changes. Returns whether there were any.
    pub(crate) fn announce(&mut self, sets: &Sets) -> bool {
        let Constraint::Best(Ranked { ranking, waiting, floor }) = &mut self.constraint else { return false };
        let count = if floor.is_some() { (waiting.len() / SHARE).max(LEAST_BATCH) } else { usize::MAX };
        let limit = if count < waiting.len() { waiting.select_nth_unstable(count).1.0 } else { u32::MAX };
        let mut batch: Vec<(u32, u32)> = waiting.extract_if(.., |entry| entry.0 <= limit).collect();
        let Some(best) = batch.iter().map(|entry| entry.0).min() else { return false };
        *floor = floor.and(Some(best));
        batch.sort_unstable_by_key(|entry| entry.1);
        for (rank, row) in batch {
            if ranking.rank(sets.bounds(self.table.sets()[row as usize]).0) == rank {
                self.log.record(row, Set::EMPTY);
            }
        }
        true
    }
}
