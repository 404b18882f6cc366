//! `whither rules`

use std::path::PathBuf;

use anyhow::Result;
use whither_analysis::{Rules, SHARP};
use whither_datalog::message::shell_word;

use super::options::{RulesFrom, Variant};
use super::print;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The analysis
    #[arg(required_unless_present = "output")]
    analysis: Option<String>,
    #[command(flatten)]
    variant: Variant,
    #[command(flatten)]
    rules: RulesFrom,
    /// Write all built-in rules and models into this directory instead, with their comments, to be changed
    #[arg(short, long, value_name = "DIR", conflicts_with_all = ["analysis", "Variant", "RulesFrom"])]
    output: Option<PathBuf>,
}

pub(super) fn run(Arguments { analysis, variant, rules, output }: Arguments) -> Result<()> {
    if let Some(directory) = output {
        let (count, word) = (Rules::write_copy(&directory)?, shell_word(&directory.to_string_lossy()));
        tell!("{count} files; the core is analysis.dl\nnext: whither analyze INPUT --rules-from {word}");
        return Ok(());
    }
    let analysis = analysis.unwrap_or_default();
    let mut input = rules.read()?.analysis(&analysis, &variant.into())?;
    let program = whither_datalog::thread_pool(1)?.install(|| input.compile(&Default::default()))?;
    if analysis == SHARP {
        tell!(
            "warning: these rules are for reading; they need the summaries of the JDK, which only `whither analyze` \
             supplies and `whither facts` leaves out"
        );
    }
    print::text(&program.to_souffle(&|span| input.sources.place(span)).map_err(|error| input.reject(&[error]))?)
}
