//! Finds classes by name: first in the JDK, as the JVM does, and then in the inputs, in order.
//!
//! Every class of the inputs is parsed at once and goes by the name inside it, so a damaged one is
//! always reported and the layout of directories does not matter.

mod archive;
mod image;
mod jdk;

use std::collections::BTreeSet;
use std::collections::hash_map::Entry as Slot;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::archive::Archive;
use self::image::Image;
pub use self::jdk::Jdk;
use self::jdk::Library;
use crate::Error;
use crate::classfile::{Bytes, Class, Flags, NEWEST_VERSION, descriptor};
use crate::resolve::Ancestors;

const MAX_CLASS_BYTES: u64 = 64 << 20;

fn too_large() -> String {
    format!("this class is larger than the limit of {} MiB", MAX_CLASS_BYTES >> 20)
}

enum Location {
    File(PathBuf),
    /// An index into the archives, and the entry's name.
    Archive(usize, String, archive::Place),
    Image(image::Place),
}

/// A class that exists, loaded or not.
pub(crate) struct Entry {
    location: Location,
    pub(crate) is_application: bool,
    class: OnceLock<Option<Box<Class>>>,
    pub(crate) ancestors: OnceLock<Box<Ancestors>>,
}

/// All classes of a program and its JDK.
#[derive(Default)]
pub struct ClassPath {
    entries: Vec<Entry>,
    names: FxHashMap<String, usize>,
    archives: Vec<Archive>,
    image: Option<Image>,
    /// The `Main-Class` of the first input that has one.
    pub(crate) manifest_main: Option<String>,
    warnings: Vec<String>,
    missing: Mutex<BTreeSet<String>>,
    /// The first fault that was found while loading on demand.
    fault: OnceLock<Error>,
}

impl ClassPath {
    /// Opens `inputs`, which are jars, wars, jmods, class files and directories of class files.
    pub fn open(inputs: &[PathBuf], jdk: &Jdk) -> Result<Self, Error> {
        let mut path = Self::default();
        path.add_jdk(jdk)?;
        for input in inputs {
            path.add_input(input)?;
        }
        let Some(object) = path.get(crate::classfile::OBJECT) else {
            path.check()?;
            return Err(Error::at(jdk.home().display(), "this JDK has no java.lang.Object"));
        };
        path.warnings.extend(too_new(jdk.home(), object));
        Ok(path)
    }

    fn add_jdk(&mut self, jdk: &Jdk) -> Result<(), Error> {
        match &jdk.library {
            Library::Image(path) => {
                let (image, classes) = Image::open(path)?;
                self.image = Some(image);
                self.names.reserve(classes.len());
                classes.into_iter().for_each(|(name, place)| _ = self.add(name, Location::Image(place), None));
            }
            Library::Archives(paths) => {
                for path in paths {
                    let prefix =
                        if path.extension().is_some_and(|extension| extension == "jmod") { "classes/" } else { "" };
                    let (archive, files) = Archive::open(path)?;
                    self.archives.push(archive);
                    for (file, place) in files {
                        if let Some(name) = file
                            .strip_prefix(prefix)
                            .and_then(|name| name.strip_suffix(".class"))
                            .filter(|name| name.contains('/'))
                        {
                            self.add(name.to_owned(), Location::Archive(self.archives.len() - 1, file, place), None);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns whether the name was free. A class that is given belongs to the application.
    fn add(&mut self, name: String, location: Location, class: Option<Class>) -> bool {
        let Slot::Vacant(slot) = self.names.entry(name) else { return false };
        slot.insert(self.entries.len());
        let is_application = class.is_some();
        let class = class.map_or_else(OnceLock::new, |class| Some(Box::new(class)).into());
        self.entries.push(Entry { location, is_application, class, ancestors: OnceLock::new() });
        true
    }

    fn add_input(&mut self, input: &Path) -> Result<(), Error> {
        let locations = self.list(input)?;
        if locations.is_empty() {
            self.warnings.push(format!("{}: there are no classes in it", input.display()));
        }
        let classes: Vec<_> = locations.par_iter().map(|location| self.load(location)).collect();
        let (mut hidden, mut newest) = (Vec::new(), None);
        for (location, class) in locations.into_iter().zip(classes) {
            let class = class?;
            newest = newest.or_else(|| too_new(input, &class));
            let name = class.name.to_string();
            if !class.flags.has(Flags::MODULE) && !self.add(name.clone(), location, Some(class)) {
                hidden.push(name);
            }
        }
        self.warnings.extend(newest);
        if let Some(first) = hidden.first() {
            let (count, first) = (hidden.len(), descriptor::java_name(first));
            self.warnings.push(format!(
                "{}: ignoring {count} of its classes, such as {first}, which the JDK or an earlier input has too",
                input.display()
            ));
        }
        Ok(())
    }

    /// The class files of an input.
    fn list(&mut self, input: &Path) -> Result<Vec<Location>, Error> {
        // Versioned classes repeat the others, and `._` files are what macOS keeps beside files.
        let is_class = |name: &str| {
            name.ends_with(".class")
                && !name.contains("META-INF/versions/")
                && !name.contains("/._")
                && !name.starts_with("._")
        };
        if input.is_dir() {
            let mut locations = Vec::new();
            for entry in walkdir::WalkDir::new(input).follow_links(true).sort_by_file_name() {
                match entry {
                    Ok(entry) if entry.file_type().is_file() && is_class(&entry.path().to_string_lossy()) => {
                        locations.push(Location::File(entry.into_path()))
                    }
                    Err(cause) if cause.loop_ancestor().is_none() => return Err(Error::at(input.display(), cause)),
                    _ => {}
                }
            }
            return Ok(locations);
        }
        if input.extension().is_some_and(|extension| extension == "class") {
            return Ok(vec![Location::File(input.to_owned())]);
        }
        let (archive, files) = Archive::open(input)?;
        if let Some((name, place)) = files.iter().find(|file| file.0.eq_ignore_ascii_case("META-INF/MANIFEST.MF")) {
            let manifest =
                archive.read(*place).map_err(|cause| Error::at(format!("{}!/{name}", input.display()), cause))?;
            self.manifest_main = self.manifest_main.take().or_else(|| crate::entry::manifest_main(&manifest));
        }
        self.archives.push(archive);
        let classes = files.into_iter().filter(|file| is_class(&file.0));
        Ok(classes.map(|(name, place)| Location::Archive(self.archives.len() - 1, name, place)).collect())
    }

    fn describe(&self, location: &Location) -> String {
        match location {
            Location::File(path) => path.display().to_string(),
            Location::Archive(archive, name, _) => format!("{}!/{name}", self.archives[*archive].path.display()),
            Location::Image(_) => self.image.iter().map(|image| image.path.display().to_string()).collect(),
        }
    }

    fn load(&self, location: &Location) -> Result<Class, Error> {
        let bytes = match location {
            Location::File(path) if path.metadata().is_ok_and(|file| file.len() > MAX_CLASS_BYTES) => Err(too_large()),
            Location::File(path) => {
                std::fs::read(path).map(Bytes::Owned).map_err(|cause| format!("cannot read this file: {cause}"))
            }
            Location::Archive(archive, _, place) => self.archives[*archive].read(*place).map(Bytes::Owned),
            Location::Image(place) => self.image.as_ref().expect("the place is in the image").read(place),
        };
        let class =
            bytes.and_then(|bytes| Class::parse(bytes).map_err(|cause| format!("this class file is corrupt: {cause}")));
        class.map_err(|cause| Error::at(self.describe(location), cause))
    }

    pub(crate) fn entry(&self, id: usize) -> &Entry {
        &self.entries[id]
    }

    /// The index of the class called `name`, which is noted as missing if there is none.
    pub(crate) fn id(&self, name: &str) -> Option<usize> {
        let id = self.names.get(name).copied();
        if id.is_none() {
            self.missing.lock().unwrap_or_else(std::sync::PoisonError::into_inner).insert(name.to_owned());
        }
        id
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    pub(crate) fn class(&self, id: usize) -> Option<&Class> {
        let entry = &self.entries[id];
        entry
            .class
            .get_or_init(|| self.load(&entry.location).map(Box::new).map_err(|error| self.fail(error)).ok())
            .as_deref()
    }

    /// The class called `name`, with slashes. If it is damaged, [`Self::check`] says so.
    pub fn get(&self, name: &str) -> Option<&Class> {
        self.class(self.id(name)?)
    }

    pub(crate) fn fail(&self, error: Error) {
        let _ = self.fault.set(error);
    }

    /// Fails if a damaged class has been met.
    pub fn check(&self) -> Result<(), Error> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    /// An error about a class, naming the file that it came from.
    pub(crate) fn error(&self, class: &Class, cause: impl std::fmt::Display) -> Error {
        let place = self.names.get(&*class.name).map(|&id| self.describe(&self.entries[id].location));
        Error::at(place.unwrap_or_else(|| class.name.to_string()), cause)
    }

    /// The classes that have been loaded, with whether each is the application's.
    pub(crate) fn loaded(&self) -> impl Iterator<Item = (&Class, bool)> {
        self.entries.iter().filter_map(|entry| Some((entry.class.get()?.as_deref()?, entry.is_application)))
    }

    /// The names of the classes of a module of the JDK's run-time image.
    pub fn module(&self, module: &str) -> Vec<&str> {
        let is_in = |id: usize| matches!((&self.entries[id].location, &self.image), (Location::Image(place), Some(image)) if image.module(place) == module);
        self.names.iter().filter(|(_, id)| is_in(**id)).map(|(name, _)| name.as_str()).collect()
    }

    /// The classes found missing since the last call.
    pub(crate) fn take_missing(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.missing.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }

    /// What was doubtful about the inputs.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn too_new(place: &Path, class: &Class) -> Option<String> {
    let (version, newest) = (class.version.checked_sub(44)?, NEWEST_VERSION - 44);
    (version > newest).then(|| {
        format!(
            "{}: its classes are for Java {version}, and Java {newest} is the newest that is known; trying anyway",
            place.display()
        )
    })
}
