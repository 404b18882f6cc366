//! The inputs as they are typed: paths, class paths such as `a.jar:b.jar`, `lib/*` and `@file`.
//!
//! A word that is the path of something is always that path.

use std::path::{Path, PathBuf};

use super::argument_file;
use super::owners::Pattern;
use crate::Error;

/// What separates the elements of a class path.
const SEPARATOR: char = if cfg!(windows) { ';' } else { ':' };

/// How a jar or folder came to be read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// It is a word of its own. Only this is an error if it cannot be opened; `java` passes over the others.
    Typed,
    /// It is an element of a class path.
    Listed,
    /// It is one of the jars of a folder.
    Gathered,
    /// A manifest's `Class-Path` names it.
    Followed,
}

#[derive(Clone)]
pub(super) struct Element {
    pub(super) path: PathBuf,
    pub(super) origin: Origin,
}

/// The files and folders that the inputs stand for, in order.
#[derive(Default)]
pub struct Inputs {
    pub(super) elements: Vec<Element>,
    /// The class path of the dependencies.
    pub(super) dependencies: Vec<Element>,
    /// What the user says of whose some jars are.
    pub(super) patterns: Vec<Pattern>,
    /// Where relative paths start.
    pub(super) base: PathBuf,
    /// The argument files, and the folders of wildcards.
    consulted: Vec<PathBuf>,
    pub(super) warnings: Vec<String>,
}

impl Inputs {
    /// Expands `words`, whose relative paths start at `base`. It fails if one of them stands for nothing that exists.
    pub fn expand(words: &[PathBuf], base: &Path) -> Result<Self, Error> {
        let mut inputs = Self { base: base.to_owned(), ..Self::default() };
        for word in words {
            match word.to_str().and_then(|word| word.strip_prefix('@')) {
                Some(file) if !file.is_empty() && !base.join(word).exists() => inputs.add_file(file, base)?,
                _ => inputs.add_word(word, base)?,
            }
        }
        Ok(inputs)
    }

    /// Adds the dependencies that `words` stand for.
    pub fn with_dependencies(mut self, words: &[PathBuf], base: &Path) -> Result<Self, Error> {
        // An empty word is what a script gives for a program without dependencies.
        let words = Vec::from_iter(words.iter().filter(|word| !word.as_os_str().is_empty()).cloned());
        let more = Self::expand(&words, base).map_err(|cause| Error(format!("--classpath: {cause}")))?;
        self.dependencies.extend(more.elements);
        self.consulted.extend(more.consulted);
        self.warnings.extend(more.warnings);
        Ok(self)
    }

    /// Says which jars are the user's `own` wherever they lie, and which are `dependencies`.
    pub fn with_owners(mut self, own: &[String], dependencies: &[String]) -> Self {
        for (texts, is_own) in [(own, true), (dependencies, false)] {
            self.patterns.extend(texts.iter().map(|text| Pattern { text: text.clone(), is_own, is_used: false }));
        }
        self
    }

    pub(super) fn all_elements(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter().chain(&self.dependencies)
    }

    /// Every file and folder whose change may change what is read, but for those that manifests name.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.all_elements().map(|element| &element.path).chain(&self.consulted).cloned().collect()
    }

    fn add_file(&mut self, file: &str, base: &Path) -> Result<(), Error> {
        let file = base.join(file);
        let text = whither_store::text::read_lines(&file)?;
        let is_whole = |line: &str| base.join(line).exists() || is_unquoted_class_path(line, base);
        let words = argument_file::inputs(&text, is_whole);
        if words.is_empty() {
            self.warnings.push(format!("{}: there are no inputs in it", file.display()));
        }
        for word in words {
            self.add_word(Path::new(&word.text), base).map_err(|cause| {
                let advice = "an argument file may hold only inputs and -cp; give a main class with --main";
                Error(format!("{}: line {}: {cause}; {advice}", file.display(), word.line))
            })?;
        }
        self.consulted.push(file);
        Ok(())
    }

    fn add_word(&mut self, word: &Path, base: &Path) -> Result<(), Error> {
        let path = base.join(word);
        let Err(cause) = path.metadata() else {
            self.elements.push(Element { path, origin: Origin::Typed });
            return Ok(());
        };
        let text = word.to_str().unwrap_or_default();
        let (present, absent): (Vec<&str>, Vec<&str>) = text.split(SEPARATOR).partition(|it| exists(it, base));
        if present.iter().all(|element| element.is_empty()) {
            return Err(Error::at(path.display(), format!("cannot read this file: {cause}{}", hint(text))));
        }
        if let Some(first) = absent.first() {
            let count = absent.len();
            self.warnings.push(format!("the class path names files that do not exist: {count}, such as {first}"));
        }
        present.into_iter().try_for_each(|element| self.add_element(element, base))
    }

    fn add_element(&mut self, element: &str, base: &Path) -> Result<(), Error> {
        let Some(folder) = wildcard(element, base) else {
            self.elements.push(Element { path: below(base, element), origin: Origin::Listed });
            return Ok(());
        };
        let unreadable = |cause| Error::at(folder.display(), format!("cannot read this folder: {cause}"));
        let mut jars = Vec::new();
        for entry in folder.read_dir().map_err(unreadable)? {
            let path = entry.map_err(unreadable)?.path();
            if path.extension().is_some_and(|extension| extension == "jar" || extension == "JAR") {
                jars.push(path);
            }
        }
        if jars.is_empty() {
            self.warnings.push(format!("{element}: there are no jars in this folder"));
        }
        // `java` leaves their order to the file system.
        jars.sort();
        self.elements.extend(jars.into_iter().map(|path| Element { path, origin: Origin::Gathered }));
        self.consulted.push(folder);
        Ok(())
    }
}

/// An empty element of a class path is the current directory.
fn below(base: &Path, element: &str) -> PathBuf {
    base.join(if element.is_empty() { "." } else { element })
}

/// The folder of an element such as `lib/*`.
fn wildcard(element: &str, base: &Path) -> Option<PathBuf> {
    let folder = element.strip_suffix('*')?;
    let is_wildcard = folder.is_empty() || folder.ends_with(std::path::is_separator);
    (is_wildcard && !base.join(element).exists()).then(|| below(base, folder))
}

fn exists(element: &str, base: &Path) -> bool {
    wildcard(element, base).unwrap_or_else(|| below(base, element)).exists()
}

/// Whether each space of the line is within an element that exists.
fn is_unquoted_class_path(line: &str, base: &Path) -> bool {
    let is_plain = |element: &str| !element.contains([' ', '\t', '"', '\'', '#']);
    line.contains(' ') && line.split(SEPARATOR).all(|element| is_plain(element) || exists(element, base))
}

/// What may have been meant by a word that stands for nothing.
fn hint(word: &str) -> String {
    if word.contains('*') {
        "; a `*` stands only for all the jars of a folder, as in lib/*".to_owned()
    } else if word.contains([',', ';', ':']) && !word.contains(SEPARATOR) {
        format!("; the elements of a class path have `{SEPARATOR}` between them")
    } else {
        String::new()
    }
}
