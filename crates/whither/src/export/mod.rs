//! Stored results and answers in the formats of other tools.

mod answers;
pub(crate) mod csv;
pub(crate) mod dependencies;
pub(crate) mod dot;
pub(crate) mod json;
pub(crate) mod sarif;
pub(crate) mod sqlite;
pub(crate) mod vex;

pub(crate) use self::answers::Json;
