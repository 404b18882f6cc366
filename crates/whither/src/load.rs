//! From files and command-line definitions to a compiled program.

use std::path::{Component, Path, PathBuf};

use anyhow::Result;
use whither_compiler::Options;
use whither_compiler::ir::Program;
use whither_store::text::read_file;
use whither_syntax::{Diagnostic, FileId, Loader, NoIncludes, Sources, ast};

use crate::rules;

/// How many errors are shown.
const MAX_SHOWN: usize = 20;

/// The errors of a program, each with its source lines.
#[derive(Debug)]
pub(crate) struct Rejected(String);

impl std::fmt::Display for Rejected {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Rejected {}

/// The texts that make up a program.
pub(crate) struct Input {
    pub(crate) sources: Sources,
    roots: Vec<FileId>,
    /// Where included files are looked for, after the directory of the including one.
    pub(crate) include_directories: Vec<PathBuf>,
}

impl Default for Input {
    fn default() -> Self {
        let mut input = Self { sources: Sources::default(), roots: Vec::new(), include_directories: Vec::new() };
        input.add_text("<built in>", "#define RAM_DOMAIN_SIZE 32\n#define __WHITHER__ 1\n");
        input
    }
}

impl Input {
    pub(crate) fn add_text(&mut self, name: &str, text: &str) {
        self.roots.push(self.sources.add(name, text));
    }

    pub(crate) fn add_file(&mut self, path: &Path) -> Result<()> {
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
        self.sources.names().filter(|name| !rules::is_built_in(name)).map(Path::new)
    }

    pub(crate) fn parse(&mut self) -> Result<ast::Program> {
        let loader = Files(&self.include_directories);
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

    pub(crate) fn compile(&mut self, options: &Options) -> Result<Program> {
        whither_compiler::compile(self.parse()?, options).map_err(|errors| self.reject(&errors))
    }

    /// Prints the warnings about the user's files. The compiler cannot see that some built-in recursion is bounded,
    /// and the user can do nothing about that.
    pub(crate) fn warn(&self, program: &Program) {
        let warnings = program.warnings.iter().filter(|it| !rules::is_built_in(self.sources.name(it.span().file())));
        warnings.for_each(|warning| crate::message::show(&warning.render(&self.sources)));
    }

    /// Rejects the program if there are any `errors`.
    pub(crate) fn reject_any(&self, errors: &[Diagnostic]) -> Result<()> {
        if errors.is_empty() { Ok(()) } else { Err(self.reject(errors)) }
    }

    pub(crate) fn reject(&self, errors: &[Diagnostic]) -> anyhow::Error {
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

struct Files<'a>(&'a [PathBuf]);

impl Loader for Files<'_> {
    fn load(&self, including: &str, path: &str) -> Result<(String, String), String> {
        let beside = Path::new(including).parent().unwrap_or(Path::new(""));
        let directories = [beside].into_iter().chain(self.0.iter().map(PathBuf::as_path)).chain([Path::new("")]);
        let mut on_disk = directories.map(|directory| directory.join(path)).filter(|_| !rules::is_built_in(including));
        match (on_disk.find(|candidate| candidate.is_file()), rules::file(path)) {
            (Some(found), _) => {
                Ok((normalize(&found).to_string_lossy().into_owned(), read_file(&found).map_err(|error| error.cause)?))
            }
            (None, Some((name, text))) => Ok((name, text.to_owned())),
            (None, None) => {
                Err("there is no such file beside this one, in the current directory or in one given with -I"
                    .to_owned())
            }
        }
    }

    fn is_built_in(&self, name: &str) -> bool {
        rules::is_built_in(name)
    }

    fn parameters(&self) -> &'static [&'static str] {
        rules::PARAMETERS
    }
}
