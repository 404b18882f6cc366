//! The names of methods and fields: as the facts have them, and as users write them.

pub(crate) mod asked;
mod method;
pub(crate) mod naming;
pub(crate) mod pattern;
pub(crate) mod signature;

pub use self::method::Method;
