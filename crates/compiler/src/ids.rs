//! Indexes with types of their own, so that a rule's index cannot be taken for a relation's.

/// A slice that only ids of one type can index.
pub use typed_index_collections::TiSlice as IdSlice;
/// A vector that only ids of one type can index.
pub use typed_index_collections::TiVec as IdVec;
/// Makes an [`IdVec`] as `vec!` makes a vector.
pub use typed_index_collections::ti_vec as id_vec;

/// Defines an id of 32 bits that can index an [`IdVec`](crate::ids::IdVec).
#[macro_export]
macro_rules! define_id {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            /// The id of the item at this position.
            #[inline]
            $visibility const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize, "an id has 32 bits");
                Self(index as u32)
            }

            /// The position of the item.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    };
}
