//! `whither export`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use whither_store::Staging;

use super::terminal;
use crate::export;
use whither_analysis::Store;
use whither_analysis::graph::{Graph, Node};
use whither_datalog::message::grouped;
use whither_datalog::protect;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The directory that `whither analyze` wrote
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// What to write [default: what the file's extension says, or dot]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only the calls that the application's methods make
    #[arg(long)]
    application: bool,
    /// Only the calls that this method leads to; may be repeated
    #[arg(long, value_name = "METHOD")]
    from: Vec<String>,
    /// With --from, follow at most this many calls
    #[arg(long, value_name = "N", requires = "from")]
    depth: Option<usize>,
    /// A stored relation, in place of the call graph: one for csv, and any number for sqlite [default for sqlite: all]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["application", "from"])]
    relation: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Dot,
    Csv,
    Json,
    Sqlite,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "dot" | "gv" => Self::Dot,
            "csv" => Self::Csv,
            "json" => Self::Json,
            "db" | "sqlite" | "sqlite3" => Self::Sqlite,
            _ => bail!("{}: this does not end in .dot, .csv, .json or .db; give --format", path.display()),
        })
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let output = arguments.output.as_deref().filter(|&path| path != "-");
    let format = arguments.format.map_or_else(|| output.map_or(Ok(Format::Dot), Format::of), Ok)?;
    let store = Store::open(&arguments.directory, &terminal::monitor())?;
    if let Some(output) = output {
        protect::named(output, store.analysed_files())?;
    }
    let asked = arguments.relation.iter().map(|name| store.stored_name(name)).collect::<Result<Vec<_>>>()?;
    asked.iter().try_for_each(|name| store.named(name).map(drop))?;
    let write = match (format, &asked[..]) {
        (Format::Sqlite, _) => return database(arguments, &store, &asked, output),
        (Format::Csv, [name]) => return deliver(output, |out| export::csv::write_relation(out, &store, name)),
        (Format::Dot, []) => export::dot::write,
        (Format::Csv, []) => export::csv::write,
        (Format::Json, []) => export::json::write,
        _ => {
            bail!("--relation needs --format sqlite, or csv for a single relation; `whither query` prints one as JSON")
        }
    };

    let graph = Graph::read(&store)?;
    let opens = |method: &Node| method.is_reachable && (method.is_application || !arguments.application);
    let mut starts = Vec::new();
    for asked in &arguments.from {
        starts.extend(graph.find(&store.signature_with_code(asked).context("--from")?));
    }
    if arguments.from.is_empty() {
        starts.extend((0..).zip(&graph.methods).filter(|it| opens(it.1)).map(|it| it.0));
    }
    let part = graph.part(starts, arguments.depth.unwrap_or(usize::MAX), opens);
    deliver(output, |out| Ok(write(out, &part)?))?;
    tell!("methods: {}; calls: {}", grouped(part.methods.len() as u64), grouped(part.calls.len() as u64));
    if !arguments.application {
        store.note_summaries(&format!("the calls that {} own code makes", store.summarised_owner()));
    }
    Ok(())
}

fn database(arguments: &Arguments, store: &Store, asked: &[String], output: Option<&Path>) -> Result<()> {
    let Some(output) = output.filter(|path| !path.exists() || path.is_file()) else {
        bail!("a database needs a file; give -o FILE.db");
    };
    if arguments.application || !arguments.from.is_empty() {
        bail!("--application and --from choose a part of the call graph; for sqlite, choose with --relation");
    }
    let is_asked = |name: &&str| asked.is_empty() || asked.iter().any(|it| it == name);
    let (names, mut staging): (Vec<&str>, _) = (store.reader().names().filter(is_asked).collect(), Staging::default());
    export::sqlite::write(&staging.path(output)?, store, &names).with_context(|| output.display().to_string())?;
    staging.commit()?;
    tell!("relations: {}", names.len());
    Ok(())
}

/// Replaces `output` with what `fill` writes, or else prints it.
fn deliver(output: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let Some(output) = output else {
        let mut out = io::BufWriter::new(io::stdout().lock());
        fill(&mut out)?;
        return Ok(out.flush()?);
    };
    let mut staging = Staging::default();
    staging.write(output, |file| fill(file).map_err(io::Error::other))?;
    Ok(staging.commit()?)
}
