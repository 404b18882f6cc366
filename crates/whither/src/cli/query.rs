//! `whither query`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use whither_analysis::{AliasPair, Store};

use super::print::{self, Format, List};
use super::terminal;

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

pub(super) fn run(Arguments { directory, question, format }: &Arguments) -> Result<()> {
    let (store, format) = (Store::open(directory, &terminal::monitor())?, *format);
    match question {
        Question::Reachable => print::all(store.reachable()?, format)?,
        Question::Unresolved => print::all(store.unresolved()?, format)?,
        Question::Callees { method } => print::all(store.callees(method)?, format)?,
        Question::Callers { method } => print::all(store.callers(method)?, format)?,
        Question::PointsTo { method, var, contexts, path, line } => {
            if !path.is_empty() {
                print::all(store.points_to_on(&words(path), method, var, *line)?, format)?;
            } else if *contexts {
                print::all(store.points_to_with_contexts(method, var, *line)?, format)?;
            } else {
                print::all(store.points_to(method, var, *line)?, format)?;
            }
        }
        Question::Alias { method, paths, line } => {
            print_aliases(&store.aliases(method, &words(paths), *line)?, format)?
        }
        Question::Relation { name } => print_relation(&store, name, format)?,
    }
    Ok(())
}

fn words(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

fn print_aliases(pairs: &[AliasPair<'_>], format: Format) -> Result<()> {
    if let [AliasPair { answer, .. }] = pairs {
        let quote = if format == Format::Json { "\"" } else { "" };
        return print::text(&format!("{quote}{answer}{quote}\n"));
    }
    let mut list = List::new(format);
    for AliasPair { paths: [one, other], answer } in pairs {
        list.push(
            &format!("{one}\t{other}\t{answer}"),
            || json!({"paths": [one, other], "answer": answer.to_string()}),
        )?;
    }
    Ok(list.finish()?)
}

fn print_relation(store: &Store, name: &str, format: Format) -> Result<()> {
    let relation = store.sorted(&store.stored_name(name)?)?;
    let mut texts = relation.columns.iter().flat_map(|column| &column.texts);
    if format == Format::Text
        && let Some(text) =
            texts.find(|text| text.bytes().fold(false, |any, it| any | matches!(it, b'\t' | b'\n' | b'\r')))
    {
        tell!("warning: texts such as {text:?} hold a tab or a line end; --format json keeps them apart");
    }
    let mut list = List::new(format);
    relation.for_each(|tuple| {
        list.push(&if tuple.is_empty() { "()".to_owned() } else { tuple.join("\t") }, || tuple.into())
    })?;
    Ok(list.finish()?)
}
