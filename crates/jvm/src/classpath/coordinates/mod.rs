//! What a jar is called in a Maven repository.
//!
//! The best evidence is a `pom.properties` in the jar. But a shaded jar also has those of the libraries that were merged
//! into it, and may have none of its own. So the jar is first named by its place in a repository, or else by its file
//! name and manifest, and the `pom.properties` that agrees with that name is its own.

mod names;
mod repository;

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::container::Container;
use super::manifest::Manifest;
use super::{ClassPath, File, Source, resources};

/// The Maven coordinates of a jar, as far as they are known. They print as `org.yaml:snakeyaml:1.33`, with a `?` for
/// a part that is not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coordinates {
    /// Such as `org.yaml`.
    pub group: Option<String>,
    /// Such as `snakeyaml`.
    pub artifact: Option<String>,
    /// Such as `1.33`.
    pub version: Option<String>,
    /// Where they were found: `pom.properties`, `repository`, `manifest`, `file name`, `file name and manifest` or `nothing`.
    pub evidence: &'static str,
    /// What else the jar may be, where the evidence disagrees.
    pub aliases: Vec<Coordinates>,
    /// The libraries that were merged into it.
    pub bundled: Vec<Coordinates>,
}

impl Coordinates {
    fn new(group: Option<&str>, artifact: &str, version: Option<&str>, evidence: &'static str) -> Self {
        let [group, artifact, version] = [group, Some(artifact), version].map(|part| part.map(str::to_owned));
        Self { group, artifact, version, evidence, ..Self::default() }
    }

    /// The same without the aliases and the bundled libraries.
    #[must_use]
    pub fn without_others(&self) -> Self {
        Self { aliases: Vec::new(), bundled: Vec::new(), ..self.clone() }
    }

    /// The package URL, such as `pkg:maven/org.yaml/snakeyaml@1.33`. Without a group it is of the type `generic`.
    pub fn purl(&self) -> Option<String> {
        const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
        let encoded = |part: &Option<String>| part.as_ref().map(|part| utf8_percent_encode(part, RESERVED).to_string());
        let start = encoded(&self.group).map_or_else(|| "generic".to_owned(), |group| format!("maven/{group}"));
        let version = encoded(&self.version).map(|version| format!("@{version}")).unwrap_or_default();
        Some(format!("pkg:{start}/{}{version}", encoded(&self.artifact)?))
    }

    pub(super) fn of(path: &ClassPath, container: &Container, files: &[File], manifest: &Manifest) -> Self {
        let mut poms = Vec::from_iter(files.iter().filter_map(|file| pom(path, file)));
        // A folder's name, such as `classes`, says nothing.
        let file_name = container.archive.and(container.name.rsplit(['/', '\\']).next());
        let mut names = names::candidates(file_name, manifest);
        let mut own = agreeing(&poms, &names);
        if own.is_none() && container.archive.is_some() && container.depth == 0 {
            let placed = repository::candidates(Path::new(&container.name), container.source != Source::Input);
            if !placed.is_empty() {
                names = placed;
                own = agreeing(&poms, &names);
            }
        }
        // A jar that was merely renamed has one `pom.properties`, and no other version.
        if let (None, [only]) = (own, &poms[..]) {
            let version = names.first().and_then(|name| name.version.as_ref());
            own = version.is_none_or(|version| Some(version) == only.version.as_ref()).then_some(0);
        }
        let coordinates = match own {
            Some(index) => {
                let pom = poms.remove(index);
                let version = pom.version.or_else(|| names.first()?.version.clone());
                // The only `pom.properties` may yet be that of a sibling module, which has the same version.
                names.truncate(1);
                names.retain(|name| {
                    name.artifact != pom.artifact && ["file name", "repository"].contains(&name.evidence)
                });
                names.retain(|name| name.version.is_some());
                Self { version, aliases: names, ..pom }
            }
            None if names.is_empty() => Self { evidence: "nothing", ..Self::default() },
            None => Self { aliases: names.split_off(1), ..names.remove(0) },
        };
        Self { bundled: poms, ..coordinates }
    }
}

/// The `pom.properties` with the artifact of the best name that any has.
fn agreeing(poms: &[Coordinates], names: &[Coordinates]) -> Option<usize> {
    names.iter().find_map(|name| poms.iter().position(|pom| pom.artifact == name.artifact))
}

/// What a file `META-INF/maven/GROUP/ARTIFACT/pom.properties` says. If it cannot be read, its path still says something.
fn pom(path: &ClassPath, file: &File) -> Option<Coordinates> {
    let (_, folders) = file.name.strip_suffix("/pom.properties")?.split_once("META-INF/maven/")?;
    let (group, artifact) = folders.rsplit_once('/')?;
    let text = path.read(&file.location).map(|bytes| resources::lines(&bytes)).unwrap_or_default();
    let value = |wanted: &str| {
        let pairs = text.lines().filter_map(|line| line.split_once(['=', ':']));
        let (_, value) = pairs.rev().find(|(key, _)| key.trim() == wanted)?;
        Some(value.trim()).filter(|value| is_spelt_out(value))
    };
    let (group, artifact) = (value("groupId").unwrap_or(group), value("artifactId").unwrap_or(artifact));
    Some(Coordinates::new(Some(group), artifact, value("version").filter(|it| is_version(it)), "pom.properties"))
}

/// A build may leave a variable such as `${revision}` in place.
fn is_spelt_out(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "._-+~".contains(c))
}

/// Debian has the versions `debian` and `3.x`, and Gradle has `unspecified`. None of them can be compared.
fn is_version(text: &str) -> bool {
    is_spelt_out(text) && text.contains(|c: char| c.is_ascii_digit()) && !text.ends_with(".x")
}

impl std::fmt::Display for Coordinates {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [&self.group, &self.artifact, &self.version].map(|part| part.as_deref().unwrap_or("?"));
        out.pad(&parts.join(":"))
    }
}
