//! `whither check`

mod dependencies;

use std::io;
use std::path::PathBuf;

use anyhow::{Result, bail};
use whither_analysis::{Check, Checked};
use whither_datalog::message::grouped;

use super::options::{Reports, Resources, RulesFrom, Why};
use super::print;
use crate::export::sarif::Log;

#[derive(clap::Args)]
#[command(after_help = "Checks:
  taint               untrusted data that reaches a query, command, path or response
  reaches             whether and how the application reaches the method of --method
  dependencies        each jar, whether it is reached, and the --advisories for it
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
  whither check out dependencies --advisories osv/all.zip --format openvex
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
    #[command(flatten)]
    dependencies: dependencies::Options,
    /// How to print the findings; text cuts long lists short, and openvex is for dependencies
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// For SARIF, a directory that holds the packages' sources, such as src/main/java; may be repeated
    #[arg(long, value_name = "DIR")]
    sources: Vec<PathBuf>,
    /// Exit with 0 even if there are findings
    #[arg(long)]
    exit_zero: bool,
    /// The directory for the `.output` of your own check, or - to print it [default: .]
    #[arg(short = 'D', long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    #[command(flatten)]
    why: Why,
    #[command(flatten)]
    rules: RulesFrom,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    reports: Reports,
}

/// What a check is about.
#[derive(clap::Args)]
struct Scope {
    /// Report on the JDK's code and objects too
    #[arg(long)]
    all: bool,
    /// Report only what is in this method, or for `reaches` the method to look for; may be repeated
    #[arg(long, value_name = "METHOD")]
    method: Vec<String>,
    /// Consider only the objects that are allocated here, as in Cache.java:57; may be repeated
    #[arg(long, value_name = "FILE:LINE")]
    site: Vec<String>,
    /// For taint, a file of sources, sinks, sanitisers and transfers; may be repeated
    #[arg(long, value_name = "FILE")]
    spec: Vec<PathBuf>,
    /// For taint, leave out the built-in sources, sinks and sanitisers
    #[arg(long, requires = "spec")]
    no_defaults: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Openvex,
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

pub(super) fn run(arguments: Arguments) -> Result<()> {
    if let Some(path) = arguments.sources.iter().find(|path| !path.is_dir()) {
        bail!("--sources: {} is not a directory", path.display());
    }
    let Scope { all, method, site, spec, no_defaults } = arguments.scope;
    let (question, is_of_dependencies) = (arguments.why.question(), arguments.check == "dependencies");
    arguments.dependencies.vet(is_of_dependencies, arguments.format)?;
    let has_scope = all || !method.is_empty() || !site.is_empty() || !spec.is_empty();
    if is_of_dependencies && (has_scope || question.is_some()) {
        bail!("`dependencies` takes none of --all, --method, --site, --spec and --why; see the check `reaches`");
    }
    let check = Check {
        name: arguments.check,
        scope: whither_analysis::Scope { all, methods: method, sites: site, specs: spec, no_defaults },
        outputs: Some(arguments.output_dir.unwrap_or_default()),
        reports: arguments.reports.into(),
        is_last: true,
    };
    let status = |count: u64| if count == 0 || arguments.exit_zero { Ok(()) } else { Err(Found.into()) };
    arguments.resources.run(|monitor| {
        let store = arguments.rules.open(&arguments.directory, monitor)?;
        if is_of_dependencies {
            return status(arguments.dependencies.run(&store, arguments.format, &arguments.sources)?);
        }
        if let Some(question) = question {
            let format = match arguments.format {
                Format::Text => print::Format::Text,
                Format::Json => print::Format::Json,
                Format::Sarif | Format::Openvex => bail!("--why and --why-not print text or JSON, and not SARIF"),
            };
            return print::explanation(&store.explain_check(&check, &question)?, format);
        }
        let checked = store.check(&check)?;
        // JSON and SARIF must be all that is on standard output.
        match arguments.format {
            Format::Text => checked.write_outputs(&store, &mut io::stdout())?,
            _ => checked.write_outputs(&store, &mut io::stderr())?,
        }
        status(print_findings(&checked, arguments.format, &arguments.sources)?)
    })
}

/// Returns how many there are.
fn print_findings(checked: &Checked, format: Format, sources: &[PathBuf]) -> Result<u64> {
    let mut count = 0;
    let findings = checked.findings()?.inspect(|_| count += 1);
    let printed = match format {
        Format::Text => print::all(findings, print::Format::Text),
        Format::Json => print::all(findings, print::Format::Json),
        Format::Sarif => Log { kinds: &checked.kinds, sources, caveats: &checked.caveats }
            .write(findings, &mut io::BufWriter::new(io::stdout().lock())),
        Format::Openvex => unreachable!("only `dependencies` gets this format"),
    };
    match printed {
        // Whoever reads the output has seen enough, but the status still tells of the findings.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(count),
        printed => printed?,
    }
    for caveat in &checked.caveats {
        tell!("warning: {caveat}");
    }
    let tallies = String::from_iter(checked.tallies.iter().map(|(what, number)| format!("; {what}: {number}")));
    tell!("findings: {}{tallies}", grouped(count));
    Ok(count)
}
