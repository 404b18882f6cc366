//! The files of rules and models: those that are built in, or a copy of them that a user has changed.

mod analyses;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use walkdir::WalkDir;
use whither_datalog::{Input, Library, LibraryFile};
use whither_store::Staging;
use whither_store::text::{read_file, with_newlines};

pub use self::analyses::{Cloned, Contexts, SHARP, Variant};
pub(crate) use self::analyses::{Sensitivity, is_cloning};

/// How the names of built-in files start, in messages and between them.
const PREFIX: &str = "<rules>/";
/// The macros that options set. A program that includes the built-in files itself has to define them.
const PARAMETERS: &[&str] = &["CONTEXT_BITS", "MAX_DEPTH", "MAX_LENGTH"];
/// The extensions of rules, models and taint's entries.
const EXTENSIONS: [&str; 3] = ["dl", "models", "spec"];

/// The path below `rules` of each file, and its text.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// The rules that analyses, checks and explanations are made of. By default they are the built-in ones.
#[derive(Clone, Default)]
pub struct Rules {
    /// The files of a copy that differ from the built-in ones or are new, by their paths in it.
    changed: Arc<BTreeMap<String, Changed>>,
    directory: Option<PathBuf>,
}

struct Changed {
    /// Its path, as messages have it.
    name: String,
    text: String,
}

fn built_in(path: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(name, _)| *name == path).map(|(_, text)| *text)
}

fn is_as_built_in(path: &str, text: &str) -> bool {
    built_in(path).is_some_and(|original| with_newlines(original) == with_newlines(text))
}

impl Rules {
    /// The copy in `directory`. A file that it lacks is the built-in one.
    pub fn read(directory: &Path) -> Result<Self> {
        ensure!(
            directory.is_dir(),
            "{}: this is not a directory; make one with `whither rules -o DIR`",
            directory.display()
        );
        let (mut changed, mut is_copy) = (BTreeMap::new(), false);
        let is_visible =
            |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
        for entry in WalkDir::new(directory).follow_links(true).into_iter().filter_entry(is_visible) {
            let file = entry?.into_path();
            if !file.is_file() || !file.extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it == *known)) {
                continue;
            }
            let path = file.strip_prefix(directory)?.to_string_lossy().replace('\\', "/");
            let text = read_file(&file)?;
            is_copy |= built_in(&path).is_some();
            if !is_as_built_in(&path, &text) {
                changed.insert(path, Changed { name: file.to_string_lossy().into_owned(), text });
            }
        }
        ensure!(
            is_copy,
            "{}: this is not a copy of the rules, as it has no file such as analysis.dl; make one with `whither rules -o DIR`",
            directory.display()
        );
        Ok(Self { changed: Arc::new(changed), directory: Some(directory.to_owned()) })
    }

    /// Writes the built-in files to `directory`, and returns how many they are. It replaces no file that differs.
    pub fn write_copy(directory: &Path) -> Result<usize> {
        let mut staging = Staging::default();
        for (path, text) in BUILT_IN {
            let file = directory.join(path);
            if !file.exists() {
                staging.write(&file, |out| out.write_all(text.as_bytes()))?;
            } else if !is_as_built_in(path, &read_file(&file)?) {
                bail!(
                    "{}: this differs from the built-in file, so nothing is written; use another directory",
                    file.display()
                );
            }
        }
        staging.commit()?;
        Ok(BUILT_IN.len())
    }

    /// Where the copy is, if this is one.
    pub(crate) fn directory(&self) -> Option<&Path> {
        self.directory.as_deref()
    }

    /// The paths of the files that are changed or new.
    pub(crate) fn changed(&self) -> impl Iterator<Item = &str> {
        self.changed.keys().map(String::as_str)
    }

    /// The paths of all files, in order.
    fn paths(&self) -> impl Iterator<Item = &str> {
        BUILT_IN.iter().map(|&(path, _)| path).chain(self.changed().filter(|path| built_in(path).is_none()))
    }

    /// The names of the checks.
    pub(crate) fn checks(&self) -> impl Iterator<Item = &str> {
        let names = self.paths().filter_map(|path| path.strip_prefix("checks/")?.strip_suffix(".dl"));
        names.filter(|&name| name != "stored" && !name.contains('/'))
    }

    /// The files of models, each after its path.
    pub(crate) fn models(&self) -> impl Iterator<Item = (&str, LibraryFile<'_>)> {
        self.paths().filter(|path| path.ends_with(".models")).filter_map(|path| Some((path, self.file(path)?)))
    }

    /// A file that must be there.
    pub(crate) fn required(&self, path: &str) -> Result<LibraryFile<'_>> {
        self.file(path).with_context(|| format!("the rules have no file {path}"))
    }

    /// An empty program that can include these rules.
    pub fn input(&self) -> Input {
        Input::with_library(Arc::new(self.clone()))
    }

    /// A program that so far is `text`, which counts as built in and goes by `title` in messages.
    pub(crate) fn program(&self, title: &str, text: &str) -> Input {
        let mut input = self.input();
        add_generated(&mut input, title, text);
        input
    }
}

/// Adds rules that options stand for. They count as built in, and go by `title` in messages.
pub(crate) fn add_generated(input: &mut Input, title: &str, text: &str) {
    input.add_text(&format!("{PREFIX}{title}"), text);
}

impl Library for Rules {
    fn file(&self, path: &str) -> Option<LibraryFile<'_>> {
        match self.changed.get(path) {
            Some(Changed { name, text }) => Some(LibraryFile { name: Cow::Borrowed(name), text }),
            None => Some(LibraryFile { name: format!("{PREFIX}{path}").into(), text: built_in(path)? }),
        }
    }

    fn owns(&self, name: &str) -> bool {
        name.starts_with(PREFIX) || self.is_changed(name)
    }

    fn is_changed(&self, name: &str) -> bool {
        self.changed.values().any(|file| file.name == name)
    }

    fn parameters(&self) -> &'static [&'static str] {
        PARAMETERS
    }
}
