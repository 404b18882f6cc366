//! Immutable, shared sets of 32-bit values.
//!
//! A [`Set`] is a four-byte handle. The empty set and most one-element sets are the handle itself.
//! Every other set is hash-consed: it is stored once in the [`Sets`] pool, in a form that depends only on its
//! elements, so equal sets have equal handles and an operation on two handles can be memoised.
//!
//! | form | when |
//! |---|---|
//! | sorted array | few elements, or sparse within one window |
//! | bitmap | dense within one window of [`WINDOW_BITS`] bits |
//! | split | many elements across windows: two sets, divided at the highest bit in which they differ |
//!
//! Splits bound the cost of adding to a huge set, since only one leaf and its path are copied.

mod arena;
mod kernels;
mod marks;
mod ops;
mod pool;
mod sorted;
#[cfg(test)]
mod tests;

pub use ops::SetOps;
pub use pool::Sets;

/// A bitmap holds values that agree on all but this many low bits.
const WINDOW_BITS: u32 = 15;
/// The most elements of a sorted array that spans windows.
const MAX_SCATTERED: usize = 128;
/// The most elements of a set that is never a bitmap.
const MAX_SMALL: usize = 8;

/// A set of values in a [`Sets`] pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Set(u32);

impl Set {
    /// The set without elements. Its bits are zero.
    pub const EMPTY: Set = Set(0);
    /// A handle with this bit is the set of the one value in its other bits.
    pub const INLINE: u32 = 1 << 31;

    /// Whether the set has no elements.
    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// The only element, if the handle holds it.
    #[inline]
    pub fn inline(self) -> Option<u32> {
        if self.0 & Self::INLINE != 0 { Some(self.0 & !Self::INLINE) } else { None }
    }

    /// The handle with these bits. A pool panics if it is given a handle that names none of its sets.
    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The bits of the handle.
    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }
}

/// A stored set.
#[derive(PartialEq)]
struct Node<'a> {
    len: u32,
    min: u32,
    max: u32,
    form: Form<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form<'a> {
    Sorted(&'a [u32]),
    /// The words from the one that holds the least element to the one that holds the greatest.
    Bits(&'a [u64]),
    Split(Set, Set),
}

/// A part of a set that is not divided further.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Leaf<'a> {
    Sorted(&'a [u32]),
    /// The index of the first word, and the words.
    Bits(u32, &'a [u64]),
}

impl Leaf<'_> {
    #[inline]
    pub(crate) fn for_each(self, mut visit: impl FnMut(u32)) {
        match self {
            Leaf::Sorted(values) => values.iter().copied().for_each(visit),
            Leaf::Bits(first, words) => {
                for (index, mut word) in (first..).zip(words.iter().copied()) {
                    while word != 0 {
                        visit(index * 64 + word.trailing_zeros());
                        word &= word - 1;
                    }
                }
            }
        }
    }
}

fn same_window(a: u32, b: u32) -> bool {
    (a ^ b) >> WINDOW_BITS == 0
}

/// The least value of the upper half of a split whose elements run from `min` to `max`.
fn split_point(min: u32, max: u32) -> u32 {
    max & (u32::MAX << (min ^ max).ilog2())
}

/// Whether `len` elements within one window and `words` words are stored as a bitmap.
fn is_dense(len: usize, words: usize) -> bool {
    len > MAX_SMALL && words <= 2 * len
}
