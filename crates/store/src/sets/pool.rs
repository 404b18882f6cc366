//! Where sets live: interning, reading, and reclaiming those no longer in use.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use hashbrown::HashTable;
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{Form, Leaf, Node, Set, split_point};

const SEGMENT_BITS: u32 = 15;
const SEGMENTS: usize = 1 << 15;
const SHARDS: usize = 64;

type Segment = Box<[OnceLock<Node>]>;

#[derive(Default)]
#[repr(align(64))]
struct Shard {
    /// Handles, each with its set's hash.
    sets: HashTable<(Set, u32)>,
    free: Vec<Set>,
}

/// The pool of sets. Threads may read it and add to it at once.
pub struct Sets {
    segments: Box<[OnceLock<Segment>]>,
    shards: Box<[Mutex<Shard>]>,
    next: AtomicU32,
    bytes: AtomicUsize,
    /// The number of collections so far. Memoised results do not outlive one.
    pub(super) epoch: u64,
}

impl Default for Sets {
    fn default() -> Self {
        Self {
            segments: (0..SEGMENTS).map(|_| OnceLock::new()).collect(),
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            next: AtomicU32::new(1),
            bytes: AtomicUsize::new(0),
            epoch: 0,
        }
    }
}

impl Node {
    #[inline]
    pub(super) fn leaf(&self) -> Option<Leaf<'_>> {
        match &self.form {
            Form::Sorted(values) => Some(Leaf::Sorted(values)),
            Form::Bits(words) => Some(Leaf::Bits(self.min / 64, words)),
            Form::Split(..) => None,
        }
    }

    fn bytes(&self) -> usize {
        let payload = match &self.form {
            Form::Sorted(values) => size_of_val(&**values),
            Form::Bits(words) => size_of_val(&**words),
            Form::Split(..) => 0,
        };
        payload + size_of::<OnceLock<Node>>() + size_of::<(Set, u32)>()
    }
}

#[inline]
fn place(set: Set) -> (usize, usize) {
    ((set.0 >> SEGMENT_BITS) as usize, set.0 as usize % (1 << SEGMENT_BITS))
}

impl Sets {
    /// The stored form of a set that is neither empty nor inline.
    #[inline]
    pub(super) fn node(&self, set: Set) -> &Node {
        let (segment, index) = place(set);
        self.segments[segment].get().and_then(|nodes| nodes[index].get()).expect("a live set of this pool")
    }

    /// The elements of a set that is an array, or `only` if the handle holds its element.
    #[inline]
    pub(super) fn as_sorted<'a>(&'a self, set: Set, only: &'a [u32; 1]) -> Option<&'a [u32]> {
        if set.inline().is_some() {
            return Some(only);
        }
        if let Form::Sorted(values) = &self.node(set).form { Some(values) } else { None }
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self, set: Set) -> u32 {
        if set.is_empty() || set.inline().is_some() { u32::from(!set.is_empty()) } else { self.node(set).len }
    }

    /// The least and the greatest element of a set that is not empty.
    #[inline]
    pub fn bounds(&self, set: Set) -> (u32, u32) {
        set.inline().map_or_else(|| (self.node(set).min, self.node(set).max), |value| (value, value))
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
                Form::Sorted(ref values) => return values.binary_search(&value).is_ok(),
                Form::Bits(ref words) => return words[(value / 64 - node.min / 64) as usize] >> (value % 64) & 1 != 0,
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
            if let Form::Split(low, high) = node.form {
                self.leaves(low, visit);
                self.leaves(high, visit);
            } else if let Some(leaf) = node.leaf() {
                visit(leaf);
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
        let hash = FxBuildHasher.hash_one(values) as u32;
        let same = |node: &Node| node.leaf() == Some(Leaf::Sorted(values));
        self.intern(hash, same, || Node { len, min, max, form: Form::Sorted(values.into()) })
    }

    /// The first and the last of `words` must not be zero.
    pub(super) fn intern_bits(&self, first: u32, words: &[u64], len: u32) -> Set {
        let min = first * 64 + words[0].trailing_zeros();
        let max = (first + words.len() as u32 - 1) * 64 + words[words.len() - 1].ilog2();
        let hash = FxBuildHasher.hash_one((first, words)) as u32;
        let same = |node: &Node| node.leaf() == Some(Leaf::Bits(first, words));
        self.intern(hash, same, || Node { len, min, max, form: Form::Bits(words.into()) })
    }

    pub(super) fn intern_split(&self, low: Set, high: Set) -> Set {
        let hash = FxBuildHasher.hash_one((low, high)) as u32;
        let same = |node: &Node| matches!(node.form, Form::Split(a, b) if (a, b) == (low, high));
        let (len, min, max) = (self.len(low) + self.len(high), self.bounds(low).0, self.bounds(high).1);
        self.intern(hash, same, || Node { len, min, max, form: Form::Split(low, high) })
    }

    fn intern(&self, hash: u32, same: impl Fn(&Node) -> bool, make: impl FnOnce() -> Node) -> Set {
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash.rotate_right(SHARDS.ilog2()));
        let mut shard = self.shards[hash as usize % SHARDS].lock();
        if let Some(&(set, _)) = shard.sets.find(widen(hash), |&(set, other)| other == hash && same(self.node(set))) {
            return set;
        }
        let set = shard.free.pop().unwrap_or_else(|| Set(self.next.fetch_add(1, Relaxed)));
        let (segment, index) = place(set);
        let nodes = self.segments[segment].get_or_init(|| (0..1 << SEGMENT_BITS).map(|_| OnceLock::new()).collect());
        self.bytes.fetch_add(nodes[index].get_or_init(make).bytes(), Relaxed);
        shard.sets.insert_unique(widen(hash), (set, hash), |&(_, hash)| widen(hash));
        set
    }

    /// About how much memory the sets take, in use or not.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Frees every set that is not among `roots`. Other handles must not be used afterwards.
    pub fn collect(&mut self, roots: impl Iterator<Item = Set>) {
        let mut live = vec![false; *self.next.get_mut() as usize];
        roots.for_each(|root| self.mark(root, &mut live));
        self.shards.par_iter_mut().for_each(|shard| {
            let Shard { sets, free } = shard.get_mut();
            free.extend(sets.extract_if(|(set, _)| !live[set.0 as usize]).map(|(set, _)| set));
        });
        let segments = self.segments.par_iter_mut().zip(live.par_chunks(1 << SEGMENT_BITS));
        let freed: usize = segments
            .filter_map(|(segment, live)| Some(segment.get_mut()?.iter_mut().zip(live)))
            .map(|cells| {
                cells
                    .filter(|(_, live)| !**live)
                    .filter_map(|(cell, _)| cell.take())
                    .map(|node| node.bytes())
                    .sum::<usize>()
            })
            .sum();
        *self.bytes.get_mut() -= freed;
        self.epoch += 1;
    }

    #[inline]
    fn mark(&self, set: Set, live: &mut [bool]) {
        if set.is_empty() || set.inline().is_some() || std::mem::replace(&mut live[set.0 as usize], true) {
            return;
        }
        if let Form::Split(low, high) = self.node(set).form {
            self.mark(low, live);
            self.mark(high, live);
        }
    }
}
