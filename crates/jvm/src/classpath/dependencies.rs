//! Adds the classes of dependencies.
//!
//! A service has some 100,000 of them, and their summaries need a few hundred. So each goes by the path of its file, and is
//! parsed when it is first asked for, as the JDK's are. Only where their code is analysed are they all parsed at once.

use rayon::prelude::*;

use super::container::{Container, Loader};
use super::{ClassPath, File, Location, Source, fingerprint};
use crate::Error;
use crate::classfile::descriptor::java_name;

/// The classes of dependencies that an earlier, different class hides.
#[derive(Default)]
pub(super) struct Conflicts {
    classes: usize,
    /// The first of them, and the place of the one that is used.
    example: Option<(String, String)>,
}

impl Loader<'_> {
    /// Packages start at `roots`.
    pub(super) fn add_unread(&mut self, container: &Container, files: &[&File], roots: &[&str]) {
        let mut classes = Vec::new();
        for file in files {
            let stem = &file.name[..file.name.len() - ".class".len()];
            let below = roots.iter().enumerate().filter_map(|(rank, root)| Some((rank, stem.strip_prefix(root)?)));
            classes.extend(below.min_by_key(|(_, name)| name.len()).map(|(rank, name)| (rank, name, &file.location)));
        }
        classes.sort_by_key(|(rank, ..)| *rank);
        if let Some((_, name, location)) =
            classes.iter().rfind(|it| container.archive.is_none() && it.1 != "module-info")
            && let Ok(parsed) = self.path.parse(location, Source::Dependency)
            && *parsed.class.name != **name
        {
            let (place, class) = (self.path.describe(location), java_name(&parsed.class.name));
            self.warn(format!(
                "{place}: java would not find the class {class} here; give the folder where its packages start"
            ));
        }
        self.hidden = 0;
        for (_, name, location) in classes {
            if name == "module-info" {
                match self.path.parse(location, Source::Dependency) {
                    Ok(parsed) => _ = self.add_module(&parsed.class, location),
                    Err(error) => self.warn(format!("{error}; ignoring it")),
                }
            } else if let Some(&earlier) = self.path.names.get(name) {
                if self.path.entries[earlier].source != Source::Jdk {
                    self.hidden += 1;
                    self.note_conflict(earlier, location);
                }
            } else {
                let hash = fingerprint::of_dependency(name, self.path.checksum(location));
                self.path.hash_of_classes = self.path.hash_of_classes.wrapping_add(hash);
                self.path.add(name.to_owned(), location.clone(), Source::Dependency, None);
            }
        }
    }

    fn note_conflict(&mut self, earlier: usize, hidden: &Location) {
        let (path, used) = (&*self.path, &self.path.entries[earlier].location);
        if path.checksum(used) != path.checksum(hidden) {
            self.conflicts.classes += 1;
            self.conflicts.example.get_or_insert_with(|| (path.describe(hidden), path.describe(used)));
        }
    }

    /// There is one warning for all, since most class paths have some such classes.
    pub(super) fn warn_of_conflicts(&mut self) {
        if let Conflicts { classes, example: Some((hidden, used)) } = std::mem::take(&mut self.conflicts) {
            self.warn(format!(
                "classes of dependencies that an earlier, different one hides: {classes}, such as {hidden}, behind {used}"
            ));
        }
    }
}

impl ClassPath {
    /// The size and the CRC-32 of a file. An archive's directory has them.
    fn checksum(&self, location: &Location) -> Option<(u64, u64)> {
        if let Location::Archive(_, _, place) = location {
            return Some((place.size, place.checksum));
        }
        let bytes = self.read(location).ok()?;
        Some((bytes.len() as u64, crc32fast::hash(&bytes).into()))
    }

    /// Reads the class of a dependency, which must be the one that its path names.
    pub(super) fn load_dependency(&self, id: usize) -> Result<crate::classfile::Class, Error> {
        let location = &self.entries[id].location;
        let class = self.reading.time(|| self.parse(location, Source::Dependency))?.class;
        if self.names.get(&*class.name) != Some(&id) {
            let cause = format!("java would not find the class {} here", java_name(&class.name));
            return Err(Error::at(self.describe(location), cause));
        }
        Ok(class)
    }

    /// Parses every class of the dependencies, so that they can be listed with the application's.
    pub(super) fn read_dependencies(&mut self, release: u16) {
        let ids = Vec::from_iter((0..self.entries.len()).filter(|&id| self.entries[id].source == Source::Dependency));
        let fault = |&id: &usize| Some((id, self.try_class(id).err()?.clone()));
        let damaged: Vec<(usize, Error)> = ids.par_iter().filter_map(fault).collect();
        if let Some((_, first)) = damaged.first() {
            let others = if damaged.len() > 1 { format!(" and {} more", damaged.len() - 1) } else { String::new() };
            self.warnings.push(format!("{first}; going on without this class{others}, unless the program needs it"));
        }
        self.damage.extend(damaged);

        let classes = ids.iter().filter_map(|&id| Some((id, self.try_class(id).ok()?)));
        if let Some((id, newest)) = classes.max_by_key(|(_, class)| class.version) {
            let place = self.describe(&self.entries[id].location);
            let warnings = super::version_warnings(&place, newest.version, &newest.name, release);
            self.warnings.extend(warnings);
        }
        self.archives.iter_mut().filter(|archive| !archive.is_mapped()).for_each(super::Archive::close);
    }
}
