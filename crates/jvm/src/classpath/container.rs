//! Reads one archive or folder: its manifest, classes and resources, and the archives in it.

use super::archive::{Archive, Listing};
use super::classes::Misplaced;
use super::layout::{self, Layout};
use super::manifest::Manifest;
use super::{ClassPath, Coordinates, File, Jar, Launch, Location, Source, pages, resources};
use crate::Error;

/// How deep jars may lie within jars.
const MAX_NESTING: usize = 3;
/// What is read from an archive, and from those within it, may come to so many bytes and so many times its size.
const MAX_EXPANSION: (u64, u64) = (32 << 20, 20);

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
}

impl<'a> Loader<'a> {
    pub(super) fn new(path: &'a mut ClassPath, release: u16) -> Self {
        Self { path, release, misplaced: Vec::new() }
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
    pub(super) fn add(&mut self, mut container: Container, room: &mut u64) -> Result<Contents, Error> {
        let mut files = std::mem::take(&mut container.files);
        let layout = if container.is_plain { Layout::Plain } else { Layout::of(&container.name, &files) };
        let is_web =
            |name: &str| name.starts_with("WEB-INF/") || (layout == Layout::Enterprise && name.contains("/WEB-INF/"));
        self.path.is_web_application |= container.source.is_input() && files.iter().any(|file| is_web(&file.name));

        let manifest = self.manifest(&files)?;
        let coordinates = Coordinates::of(self.path, &container, &files, &manifest);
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
        let module_main = self.add_classes(&container, &classes, roots);
        if !container.source.is_input() {
            self.path.add_jar(Jar { place: container.name.clone(), coordinates }, first);
        }
        self.add_resources(&container, &files);
        if container.source.is_input() {
            self.path.launches.push(launch(&container, &manifest, module_main));
        }

        let nested = self.nested(&container, layout, &manifest, &files);
        for &(file, source) in &nested {
            self.add_nested(&file.location, source, container.depth + 1, room)?;
        }
        if let Some(archive) = container.archive {
            self.path.archives[archive].close();
        }
        Ok(Contents {
            class_path: manifest.class_path(),
            has_code: !classes.is_empty() || !nested.is_empty(),
            is_enterprise: layout == Layout::Enterprise,
        })
    }

    fn manifest(&mut self, files: &[File]) -> Result<Manifest, Error> {
        let Some(file) = files.iter().rfind(|file| layout::is_manifest(&file.name)) else {
            return Ok(Manifest::default());
        };
        let manifest = Manifest::parse(&self.path.read(&file.location)?);
        if let Some(key) = manifest.lost_key() {
            let place = self.path.describe(&file.location);
            self.warn(format!("{place}: ignoring {key}, as java does, because the last line has no line end"));
        }
        Ok(manifest)
    }

    fn add_resources(&mut self, container: &Container, files: &[File]) {
        for file in files.iter().filter(|file| resources::is_resource(&file.name)) {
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

    fn add_nested(&mut self, location: &Location, source: Source, depth: usize, room: &mut u64) -> Result<(), Error> {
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
        self.add(container, room).map(drop)
    }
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
