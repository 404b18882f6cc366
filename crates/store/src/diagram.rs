//! A relation as a finished binary decision diagram, to be counted, searched and stored.

use std::hash::Hash;
use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// What the nodes of one level test: a bit of a column's code, where bit 0 is the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    /// The column.
    pub column: usize,
    /// The bit.
    pub bit: usize,
}

/// The tuples whose bits lead from the root to node 1. A level that a path skips may have either bit.
#[derive(Clone, Debug, Default)]
pub struct Diagram {
    /// From the top.
    pub levels: Vec<Level>,
    /// The level of each node, and its children for a 0 and a 1, which come before it. Nodes 0 and 1
    /// are false and true, and lie below all levels.
    pub nodes: Vec<[u32; 3]>,
    /// The node that stands for the relation.
    pub root: u32,
    /// For each column the value of each code, or nothing if the codes are the values.
    pub values: Vec<Vec<u32>>,
}

impl Diagram {
    fn level(&self, node: u32) -> usize {
        self.nodes[node as usize][0] as usize
    }

    /// Where `node` leads for a 0 and a 1 at `level`, which is not below it.
    fn branches(&self, node: u32, level: usize) -> [u32; 2] {
        let [own, low, high] = self.nodes[node as usize];
        if own as usize == level { [low, high] } else { [node; 2] }
    }

    /// Whether the fields are as their descriptions say, for a relation of `arity` columns.
    pub(crate) fn is_sound(&self, arity: usize) -> bool {
        let is_below = |id: usize, child: u32| (child as usize) < id && self.level(child) > self.level(id as u32);
        self.nodes.len() > (self.root as usize).max(1)
            && self.values.len() == arity
            && self.levels.iter().all(|level| level.column < arity)
            && self.nodes[..2].iter().all(|node| node[0] as usize == self.levels.len())
            && self.nodes.iter().enumerate().skip(2).all(|(id, node)| is_below(id, node[1]) && is_below(id, node[2]))
    }

    /// For each node, how many settings of its level and those below satisfy it. `place` gives the
    /// position of each level among those that are counted.
    fn counts(&self, place: impl Fn(usize) -> usize) -> Vec<BigUint> {
        let mut counts = vec![BigUint::ZERO, BigUint::from(1u8)];
        for &[level, low, high] in &self.nodes[2..] {
            let part = |child: u32| &counts[child as usize] << (place(self.level(child)) - place(level as usize) - 1);
            counts.push(part(low) + part(high));
        }
        counts
    }

    /// The number of tuples.
    pub fn count(&self) -> BigUint {
        &self.counts(|level| level)[self.root as usize] << self.level(self.root)
    }

    /// The number of tuples whose first columns are a tuple of `filter`. It is `None` unless the two
    /// have those columns' bits in the same order.
    pub fn count_within(&self, filter: &Diagram) -> Option<BigUint> {
        let places = filter.levels.iter().map(|level| self.levels.iter().position(|own| own == level));
        let places: Vec<usize> = places.chain([Some(self.levels.len())]).collect::<Option<_>>()?;
        if !places.is_sorted() {
            return None;
        }
        let counts = [self.counts(|level| level), filter.counts(|level| places[level])];
        let mut product = Product { of: [self, filter], places: &places, counts, known: FxHashMap::default() };
        Some(product.count(0, self.root, filter.root))
    }

    /// Calls `visit` for each setting of `levels` that leads from `node` to a node other than false.
    /// The bits are set in `codes`, which has one for each column. They must fit.
    pub fn walk(&self, levels: Range<usize>, node: u32, codes: &mut [u32], visit: &mut dyn FnMut(&[u32], u32)) {
        if node == 0 {
            return;
        }
        if levels.is_empty() {
            return visit(codes, node);
        }
        let (Level { column, bit }, [low, high]) = (self.levels[levels.start], self.branches(node, levels.start));
        self.walk(levels.start + 1..levels.end, low, codes, visit);
        codes[column] |= 1 << bit;
        self.walk(levels.start + 1..levels.end, high, codes, visit);
        codes[column] &= !(1 << bit);
    }

    /// The values that column `wanted` has in the tuples that an automaton accepts. `next` gives the
    /// states that follow a state when a level of another column has a bit, and none to refuse it.
    pub fn select<S: Clone + Eq + Hash>(
        &self,
        wanted: usize,
        start: S,
        next: impl Fn(&S, Level, bool) -> Vec<S>,
    ) -> Vec<u32> {
        let mut frontier = FxHashSet::from_iter([(self.root, start, 0u32)]);
        for (index, &level) in self.levels.iter().enumerate() {
            for (node, state, code) in std::mem::take(&mut frontier) {
                for (bit, child) in [false, true].into_iter().zip(self.branches(node, index)).filter(|it| it.1 != 0) {
                    if level.column == wanted {
                        frontier.insert((child, state.clone(), code | u32::from(bit).wrapping_shl(level.bit as u32)));
                    } else {
                        frontier.extend(next(&state, level, bit).into_iter().map(|state| (child, state, code)));
                    }
                }
            }
        }
        let value = |code: u32| self.values[wanted].get(code as usize).copied().unwrap_or(code);
        let mut values: Vec<u32> = frontier.into_iter().filter(|it| it.0 != 0).map(|it| value(it.2)).collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}

/// Counts the conjunction of two diagrams, which may be far too large to build.
struct Product<'a> {
    of: [&'a Diagram; 2],
    /// For each level of the second, and for its end, that of the first.
    places: &'a [usize],
    counts: [Vec<BigUint>; 2],
    known: FxHashMap<(u32, u32), BigUint>,
}

impl Product<'_> {
    /// How many settings of the levels from `from` on satisfy both nodes.
    fn count(&mut self, from: usize, a: u32, b: u32) -> BigUint {
        let [first, second] = self.of;
        let (level_a, level_b) = (first.level(a), self.places[second.level(b)]);
        let shared_end = self.places.iter().rev().nth(1).map_or(0, |last| last + 1);
        if a == 0 || b <= 1 || level_a >= shared_end {
            // The two test no level in common, so their shares of all settings multiply.
            let both = &self.counts[0][a as usize] * &self.counts[1][b as usize];
            return (both << (level_a + level_b - from)) >> first.levels.len();
        }
        let top = level_a.min(level_b);
        if !self.known.contains_key(&(a, b)) {
            let of_b = if level_b == top { second.branches(b, second.level(b)) } else { [b; 2] };
            let sum = first.branches(a, top).into_iter().zip(of_b).map(|(a, b)| self.count(top + 1, a, b)).sum();
            self.known.insert((a, b), sum);
        }
        &self.known[&(a, b)] << (top - from)
    }
}
