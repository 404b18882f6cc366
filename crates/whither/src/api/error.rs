//! Why something failed.

use whither_datalog::Rejected;

/// Why something failed, as a message for the user. For a faulty program it quotes the source.
#[derive(Debug)]
pub struct Error {
    cause: anyhow::Error,
    kind: ErrorKind,
}

/// What kind of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Rules have errors.
    Program,
    /// The job was [cancelled](crate::Cancellation).
    Cancelled,
    /// Anything else, such as a file that cannot be read, or a name that means nothing.
    Other,
}

impl Error {
    pub(super) fn new(cause: impl Into<anyhow::Error>) -> Self {
        let cause = cause.into();
        Self { kind: if cause.is::<Rejected>() { ErrorKind::Program } else { ErrorKind::Other }, cause }
    }

    pub(super) fn cancelled(cause: anyhow::Error) -> Self {
        Self { cause, kind: ErrorKind::Cancelled }
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:#}", self.cause)
    }
}

impl std::error::Error for Error {}
