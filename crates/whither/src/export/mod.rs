//! Stored results in the formats of other tools.

pub(crate) mod csv;
pub(crate) mod dot;
mod graph;
pub(crate) mod json;
pub(crate) mod sqlite;

pub(crate) use self::graph::{Call, Graph, Method};
