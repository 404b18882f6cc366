//! Reads one archive or folder: its manifest, classes and resources, and the archives in it.

use std::path::{Path, PathBuf};

use super::archive::{Archive, Listing};
use super::classes::Misplaced;
use super::dependencies::Conflicts;
use super::layout::{self, Layout};
use super::manifest::Manifest;
use super::owners::{self, Author, Pattern};
use super::{ClassPath, Coordinates, File, Inputs, Jar, Launch, Location, OwnModule, Source, pages, resources};
use crate::Error;

/// How deep jars may lie within jars.
const MAX_NESTING: usize = 3;
/// What is read from an archive, and from those within it, may come to so many bytes and so many times its size.
const MAX_EXPANSION: (u64, u64) = (32 << 20, 20);

/// How many modules a note names.
const MAX_LISTED: usize = 8;

/// The header that says where `classpath.idx` is.
const INDEX_KEY: &str = "Spring-Boot-Classpath-Index";

/// An archive or folder.
pub(super) struct Container {
    pub(super) name: String,
    pub(super) files: Vec<File>,
    /// Its index among the archives, unless it is a folder.
    pub(super) archive: Option<usize>,
    pub(super) source: Source,
    /// Whether only `java` loads from it, and no launcher or server.
    pub(super) is_plain: bool,
    /// How many archives it is in.
    pub(super) depth: usize,
}

/// What a container turned out to have.
pub(super) struct Contents {
    /// Whose it is, now that the user's patterns have been compared with it.
    pub(super) source: Source,
    pub(super) class_path: Vec<String>,
    /// Whether there are class files or nested archives, usable or not.
    pub(super) has_code: bool,
    pub(super) is_enterprise: bool,
}

/// Adds containers to a class path.
pub(super) struct Loader<'a> {
    pub(super) path: &'a mut ClassPath,
    /// The JDK's version of Java.
    pub(super) release: u16,
    pub(super) misplaced: Vec<Misplaced>,
    pub(super) conflicts: Conflicts,
    /// How many classes of the latest container are hidden by others that are not the JDK's.
    pub(super) hidden: usize,
    pub(super) patterns: Vec<Pattern>,
    /// Where relative paths start, as it was given and without links.
    bases: [PathBuf; 2],
}

impl<'a> Loader<'a> {
    pub(super) fn new(path: &'a mut ClassPath, inputs: &Inputs, release: u16) -> Self {
        let (base, patterns) = (inputs.base.clone(), inputs.patterns.clone());
        let bases = [base.clone(), base.join(".").canonicalize().unwrap_or(base)];
        Self { path, release, misplaced: Vec::new(), conflicts: Conflicts::default(), hidden: 0, patterns, bases }
    }

    /// What results call a container. That is the same from whichever directory they are used.
    fn place(&self, container: &Container) -> String {
        let bases = self.bases.iter().filter(|base| base.file_name().is_some());
        let below = bases.filter_map(|base| Path::new(&container.name).strip_prefix(base).ok());
        let relative = below.filter_map(Path::to_str).find(|place| !place.is_empty());
        relative.unwrap_or(&container.name).trim_start_matches("./").to_owned()
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.path.warnings.push(warning);
    }

    /// How many bytes may be read from an archive.
    pub(super) fn allowance(archive: &Location) -> u64 {
        MAX_EXPANSION.0 + MAX_EXPANSION.1 * archive.size()
    }

    pub(super) fn container(&mut self, (archive, listing): (Archive, Listing), source: Source) -> Container {
        let (index, name) = (self.path.archives.len(), archive.name.clone());
        self.path.archives.push(archive);
        let file = |(name, place): (String, _)| File { location: Location::Archive(index, name.clone(), place), name };
        let files = listing.into_iter().map(file).collect();
        Container { name, files, archive: Some(index), source, is_plain: false, depth: 0 }
    }

    /// `room` is how many bytes may still be read.
    pub(super) fn add(&mut self, container: Container, room: &mut u64) -> Result<Contents, Error> {
        let (place, is_input) = (self.place(&container), container.source.is_input());
        let before = (self.path.own_modules.len(), self.path.jars.len());
        let contents = self.add_of_author(container, &mut Author::default(), room)?;
        if is_input && contents.source.is_input() {
            let note = nesting_note(&place, &self.path.own_modules[before.0..], self.path.jars.len() - before.1);
            self.path.notes.extend(note);
        }
        Ok(contents)
    }

    /// `author` is what is known of the archives that this one is in.
    fn add_of_author(
        &mut self,
        mut container: Container,
        author: &mut Author,
        room: &mut u64,
    ) -> Result<Contents, Error> {
        let mut files = std::mem::take(&mut container.files);
        let layout = if container.is_plain { Layout::Plain } else { Layout::of(&container.name, &files) };
        let manifest = self.manifest(&container, &files)?;
        let coordinates = Coordinates::of(self.path, &container, &files, &manifest);
        let is_certainly_own = container.source.is_input();
        container.source = self.owner(&container, &files, &coordinates, author);
        if is_certainly_own && container.source.is_input() {
            let layers = self.text(files.iter().find(|file| layout::is_layers(&file.name)));
            author.learn(layout, &files, &manifest, &coordinates, &layers);
        }

        let is_web =
            |name: &str| name.starts_with("WEB-INF/") || (layout == Layout::Enterprise && name.contains("/WEB-INF/"));
        self.path.is_web_application |= container.source.is_input() && files.iter().any(|file| is_web(&file.name));
        pages::add(self.path, &container, &files);
        let index = manifest.name(INDEX_KEY);
        let is_used = |name: &str| layout::is_read(name) || layout.nests(name) || Some(name) == index;
        files.retain(|file| !layout::is_stray(&file.name) && is_used(&file.name));
        charge(&container, &files, room)?;

        let roots = layout.roots(manifest.main().is_some());
        let is_multi_release = container.archive.is_some() && manifest.is_multi_release();
        let files = layout::versions(files, roots, is_multi_release.then_some(self.release));
        let classes: Vec<&File> = files.iter().filter(|file| layout::is_class(&file.name)).collect();
        let first = self.path.entries.len();
        let mut module_main = None;
        if container.source == Source::Dependency {
            self.add_unread(&container, &classes, roots);
        } else {
            module_main = self.add_classes(&container, &classes, roots);
        }
        // A folder without classes only stands for its jars.
        if container.archive.is_some() || !classes.is_empty() {
            let jar = Jar { place: self.place(&container), coordinates, hidden: self.hidden };
            self.path.add_jar(jar, container.source, first);
        }
        self.add_resources(&container, &files);
        if container.source.is_input() {
            self.path.launches.push(launch(&container, &manifest, module_main));
        }

        let nested = self.nested(&container, layout, &manifest, &files);
        for &(file, source) in &nested {
            self.add_nested(&file.location, source, container.depth + 1, author, room)?;
        }
        if let Some(archive) = container.archive.filter(|_| container.source != Source::Dependency) {
            self.path.archives[archive].close();
        }
        Ok(Contents {
            source: container.source,
            class_path: manifest.class_path(),
            has_code: !classes.is_empty() || !nested.is_empty(),
            is_enterprise: layout == Layout::Enterprise,
        })
    }

    /// Whose a container is. What the user names as an input is always the user's own.
    fn owner(&mut self, container: &Container, files: &[File], coordinates: &Coordinates, author: &Author) -> Source {
        if container.source == Source::Input && container.depth == 0 {
            return container.source;
        }
        let place = self.place(container);
        let reason = match owners::decisive(&mut self.patterns, &place, coordinates) {
            Some(pattern) if !pattern.is_own => return Source::Dependency,
            _ if container.source.is_input() => None,
            Some(pattern) => Some(pattern.option()),
            None if container.depth > 0 => author.claims(&place, files, coordinates),
            None => None,
        };
        let Some(reason) = reason else { return container.source };
        self.path.own_modules.push(OwnModule { place, reason });
        Source::Gathered
    }

    fn manifest(&mut self, container: &Container, files: &[File]) -> Result<Manifest, Error> {
        let Some(file) = files.iter().rfind(|file| layout::is_manifest(&file.name)) else {
            return Ok(Manifest::default());
        };
        let manifest = Manifest::parse(&self.path.read(&file.location)?);
        if let Some(key) = manifest.lost_key().filter(|_| container.source != Source::Dependency) {
            let place = self.path.describe(&file.location);
            self.warn(format!("{place}: ignoring {key}, as java does, because the last line has no line end"));
        }
        Ok(manifest)
    }

    fn add_resources(&mut self, container: &Container, files: &[File]) {
        for file in files.iter().filter(|file| resources::is_needed(file, container.source)) {
            if container.is_plain && resources::service(&file.name).is_some() && !file.name.starts_with("META-INF/") {
                continue;
            }
            match self.path.read(&file.location) {
                Ok(bytes) => self.path.resources.add(&file.name, &bytes, container.source),
                Err(error) => self.warn(format!("{error}; the classes that it names are not known")),
            }
        }
    }

    /// The text of a file that describes the layout, which can be done without.
    fn text(&mut self, file: Option<&File>) -> String {
        match file.map(|file| self.path.read(&file.location)) {
            Some(Ok(bytes)) => return resources::lines(&bytes),
            Some(Err(error)) => self.warn(format!("{error}; ignoring it")),
            None => {}
        }
        String::new()
    }

    /// The archives to read next, in order. An ear's own modules count as inputs, and come before its libraries.
    fn nested<'f>(
        &mut self,
        container: &Container,
        layout: Layout,
        manifest: &Manifest,
        files: &'f [File],
    ) -> Vec<(&'f File, Source)> {
        let find = |name: &str| files.iter().find(|file| file.name == name);
        let mut archives: Vec<&File> = files.iter().filter(|file| layout.nests(&file.name)).collect();
        if layout == Layout::Enterprise {
            let descriptor = self.text(find(layout::EAR_DESCRIPTOR));
            let is_library = |file: &File| layout::is_ear_library(&file.name, &descriptor);
            archives.sort_by_key(|file| is_library(file));
            let source = |file| if is_library(file) { Source::Dependency } else { container.source };
            return archives.into_iter().map(|file| (file, source(file))).collect();
        }
        let usual = ["BOOT-INF/classpath.idx", "WEB-INF/classpath.idx"];
        if let Some(index) = manifest.name(INDEX_KEY).into_iter().chain(usual).find_map(find) {
            self.order_by_index(container, index, &mut archives);
        }
        archives.into_iter().map(|file| (file, Source::Dependency)).collect()
    }

    /// Spring Boot's launcher heeds the index only in a folder, and puts the jars that it does not list first.
    fn order_by_index(&mut self, container: &Container, index: &File, jars: &mut [&File]) {
        let (text, place) = (self.text(Some(index)), self.path.describe(&index.location));
        let listed = match layout::index(&text) {
            Ok(listed) => listed,
            Err(cause) => return self.warn(format!("{place}: {cause}; ignoring this index")),
        };
        let is_there = |name: &str| jars.iter().any(|jar| layout::position(&[name], &jar.name).is_some());
        if let Some(absent) = listed.iter().find(|name| !is_there(name)) {
            self.warn(format!("{place}: it lists {absent}, which is not there"));
        }
        let position = |jar: &&File| layout::position(&listed, &jar.name);
        if container.archive.is_none() {
            jars.sort_by_cached_key(position);
        } else if !jars.iter().filter_map(position).is_sorted() {
            self.warn(format!("{place}: the archive has its jars in another order, which holds until it is unpacked"));
        }
    }

    fn add_nested(
        &mut self,
        location: &Location,
        source: Source,
        depth: usize,
        author: &mut Author,
        room: &mut u64,
    ) -> Result<(), Error> {
        let (name, mut own_room) = (self.path.describe(location), Self::allowance(location));
        if depth > MAX_NESTING {
            return Err(Error::at(name, format!("jars are nested deeper than the limit of {MAX_NESTING}")));
        }
        let (opened, room) = match location {
            Location::Archive(outer, _, place) => {
                let bytes = self.path.archives[*outer].unpack(*place).map_err(|cause| Error::at(&name, cause))?;
                (Archive::from_bytes(name, bytes)?, room)
            }
            Location::File(path) => (Archive::open(path)?, &mut own_room),
            Location::Image(_) => unreachable!("an image has no jars"),
        };
        let container = Container { depth, ..self.container(opened, source) };
        self.add_of_author(container, author, room).map(drop)
    }
}

/// Says which of the jars in an input are taken for the user's own, if it holds any.
fn nesting_note(place: &str, modules: &[OwnModule], dependencies: usize) -> Option<String> {
    if modules.is_empty() {
        let jars = if dependencies == 1 { "its jar is".to_owned() } else { format!("its {dependencies} jars are") };
        let advice = "to have entry points and findings in one that is yours, give --own NAME";
        return (dependencies > 0).then(|| format!("{place}: {jars} not taken for your own code; {advice}"));
    }
    let name = |it: &OwnModule| format!("{} ({})", it.place.rsplit(['/', '\\']).next().unwrap_or_default(), it.reason);
    let more = (modules.len() > MAX_LISTED).then(|| format!("and {} more", modules.len() - MAX_LISTED));
    let names = Vec::from_iter(modules.iter().take(MAX_LISTED).map(name).chain(more)).join(", ");
    let (own, all) = (modules.len(), modules.len() + dependencies);
    Some(format!(
        "{place}: jars that are taken for your own code: {own} of {all}, namely {names}; \
         correct that with --own NAME or --dependency NAME"
    ))
}

/// Takes the sizes of an archive's files from `room`.
fn charge(container: &Container, files: &[File], room: &mut u64) -> Result<(), Error> {
    if container.archive.is_none() {
        return Ok(());
    }
    let size = files.iter().fold(0, |size: u64, file| size.saturating_add(file.location.size()));
    *room = room.checked_sub(size).ok_or_else(|| {
        let (base, factor) = (MAX_EXPANSION.0 >> 20, MAX_EXPANSION.1);
        let cause = format!("this archive expands to more than the limit of {base} MiB and {factor} times its size");
        Error::at(&container.name, cause)
    })?;
    Ok(())
}

fn launch(container: &Container, manifest: &Manifest, module_main: Option<String>) -> Launch {
    let class = |key| manifest.name(key).map(str::to_owned);
    Launch {
        place: container.name.clone(),
        source: container.source,
        main: manifest.main().map(str::to_owned),
        module_main,
        launcher_agent: class("Launcher-Agent-Class"),
        premain_agent: class("Premain-Class"),
        attached_agent: class("Agent-Class"),
    }
}
