//! Values that stand for sets. A row with such a *bundle* means one tuple for each element, each with the row's count.
//!
//! Joins pass bundles on unopened, so a set of objects that flows along an edge costs one row. The same tuples can be
//! bundled in many ways, so rows need not cancel when their tuples do: only [`crate::distinct`] can tell what is there.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Weak;

use rustc_hash::{FxBuildHasher, FxHashMap};
use whither_store::{Repr, Set, SetOps, Sets};
use xxhash_rust::xxh3::xxh3_64;

use crate::ids::Ids;

/// The bit that only the ids of bundles have.
pub(crate) const BUNDLE: u64 = 1 << 63;
/// Below this, unused sets are not worth collecting.
const FEW_BYTES: usize = 32 << 20;

/// An owner of sets that a collection must keep, even if no row holds them.
pub(crate) trait Roots {
    fn list(&self, sets: &mut Vec<Set>);
}

/// Sets of the engine's ids, and the agreed ids of those that rows hold.
#[derive(Default)]
pub(crate) struct Bundles {
    pub(crate) sets: Sets,
    pub(crate) operations: SetOps,
    roots: Vec<Weak<RefCell<dyn Roots>>>,
    ids: FxHashMap<(Repr, Set), u64>,
    contents: FxHashMap<u64, (Repr, Set)>,
    bytes_in_use: usize,
    /// How often [`Self::tidy`] has been called. It measures the pool only now and then.
    calls: usize,
}

impl Bundles {
    /// Keeps the sets that `owner` lists from being collected, for as long as it lives.
    pub(crate) fn keep_sets_of(&mut self, owner: Weak<RefCell<dyn Roots>>) {
        self.roots.push(owner);
    }

    pub(crate) fn union(&mut self, parts: impl Iterator<Item = Set>) -> Set {
        self.operations.union_all(&self.sets, &mut parts.collect())
    }

    pub(crate) fn either(&mut self, a: Set, b: Set) -> Set {
        self.operations.union(&self.sets, a, b)
    }

    pub(crate) fn both(&mut self, a: Set, b: Set) -> Set {
        self.operations.intersection(&self.sets, a, b)
    }

    pub(crate) fn without(&mut self, a: Set, b: Set) -> Set {
        self.operations.difference(&self.sets, a, b)
    }

    pub(crate) fn overlap(&self, a: Set, b: Set) -> bool {
        SetOps::overlap(&self.sets, a, b)
    }

    pub(crate) fn has(&self, bundle: u64) -> bool {
        self.contents.contains_key(&bundle)
    }

    /// Frees the sets that were only steps of a computation, if there may be many.
    pub(crate) fn tidy(&mut self) {
        self.calls += 1;
        if self.calls.is_multiple_of(16) && self.sets.bytes() > FEW_BYTES + self.bytes_in_use * 3 / 2 {
            let mut held = Vec::new();
            for it in self.roots.iter().filter_map(Weak::upgrade) {
                it.borrow().list(&mut held);
            }
            self.sets.collect(self.ids.keys().map(|it| it.1).chain(held));
            self.bytes_in_use = self.sets.bytes();
        }
    }
}

impl Ids {
    /// The agreed id of a set: none if it is empty, and that of its element if it has only one.
    pub(crate) fn bundle(&mut self, repr: Repr, set: Set) -> Option<u64> {
        match self.bundles.sets.len(set) {
            0 => return None,
            1 => return Some(self.agreed(repr, self.bundles.sets.bounds(set).0, false)),
            _ if let Some(&known) = self.bundles.ids.get(&(repr, set)) => return Some(known),
            _ => {}
        }
        let mut sum = xxh3_64(&FxBuildHasher.hash_one(repr).to_le_bytes());
        self.for_each(repr, set, |it| sum = sum.wrapping_add(xxh3_64(&it.to_le_bytes())));
        self.bundles.ids.insert((repr, set), sum | BUNDLE);
        if self.bundles.contents.insert(sum | BUNDLE, (repr, set)).is_some() {
            self.collide();
        }
        Some(sum | BUNDLE)
    }

    /// The type and the elements of a bundle.
    pub(crate) fn contents(&mut self, bundle: u64) -> (Repr, Set) {
        self.bundles.contents.get(&bundle).copied().unwrap_or_else(|| {
            self.miss();
            (Repr::Number, Set::EMPTY)
        })
    }

    /// What a value stands for, whether or not it is a bundle.
    pub(crate) fn open(&mut self, repr: Repr, value: u64) -> Set {
        if value & BUNDLE != 0 {
            return self.contents(value).1;
        }
        let id = self.own(repr, value);
        self.bundles.sets.single(id)
    }

    /// The number of values that one stands for.
    pub(crate) fn weight(&mut self, value: u64) -> isize {
        if value & BUNDLE == 0 {
            return 1;
        }
        let set = self.contents(value).1;
        self.bundles.sets.len(set) as isize
    }

    /// What two values have in common.
    pub(crate) fn meet(&mut self, repr: Repr, left: u64, right: u64) -> Option<u64> {
        if left == right {
            return Some(left);
        }
        if (left | right) & BUNDLE == 0 {
            return None;
        }
        let (left, right) = (self.open(repr, left), self.open(repr, right));
        let both = self.bundles.both(left, right);
        self.bundle(repr, both)
    }

    /// The agreed ids of what a value stands for.
    pub(crate) fn unbundle(&mut self, value: u64) -> smallvec::SmallVec<[u64; 1]> {
        if value & BUNDLE == 0 {
            return [value].into();
        }
        let (repr, set) = self.contents(value);
        let mut values = Vec::with_capacity(self.bundles.sets.len(set) as usize);
        self.for_each(repr, set, |it| values.push(it));
        values.into()
    }

    fn for_each(&self, repr: Repr, set: Set, mut visit: impl FnMut(u64)) {
        match self.hashes(repr) {
            Some(hashes) => self.bundles.sets.for_each(set, |id| visit(hashes[id as usize])),
            None => self.bundles.sets.for_each(set, |number| visit(number.into())),
        }
    }
}
