//! The Java front end: class paths, class files, SSA and facts. It starts no JVM and knows no
//! analysis.
//!
//! Classes of the JDK are read when first asked for, from any thread. Inside this crate a class is
//! named as in class files, `java/lang/String`; facts name it as Java does.

pub mod classfile;
mod classpath;
mod clock;
pub mod containers;
mod entry;
mod facts;
mod log;
pub mod models;
mod resolve;
pub mod ssa;

pub use classpath::{Archive, ArchivePlace, ClassPath, Coordinates, Inputs, Jar, Jdk, Listing, OwnModule, Stamp};
pub use clock::Clock;
pub use entry::Start;
pub use facts::{Cell, Extractor, Facts, Relation};
pub use log::Logged;

/// Bad input, described for the user with its file and place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn at(place: impl std::fmt::Display, cause: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {cause}"))
    }
}

impl From<whither_store::FileError> for Error {
    fn from(error: whither_store::FileError) -> Self {
        Self(error.to_string())
    }
}
