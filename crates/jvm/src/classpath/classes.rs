//! Adds the classes of an archive or folder.
//!
//! `java` finds a class only at the path that its name gives. One that lies elsewhere is *misplaced*, and hides nothing.
//! It is still used if it is in an input and no other has its name, so that a folder above the packages can be given.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

use super::container::{Container, Loader};
use super::{ClassPath, File, Location, Source, corrupt, fingerprint, version_warnings};
use crate::Error;
use crate::classfile::descriptor::java_name;
use crate::classfile::{Class, Flags};

/// A class file that could be read.
pub(super) struct Parsed {
    pub(super) class: Class,
    hash: u128,
    has_right_checksum: bool,
}

/// A class file, and the name by which it would be found.
struct Candidate {
    name: String,
    location: Location,
    parsed: Result<Parsed, Error>,
}

/// The misplaced classes of an input, which wait until all others are known.
pub(super) struct Misplaced {
    input: String,
    source: Source,
    candidates: Vec<Candidate>,
    /// Whether the input has well-placed classes too, so that it is not simply a folder above the packages.
    is_mixed: bool,
}

impl ClassPath {
    pub(super) fn parse(&self, location: &Location, source: Source) -> Result<Parsed, Error> {
        let bytes = self.read(location)?;
        let checksum = match location {
            Location::Archive(_, _, place) => place.verify(&bytes),
            _ => Ok(()),
        };
        let hash = fingerprint::of_class(&bytes, source);
        match Class::parse(bytes).and_then(|class| class.check_annotations().map(|()| class)) {
            Ok(class) => Ok(Parsed { class, hash, has_right_checksum: checksum.is_ok() }),
            Err(cause) => Err(Error::at(self.describe(location), checksum.err().unwrap_or_else(|| corrupt(cause)))),
        }
    }
}

impl Loader<'_> {
    /// Adds a class that the user named, wherever it is.
    pub(super) fn add_class_file(&mut self, file: &Path, source: Source) -> Result<(), Error> {
        let (input, location) = (file.display().to_string(), Location::File(file.to_owned()));
        let parsed = self.path.parse(&location, source)?;
        if parsed.class.flags.has(Flags::MODULE) {
            return self.path.add_module(&parsed.class, &location);
        }
        let candidate = Candidate { name: parsed.class.name.to_string(), location, parsed: Ok(parsed) };
        self.add_placed(&input, source, vec![candidate]);
        Ok(())
    }

    /// Packages start at `roots`. Returns the main class of the module, if there is one.
    pub(super) fn add_classes(&mut self, container: &Container, files: &[&File], roots: &[&str]) -> Option<String> {
        let (path, source) = (&*self.path, container.source);
        let parse = |file: &&File| path.reading.time(|| path.parse(&file.location, source));
        let all: Vec<Result<Parsed, Error>> = files.par_iter().map(parse).collect();

        let (mut placed, mut misplaced, mut module_main) = (Vec::new(), Vec::new(), None);
        let (mut other_roots, mut damaged) = (BTreeSet::new(), Vec::new());
        for (file, parsed) in files.iter().zip(all) {
            let (stem, location) = (&file.name[..file.name.len() - ".class".len()], file.location.clone());
            let parsed = match parsed {
                Ok(parsed) if parsed.class.flags.has(Flags::MODULE) => {
                    if source.is_input() || roots.iter().any(|root| stem.strip_prefix(root) == Some("module-info")) {
                        module_main = module_main.or(self.add_module(&parsed.class, &location));
                    }
                    continue;
                }
                Ok(parsed) => parsed,
                Err(error) => {
                    damaged.push((stem, location, error));
                    continue;
                }
            };
            let name = parsed.class.name.to_string();
            let root = stem.strip_suffix(&name);
            let candidate = Candidate { name, location, parsed: Ok(parsed) };
            if let Some(rank) = roots.iter().position(|&known| Some(known) == root) {
                placed.push((rank, candidate));
            } else {
                other_roots.extend(root);
                misplaced.push(candidate);
            }
        }

        if let Some((_, _, first)) = damaged.first() {
            let others = if damaged.len() > 1 { format!(" and {} more", damaged.len() - 1) } else { String::new() };
            self.warn(format!("{first}; going on without this class{others}, unless the program needs it"));
        }
        // The name in a damaged class cannot be read, so it goes by its path below the longest root that fits.
        let is_mixed = !placed.is_empty();
        for (stem, location, error) in damaged {
            let below = |root: &str| {
                let name = stem.strip_prefix(root)?.to_owned();
                Some(Candidate { name, location: location.clone(), parsed: Err(error.clone()) })
            };
            let ranked = roots.iter().enumerate().filter_map(|(rank, root)| Some((rank, below(root)?)));
            placed.extend(ranked.min_by_key(|(_, candidate)| candidate.name.len()));
            misplaced.extend(other_roots.iter().rev().find_map(|root| below(root)));
        }

        placed.sort_by_key(|(rank, _)| *rank);
        self.add_placed(&container.name, source, placed.into_iter().map(|(_, candidate)| candidate).collect());
        if source.is_input() {
            self.misplaced.push(Misplaced { input: container.name.clone(), source, candidates: misplaced, is_mixed });
        }
        module_main
    }

    /// Returns its main class.
    pub(super) fn add_module(&mut self, info: &Class, location: &Location) -> Option<String> {
        let main = self.path.add_module(info, location).and_then(|()| {
            info.module_main_class().map_err(|cause| Error::at(self.path.describe(location), corrupt(cause)))
        });
        match main {
            Ok(main) => main.map(|name| java_name(&name)),
            Err(error) => {
                self.warn(format!("{error}; ignoring it"));
                None
            }
        }
    }

    fn add_placed(&mut self, input: &str, source: Source, candidates: Vec<Candidate>) {
        let hidden = self.add_candidates(input, source, candidates);
        self.hidden = hidden.iter().filter(|it| !self.path.is_of_jdk(&it.name)).count();
        if let Some(first) = hidden.first() {
            let (count, first) = (hidden.len(), java_name(&first.name));
            self.warn(format!(
                "{input}: ignoring {count} of its classes, such as {first}, which the JDK or an earlier input has too"
            ));
        }
    }

    pub(super) fn add_misplaced(&mut self) {
        for Misplaced { input, source, candidates, is_mixed } in std::mem::take(&mut self.misplaced) {
            let is_new = |it: &&Candidate| it.parsed.is_ok() && !self.path.has(&it.name);
            if let Some(first) = candidates.iter().find(is_new).filter(|_| is_mixed) {
                let (place, name) = (self.path.describe(&first.location), java_name(&first.name));
                self.warn(format!(
                    "{place}: java would not find the class {name} here; reading it and any like it anyway"
                ));
            }
            let hidden = self.add_candidates(&input, source, candidates);
            if let Some(first) = hidden.first() {
                let (count, place) = (hidden.len(), self.path.describe(&first.location));
                self.warn(format!(
                    "{input}: ignoring {count} of its classes, such as {place}, which are not where their names say and are found elsewhere too"
                ));
            }
        }
    }

    /// Returns the sound classes whose names were taken.
    fn add_candidates(&mut self, input: &str, source: Source, candidates: Vec<Candidate>) -> Vec<Candidate> {
        let (mut hidden, mut wrong_checksum) = (Vec::new(), None);
        let mut newest = (0, String::new());
        for candidate in candidates {
            if self.path.has(&candidate.name) {
                hidden.extend(candidate.parsed.is_ok().then_some(candidate));
                continue;
            }
            let Candidate { name, location, parsed } = candidate;
            let Parsed { class, hash, has_right_checksum } = match parsed {
                Ok(parsed) => parsed,
                Err(error) => {
                    self.path.damage.insert(self.path.entries.len(), error);
                    self.path.add(name, location, source, None);
                    continue;
                }
            };
            if !has_right_checksum {
                wrong_checksum.get_or_insert_with(|| self.path.describe(&location));
            }
            if class.version > newest.0 {
                newest = (class.version, name.clone());
            }
            self.path.hash_of_classes = self.path.hash_of_classes.wrapping_add(hash);
            self.path.add(name, location, source, Some(class));
        }
        if let Some(place) = wrong_checksum {
            self.warn(format!("{place}: its checksum is wrong; reading it anyway, as java does"));
        }
        self.path.warnings.extend(version_warnings(input, newest.0, &newest.1, self.release));
        hidden
    }
}
