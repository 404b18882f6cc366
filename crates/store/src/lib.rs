//! Values, sets and relations, in memory and on disk.
//!
//! Every value is 32 bits: a number, or a dense id in [`Values`]. A relation is a [`Table`] that
//! maps all of its columns but the last to a [`Set`] of values of the last.

mod diagram;
mod keys;
mod mapped;
mod order;
pub mod results;
mod schema;
mod sets;
mod staging;
mod table;
pub mod text;
mod values;

pub use diagram::{Diagram, Level};
pub use keys::KeyMap;
pub use mapped::MappedFile;
pub use order::SortedRows;
pub use schema::{Notation, Repr, Schema, TermType, Variant};
pub use sets::{Set, SetOps, Sets};
pub use staging::{FileError, Staging, destination};
pub use table::Table;
pub use values::{SymbolTable, Values};
