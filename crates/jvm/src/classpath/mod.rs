//! Finds classes by name: first in the JDK, as the JVM does, and then in the inputs, in order.
//!
//! `arguments` expands what was typed, `inputs` puts the jars and folders in order, `container` reads one of them, and
//! `classes` adds its classes. Every class of the inputs is parsed at once. A damaged one is a warning then, and becomes
//! an error when something asks for it. `owners` tells the user's own jars from the `dependencies`, which are read lazily.

mod archive;
mod argument_file;
mod arguments;
mod classes;
mod container;
mod coordinates;
mod dependencies;
mod fingerprint;
mod folder;
mod hierarchy;
mod image;
mod inputs;
mod jars;
mod jdk;
mod layout;
mod manifest;
mod owners;
mod pages;
mod resources;
mod url;
mod zip;

use std::collections::hash_map::Entry as Slot;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;

pub use self::archive::{Archive, Listing, Place as ArchivePlace};
pub use self::arguments::Inputs;
pub use self::coordinates::Coordinates;
pub use self::fingerprint::Stamp;
pub(crate) use self::hierarchy::MAX_DEPTH;
use self::image::Image;
pub use self::jars::{Jar, OwnModule};
pub use self::jdk::Jdk;
use self::jdk::Library;
pub(crate) use self::resources::{ConfigurationFile, expressions};
use crate::Error;
use crate::classfile::{Bytes, Class, NEWEST_VERSION};
use crate::resolve::Ancestors;

/// The largest class or resource.
const MAX_FILE_BYTES: u64 = 64 << 20;

fn too_large() -> String {
    format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)
}

pub(crate) fn corrupt(cause: String) -> String {
    format!("this class file is corrupt: {cause}")
}

#[derive(Clone)]
enum Location {
    File(PathBuf),
    /// An index into the archives, and the entry's name.
    Archive(usize, String, archive::Place),
    Image(image::Place),
}

impl Location {
    /// The size of a file, or 0 in an image.
    fn size(&self) -> u64 {
        match self {
            Self::File(path) => path.metadata().map_or(0, |file| file.len()),
            Self::Archive(_, _, place) => place.size(),
            Self::Image(_) => 0,
        }
    }
}

/// A file of an archive or folder.
struct File {
    /// Its path there, with slashes.
    name: String,
    location: Location,
}

/// Where a class is from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Jdk,
    /// What the user named.
    Input,
    /// One of the jars of a folder that the user named, or one of the user's modules within an input.
    Gathered,
    /// A jar that an input names in its manifest.
    Followed,
    /// A library: it is on the class path of dependencies, or an input holds it.
    Dependency,
}

impl Source {
    pub(crate) fn is_input(self) -> bool {
        matches!(self, Self::Input | Self::Gathered)
    }
}

/// The classes that an input's manifest or module says to start, named as in Java.
pub(crate) struct Launch {
    pub(crate) place: String,
    pub(crate) source: Source,
    pub(crate) main: Option<String>,
    pub(crate) module_main: Option<String>,
    /// `java -jar` starts this one before the main class.
    pub(crate) launcher_agent: Option<String>,
    /// `java -javaagent` starts this one.
    pub(crate) premain_agent: Option<String>,
    /// This one is started when the jar is attached to a running JVM.
    pub(crate) attached_agent: Option<String>,
}

/// A class that exists, loaded or not.
pub(crate) struct Entry {
    location: Location,
    source: Source,
    /// Its index among the jars, unless it is the JDK's or the user's own.
    jar: Option<u32>,
    class: OnceLock<Result<Box<Class>, Error>>,
    pub(crate) ancestors: OnceLock<Box<Ancestors>>,
}

/// All classes of a program and its JDK.
#[derive(Default)]
pub struct ClassPath {
    entries: Vec<Entry>,
    names: FxHashMap<String, usize>,
    archives: Vec<Archive>,
    image: Option<Image>,
    /// Why a class of the application cannot be loaded, by its index among the entries.
    damage: BTreeMap<usize, Error>,
    /// Whether a damaged class counts as missing.
    forgives_damage: bool,
    jars: Vec<Jar>,
    own_jars: Vec<Jar>,
    own_modules: Vec<OwnModule>,
    /// Whether dependencies count with the JDK, and not with the application.
    summarises_dependencies: bool,
    pub(crate) launches: Vec<Launch>,
    pub(crate) pages: pages::Pages,
    /// Whether an input has the layout of a war.
    pub(crate) is_web_application: bool,
    pub(crate) resources: resources::Resources,
    pub(crate) warnings: Vec<String>,
    notes: Vec<String>,
    hash_of_classes: u128,
    stamp: Stamp,
    missing: Mutex<BTreeSet<String>>,
    /// The first fault that was found while loading on demand.
    fault: OnceLock<Error>,
    /// The time of reading classes.
    pub reading: crate::Clock,
    /// The time of converting their methods to SSA form.
    pub converting: crate::Clock,
}

impl ClassPath {
    /// Opens `inputs`, which are archives, class files, directories, and all else that [`Inputs::expand`] takes.
    pub fn open(inputs: &[PathBuf], jdk: &Jdk) -> Result<Self, Error> {
        Self::of_inputs(&Inputs::expand(inputs, Path::new(""))?, jdk)
    }

    /// Opens inputs that have been expanded. Their dependencies count with the application.
    pub fn of_inputs(inputs: &Inputs, jdk: &Jdk) -> Result<Self, Error> {
        Self::new(inputs, jdk, false)
    }

    /// The same, but if it `summarises_dependencies`, they count with the JDK and are read only as they are needed.
    pub fn new(inputs: &Inputs, jdk: &Jdk, summarises_dependencies: bool) -> Result<Self, Error> {
        let mut path = Self { summarises_dependencies, ..Self::default() };
        path.add_jdk(jdk)?;
        let Some(object) = path.get(crate::classfile::OBJECT) else {
            path.check()?;
            return Err(Error::at(jdk.home().display(), "this JDK has no java.lang.Object"));
        };
        let version = object.version;
        path.warnings.extend(too_new(jdk.home().display(), version));
        inputs::add(&mut path, inputs, release(version))?;
        if !summarises_dependencies {
            path.read_dependencies(release(version));
        }
        path.check_hierarchy()?;
        pages::place(&mut path);
        // If every class is damaged, there is nothing to go on with.
        if let (Some(error), None) = (path.damage.values().next(), path.application().next()) {
            return Err(error.clone());
        }
        Ok(path)
    }

    /// The names of the inputs' damaged classes, sorted.
    pub(crate) fn damaged_inputs(&self) -> BTreeSet<&str> {
        if self.damage.is_empty() {
            return BTreeSet::new();
        }
        let is_damaged_input = |id: usize| self.damage.contains_key(&id) && self.entries[id].source.is_input();
        self.names.iter().filter(|(_, id)| is_damaged_input(**id)).map(|(name, _)| name.as_str()).collect()
    }

    /// Takes damaged classes to be missing, for a caller that reads code which the program never runs.
    pub fn forget_damaged_classes(&mut self) {
        self.names.retain(|_, id| !self.damage.contains_key(id));
        self.forgives_damage = true;
    }

    fn add_jdk(&mut self, jdk: &Jdk) -> Result<(), Error> {
        match &jdk.library {
            Library::Image(path) => {
                let (image, classes) = Image::open(path)?;
                self.image = Some(image);
                self.names.reserve(classes.len());
                classes.into_iter().try_for_each(|(name, place)| self.add_jdk_class(name, Location::Image(place)))
            }
            Library::Archives(paths) => paths.iter().try_for_each(|path| self.add_jdk_archive(path)),
        }
    }

    fn add_jdk_archive(&mut self, path: &Path) -> Result<(), Error> {
        let prefix = if path.extension().is_some_and(|extension| extension == "jmod") { "classes/" } else { "" };
        let (archive, files) = Archive::map(path)?;
        self.archives.push(archive);
        for (file, place) in files {
            let location = Location::Archive(self.archives.len() - 1, file.clone(), place);
            match file.strip_prefix(prefix).and_then(|name| name.strip_suffix(".class")) {
                Some(name) => self.add_jdk_class(name.to_owned(), location)?,
                None if resources::service(&file).is_some() => {
                    self.resources.add(&file, &self.read(&location)?, Source::Jdk)
                }
                None => {}
            }
        }
        Ok(())
    }

    fn add_jdk_class(&mut self, name: String, location: Location) -> Result<(), Error> {
        if name == "module-info" {
            return self.add_module(&self.load(&location)?, &location);
        }
        self.add(name, location, Source::Jdk, None);
        Ok(())
    }

    fn add_module(&mut self, info: &Class, location: &Location) -> Result<(), Error> {
        let provided = info.provides().map_err(|cause| Error::at(self.describe(location), corrupt(cause)))?;
        self.resources.services.extend(provided);
        Ok(())
    }

    /// Does nothing if the name is taken.
    fn add(&mut self, name: String, location: Location, source: Source, class: Option<Class>) {
        let Slot::Vacant(slot) = self.names.entry(name) else { return };
        slot.insert(self.entries.len());
        let class = class.map_or_else(OnceLock::new, |class| Ok(Box::new(class)).into());
        self.entries.push(Entry { location, source, jar: None, class, ancestors: OnceLock::new() });
    }

    fn describe(&self, location: &Location) -> String {
        match location {
            Location::File(path) => path.display().to_string(),
            Location::Archive(archive, name, _) => format!("{}!/{name}", self.archives[*archive].name),
            Location::Image(_) => self.image.iter().map(|image| image.path.display().to_string()).collect(),
        }
    }

    fn read(&self, location: &Location) -> Result<Bytes, Error> {
        let bytes = match location {
            _ if location.size() > MAX_FILE_BYTES => Err(too_large()),
            Location::File(path) => {
                std::fs::read(path).map(Bytes::Owned).map_err(|cause| format!("cannot read this file: {cause}"))
            }
            Location::Archive(archive, _, place) => self.archives[*archive].unpack(*place).map(Bytes::Owned),
            Location::Image(place) => self.image.as_ref().expect("the place is in the image").read(place),
        };
        bytes.map_err(|cause| Error::at(self.describe(location), cause))
    }

    /// Reads a class of the JDK.
    fn load(&self, location: &Location) -> Result<Class, Error> {
        let fault = |cause| Error::at(self.describe(location), cause);
        self.reading.time(|| {
            let bytes = self.read(location)?;
            if let Location::Archive(_, _, place) = location {
                place.verify(&bytes).map_err(fault)?;
            }
            Class::parse(bytes).map_err(corrupt).map_err(fault)
        })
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

    fn is_of_jdk(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&id| self.entries[id].source == Source::Jdk)
    }

    fn try_class(&self, id: usize) -> Result<&Class, &Error> {
        let entry = &self.entries[id];
        let load = || match self.damage.get(&id) {
            Some(error) => Err(error.clone()),
            None if entry.source == Source::Dependency => self.load_dependency(id),
            None => self.load(&entry.location),
        };
        entry.class.get_or_init(|| load().map(Box::new)).as_deref()
    }

    pub(crate) fn class(&self, id: usize) -> Option<&Class> {
        let class = self.try_class(id);
        if let Err(error) = class
            && !(self.forgives_damage && self.entries[id].source != Source::Jdk)
        {
            self.fail(error.clone());
        }
        class.ok()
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

    /// The classes that have been loaded, and where each is from.
    pub(crate) fn loaded(&self) -> impl Iterator<Item = (&Class, Source)> {
        self.entries.iter().filter_map(|entry| Some((entry.class.get()?.as_deref().ok()?, entry.source)))
    }

    /// The classes whose code is analysed as the application's.
    pub fn application(&self) -> impl Iterator<Item = &Class> {
        self.loaded().filter(|(_, source)| self.is_of_application(*source)).map(|(class, _)| class)
    }

    pub(crate) fn is_application(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&id| self.is_of_application(self.entries[id].source))
    }

    pub(crate) fn is_of_application(&self, source: Source) -> bool {
        source != Source::Jdk && !(source == Source::Dependency && self.summarises_dependencies)
    }

    /// The class called `name`, which nothing needs to exist.
    pub(crate) fn find(&self, name: &str) -> Option<&Class> {
        self.class(*self.names.get(name)?)
    }

    /// The same for a class that is only mentioned, so that it is no fault if it is damaged.
    pub(crate) fn peek(&self, name: &str) -> Option<&Class> {
        let id = *self.names.get(name)?;
        if self.entries[id].source == Source::Jdk { self.class(id) } else { self.try_class(id).ok() }
    }

    /// The names of the classes that are not the application's.
    pub(crate) fn library_names(&self) -> impl Iterator<Item = &str> {
        let is_of_library = |id: usize| !self.is_of_application(self.entries[id].source);
        self.names.iter().filter(move |(_, id)| is_of_library(**id)).map(|(name, _)| name.as_str())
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

    /// What was decided about them, and the user may want to correct.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// The version of Java that has this major version of class files.
fn release(class_version: u16) -> u16 {
    class_version.saturating_sub(44)
}

fn too_new(place: impl std::fmt::Display, class_version: u16) -> Option<String> {
    let (version, newest) = (release(class_version), release(NEWEST_VERSION));
    (version > newest).then(|| {
        format!(
            "{place}: its classes are for Java {version}, and Java {newest} is the newest that is known; trying anyway"
        )
    })
}

/// The warnings about the newest `class` of an input, for a JDK of that release.
fn version_warnings(input: &str, class_version: u16, class: &str, jdk: u16) -> Vec<String> {
    let mut warnings = Vec::from_iter(too_new(input, class_version));
    let (needed, class) = (release(class_version), crate::classfile::descriptor::java_name(class));
    if needed > jdk {
        warnings.push(format!(
            "{input}: {class} is for Java {needed}, which is newer than the JDK, Java {jdk}; \
             calls of what that JDK lacks are not followed, so give a newer one with --jdk"
        ));
    }
    warnings
}
