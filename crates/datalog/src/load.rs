//! From files and command-line definitions to a compiled program.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use whither_compiler::Options;
use whither_compiler::ir::Program;
use whither_store::text::read_file;
use whither_syntax::{Diagnostic, FileId, Loader, NoIncludes, Sources, ast};

use crate::{Monitor, WarningKind};

/// How many errors are shown.
const MAX_SHOWN: usize = 20;

/// The errors of a program, each with its source lines.
#[derive(Debug)]
pub struct Rejected(String);

impl std::fmt::Display for Rejected {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Rejected {}

/// Files that are built in. Any program can include them, and their names are kept apart from the user's.
pub trait Library: Send + Sync {
    /// The file that `#include "path"` means.
    fn file(&self, path: &str) -> Option<LibraryFile<'_>>;

    /// Whether the text that is called `name` counts as built in.
    fn owns(&self, name: &str) -> bool;

    /// Whether it does, and is a file on disk that the user has changed.
    fn is_changed(&self, name: &str) -> bool;

    /// The macros of the user's that reach into built-in files.
    fn parameters(&self) -> &'static [&'static str];
}

/// A file of a [`Library`].
pub struct LibraryFile<'a> {
    /// What messages call it.
    pub name: Cow<'a, str>,
    /// Its text.
    pub text: &'a str,
}

/// The texts that make up a program.
pub struct Input {
    /// All that have been read so far.
    pub sources: Sources,
    library: Option<Arc<dyn Library>>,
    roots: Vec<FileId>,
    /// Where included files are looked for, after the directory of the including one.
    pub(crate) include_directories: Vec<PathBuf>,
}

impl Default for Input {
    fn default() -> Self {
        let mut input =
            Self { sources: Sources::default(), library: None, roots: Vec::new(), include_directories: Vec::new() };
        input.add_text("<built in>", "#define RAM_DOMAIN_SIZE 32\n#define __WHITHER__ 1\n");
        input
    }
}

impl Input {
    /// An empty program that can include the files of `library`.
    pub fn with_library(library: Arc<dyn Library>) -> Self {
        Self { library: Some(library), ..Self::default() }
    }

    /// Adds a text, which messages call `name`.
    pub fn add_text(&mut self, name: &str, text: &str) {
        self.roots.push(self.sources.add(name, text));
    }

    /// Adds a file.
    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        self.add_read(path, read_file(path)?);
        Ok(())
    }

    /// Adds the `text` that a file has been read as.
    pub(crate) fn add_read(&mut self, path: &Path, text: String) {
        self.roots.push(self.sources.add(normalize(path).to_string_lossy(), text));
    }

    /// Defines macros from words of the form `NAME` and `NAME=VALUE`.
    pub(crate) fn define(&mut self, definitions: &str) {
        let define = |word: &str| {
            let (name, value) = word.split_once('=').unwrap_or((word, "1"));
            format!("#define {name} {value}\n")
        };
        self.add_text("<command line>", &definitions.split_whitespace().map(define).collect::<String>());
    }

    /// The files that the program has been read from so far.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.names().filter(|name| self.is_editable(name)).map(Path::new)
    }

    /// Whether the text called `name` is the user's to change.
    fn is_editable(&self, name: &str) -> bool {
        self.library.as_ref().is_none_or(|library| !library.owns(name) || library.is_changed(name))
    }

    /// The tree of the program, with all that it includes.
    pub fn parse(&mut self) -> Result<ast::Program> {
        let loader = Files { directories: &self.include_directories, library: self.library.as_deref() };
        whither_syntax::parse(&mut self.sources, &self.roots, &loader).map_err(|errors| self.reject(&errors))
    }

    /// Parses the value of a command-line `option`, which a dot may end. It is `None` if it is not one atom.
    pub(crate) fn atom(&mut self, option: &str, text: &str) -> Result<Option<ast::Atom>> {
        let file = self.sources.add(option, format!("{}.", text.trim_end().trim_end_matches('.')));
        let tree =
            whither_syntax::parse(&mut self.sources, &[file], &NoIncludes).map_err(|errors| self.reject(&errors))?;
        Ok(match &tree.items[..] {
            [ast::Item::Clause(ast::Clause { heads, body: ast::Formula::And(body), .. })]
                if body.is_empty() && heads.len() == 1 =>
            {
                Some(heads[0].clone())
            }
            _ => None,
        })
    }

    /// The program as core rules.
    pub fn compile(&mut self, options: &Options) -> Result<Program> {
        whither_compiler::compile(self.parse()?, options).map_err(|errors| self.reject(&errors))
    }

    /// Gives the warnings about the user's files. The compiler cannot see that some built-in recursion is bounded,
    /// and the user can do nothing about that.
    pub fn warn(&self, program: &Program, monitor: &Monitor) {
        for warning in &program.warnings {
            if self.is_editable(self.sources.name(warning.span().file())) {
                self.warn_of(warning, monitor);
            }
        }
    }

    /// Gives one warning, with its source lines.
    pub fn warn_of(&self, warning: &Diagnostic, monitor: &Monitor) {
        let text = warning.render(&self.sources);
        monitor.warn(WarningKind::Rules, text.strip_prefix("warning: ").unwrap_or(&text).trim_end());
    }

    /// Rejects the program if there are any `errors`.
    pub fn reject_any(&self, errors: &[Diagnostic]) -> Result<()> {
        if errors.is_empty() { Ok(()) } else { Err(self.reject(errors)) }
    }

    /// The error that shows `errors` with their source lines.
    pub fn reject(&self, errors: &[Diagnostic]) -> anyhow::Error {
        let mut text: String = errors.iter().take(MAX_SHOWN).map(|error| error.render(&self.sources)).collect();
        if errors.len() > MAX_SHOWN {
            text += &format!("and {} more errors", errors.len() - MAX_SHOWN);
        }
        Rejected(text).into()
    }
}

/// Drops `.`, and `..` with the directory before it unless that is a link, so that a file that is
/// reached by two paths has one name.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() && !normal.is_symlink() => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

struct Files<'a> {
    directories: &'a [PathBuf],
    library: Option<&'a dyn Library>,
}

impl Loader for Files<'_> {
    fn load(&self, including: &str, path: &str) -> Result<(String, String), String> {
        let in_library = self.library.and_then(|library| library.file(path));
        let in_library = in_library.map(|LibraryFile { name, text }| (name.into_owned(), text.to_owned()));
        if self.is_built_in(including) {
            return in_library
                .ok_or_else(|| "the rules have no such file; its path must start at their top".to_owned());
        }
        let beside = Path::new(including).parent().unwrap_or(Path::new(""));
        let directories =
            [beside].into_iter().chain(self.directories.iter().map(PathBuf::as_path)).chain([Path::new("")]);
        match directories.map(|directory| directory.join(path)).find(|candidate| candidate.is_file()) {
            Some(found) => {
                Ok((normalize(&found).to_string_lossy().into_owned(), read_file(&found).map_err(|error| error.cause)?))
            }
            None => in_library.ok_or_else(|| {
                "there is no such file beside this one, in the current directory or in one given with -I".to_owned()
            }),
        }
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.library.is_some_and(|library| library.owns(name))
    }

    fn parameters(&self) -> &'static [&'static str] {
        self.library.map_or(&[], |library| library.parameters())
    }
}
