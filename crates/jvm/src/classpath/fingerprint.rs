//! Tells whether the inputs are still what they were.
//!
//! The *fingerprint* is a hash of what an analysis can see of them, so packing them again does not change it. Stored
//! results keep it, so it must stay the same from release to release. The *stamp* is a hash of the sizes and times of
//! their files. It needs no file to be opened, and while it stands the fingerprint does too.

use std::fs::Metadata;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128, xxh3_128_with_seed};

use super::resources::Resources;
use super::{ClassPath, Inputs, Location, Source, folder, layout};

pub(super) fn of_class(bytes: &[u8], source: Source) -> u128 {
    xxh3_128_with_seed(bytes, u64::from(source.is_input()))
}

/// A dependency's class may never be read, so it goes by the size and the checksum of its file.
pub(super) fn of_dependency(name: &str, checksum: Option<(u64, u64)>) -> u128 {
    let (size, checksum) = checksum.unwrap_or_default();
    xxh3_128_with_seed(name.as_bytes(), size << 32 | checksum)
}

impl ClassPath {
    /// A hash of the classes of the inputs and the dependencies, of the classes that their resources name, and of what
    /// their manifests start. It is a sum, so the order of files does not matter.
    pub fn fingerprint(&self) -> String {
        let mut statements = Vec::new();
        for [service, provider] in
            self.resources.services.iter().filter(|pair| self.has(&pair[1]) && !self.is_of_jdk(&pair[1]))
        {
            statements.push(format!("service {service} {provider}"));
        }
        for (key, words) in &self.resources.properties {
            statements
                .extend(words.iter().filter(|word| self.has(word)).map(|class| format!("property {key} {class}")));
        }
        let Resources { xml, imports, yaml_words, expressions, .. } = &self.resources;
        statements.extend(xml.iter().map(|file| format!("xml {}", file.text)));
        statements.extend(imports.iter().map(|(_, class)| format!("import {class}")));
        statements.extend(yaml_words.iter().filter(|word| self.has(word)).map(|class| format!("yaml {class}")));
        statements.extend(expressions.iter().map(|name| format!("expression {name}")));
        statements.extend(self.declared_main().map(|class| format!("main {class}")));
        for launch in &self.launches {
            let agents = [&launch.launcher_agent, &launch.premain_agent, &launch.attached_agent];
            for (kind, agent) in agents.into_iter().enumerate() {
                statements.extend(agent.iter().map(|class| format!("agent {kind} {class}")));
            }
        }
        let hashes = statements.iter().map(|statement| xxh3_128(statement.as_bytes()));
        format!("{:032x}", hashes.fold(self.hash_of_classes, u128::wrapping_add))
    }

    /// The stamp of the inputs, from just before each was read.
    pub fn stamp(&self) -> &Stamp {
        &self.stamp
    }
}

/// The sizes and times of the files that a class path was read from.
#[derive(Default)]
pub struct Stamp {
    hasher: Xxh3Default,
    followed: Vec<PathBuf>,
    is_followed: FxHashSet<PathBuf>,
}

impl Stamp {
    /// The stamp that the inputs have now, if their manifests still name what was [`followed`](Self::followed).
    pub fn take(inputs: &Inputs, followed: &[PathBuf]) -> Self {
        let mut stamp = Self::default();
        inputs.all_elements().for_each(|element| stamp.add(&element.path));
        followed.iter().for_each(|path| stamp.follow(path));
        stamp
    }

    /// What manifests named, whether or not it was there.
    pub fn followed(&self) -> &[PathBuf] {
        &self.followed
    }

    /// Its hash, in hexadecimal.
    pub fn text(&self) -> String {
        format!("{:016x}", self.hasher.digest())
    }

    pub(super) fn follow(&mut self, path: &Path) {
        if self.is_followed.insert(path.to_owned()) {
            self.followed.push(path.to_owned());
            self.add(path);
        }
    }

    pub(super) fn add(&mut self, path: &Path) {
        if !path.is_dir() {
            return self.add_file("", path);
        }
        for file in folder::walk(path).0.iter().filter(|file| layout::may_matter(&file.name)) {
            if let Location::File(path) = &file.location {
                self.add_file(&file.name, path);
            }
        }
    }

    fn add_file(&mut self, name: &str, path: &Path) {
        let state = path.metadata().ok().map(|file| (file.len(), file.modified().ok(), last_change(&file)));
        (name, state).hash(&mut self.hasher);
    }
}

/// Reproducible builds give every file the same time of modification, but cannot set this one.
#[cfg(unix)]
fn last_change(file: &Metadata) -> impl Hash + use<> {
    use std::os::unix::fs::MetadataExt;
    (file.ctime(), file.ctime_nsec(), file.ino())
}

#[cfg(not(unix))]
fn last_change(file: &Metadata) -> impl Hash + use<> {
    file.created().ok()
}
