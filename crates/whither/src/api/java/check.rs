//! What to look for in stored results.

use std::path::PathBuf;

use super::Finding;

/// A check and what it is about. Each method stands for an option of `whither check`. A name alone converts to one.
#[derive(Clone)]
#[must_use]
pub struct Check(pub(super) whither_analysis::Check);

/// What a check has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checked {
    /// In the order of their places.
    pub findings: Vec<Finding>,
    /// What else it has counted, and how many.
    pub tallies: Vec<(String, i32)>,
}

impl Check {
    /// A built-in check such as `taint` or `casts`, or the path of a `.dl` file.
    pub fn new(name: impl Into<String>) -> Self {
        Self(whither_analysis::Check { name: name.into(), ..Default::default() })
    }

    /// Reports on the JDK's code and objects too.
    pub fn all(mut self) -> Self {
        self.0.scope.all = true;
        self
    }

    /// Reports only what is in this method and any others that are given. For `reaches` it is a method to look for.
    pub fn method(mut self, method: impl Into<String>) -> Self {
        self.0.scope.methods.push(method.into());
        self
    }

    /// Considers only the objects that are allocated here, as in `Cache.java:57`, and at any other sites that are given.
    pub fn site(mut self, place: impl Into<String>) -> Self {
        self.0.scope.sites.push(place.into());
        self
    }

    /// For `taint`, adds a file of sources, sinks, sanitisers and transfers.
    pub fn spec(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.scope.specs.push(file.into());
        self
    }

    /// For `taint`, leaves out the built-in sources, sinks and sanitisers.
    pub fn no_defaults(mut self) -> Self {
        self.0.scope.no_defaults = true;
        self
    }
}

impl From<&str> for Check {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl IntoIterator for Checked {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.findings.into_iter()
    }
}
