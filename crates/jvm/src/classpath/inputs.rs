//! Goes through the inputs in the order in which `java` would, with the jars that their manifests name.
//!
//! What `java` would not find, but the user may well mean, comes last, so that it hides nothing: first the jars of a
//! folder that has no classes, and then the classes that are not where their names say.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::archive::Archive;
use super::arguments::{Element, Inputs, Origin};
use super::container::{Container, Loader};
use super::{ClassPath, Location, Source, folder, layout, url};
use crate::Error;

struct Reader<'a> {
    loader: Loader<'a>,
    /// The origin of what the user named, by its real path. It holds even if a manifest names the same file earlier.
    named: FxHashMap<PathBuf, Origin>,
    /// The source and the `Class-Path` of all that has been read, by its real path.
    read: FxHashMap<PathBuf, (Source, Vec<String>)>,
    /// Each jar whose `Class-Path` has been followed, and from which folder. Links can put a jar in several.
    followed: FxHashSet<(PathBuf, PathBuf)>,
    /// The entries of a `Class-Path` that do not exist.
    absent: Vec<String>,
    /// The jars of the folders that stand for their jars.
    gathered: Vec<PathBuf>,
    /// The jars that lie directly in any other folder.
    passed_over: Vec<PathBuf>,
    /// The real paths of the dependencies that the user named.
    dependencies: FxHashSet<PathBuf>,
    /// The real paths that a manifest names which is not a dependency's.
    followed_by_own: FxHashSet<PathBuf>,
    /// Whether all that is left to read is dependencies.
    is_past_inputs: bool,
}

pub(super) fn add(path: &mut ClassPath, inputs: &Inputs, release: u16) -> Result<(), Error> {
    path.warnings.extend(inputs.warnings.iter().cloned());
    for element in inputs.all_elements() {
        path.stamp.add(&element.path);
    }
    let mut reader = Reader {
        loader: Loader::new(path, inputs, release),
        named: inputs.elements.iter().rev().map(|element| (real(&element.path), element.origin)).collect(),
        read: FxHashMap::default(),
        followed: FxHashSet::default(),
        absent: Vec::new(),
        gathered: Vec::new(),
        passed_over: Vec::new(),
        dependencies: inputs.dependencies.iter().flat_map(|element| real_paths(&element.path)).collect(),
        followed_by_own: FxHashSet::default(),
        is_past_inputs: false,
    };
    reader.read_with_gathered(&inputs.elements)?;
    reader.is_past_inputs = true;
    reader.read_with_gathered(&inputs.dependencies)?;
    reader.warn_of_what_was_not_read();
    reader.loader.warn_of_conflicts();
    reader.loader.add_misplaced();
    Ok(())
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// That of a dependency, and those of the jars below it if it is a folder.
fn real_paths(dependency: &Path) -> Vec<PathBuf> {
    let files = if dependency.is_dir() { folder::walk(dependency).0 } else { Vec::new() };
    let jars =
        files.iter().filter(|file| layout::is_archive(&file.name)).map(|file| real(&dependency.join(&file.name)));
    jars.chain([real(dependency)]).collect()
}

impl Reader<'_> {
    fn read_with_gathered(&mut self, elements: &[Element]) -> Result<(), Error> {
        self.read_all(elements.to_vec())?;
        let jars = std::mem::take(&mut self.gathered);
        for jar in &jars {
            self.named.entry(real(jar)).or_insert(Origin::Gathered);
        }
        self.read_all(jars.into_iter().map(|path| Element { path, origin: Origin::Gathered }).collect())
    }

    /// What a manifest names comes directly after its jar.
    fn read_all(&mut self, mut pending: Vec<Element>) -> Result<(), Error> {
        pending.reverse();
        while let Some(element) = pending.pop() {
            let real_path = real(&element.path);
            if !self.read.contains_key(&real_path) {
                let origin = self.named.get(&real_path).copied().unwrap_or(element.origin);
                let source = self.source(&real_path, origin);
                let read = self.read_one(&element.path, origin, source)?;
                self.read.insert(real_path.clone(), read);
            }
            // `java` resolves the links in the paths that it is given, but not in those that a manifest names.
            let jar = if element.origin == Origin::Followed { &element.path } else { &real_path };
            let directory = jar.parent().unwrap_or(jar);
            if self.followed.insert((real_path.clone(), real(directory))) {
                let (source, urls) = self.read[&real_path].clone();
                let named = Vec::from_iter(urls.iter().filter_map(|url| self.follow(directory, url, source)));
                pending.extend(named.into_iter().rev());
            }
        }
        Ok(())
    }

    /// A dependency's manifest often names optional jars, so it gets no warnings.
    fn follow(&mut self, directory: &Path, url: &str, by: Source) -> Option<Element> {
        let is_own = by != Source::Dependency;
        let Some(url::Target { path, is_folder }) = url::resolve(directory, url) else {
            if is_own {
                self.loader
                    .warn(format!("a manifest's Class-Path names {url}, which is not a local file; ignoring it"));
            }
            return None;
        };
        self.loader.path.stamp.follow(&path);
        if (is_folder && path.is_dir()) || (!is_folder && path.is_file()) {
            if is_own {
                self.followed_by_own.insert(real(&path));
            }
            return Some(Element { path, origin: Origin::Followed });
        }
        if is_own && path.is_dir() {
            self.loader.warn(format!(
                "a manifest's Class-Path names the folder {url} without a `/` at its end; ignoring it, as java does"
            ));
        } else if is_own {
            self.absent.push(format!("{}{}", path.display(), if is_folder { "/" } else { "" }));
        }
        None
    }

    fn source(&self, real_path: &Path, origin: Origin) -> Source {
        match origin {
            Origin::Followed if self.dependencies.contains(real_path) => Source::Dependency,
            Origin::Followed if self.followed_by_own.contains(real_path) => Source::Followed,
            Origin::Followed => Source::Dependency,
            _ if self.is_past_inputs => Source::Dependency,
            Origin::Typed | Origin::Listed => Source::Input,
            Origin::Gathered => Source::Gathered,
        }
    }

    /// Returns whose it is, and the URLs that its manifest adds to the class path.
    fn read_one(&mut self, path: &Path, origin: Origin, source: Source) -> Result<(Source, Vec<String>), Error> {
        if path.is_dir() {
            self.read_folder(path, origin, source)?;
            return Ok((source, Vec::new()));
        }
        let is_named = matches!(origin, Origin::Typed | Origin::Listed);
        if is_named && path.extension().is_some_and(|extension| extension == "class") {
            self.loader.add_class_file(path, source)?;
            return Ok((source, Vec::new()));
        }
        let opened = match Archive::open(path) {
            Ok(opened) => opened,
            Err(error) if origin == Origin::Typed => return Err(error),
            Err(error) => {
                self.loader.warn(format!("{error}; ignoring it, as java does"));
                return Ok((source, Vec::new()));
            }
        };
        let mut container = self.loader.container(opened, source);
        container.is_plain = origin == Origin::Followed;
        let contents = self.loader.add(container, &mut Loader::allowance(&Location::File(path.to_owned())))?;
        if source == Source::Input && !contents.has_code && contents.class_path.is_empty() {
            self.loader.warn(format!("{}: there are no classes in it", path.display()));
        }
        Ok((contents.source, contents.class_path))
    }

    fn read_folder(&mut self, path: &Path, origin: Origin, source: Source) -> Result<(), Error> {
        let (files, errors) = folder::walk(path);
        if let Some(error) = errors.first() {
            if origin == Origin::Typed && files.is_empty() {
                return Err(error.clone());
            }
            self.loader.warn(format!(
                "{}: ignoring {} unreadable parts, such as {error}",
                path.display(),
                errors.len()
            ));
        }
        let names = files.iter().map(|file| &file.name);
        let mut jars: Vec<String> =
            names.filter(|it| layout::is_archive(it) && !layout::is_stray(it)).cloned().collect();
        jars.sort_by_key(|jar| jar.matches('/').count());

        let is_plain = origin == Origin::Followed;
        let container =
            Container { name: path.display().to_string(), files, archive: None, source, is_plain, depth: 0 };
        let mut no_limit = u64::MAX;
        let contents = self.loader.add(container, &mut no_limit)?;
        let stands_for_jars = origin == Origin::Typed || (origin == Origin::Listed && source == Source::Dependency);
        if stands_for_jars && !contents.has_code && !jars.is_empty() {
            self.gathered.extend(jars.iter().map(|jar| path.join(jar)));
            return Ok(());
        }
        if !matches!(origin, Origin::Typed | Origin::Listed) {
            return Ok(());
        }
        // A class path may have a folder of resources.
        if !contents.has_code && (source == Source::Input || origin == Origin::Typed) {
            self.loader.warn(format!("{}: there are no classes in it", path.display()));
        }
        let at_top = jars.iter().filter(|jar| !jar.contains('/') && layout::has_extension(jar, &["jar"]));
        self.passed_over.extend(at_top.filter(|_| !contents.is_enterprise).map(|jar| path.join(jar)));
        Ok(())
    }

    fn warn_of_what_was_not_read(&mut self) {
        for pattern in std::mem::take(&mut self.loader.patterns).iter().filter(|pattern| !pattern.is_used) {
            let advice = "it is compared with the names of nested jars and dependencies, and with group:artifact";
            self.loader.warn(format!("{}: this fits no jar; {advice}", pattern.option()));
        }
        if let Some(first) = self.absent.first() {
            let count = self.absent.len();
            self.loader
                .warn(format!("a manifest's Class-Path names files that do not exist: {count}, such as {first}"));
        }
        if let Some(jar) = self.passed_over.iter().find(|jar| !self.read.contains_key(&real(jar))) {
            let wildcard = jar.with_file_name("*");
            let (jar, wildcard) = (jar.display(), wildcard.display());
            self.loader.warn(format!("{jar} is not read, as java would not; to read the jars there, add '{wildcard}'"));
        }
    }
}
