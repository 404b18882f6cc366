//! The stable interface. It gives the crates below it their threads, collects their warnings, and hides their types.

mod control;
mod datalog;
mod error;
pub mod java;
#[cfg(feature = "dataflow")]
mod live;

pub use self::control::{Answer, Control};
pub use self::datalog::{Database, Results};
pub use self::error::{Error, ErrorKind};
#[cfg(feature = "dataflow")]
pub use self::live::{Live, Transaction};

/// A column of a relation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its name in the declaration.
    pub name: String,
    /// What it holds.
    pub kind: ColumnKind,
}

/// Which kind of [`Value`](crate::Value) a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Signed integers.
    Number,
    /// Unsigned integers.
    Unsigned,
    /// Floating-point numbers.
    Float,
    /// Texts. The stored results of an analysis have their terms as texts too.
    Symbol,
    /// Records, branches and lists.
    Term,
}
