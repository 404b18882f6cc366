//! Where sets live: hash-consing, reading, and reclaiming those no longer in use.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::arena::{Arena, CELL_BYTES, Space};
use super::marks::Marks;
use super::{Form, Leaf, Node, Set, split_point};

/// How many locks the table of sets has. A few times the usual number of threads makes waiting rare.
const SHARDS: usize = 32;

#[derive(Default)]
#[repr(align(64))]
struct Shard {
    /// Handles, each with its set's hash.
    sets: HashTable<(Set, u32)>,
    space: Space,
    /// The cells of the sets that it has got since the last collection.
    added: usize,
}

/// The pool of sets. Threads may read it and add to it at once.
#[derive(Default)]
pub struct Sets {
    arena: Arena,
    shards: [Mutex<Shard>; SHARDS],
    /// The cells of the sets that the last collection left.
    kept: usize,
    /// The number of collections so far. Memoised results do not outlive one.
    pub(super) epoch: u64,
}

impl Sets {
    /// The stored form of a set that is neither empty nor inline.
    #[inline(always)]
    pub(super) fn node(&self, set: Set) -> Node<'_> {
        self.arena.node(set)
    }

    /// Starts to load a set that will soon be read.
    #[inline]
    pub fn prefetch(&self, set: Set) {
        self.arena.prefetch(set);
    }

    /// The elements of a set that is an array, or `only` if the handle holds its element.
    #[inline]
    pub(super) fn as_sorted<'a>(&'a self, set: Set, only: &'a [u32; 1]) -> Option<&'a [u32]> {
        if set.inline().is_some() {
            return Some(only);
        }
        if let Form::Sorted(values) = self.node(set).form { Some(values) } else { None }
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self, set: Set) -> u32 {
        if set.is_empty() || set.inline().is_some() { u32::from(!set.is_empty()) } else { self.arena.header(set)[0] }
    }

    /// The least and the greatest element of a set that is not empty.
    #[inline]
    pub fn bounds(&self, set: Set) -> (u32, u32) {
        let [_, min, max, _] = set.inline().map_or_else(|| self.arena.header(set), |value| [value; 4]);
        (min, max)
    }

    /// Whether `value` is an element.
    #[inline]
    pub fn contains(&self, mut set: Set, value: u32) -> bool {
        while !set.is_empty() {
            if let Some(only) = set.inline() {
                return only == value;
            }
            let node = self.node(set);
            match node.form {
                _ if value < node.min || value > node.max => break,
                Form::Sorted(values) => return values.binary_search(&value).is_ok(),
                Form::Bits(words) => return words[(value / 64 - node.min / 64) as usize] >> (value % 64) & 1 != 0,
                Form::Split(low, high) => set = if value < split_point(node.min, node.max) { low } else { high },
            }
        }
        false
    }

    /// Calls `visit` with every element, in ascending order.
    #[inline]
    pub fn for_each(&self, set: Set, mut visit: impl FnMut(u32)) {
        self.leaves(set, &mut |leaf| leaf.for_each(&mut visit));
    }

    pub(crate) fn leaves(&self, set: Set, visit: &mut impl FnMut(Leaf<'_>)) {
        if let Some(value) = set.inline() {
            visit(Leaf::Sorted(&[value]));
        } else if !set.is_empty() {
            let node = self.node(set);
            match node.form {
                Form::Sorted(values) => visit(Leaf::Sorted(values)),
                Form::Bits(words) => visit(Leaf::Bits(node.min / 64, words)),
                Form::Split(low, high) => {
                    self.prefetch(high);
                    self.leaves(low, visit);
                    self.leaves(high, visit);
                }
            }
        }
    }

    /// The set of one element.
    #[inline]
    pub fn single(&self, value: u32) -> Set {
        if value < Set::INLINE { Set(value | Set::INLINE) } else { self.intern_sorted(&[value]) }
    }

    pub(super) fn intern_sorted(&self, values: &[u32]) -> Set {
        let (len, min, max) = (values.len() as u32, values[0], values[values.len() - 1]);
        self.intern(FxBuildHasher.hash_one(values), Node { len, min, max, form: Form::Sorted(values) })
    }

    /// The first and the last of `words` must not be zero.
    pub(super) fn intern_bits(&self, first: u32, words: &[u64], len: u32) -> Set {
        let min = first * 64 + words[0].trailing_zeros();
        let max = (first + words.len() as u32 - 1) * 64 + words[words.len() - 1].ilog2();
        self.intern(FxBuildHasher.hash_one((first, words)), Node { len, min, max, form: Form::Bits(words) })
    }

    pub(super) fn intern_split(&self, low: Set, high: Set) -> Set {
        let (len, min, max) = (self.len(low) + self.len(high), self.bounds(low).0, self.bounds(high).1);
        self.intern(FxBuildHasher.hash_one((low, high)), Node { len, min, max, form: Form::Split(low, high) })
    }

    fn intern(&self, hash: u64, node: Node<'_>) -> Set {
        let widen = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let (mut shard, hash) = (self.shards[(hash >> 32) as usize % SHARDS].lock(), hash as u32);
        if let Some(&(set, _)) = shard.sets.find(widen(hash), |&(set, other)| other == hash && self.node(set) == node) {
            return set;
        }
        let set = self.arena.store(&node, &mut shard.space);
        shard.added += node.cells() as usize;
        shard.sets.insert_unique(widen(hash), (set, hash), |&(_, hash)| widen(hash));
        set
    }

    /// About how much memory the sets take, in use or not.
    pub fn bytes(&mut self) -> usize {
        CELL_BYTES * (self.kept + self.shards.iter_mut().map(|shard| shard.get_mut().added).sum::<usize>())
    }

    /// Frees every set that is not among `roots`. Using the handle of such a set afterwards panics, or gives some other set.
    pub fn collect(&mut self, roots: impl Iterator<Item = Set>) {
        let (mut roots, used) =
            (roots.filter(|root| !root.is_empty() && root.inline().is_none()), Marks::new(self.arena.len()));
        let batches = std::iter::repeat_with(|| roots.by_ref().take(1 << 18).collect::<Vec<Set>>());
        for batch in batches.take_while(|batch| !batch.is_empty()) {
            batch.par_chunks(256).for_each(|sets| self.mark(sets.to_vec(), &used));
        }
        self.shards.par_iter_mut().map(Mutex::get_mut).for_each(|shard| {
            shard.sets.retain(|(set, _)| used.has(set.0));
            shard.added = 0;
        });
        self.arena.reclaim(&used, &mut self.shards.each_mut().map(|shard| &mut shard.get_mut().space));
        (self.kept, self.epoch) = (used.count(), self.epoch + 1);
    }

    /// Marks `sets` and their parts, a level at a time so that many are being loaded at once.
    fn mark(&self, mut sets: Vec<Set>, used: &Marks) {
        while !sets.is_empty() {
            sets.retain(|set| set.inline().is_none() && !used.has(set.0));
            sets.iter().for_each(|&set| self.prefetch(set));
            for set in std::mem::take(&mut sets).into_iter().filter(|set| !used.has(set.0)) {
                let node = self.node(set);
                used.add(set.0..set.0 + node.cells());
                if let Form::Split(low, high) = node.form {
                    sets.extend([low, high]);
                }
            }
        }
    }
}
