//! Questions that stored results answer without running any rules, and those about a line, which run a few.

mod access;
mod alias;
mod calls;
mod contexts;
mod methods;
mod objects;
mod paths;
mod relation;
mod summarised;
mod unresolved;

pub use self::alias::{Alias, AliasPair};
pub use self::contexts::ObjectInContext;
pub(crate) use self::methods::Focus;
pub use self::objects::{Object, Objects};
pub use self::relation::{SortedColumn, SortedRelation, SortedRow};
pub use self::unresolved::Gap;
