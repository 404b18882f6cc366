//! `whither check`

use std::io;
use std::path::PathBuf;

use anyhow::{Result, bail};
use whither_engine::Engine;

use super::engines::Runner;
use super::profile::Reports;
use super::progress::Progress;
use super::query::{self, Printer};
use super::{Resources, grouped};
use crate::check::sarif::Log;
use crate::check::{self, Finding, Scope};

#[derive(clap::Args)]
#[command(after_help = "Checks:
  taint               untrusted data that reaches a query, command, path or response
  reaches             whether and how the application reaches the method of --method
  casts               casts that may fail
  dead-code           methods that nothing calls
  leak                who holds an object, and which stores put it there
  secret-from-string  a password that reaches PBEKeySpec from a String
  refine-types        variables that could have a narrower type
  mod-ref             the fields that a method may write and read
  escape              objects that stay in their thread, and needless locks
  null                dereferences of null; needs `analyze --must`
  redundant-load      loads of what a variable already holds; needs `analyze --must`

Exit status: 0 for no findings, 3 for findings, 1 for a failure, 2 for bad usage.

Examples:
  whither check out taint --spec shop.spec --format sarif --sources src/main/java
  whither check out reaches --method java.lang.Runtime.exec
  whither check out leak --site Cache.java:57
  whither check out mod-ref --method Cache.put --format json")]
pub(super) struct Arguments {
    /// The directory that `whither analyze` wrote
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// One of the checks below, or a .dl file
    check: String,
    #[command(flatten)]
    scope: Scope,
    /// How to print the findings; text cuts long lists short
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// For SARIF, a directory that holds the packages' sources, such as src/main/java; may be repeated
    #[arg(long, value_name = "DIR")]
    sources: Vec<PathBuf>,
    /// Exit with 0 even if there are findings
    #[arg(long)]
    exit_zero: bool,
    #[command(flatten)]
    pub(super) resources: Resources,
    #[command(flatten)]
    reports: Reports,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
}

/// The check ran to its end, and has printed findings.
#[derive(Debug)]
pub(super) struct Found;

impl Found {
    pub(super) const STATUS: u8 = 3;
}

impl std::fmt::Display for Found {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("there are findings")
    }
}

impl std::error::Error for Found {}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    if let Some(path) = arguments.sources.iter().find(|path| !path.is_dir()) {
        bail!("--sources: {} is not a directory", path.display());
    }
    let mut input = check::rules(&arguments.check)?;
    let program = input.compile(&Default::default())?;
    input.warn(&program);
    let mut engine = Engine::new(program, arguments.reports.engine_options());
    let outcome =
        check::solve(&mut engine, &arguments.directory, &arguments.scope, &mut Progress::new(&input.sources, &[]));
    arguments.reports.print(&outcome, &engine, &Runner::default(), &input);
    outcome?;

    let sample = |name: &str| super::analyze::sample(&engine, name, usize::MAX);
    let caveats = sample("Caveat").concat();
    let mut count = 0;
    let mut findings = check::findings(&engine).inspect(|_| count += 1);
    let printed = match arguments.format {
        Format::Text => print(&mut findings, query::Format::Text),
        Format::Json => print(&mut findings, query::Format::Json),
        Format::Sarif => Log { kinds: &sample("FindingKind"), sources: &arguments.sources, caveats: &caveats }
            .write(&mut findings, &mut io::BufWriter::new(io::stdout().lock())),
    };
    drop(findings);
    match printed {
        // Whoever reads the output has seen enough, but the status still tells of the findings.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        printed => {
            printed?;
            caveats.iter().for_each(|it| tell!("warning: {it}"));
            let tallies = sample("Tally").into_iter().map(|it| format!("; {}: {}", it[0], it[1]));
            tell!("findings: {}{}", grouped(count), tallies.collect::<String>());
        }
    }
    // The process is about to end, which frees everything faster.
    std::mem::forget(engine);
    if count == 0 || arguments.exit_zero { Ok(()) } else { Err(Found.into()) }
}

fn print(mut findings: impl Iterator<Item = Finding>, format: query::Format) -> io::Result<()> {
    let mut printer = Printer::new(format);
    findings.try_for_each(|finding| printer.line(&finding.text(), || finding.json()))?;
    printer.finish()
}
