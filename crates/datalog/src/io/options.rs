//! The parameters of `.input` and `.output`.

use std::path::{Path, PathBuf};

use whither_compiler::ir::{Directive, DirectiveKind, Program, Relation};
use whither_store::results::USER_PREFIX;
use whither_store::text::Dialect;
use whither_syntax::Diagnostic;

#[derive(PartialEq)]
pub(super) enum Format {
    Delimited(Dialect),
    Json { as_objects: bool },
    Sqlite,
}

pub(super) struct Options {
    pub(super) format: Format,
    /// What the relation is called outside the program.
    pub(super) title: String,
    /// `None` for standard input or output.
    pub(super) path: Option<PathBuf>,
    pub(super) compress: bool,
    /// Whether a missing input counts as empty.
    pub(super) is_optional: bool,
}

/// What is wrong with the program's directives, so that it is known before the program runs.
pub fn check(program: &Program) -> Vec<Diagnostic> {
    let directives =
        program.relations.iter().flat_map(|relation| relation.directives.iter().map(move |it| (relation, it)));
    let files = directives.filter(|(_, directive)| directive.kind != DirectiveKind::PrintSize);
    files
        .filter_map(|(relation, it)| Some(Diagnostic::error(it.span, Options::of(relation, it, Path::new("")).err()?)))
        .collect()
}

impl Options {
    pub(super) fn of(relation: &Relation, directive: &Directive, directory: &Path) -> Result<Self, String> {
        let is_input = directive.kind == DirectiveKind::Input;
        let flag = |key: &str| directive.get(key) == Some("true");
        let compress = directive.get("compress").is_some_and(|value| value != "false");
        let io = directive.get("IO").unwrap_or("file");
        let is_redirected = !is_input && directory == Path::new("-") && directive.get("IO").is_none();
        let (format, extension) = match io {
            "file" | "stdin" | "stdout" => (
                Format::Delimited(dialect(relation, directive, is_redirected)?),
                if is_input {
                    "facts"
                } else if compress {
                    "csv.gz"
                } else {
                    "csv"
                },
            ),
            "json" | "jsonfile" => (Format::Json { as_objects: directive.get("format") == Some("object") }, "json"),
            "sqlite" => (Format::Sqlite, "sqlite"),
            _ => return Err(format!("there is no IO={io}; it can be file, stdin, stdout, json, jsonfile or sqlite")),
        };
        if io == if is_input { "stdout" } else { "stdin" } {
            return Err(format!("IO={io} goes the other way"));
        }
        let is_stream =
            matches!(io, "stdin" | "stdout" | "json") || !is_input && directory == Path::new("-") && io != "sqlite";
        let directory = directive.get(if is_input { "fact-dir" } else { "output-dir" }).map_or(directory, Path::new);
        let written = relation.name.strip_prefix(USER_PREFIX).unwrap_or(&relation.name);
        let title = directive.get("name").unwrap_or(written).to_owned();
        let default = format!("{title}.{extension}");
        let name = directive.get("dbname").or(directive.get("filename")).unwrap_or(&default);
        let name = name.strip_prefix("file:").filter(|_| io == "sqlite").unwrap_or(name);
        let path = (!is_stream).then(|| if directory == Path::new("-") { name.into() } else { directory.join(name) });
        Ok(Self { format, title, path, compress, is_optional: flag("no-warn") })
    }

    /// The file that it names, however it is spelled. A stream or a device has none.
    pub(super) fn file(&self) -> Option<PathBuf> {
        whither_store::destination(self.path.as_ref()?)
    }

    /// Whether two outputs of one relation would write the same to the same file, so that one is enough.
    pub(super) fn writes_same_file(&self, other: &Self) -> bool {
        let is_same_table = self.format != Format::Sqlite || self.title == other.title;
        let is_same_form = self.format == other.format && self.compress == other.compress && is_same_table;
        is_same_form && self.file().is_some_and(|file| Some(file) == other.file())
    }
}

/// An output that `-D-` sends to standard output has headers.
fn dialect(relation: &Relation, directive: &Directive, is_redirected: bool) -> Result<Dialect, String> {
    let quoting = directive.get("rfc4180") == Some("true");
    let delimiter = directive.get("delimiter").unwrap_or(if quoting { "," } else { "\t" }).to_owned();
    if delimiter.is_empty() || delimiter.contains(['\n', '\r']) || quoting && delimiter.contains('"') {
        return Err(format!("{delimiter:?} cannot be the delimiter"));
    }
    let fields = directive.get("columns").filter(|list| !list.is_empty()).map(|list| {
        let fields: Option<Vec<usize>> =
            list.split(':').map(|field| field.trim().parse::<u16>().ok().map(usize::from)).collect();
        let arity = relation.columns.len();
        let enough = fields.and_then(|fields| Some(fields.get(..arity)?.to_vec()));
        enough.ok_or_else(|| format!("`columns` needs {arity} field numbers with colons between them"))
    });
    let headers = is_redirected || directive.get("headers") == Some("true");
    Ok(Dialect { delimiter, quoting, headers, fields: fields.transpose()? })
}
