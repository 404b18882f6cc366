//! The jars and folders that have been read, and whose each is.

use super::{ClassPath, Coordinates, Entry, Source};
use crate::classfile::{Class, Declaration, Flags};

/// A jar or a folder of classes.
pub struct Jar {
    /// Its path, as in `lib/a.jar` or `app.jar!/BOOT-INF/lib/a.jar`.
    pub place: String,
    /// What it is called in a Maven repository.
    pub coordinates: Coordinates,
    /// How many of its classes are not used, because an input or an earlier jar has their names.
    pub hidden: usize,
}

/// A jar that would be a dependency by where it lies, and is taken for the user's own code.
pub struct OwnModule {
    /// Its path.
    pub place: String,
    /// Why, as a clause such as "its Maven group is com.acme".
    pub reason: String,
}

impl ClassPath {
    /// The jars that are not the user's own, in the order of the search.
    pub fn jars(&self) -> &[Jar] {
        &self.jars
    }

    /// The jars and folders of the user's own code.
    pub fn own_jars(&self) -> &[Jar] {
        &self.own_jars
    }

    /// Those of them that the user has not named as inputs.
    pub fn own_modules(&self) -> &[OwnModule] {
        &self.own_modules
    }

    /// The jar that has the class called `name`, with slashes, unless that is the JDK's or the user's own.
    pub fn jar_of(&self, name: &str) -> Option<&Jar> {
        Some(&self.jars[self.entries[*self.names.get(name)?].jar? as usize])
    }

    /// Whether the class called `name`, with slashes, is a dependency's.
    pub fn is_dependency(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&id| self.entries[id].source == Source::Dependency)
    }

    pub(crate) fn has_dependencies(&self) -> bool {
        self.entries.iter().any(|entry| entry.source == Source::Dependency)
    }

    /// The classes of one of the [`jars`](Self::jars), or with `None` those of the user's own code. This reads them all.
    pub fn classes_of(&self, jar: Option<usize>) -> impl Iterator<Item = &Class> {
        let is_in = move |entry: &Entry| entry.source != Source::Jdk && entry.jar.map(|it| it as usize) == jar;
        (0..self.entries.len()).filter(move |&id| is_in(&self.entries[id])).filter_map(|id| self.try_class(id).ok())
    }

    /// The signatures of the code that a method stands for: its own, or for an abstract one what subclasses run for it.
    pub fn implementations<'a>(&'a self, class: &'a Class, method: &'a Declaration) -> Vec<&'a str> {
        if !method.flags.has(Flags::ABSTRACT) {
            return vec![class.signature(method)];
        }
        let inherits = |other: &&Class| {
            self.superclasses(&other.name).chain(self.superinterfaces(&other.name)).any(|it| it.name == class.name)
        };
        let ids = (0..self.entries.len()).filter(|&id| self.entries[id].source != Source::Jdk);
        let below = ids.filter_map(|id| self.try_class(id).ok()).filter(inherits);
        let found = below.filter_map(|it| self.resolve_method(&it.name, &method.name, &method.descriptor));
        found.map(|it| it.signature()).collect()
    }

    /// Makes a jar of the classes from the entry `first` on.
    pub(super) fn add_jar(&mut self, jar: Jar, source: Source, first: usize) {
        if source.is_input() {
            return self.own_jars.push(jar);
        }
        for entry in &mut self.entries[first..] {
            entry.jar = Some(self.jars.len() as u32);
        }
        self.jars.push(jar);
    }
}
