//! `whither check`

use std::path::PathBuf;

use anyhow::Result;
use whither_engine::Engine;

use super::engines::Runner;
use super::profile::Reports;
use super::progress::Progress;
use super::query::{Format, Printer};
use super::{Resources, grouped};
use crate::check::{self, Scope};
use crate::query::Store;

#[derive(clap::Args)]
#[command(after_help = "Checks:
  leak                who holds an object, and which stores put it there
  secret-from-string  a password that reaches PBEKeySpec from a String
  refine-types        variables that could have a narrower type
  mod-ref             the fields that a method may write and read
  escape              objects that stay in their thread, and needless locks

Examples:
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
    #[command(flatten)]
    pub(super) resources: Resources,
    #[command(flatten)]
    reports: Reports,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let mut input = check::rules(&arguments.check)?;
    let reader = crate::java::results::open(&arguments.directory)?;
    let mut engine = Engine::new(input.compile(&Default::default())?, arguments.reports.engine_options());
    check::load(&mut engine, &Store(&reader), &arguments.scope)?;
    let runner = Runner::default();
    let outcome = runner.run(&mut engine, &mut Progress::new(&input.sources, &[]));
    arguments.reports.print(&outcome, &engine, &runner, &input);
    outcome?;

    let (mut printer, mut count) = (Printer::new(arguments.format), 0);
    check::for_each_finding(&engine, |finding| {
        count += 1;
        printer.line(&finding.text(), || finding.json())
    })?;
    printer.finish()?;
    let tallies =
        super::analyze::sample(&engine, "Tally", usize::MAX).into_iter().map(|it| format!("; {}: {}", it[0], it[1]));
    eprintln!("findings: {}{}", grouped(count), tallies.collect::<String>());
    // The process is about to end, which frees everything faster.
    std::mem::forget(engine);
    Ok(())
}
