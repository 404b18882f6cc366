//! `whither query`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;

use crate::query::{self, Method, Store};
use crate::why;

#[derive(clap::Args)]
#[command(
    after_help = "A METHOD is a signature such as '<antlr.Tool: void main(java.lang.String[])>', or antlr.Tool.main. The package may be left out."
)]
pub(super) struct Arguments {
    /// The directory that `whither analyze` wrote
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    #[command(subcommand)]
    question: Question,
    /// How to print the answer
    #[arg(long, global = true, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
}

#[derive(clap::Subcommand)]
enum Question {
    /// Every reachable method
    Reachable,
    /// The methods that a method may call
    Callees { method: String },
    /// The methods that may call a method
    Callers { method: String },
    /// Where the objects that a variable may hold are allocated
    PointsTo {
        method: String,
        var: String,
        /// Show the contexts in which each object is made and held
        #[arg(long)]
        contexts: bool,
        /// After cloning: only on call paths that end so. Give the callers, the outermost first, each as METHOD or METHOD:LINE
        #[arg(long, value_name = "CALLER", num_args = 1.., conflicts_with = "contexts")]
        path: Vec<String>,
        /// Ask about the moment after this line, and not about the whole method
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
        line: Option<u16>,
    },
    /// Whether two access paths hold the same object: must, may or no. Only `analyze --must` can give must
    Alias {
        method: String,
        /// Each is null, or a variable or a static field such as Cache.instance, and then any fields, as in a.next.next.
        /// More than two are answered pair by pair
        #[arg(value_name = "PATH", num_args = 2.., required = true)]
        paths: Vec<String>,
        /// Ask about the moment after this line, and not the method's normal exit
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
        line: Option<u16>,
    },
    /// What the analysis could not follow: reflective calls, native methods, missing classes and the like
    Unresolved,
    /// Every tuple of a stored relation
    Relation { name: String },
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let reader = crate::java::results::open(&arguments.directory)?;
    let store = &Store(&reader, &arguments.directory);
    let mut printer = Printer::new(arguments.format);
    let lines = match &arguments.question {
        Question::Reachable => store.reachable()?,
        Question::Unresolved => store.unresolved()?,
        Question::Callees { method } => store.callees(method)?,
        Question::Callers { method } => store.callers(method)?,
        Question::PointsTo { method, var, contexts, path, line } => {
            let mut method = store.method_with_code(method)?;
            move_to(*line, &mut method, store)?;
            if !path.is_empty() {
                store.points_to_on(path, &method, var)?
            } else if *contexts {
                store.points_to_with_contexts(&method, var)?
            } else {
                store.points_to(&method, var)?
            }
        }
        Question::Alias { method, paths, line } => {
            let mut method = store.method_with_code(method)?;
            if store.has_must(&method)? {
                method.line = *line;
            } else if let Err(cause) = move_to(*line, &mut method, store) {
                tell!("note: the answer is for the whole method: {cause:#}");
            }
            let answers = store.aliases(&method, paths)?;
            if let [(_, answer)] = answers[..] {
                let quote = if arguments.format == Format::Json { "\"" } else { "" };
                return super::print(&format!("{quote}{answer}{quote}\n"));
            }
            let line = |(pair, answer): ([usize; 2], &str)| {
                let [one, other] = pair.map(|it| &paths[it]);
                (format!("{one}\t{other}\t{answer}"), serde_json::json!({"paths": [one, other], "answer": answer}))
            };
            answers.into_iter().map(line).collect()
        }
        Question::Relation { name } => {
            let mut must_warn = arguments.format == Format::Text;
            query::for_each_tuple(store, &store.stored_name(name)?, |tuple| {
                if must_warn
                    && let Some(text) = tuple
                        .iter()
                        .find(|text| text.bytes().fold(false, |any, it| any | matches!(it, b'\t' | b'\n' | b'\r')))
                {
                    tell!("warning: texts such as {text:?} hold a tab or a line end; --format json keeps them apart");
                    must_warn = false;
                }
                printer.line(&if tuple.is_empty() { "()".to_owned() } else { tuple.join("\t") }, || tuple.into())
            })?;
            Vec::new()
        }
    };
    let says_never = match arguments.question {
        Question::Callees { .. } | Question::Callers { .. } | Question::PointsTo { .. } => lines.is_empty(),
        _ => false,
    };
    if says_never {
        store.note_doubt()?;
    }
    lines.into_iter().try_for_each(|(text, json)| printer.line(&text, || json))?;
    Ok(printer.finish()?)
}

/// Makes questions about `method` mean the moment after the line, if one is given.
fn move_to(line: Option<u16>, method: &mut Method, store: &Store<'_>) -> Result<()> {
    if let Some(line) = line
        && method.is_reachable
    {
        method.versions = Some(why::versions_at(store, &method.name, line)?);
        method.line = Some(line);
    }
    Ok(())
}

/// Writes answers to standard output, one a line or as a JSON array.
pub(super) struct Printer {
    out: io::BufWriter<io::StdoutLock<'static>>,
    format: Format,
    lines: u64,
}

impl Printer {
    pub(super) fn new(format: Format) -> Self {
        Self { out: io::BufWriter::new(io::stdout().lock()), format, lines: 0 }
    }

    pub(super) fn line(&mut self, text: &str, json: impl FnOnce() -> serde_json::Value) -> io::Result<()> {
        self.lines += 1;
        match self.format {
            Format::Text => writeln!(self.out, "{text}"),
            Format::Json => write!(self.out, "{}\n  {}", if self.lines == 1 { "[" } else { "," }, json()),
        }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            writeln!(self.out, "{}]", if self.lines == 0 { "[" } else { "\n" })?;
        }
        self.out.flush()
    }
}
