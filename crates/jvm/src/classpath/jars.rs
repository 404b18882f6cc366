//! The jars and folders that are not the user's own code.

use super::{ClassPath, Coordinates, Source};

/// A dependency, or a jar that an input's manifest names.
pub struct Jar {
    /// Its path, as in `lib/a.jar` or `app.jar!/BOOT-INF/lib/a.jar`.
    pub place: String,
    /// What it is called in a Maven repository.
    pub coordinates: Coordinates,
}

impl ClassPath {
    /// From now on the dependencies count with the JDK, and not with the application.
    pub fn summarise_dependencies(&mut self) {
        self.summarises_dependencies = true;
    }

    /// The jars that are not the user's own, in the order of the search.
    pub fn jars(&self) -> &[Jar] {
        &self.jars
    }

    /// The jar that has the class called `name`, with slashes, unless that is the JDK's or the user's own.
    pub fn jar_of(&self, name: &str) -> Option<&Jar> {
        Some(&self.jars[self.entries[*self.names.get(name)?].jar? as usize])
    }

    pub(crate) fn is_dependency(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&id| self.entries[id].source == Source::Dependency)
    }

    /// Makes a jar of the classes from the entry `first` on.
    pub(super) fn add_jar(&mut self, jar: Jar, first: usize) {
        for entry in &mut self.entries[first..] {
            entry.jar = Some(self.jars.len() as u32);
        }
        self.jars.push(jar);
    }
}
