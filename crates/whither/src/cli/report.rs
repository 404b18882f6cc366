//! `whither report`

use std::path::PathBuf;

use anyhow::Result;
use whither_store::Staging;

use super::options::Resources;
use super::print;
use crate::report::{Checked, Report, Sources};
use whither_analysis::Store;
use whither_datalog::Monitor;
use whither_datalog::message::{grouped, shell_word};
use whither_datalog::protect;

const DEFAULT_CHECKS: [&str; 2] = ["taint", "secret-from-string"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The directory that `whither analyze` wrote
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The file to write [default: DIR/report.html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// A directory, jar or zip that has the program's sources; may be repeated
    #[arg(long, value_name = "PATH")]
    sources: Vec<PathBuf>,
    /// A check to run, by its name or as a .dl file; may be repeated [default without --findings: taint, secret-from-string]
    #[arg(long, value_name = "CHECK")]
    check: Vec<String>,
    /// Show what `whither check --format json` printed, for a check that needs options; may be repeated
    #[arg(long, value_name = "FILE")]
    findings: Vec<PathBuf>,
    /// Run no check
    #[arg(long, conflicts_with = "check")]
    no_checks: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    arguments.resources.run(|monitor| write(arguments, monitor))
}

fn write(arguments: &Arguments, monitor: &Monitor) -> Result<()> {
    let Arguments { directory, .. } = arguments;
    let (store, sources) = (Store::open(directory, monitor)?, Sources::open(&arguments.sources, monitor)?);
    let output = arguments.output.clone().unwrap_or_else(|| directory.join("report.html"));
    if arguments.output.is_none() {
        protect::chosen(&output, "a report", |start| protect::mentions(start, "<title>Whither</title>"))?;
    }
    let given = arguments.sources.iter().chain(&arguments.findings).cloned();
    let checked = arguments.check.iter().filter(|name| name.ends_with(".dl")).map(PathBuf::from);
    protect::named(&output, given.chain(checked).chain(store.analysed_files()))?;
    let mut checks = arguments.findings.iter().map(|path| Checked::read(path)).collect::<Result<Vec<_>>>()?;
    let has_defaults = !arguments.no_checks && arguments.check.is_empty() && checks.is_empty();
    let names =
        if has_defaults { DEFAULT_CHECKS.into() } else { Vec::from_iter(arguments.check.iter().map(String::as_str)) };
    for name in names {
        let checked = Checked::run(&store, name)?;
        tell!("findings of {name}: {}", grouped(checked.count as u64));
        checks.push(checked);
    }
    let report = Report::new(&store, &shell_word(&directory.to_string_lossy()), &checks, &sources)?;
    match report.sources {
        _ if arguments.sources.is_empty() => {}
        0 => tell!("warning: --sources has the source of no reachable method"),
        count => tell!("source files: {}", grouped(count as u64)),
    }
    let mut staging = Staging::default();
    staging.write(&output, |file| report.write(file))?;
    staging.commit()?;
    print::text(&format!("{}\n", output.display()))
}
