//! Union, intersection and difference, memoised by handle.

use super::{Form, Leaf, MAX_SCATTERED, MAX_SMALL, Set, Sets, is_dense, kernels, same_window, sorted, split_point};

const MEMO_BITS: u32 = 15;

type Parts = smallvec::SmallVec<[Set; 8]>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Operation {
    #[default]
    Union,
    Intersection,
    Difference,
}

/// One thread's scratch space and memo table. Its results are wrong unless it is always used with the same pool.
#[derive(Default)]
pub struct SetOps {
    /// Operands and result by hash. A later entry replaces an earlier one.
    memo: Vec<(Operation, Set, Set, Set)>,
    epoch: u64,
    words: Vec<u64>,
    values: Vec<u32>,
    spare: Vec<Vec<u32>>,
}

impl SetOps {
    /// The elements of either set.
    #[inline]
    pub fn union(&mut self, sets: &Sets, a: Set, b: Set) -> Set {
        if a.is_empty() || b.is_empty() || a == b {
            return a.max(b);
        }
        let (a, b) = (a.min(b), a.max(b));
        self.memoised(sets, (Operation::Union, a, b), |ops| ops.union_pair(sets, a, b))
    }

    /// The elements of any of `parts`, which is left in an unspecified state.
    pub fn union_all(&mut self, sets: &Sets, parts: &mut Vec<Set>) -> Set {
        if parts.len() > 2 {
            parts.sort_unstable();
            parts.dedup();
            parts.retain(|part| !part.is_empty());
        }
        match parts[..] {
            [] => Set::EMPTY,
            [only] => only,
            [a, b] => self.union(sets, a, b),
            _ => self.union_with(sets, parts, |_| ()),
        }
    }

    /// The set of `values`, which may be in any order and repeat.
    pub fn of_values(&mut self, sets: &Sets, values: &[u32]) -> Set {
        match *values {
            [] => Set::EMPTY,
            [only] => sets.single(only),
            _ => self.union_with(sets, &[], |loose| loose.extend_from_slice(values)),
        }
    }

    /// The elements of both sets.
    #[inline]
    pub fn intersection(&mut self, sets: &Sets, a: Set, b: Set) -> Set {
        // Empty handles sort first and inline handles last.
        let (a, b) = (a.min(b), a.max(b));
        if a.is_empty() || a == b {
            return a;
        }
        if let Some(value) = b.inline() {
            return if sets.contains(a, value) { b } else { Set::EMPTY };
        }
        self.memoised(sets, (Operation::Intersection, a, b), |ops| {
            let (small, large) = if sets.len(a) <= sets.len(b) { (a, b) } else { (b, a) };
            ops.filter(sets, small, large, true)
        })
    }

    /// The elements of `a` that are not in `b`.
    #[inline]
    pub fn difference(&mut self, sets: &Sets, a: Set, b: Set) -> Set {
        if a.is_empty() || b.is_empty() {
            return a;
        }
        if a == b {
            return Set::EMPTY;
        }
        if let Some(value) = a.inline() {
            return if sets.contains(b, value) { Set::EMPTY } else { a };
        }
        self.memoised(sets, (Operation::Difference, a, b), |ops| ops.filter(sets, a, b, false))
    }

    /// Whether the sets share an element. It builds no set.
    pub fn overlap(sets: &Sets, a: Set, b: Set) -> bool {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_empty() || a == b {
            return !a.is_empty();
        }
        if let Some(value) = b.inline() {
            return sets.contains(a, value);
        }
        let (small, large) = if sets.len(a) <= sets.len(b) { (a, b) } else { (b, a) };
        let node = sets.node(small);
        let large = narrow(sets, large, node.min, node.max);
        match node.form {
            _ if large.is_empty() => false,
            Form::Split(low, high) => Self::overlap(sets, low, large) || Self::overlap(sets, high, large),
            Form::Sorted(values) => sorted::overlap(sets, values, large),
            Form::Bits(words) => {
                let mut found = false;
                sets.leaves(large, &mut |leaf| match leaf {
                    Leaf::Sorted(values) => found |= sorted::overlap(sets, values, small),
                    Leaf::Bits(first, others) => {
                        let start = first.max(node.min / 64);
                        let (ours, theirs) = ((start - node.min / 64) as usize, (start - first) as usize);
                        found |= kernels::overlap(&words[ours..], &others[theirs..]);
                    }
                });
                found
            }
        }
    }

    #[inline]
    fn memoised(&mut self, sets: &Sets, key: (Operation, Set, Set), compute: impl FnOnce(&mut Self) -> Set) -> Set {
        if self.epoch != sets.epoch || self.memo.is_empty() {
            self.memo.clear();
            self.memo.resize(1 << MEMO_BITS, Default::default());
            self.epoch = sets.epoch;
        }
        let (operation, a, b) = key;
        let packed = (u64::from(a.0) << 32 | u64::from(b.0)) ^ (operation as u64) << 29;
        let slot = (packed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - MEMO_BITS)) as usize;
        sets.prefetch(a);
        sets.prefetch(b);
        let entry = self.memo[slot];
        if (entry.0, entry.1, entry.2) == key {
            return entry.3;
        }
        let result = compute(self);
        self.memo[slot] = (operation, a, b, result);
        result
    }

    /// The union of two different sets that are not empty.
    fn union_pair(&mut self, sets: &Sets, a: Set, b: Set) -> Set {
        let (small, large) = if sets.len(a) <= sets.len(b) { (a, b) } else { (b, a) };
        let ((least, greatest), (min, max)) = (sets.bounds(small), sets.bounds(large));
        let (one, other) = ([least], [min]);
        let few = sets.as_sorted(small, &one);
        if let (Some(few), Some(many)) = (few, sets.as_sorted(large, &other)) {
            sorted::merge(few, many, &mut self.values);
            return if self.values.len() == many.len() { large } else { from_sorted(sets, &self.values) };
        }
        if let Some(few) = few {
            // Most unions add nothing, and that is seen without copying the large set.
            return self.union_with(sets, &[large], |loose| sorted::filter(sets, few, large, false, loose));
        }
        if large.inline().is_none()
            && let Form::Split(low, high) = sets.node(large).form
            && let point = split_point(min, max)
            && split_point(min.min(least), max.max(greatest)) == point
        {
            let (below, above) = match sets.node(small).form {
                _ if greatest < point => (small, Set::EMPTY),
                _ if least >= point => (Set::EMPTY, small),
                Form::Split(below, above) => (below, above),
                _ => unreachable!("a bitmap lies in one window"),
            };
            let halves = (self.union(sets, low, below), self.union(sets, high, above));
            return if halves == (low, high) { large } else { sets.intern_split(halves.0, halves.1) };
        }
        self.union_with(sets, &[a, b], |_| ())
    }

    /// The union of sets that are not empty, and of the values that `fill` lists.
    #[inline]
    fn union_with(&mut self, sets: &Sets, parts: &[Set], fill: impl FnOnce(&mut Vec<u32>)) -> Set {
        let mut loose = self.spare.pop().unwrap_or_default();
        loose.clear();
        fill(&mut loose);
        let union = self.union_range(sets, parts, &mut loose);
        self.spare.push(loose);
        union
    }

    /// The union of `parts` and the unordered `loose` values.
    fn union_range(&mut self, sets: &Sets, parts: &[Set], loose: &mut Vec<u32>) -> Set {
        if let ([only], []) = (parts, &loose[..]) {
            return *only;
        }
        let (mut min, mut max) =
            loose.iter().fold((u32::MAX, 0), |(min, max), &value| (min.min(value), max.max(value)));
        let (mut total, mut largest) = (loose.len(), (0, Set::EMPTY));
        for &part in parts {
            let (len, (least, greatest)) = (sets.len(part) as usize, sets.bounds(part));
            (min, max, total, largest) = (min.min(least), max.max(greatest), total + len, largest.max((len, part)));
        }
        let first = min / 64;
        if same_window(min, max) && total > MAX_SMALL && total * 12 > (max / 64 - first) as usize {
            let words = &mut self.words;
            words.clear();
            words.resize((max / 64 - first + 1) as usize, 0);
            let mut add = |leaf: Leaf<'_>| match leaf {
                Leaf::Sorted(values) => {
                    values.iter().for_each(|value| words[(value / 64 - first) as usize] |= 1 << (value % 64))
                }
                Leaf::Bits(start, others) => kernels::or(&mut words[(start - first) as usize..], others),
            };
            add(Leaf::Sorted(loose));
            parts.iter().for_each(|&part| sets.leaves(part, &mut add));
            return self.finish_words(sets, first, largest);
        }
        if same_window(min, max) || total <= MAX_SCATTERED {
            parts.iter().for_each(|&part| sets.for_each(part, |value| loose.push(value)));
            loose.sort_unstable();
            loose.dedup();
            return if loose.len() == largest.0 { largest.1 } else { from_sorted(sets, loose) };
        }
        let point = split_point(min, max);
        let (mut low, mut high) = (Parts::new(), Parts::new());
        for &part in parts {
            match sets.bounds(part) {
                (_, greatest) if greatest < point => low.push(part),
                (least, _) if least >= point => high.push(part),
                _ if let Form::Split(a, b) = sets.node(part).form => {
                    low.push(a);
                    high.push(b);
                }
                _ => sets.for_each(part, |value| loose.push(value)),
            }
        }
        let mut loose_high = self.spare.pop().unwrap_or_default();
        loose_high.clear();
        loose_high.extend(loose.extract_if(.., |value| *value >= point));
        let [low, high] = [(low, loose), (high, &mut loose_high)].map(|(mut half, loose)| {
            half.sort_unstable();
            half.dedup();
            self.union_range(sets, &half, loose)
        });
        self.spare.push(loose_high);
        self.join(sets, low, high)
    }

    /// The elements of the stored set `a` whose presence in `b` is `keep`.
    fn filter(&mut self, sets: &Sets, a: Set, b: Set, keep: bool) -> Set {
        let node = sets.node(a);
        let b = narrow(sets, b, node.min, node.max);
        if b.is_empty() || a == b {
            return if (a == b) == keep { a } else { Set::EMPTY };
        }
        match node.form {
            Form::Split(low, high) => {
                let [low, high] = [low, high].map(|half| match half.inline() {
                    Some(value) if sets.contains(b, value) == keep => half,
                    Some(_) => Set::EMPTY,
                    None => self.filter(sets, half, b, keep),
                });
                self.join(sets, low, high)
            }
            Form::Sorted(values) => {
                self.values.clear();
                sorted::filter(sets, values, b, keep, &mut self.values);
                if self.values.len() == values.len() { a } else { from_sorted(sets, &self.values) }
            }
            Form::Bits(words) => {
                let first = node.min / 64;
                self.words.clear();
                self.words.extend_from_slice(words);
                // A bitmap lies in one window, so `b` has been narrowed to one leaf.
                sets.leaves(b, &mut |leaf| mask(&mut self.words, first, leaf, keep));
                self.finish_words(sets, first, (node.len as usize, a))
            }
        }
    }

    /// The set in `self.words`. If it has as many elements as `known`, it is that set.
    fn finish_words(&mut self, sets: &Sets, first: u32, known: (usize, Set)) -> Set {
        let Some(start) = self.words.iter().position(|&word| word != 0) else { return Set::EMPTY };
        let end = self.words.iter().rposition(|&word| word != 0).unwrap_or(start);
        let (first, words) = (first + start as u32, &self.words[start..=end]);
        let len = kernels::count(words);
        if len == known.0 {
            known.1
        } else if is_dense(len, words.len()) {
            sets.intern_bits(first, words, len as u32)
        } else {
            self.values.clear();
            Leaf::Bits(first, words).for_each(|value| self.values.push(value));
            from_sorted(sets, &self.values)
        }
    }

    /// The union of two sets that lie on either side of a split.
    fn join(&mut self, sets: &Sets, low: Set, high: Set) -> Set {
        if low.is_empty() || high.is_empty() {
            return low.max(high);
        }
        if (sets.len(low) + sets.len(high)) as usize > MAX_SCATTERED {
            return sets.intern_split(low, high);
        }
        self.values.clear();
        for half in [low, high] {
            sets.for_each(half, |value| self.values.push(value));
        }
        sets.intern_sorted(&self.values)
    }
}

/// Keeps the bits of `words` whose presence in `leaf` is `keep`. The two ranges overlap.
fn mask(words: &mut [u64], first: u32, leaf: Leaf<'_>, keep: bool) {
    match leaf {
        Leaf::Bits(start, others) => {
            let (before, rest) = words.split_at_mut(start.saturating_sub(first) as usize);
            let others = &others[first.saturating_sub(start) as usize..];
            let (shared, after) = rest.split_at_mut(others.len().min(rest.len()));
            if keep {
                kernels::and(shared, others);
                before.fill(0);
                after.fill(0);
            } else {
                kernels::and_not(shared, others);
            }
        }
        Leaf::Sorted(values) => {
            let mut done = 0;
            for run in values.chunk_by(|a, b| a / 64 == b / 64) {
                let index = (run[0] / 64).wrapping_sub(first) as usize;
                let Some(word) = words.get_mut(index) else { continue };
                let bits = run.iter().fold(0, |bits, value| bits | 1 << (value % 64));
                *word &= if keep { bits } else { !bits };
                if keep {
                    words[done..index].fill(0);
                    done = index + 1;
                }
            }
            if keep {
                words[done..].fill(0);
            }
        }
    }
}

/// The smallest stored part of `set` that has all of its elements in `min..=max`.
fn narrow(sets: &Sets, mut set: Set, min: u32, max: u32) -> Set {
    loop {
        let (least, greatest) = sets.bounds(set);
        if greatest < min || least > max {
            return Set::EMPTY;
        }
        if set.inline().is_some() {
            return set;
        }
        let Form::Split(low, high) = sets.node(set).form else { return set };
        set = match split_point(least, greatest) {
            point if max < point => low,
            point if min >= point => high,
            _ => return set,
        };
    }
}

/// The set of `values`, which ascend strictly.
fn from_sorted(sets: &Sets, values: &[u32]) -> Set {
    let (min, max) = match *values {
        [] => return Set::EMPTY,
        [only] => return sets.single(only),
        [min, .., max] => (min, max),
    };
    let (first, span) = (min / 64, (max / 64 - min / 64 + 1) as usize);
    if same_window(min, max) && is_dense(values.len(), span) {
        let mut words = vec![0; span];
        values.iter().for_each(|value| words[(value / 64 - first) as usize] |= 1 << (value % 64));
        sets.intern_bits(first, &words, values.len() as u32)
    } else if same_window(min, max) || values.len() <= MAX_SCATTERED {
        sets.intern_sorted(values)
    } else {
        let (low, high) = values.split_at(values.partition_point(|&value| value < split_point(min, max)));
        sets.intern_split(from_sorted(sets, low), from_sorted(sets, high))
    }
}
