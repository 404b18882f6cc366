//! What a jar is called in a Maven repository.

use super::container::Container;
use super::manifest::Manifest;
use super::{ClassPath, File};

/// The Maven coordinates of a jar, as far as they are known.
#[derive(Clone, Debug, Default)]
pub struct Coordinates {
    /// Such as `org.yaml`.
    pub group: Option<String>,
    /// Such as `snakeyaml`.
    pub artifact: Option<String>,
    /// Such as `1.33`.
    pub version: Option<String>,
}

impl Coordinates {
    pub(super) fn of(_path: &ClassPath, container: &Container, _files: &[File], manifest: &Manifest) -> Self {
        let file = container.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let version = manifest.name("Implementation-Version").map(str::to_owned);
        Self { group: None, artifact: file.strip_suffix(".jar").map(str::to_owned), version }
    }
}
