//! A method in an answer.

use super::signature::Signature;

/// A method, known by its signature: `<a.B: void m(int)>`. It prints as that, and every question accepts it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(pub(crate) String);

impl Method {
    /// `<a.B: void m(int)>`
    pub fn signature(&self) -> &str {
        &self.0
    }

    /// `a.B`. It is empty for the few methods that stand for the JVM, such as `<outside>`.
    pub fn class(&self) -> &str {
        Signature::parse(&self.0).map_or("", |it| it.class)
    }

    /// `m`, or `<init>` for a constructor.
    pub fn name(&self) -> &str {
        Signature::parse(&self.0).map_or(&self.0, |it| it.name)
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&self.0)
    }
}

impl AsRef<str> for Method {
    fn as_ref(&self) -> &str {
        &self.0
    }
}
