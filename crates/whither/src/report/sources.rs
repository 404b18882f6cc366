//! Finds the source files of methods, in directories and archives.
//!
//! A class file may name anything as its source. So that name is never opened: it is looked up among the
//! source files that were found below the given places.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rustc_hash::FxHashMap;
use walkdir::WalkDir;
use whither_jvm::{Archive, ArchivePlace};
use whither_store::text;

use whither_analysis::graph::{Graph, Node};
use whither_datalog::{Monitor, WarningKind};

const EXTENSIONS: [&str; 5] = ["java", "kt", "scala", "groovy", "clj"];
/// A class names these by their paths within the web application.
const PAGE_EXTENSIONS: [&str; 6] = ["jsp", "jspx", "jspf", "tag", "tagx", "tagf"];
const MAX_BYTES: u64 = 16 << 20;

enum Place {
    File(PathBuf),
    /// The index of an archive, and an entry of it.
    Entry(usize, ArchivePlace),
}

struct Candidate {
    /// Its path below the given place, with slashes.
    path: String,
    place: Place,
}

pub(super) struct Source {
    pub(super) path: String,
    /// Its lines end in `\n`.
    pub(super) text: String,
}

/// The source files below some places, by their names.
pub(crate) struct Sources {
    monitor: Monitor,
    archives: Vec<(PathBuf, Archive)>,
    named: FxHashMap<String, Vec<Candidate>>,
}

impl Sources {
    pub(crate) fn open(places: &[PathBuf], monitor: &Monitor) -> Result<Self> {
        let mut sources = Self { monitor: monitor.clone(), archives: Vec::new(), named: FxHashMap::default() };
        places.iter().try_for_each(|place| sources.add_place(place)).context("--sources")?;
        Ok(sources)
    }

    fn add_place(&mut self, root: &Path) -> Result<()> {
        let kind = root.metadata().with_context(|| root.display().to_string())?;
        if kind.is_dir() {
            for entry in WalkDir::new(root).sort_by_file_name() {
                match entry {
                    Ok(entry) if entry.file_type().is_file() => {
                        let parts: Vec<_> =
                            entry.path().strip_prefix(root)?.iter().map(|it| it.to_string_lossy()).collect();
                        self.add(parts.join("/"), Place::File(entry.path().to_owned()));
                    }
                    Ok(_) => {}
                    Err(error) => self.monitor.warn(WarningKind::Inputs, error.to_string()),
                }
            }
        } else if is_source(root) {
            self.add(root.file_name().unwrap_or_default().to_string_lossy().into_owned(), Place::File(root.to_owned()));
        } else {
            let (archive, files) = Archive::open(root).with_context(|| {
                format!("{}: this is not a directory, a source file, a jar or a zip", root.display())
            })?;
            for (path, place) in files {
                self.add(path.replace('\\', "/"), Place::Entry(self.archives.len(), place));
            }
            self.archives.push((root.to_owned(), archive));
        }
        Ok(())
    }

    fn add(&mut self, path: String, place: Place) {
        if is_source(Path::new(&path)) {
            let name = path.rsplit('/').next().unwrap_or_default().to_owned();
            self.named.entry(name).or_default().push(Candidate { path, place });
        }
    }

    /// The sources that the methods have, and for each method the index of its own.
    pub(super) fn of(&self, graph: &Graph) -> (Vec<Source>, Vec<Option<usize>>) {
        let (mut found, mut known) = (Vec::new(), FxHashMap::default());
        let indexes = graph.methods.iter().map(|method: &Node| {
            let package = method.class_and_member().0.rsplit_once('.').map_or("", |it| it.0);
            let file = method.file.as_deref()?;
            *known.entry((package.to_owned(), file.to_owned())).or_insert_with(|| {
                found.push(self.find(package, file)?);
                Some(found.len() - 1)
            })
        });
        let indexes = indexes.collect();
        (found, indexes)
    }

    /// The first file called `name` that declares `package`. Those in the package's directory come first.
    /// A page declares none, and is the one with the shortest path that ends in `name`.
    fn find(&self, package: &str, name: &str) -> Option<Source> {
        let is_page = has_extension(Path::new(name), &PAGE_EXTENSIONS);
        let expected = if is_page { name.into() } else { Path::new(&package.replace('.', "/")).join(name) };
        let mut candidates: Vec<&Candidate> = self.named.get(name.rsplit('/').next()?)?.iter().collect();
        candidates
            .sort_by_key(|it| (!Path::new(&it.path).ends_with(&expected), if is_page { it.path.len() } else { 0 }));
        candidates.into_iter().find_map(|candidate| {
            let warn = |error: &anyhow::Error| {
                self.monitor.warn(WarningKind::Inputs, format!("{} is left out: {error:#}", self.describe(candidate)))
            };
            let text = self.read(&candidate.place).inspect_err(warn).ok()?;
            let fits = match declared_package(&text) {
                _ if is_page => Path::new(&candidate.path).ends_with(&expected),
                declared if !declared.is_empty() => declared == package,
                // Clojure has no such declaration.
                _ => package.is_empty() || Path::new(&candidate.path).ends_with(&expected),
            };
            fits.then(|| Source { path: candidate.path.clone(), text })
        })
    }

    fn describe(&self, candidate: &Candidate) -> String {
        match &candidate.place {
            Place::File(path) => path.display().to_string(),
            Place::Entry(archive, ..) => {
                format!("{}!{}", self.archives[*archive].0.display(), candidate.path.escape_debug())
            }
        }
    }

    fn read(&self, place: &Place) -> Result<String> {
        let bytes = match *place {
            Place::File(ref path) => bounded(std::fs::File::open(path)?)?,
            Place::Entry(archive, place) => {
                check_size(place.size())?;
                self.archives[archive].1.read(place).map_err(|cause| anyhow!(cause))?
            }
        };
        // `decode` would unpack it, with no limit.
        ensure!(!bytes.starts_with(&[0x1f, 0x8b]), "it is gzipped");
        // Many sources have a legacy code page in a comment. Such bytes show as U+FFFD, and the lines stay.
        let text = text::decode(bytes.clone()).or_else(|cause| match bytes.contains(&0) {
            true => Err(anyhow!(cause)),
            false => Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned()),
        })?;
        Ok(text::with_newlines(&text))
    }
}

fn is_source(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS) || has_extension(path, &PAGE_EXTENSIONS)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|known| it == *known))
}

fn bounded(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(size: u64) -> Result<()> {
    ensure!(size <= MAX_BYTES, "it is larger than {} MiB", MAX_BYTES >> 20);
    Ok(())
}

/// What the `package` clauses at the start of a file say. Scala may have several, and annotations may come first.
fn declared_package(mut text: &str) -> String {
    let mut parts = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        let after = |end: &str| text.split_once(end).map_or("", |it| it.1);
        if text.starts_with("/*") {
            text = text[2..].split_once("*/").map_or("", |it| it.1);
        } else if ["//", "@", "#!"].iter().any(|start| text.starts_with(start)) {
            text = after("\n");
        } else if let Some(rest) = text.strip_prefix("package").filter(|it| it.starts_with(char::is_whitespace)) {
            let rest = rest.trim_start();
            let (name, rest) = rest.split_at(rest.find([';', '\n', '/', '{']).unwrap_or(rest.len()));
            parts.extend(Some(name).filter(|it| !it.starts_with("object ")).map(|it| it.replace([' ', '\t', '`'], "")));
            text = rest;
        } else {
            return parts.join(".");
        }
    }
}
