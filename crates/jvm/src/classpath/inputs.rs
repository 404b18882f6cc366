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
    /// The `Class-Path` of all that has been read, by its real path.
    read: FxHashMap<PathBuf, Vec<String>>,
    /// Each jar whose `Class-Path` has been followed, and from which folder. Links can put a jar in several.
    followed: FxHashSet<(PathBuf, PathBuf)>,
    /// The entries of a `Class-Path` that do not exist.
    absent: Vec<String>,
    /// The jars of the folders that stand for their jars.
    gathered: Vec<PathBuf>,
    /// The jars that lie directly in any other folder.
    passed_over: Vec<PathBuf>,
    /// The real paths of the dependencies.
    dependencies: FxHashSet<PathBuf>,
    /// Whether all that is left to read is dependencies.
    is_past_inputs: bool,
}

pub(super) fn add(path: &mut ClassPath, inputs: &Inputs, release: u16) -> Result<(), Error> {
    path.warnings.extend(inputs.warnings.iter().cloned());
    for element in inputs.all_elements() {
        path.stamp.add(&element.path);
    }
    let mut reader = Reader {
        loader: Loader::new(path, release),
        named: inputs.elements.iter().rev().map(|element| (real(&element.path), element.origin)).collect(),
        read: FxHashMap::default(),
        followed: FxHashSet::default(),
        absent: Vec::new(),
        gathered: Vec::new(),
        passed_over: Vec::new(),
        dependencies: inputs.dependencies.iter().map(|element| real(&element.path)).collect(),
        is_past_inputs: false,
    };
    reader.read_with_gathered(&inputs.elements)?;
    reader.is_past_inputs = true;
    reader.read_with_gathered(&inputs.dependencies)?;
    reader.warn_of_what_was_not_read();
    reader.loader.add_misplaced();
    Ok(())
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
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
                let class_path = self.read_one(&element.path, origin)?;
                self.read.insert(real_path.clone(), class_path);
            }
            // `java` resolves the links in the paths that it is given, but not in those that a manifest names.
            let jar = if element.origin == Origin::Followed { &element.path } else { &real_path };
            let directory = jar.parent().unwrap_or(jar);
            if self.followed.insert((real_path.clone(), real(directory))) {
                let urls = self.read[&real_path].clone();
                let named: Vec<Element> = urls.iter().filter_map(|url| self.follow(directory, url)).collect();
                pending.extend(named.into_iter().rev());
            }
        }
        Ok(())
    }

    fn follow(&mut self, directory: &Path, url: &str) -> Option<Element> {
        let Some(url::Target { path, is_folder }) = url::resolve(directory, url) else {
            self.loader.warn(format!("a manifest's Class-Path names {url}, which is not a local file; ignoring it"));
            return None;
        };
        self.loader.path.stamp.follow(&path);
        if (is_folder && path.is_dir()) || (!is_folder && path.is_file()) {
            return Some(Element { path, origin: Origin::Followed });
        }
        if path.is_dir() {
            self.loader.warn(format!(
                "a manifest's Class-Path names the folder {url} without a `/` at its end; ignoring it, as java does"
            ));
        } else {
            self.absent.push(format!("{}{}", path.display(), if is_folder { "/" } else { "" }));
        }
        None
    }

    /// Returns the URLs that its manifest adds to the class path.
    fn read_one(&mut self, path: &Path, origin: Origin) -> Result<Vec<String>, Error> {
        let source = match origin {
            _ if self.is_past_inputs => Source::Dependency,
            Origin::Followed if self.dependencies.contains(&real(path)) => Source::Dependency,
            Origin::Typed | Origin::Listed => Source::Input,
            Origin::Gathered => Source::Gathered,
            Origin::Followed => Source::Followed,
        };
        if path.is_dir() {
            self.read_folder(path, origin, source)?;
            return Ok(Vec::new());
        }
        if source == Source::Input && path.extension().is_some_and(|extension| extension == "class") {
            self.loader.add_class_file(path)?;
            return Ok(Vec::new());
        }
        let opened = match Archive::open(path) {
            Ok(opened) => opened,
            Err(error) if origin == Origin::Typed => return Err(error),
            Err(error) => {
                self.loader.warn(format!("{error}; ignoring it, as java does"));
                return Ok(Vec::new());
            }
        };
        let mut container = self.loader.container(opened, source);
        container.is_plain = origin == Origin::Followed;
        let contents = self.loader.add(container, &mut Loader::allowance(&Location::File(path.to_owned())))?;
        if source == Source::Input && !contents.has_code && contents.class_path.is_empty() {
            self.loader.warn(format!("{}: there are no classes in it", path.display()));
        }
        Ok(contents.class_path)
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
        if origin == Origin::Typed && !contents.has_code && !jars.is_empty() {
            self.gathered.extend(jars.iter().map(|jar| path.join(jar)));
            return Ok(());
        }
        if source != Source::Input {
            return Ok(());
        }
        if !contents.has_code {
            self.loader.warn(format!("{}: there are no classes in it", path.display()));
        }
        let at_top = jars.iter().filter(|jar| !jar.contains('/') && layout::has_extension(jar, &["jar"]));
        self.passed_over.extend(at_top.filter(|_| !contents.is_enterprise).map(|jar| path.join(jar)));
        Ok(())
    }

    fn warn_of_what_was_not_read(&mut self) {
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
