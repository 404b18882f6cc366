//! Reads the inputs as a JVM or a container would: with the jars that they name or hold, and the
//! versions of their classes that suit the JDK.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::archive::{Archive, Place};
use super::manifest::Manifest;
use super::{ClassPath, Location, Source, resources, too_new};
use crate::Error;
use crate::classfile::{Bytes, Flags, descriptor};

/// How deep jars may lie within jars.
const MAX_NESTING: usize = 3;
/// What is read from an archive, and from those within it, may come to so many bytes and so many times its size.
const MAX_EXPANSION: (u64, u64) = (32 << 20, 20);

/// A path within an input, with slashes, and where that file is.
type File = (String, Location);

struct Inputs<'a> {
    path: &'a mut ClassPath,
    /// The JDK's version of Java.
    release: u16,
    /// The real paths of the inputs that the user named, and of all that have been read.
    named: FxHashSet<PathBuf>,
    seen: FxHashSet<PathBuf>,
    /// The entries of a `Class-Path` that do not exist.
    absent: Vec<PathBuf>,
}

pub(super) fn add(path: &mut ClassPath, inputs: &[PathBuf], release: u16) -> Result<(), Error> {
    let named = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let mut reader = Inputs { path, release, named, seen: FxHashSet::default(), absent: Vec::new() };
    // What a manifest names comes directly after its jar.
    let mut pending: Vec<PathBuf> = inputs.iter().rev().cloned().collect();
    while let Some(input) = pending.pop() {
        pending.extend(reader.input(&input)?.into_iter().rev());
    }
    if let Some(first) = reader.absent.first() {
        let (count, first) = (reader.absent.len(), first.display());
        reader
            .path
            .warnings
            .push(format!("a manifest's Class-Path names files that do not exist: {count}, such as {first}"));
    }
    Ok(())
}

/// `._` files are what macOS keeps beside files.
fn is_stray(file: &str) -> bool {
    file.contains("/._") || file.starts_with("._")
}

fn is_nested_jar(file: &str) -> bool {
    file.ends_with(".jar")
        && ["BOOT-INF/lib/", "WEB-INF/lib/", "WEB-INF/lib-provided/"].iter().any(|it| file.starts_with(it))
}

impl Inputs<'_> {
    /// Returns what its manifest adds to the class path.
    fn input(&mut self, input: &Path) -> Result<Vec<PathBuf>, Error> {
        let real = input.canonicalize().unwrap_or_else(|_| input.to_owned());
        let source = if self.named.contains(&real) { Source::Input } else { Source::Dependency };
        if !self.seen.insert(real.clone()) {
            return Ok(Vec::new());
        }
        let (files, mut room) = if input.is_dir() {
            (walk(input)?, u64::MAX)
        } else if input.extension().is_some_and(|extension| extension == "class") {
            (vec![(".class".to_owned(), Location::File(input.to_owned()))], u64::MAX)
        } else {
            (self.files(Archive::open(input)?), allowance(&Location::File(input.to_owned())))
        };
        let before = self.path.entries.len() + self.path.warnings.len();
        let manifest = self.container(&input.display().to_string(), files, source, 0, &mut room)?;
        if source == Source::Input {
            self.path.manifest_main = self.path.manifest_main.take().or(manifest.main().map(str::to_owned));
        }
        let named = manifest.class_path(real.parent().unwrap_or(&real)).filter(|_| !input.is_dir());
        let (present, absent): (Vec<_>, Vec<_>) = named.partition(|path| path.is_file() || path.is_dir());
        self.absent.extend(absent);
        if source == Source::Input && present.is_empty() && before == self.path.entries.len() + self.path.warnings.len()
        {
            self.path.warnings.push(format!("{}: there are no classes in it", input.display()));
        }
        Ok(present)
    }

    fn files(&mut self, (archive, files): (Archive, Vec<(String, Place)>)) -> Vec<File> {
        let index = self.path.archives.len();
        self.path.archives.push(archive);
        files.into_iter().map(|(name, place)| (name.clone(), Location::Archive(index, name, place))).collect()
    }

    /// Adds the files of an archive or directory. `room` is how many bytes may still be read.
    fn container(
        &mut self,
        name: &str,
        mut files: Vec<File>,
        source: Source,
        depth: usize,
        room: &mut u64,
    ) -> Result<Manifest, Error> {
        let is_manifest = |file: &str| file.eq_ignore_ascii_case("META-INF/MANIFEST.MF");
        self.path.is_web_application |= source == Source::Input && files.iter().any(|it| it.0.starts_with("WEB-INF/"));
        files.retain(|(file, _)| {
            !is_stray(file)
                && (file.ends_with(".class")
                    || is_manifest(file)
                    || is_nested_jar(file)
                    || resources::is_resource(file))
        });
        let size = files.iter().fold(0, |size: u64, file| size.saturating_add(file.1.size()));
        *room = room.checked_sub(size).ok_or_else(|| {
            let (base, factor) = (MAX_EXPANSION.0 >> 20, MAX_EXPANSION.1);
            Error::at(
                name,
                format!("this archive expands to more than the limit of {base} MiB and {factor} times its size"),
            )
        })?;
        let manifest = files.iter().find(|file| is_manifest(&file.0)).map(|file| self.path.read(&file.1));
        let manifest = manifest.transpose()?.map(|bytes| Manifest::parse(&bytes)).unwrap_or_default();
        let files = versions(files, if manifest.is_multi_release() { self.release } else { 0 });

        let classes = files.iter().filter(|file| file.0.ends_with(".class")).map(|file| &file.1);
        self.classes(name, classes.collect(), source)?;
        for (file, location) in &files {
            if resources::is_resource(file) {
                self.path.resources.add(file, &self.path.read(location)?);
            } else if is_nested_jar(file) {
                self.nested(location, depth + 1, room)?;
            }
        }
        Ok(manifest)
    }

    fn nested(&mut self, location: &Location, depth: usize, room: &mut u64) -> Result<(), Error> {
        let (name, mut own_room) = (self.path.describe(location), allowance(location));
        let (archive, room) = match location {
            _ if depth > MAX_NESTING => {
                return Err(Error::at(name, format!("jars are nested deeper than the limit of {MAX_NESTING}")));
            }
            Location::Archive(outer, _, place) => {
                let bytes = self.path.archives[*outer].read(*place).map_err(|cause| Error::at(&name, cause))?;
                (Archive::new(name.clone(), Bytes::Owned(bytes))?, room)
            }
            _ => (Archive::open(Path::new(&name))?, &mut own_room),
        };
        let files = self.files(archive);
        self.container(&name, files, Source::Dependency, depth, room).map(drop)
    }

    fn classes(&mut self, input: &str, locations: Vec<&Location>, source: Source) -> Result<(), Error> {
        let classes: Vec<_> = locations.par_iter().map(|location| self.path.load(location)).collect();
        let (mut hidden, mut newest) = (Vec::new(), None);
        for (location, class) in locations.into_iter().zip(classes) {
            let class = class?;
            newest = newest.or_else(|| too_new(input, &class));
            let name = class.name.to_string();
            if class.flags.has(Flags::MODULE) {
                self.path.add_module(&class, location)?;
            } else if !self.path.add(name.clone(), location.clone(), source, Some(class)) {
                hidden.push(name);
            }
        }
        self.path.warnings.extend(newest);
        if let Some(first) = hidden.first() {
            let (count, first) = (hidden.len(), descriptor::java_name(first));
            self.path.warnings.push(format!(
                "{input}: ignoring {count} of its classes, such as {first}, which the JDK or an earlier input has too"
            ));
        }
        Ok(())
    }
}

fn allowance(archive: &Location) -> u64 {
    MAX_EXPANSION.0 + MAX_EXPANSION.1 * archive.size()
}

/// Keeps, of each file, the newest version that is for `release` or before.
fn versions(files: Vec<File>, release: u16) -> Vec<File> {
    let versioned = |(file, location): File| match file.split_once("META-INF/versions/") {
        None => Some((0, file, location)),
        Some((_, rest)) => {
            let (version, file) = rest.split_once('/')?;
            Some((version.parse().ok().filter(|it| (9..=release).contains(it))?, file.to_owned(), location))
        }
    };
    let (mut files, mut newer): (Vec<_>, _) = (files.into_iter().filter_map(versioned).collect(), FxHashSet::default());
    files.sort_by_key(|file| Reverse(file.0));
    files.retain(|(version, file, _)| if *version > 0 { newer.insert(file.clone()) } else { !newer.contains(file) });
    files.into_iter().map(|(_, file, location)| (file, location)).collect()
}

fn walk(directory: &Path) -> Result<Vec<File>, Error> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(directory).follow_links(true).sort_by_file_name() {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                let relative = entry.path().strip_prefix(directory).unwrap_or(entry.path());
                files.push((relative.to_string_lossy().replace('\\', "/"), Location::File(entry.into_path())));
            }
            Err(cause) if cause.loop_ancestor().is_none() => return Err(Error::at(directory.display(), cause)),
            _ => {}
        }
    }
    Ok(files)
}
