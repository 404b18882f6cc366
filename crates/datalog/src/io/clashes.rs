//! Finds, before a program runs, the outputs that would replace each other or what the program reads.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use whither_compiler::ir::{Directive, DirectiveKind, Program, Relation};
use whither_syntax::{Diagnostic, Span};

use super::options::{Format, Options};
use crate::{Input, protect};

/// An `.input` or `.output` of a file.
struct Access<'a> {
    relation: &'a Relation,
    options: Options,
    kind: DirectiveKind,
    span: Span,
}

impl Access<'_> {
    /// Whether it uses a part of its file that `other`, of the same file, leaves alone.
    fn is_other_table(&self, other: &Self) -> bool {
        let are_tables = self.options.format == Format::Sqlite && other.options.format == Format::Sqlite;
        are_tables && !self.options.title.eq_ignore_ascii_case(&other.options.title)
    }

    fn place(&self) -> String {
        let path = self.options.path.as_deref().unwrap_or(Path::new("")).display();
        if self.options.format == Format::Sqlite {
            format!("table `{}` of {path}", self.options.title)
        } else {
            path.to_string()
        }
    }
}

/// The errors about the `chosen` outputs of `program`. It gets a warning for each relation that is written back to the file
/// that it is read from.
pub fn check_outputs(
    program: &mut Program,
    input: &Input,
    chosen: impl Fn(&Directive) -> bool,
    facts: &Path,
    outputs: &Path,
) -> Vec<Diagnostic> {
    let sources: FxHashSet<PathBuf> = input.files().filter_map(|path| path.canonicalize().ok()).collect();
    let mut by_file = FxHashMap::<PathBuf, Vec<Access<'_>>>::default();
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    for (kind, directory) in [(DirectiveKind::Input, facts), (DirectiveKind::Output, outputs)] {
        for relation in &program.relations {
            for directive in relation.directives(kind).filter(|it| it.get("paths").is_none() && chosen(it)) {
                let Ok(options) = Options::of(relation, directive, directory) else { continue };
                let Some(file) = options.file() else { continue };
                let access = Access { relation, options, kind, span: directive.span };
                if kind == DirectiveKind::Output {
                    let earlier = by_file.get(&file).map_or(&[][..], Vec::as_slice);
                    errors.extend(check(&access, &file, &sources, earlier, &mut warnings).err());
                }
                by_file.entry(file).or_default().push(access);
            }
        }
    }
    program.warnings.extend(warnings);
    errors
}

fn check(
    output: &Access<'_>,
    file: &Path,
    sources: &FxHashSet<PathBuf>,
    earlier: &[Access<'_>],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    let (name, place) = (&output.relation.name, output.place());
    let refuse = |what: &str| Diagnostic::error(output.span, format!("`{name}` would replace {place}, which {what}"));
    if sources.contains(file) {
        return Err(refuse("is a file of this program"));
    }
    if protect::is_of_results(file) {
        return Err(refuse("holds the results of an analysis"));
    }
    for other in earlier.iter().filter(|other| !output.is_other_table(other)) {
        let (other_name, is_same_relation) = (&other.relation.name, std::ptr::eq(other.relation, output.relation));
        match other.kind {
            DirectiveKind::Input if is_same_relation && other.options.format == output.options.format => {
                let message = format!("`{name}` is read from {place} and then replaces it");
                warnings.push(Diagnostic::warning(output.span, message));
            }
            DirectiveKind::Input => {
                return Err(refuse(&format!("`{other_name}` is read from")).label(other.span, "read here"));
            }
            _ if is_same_relation && other.options.writes_same_file(&output.options) => {}
            _ => {
                let error = refuse(&format!("`{other_name}` is written to as well")).label(other.span, "written here");
                return Err(match output.options.format {
                    Format::Sqlite => error.note("SQLite ignores the case of names; give one of them a `name`"),
                    _ => error.note("give one of them another `filename`"),
                });
            }
        }
    }
    Ok(())
}
