//! `whither cost`

use std::path::PathBuf;

use anyhow::Result;
use whither_analysis::Rules;

use super::options::Resources;
use super::print;
use super::run::Source;

#[derive(clap::Args)]
#[command(
    after_help = "#r is the size of r, and #r.2,3/1 is the most values that its columns 2 and 3 have for one of column 1."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Evaluate the bounds for the input files in this directory, without running the rules
    #[arg(short = 'F', long, value_name = "DIR")]
    fact_dir: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(Arguments { source, fact_dir, resources }: Arguments) -> Result<()> {
    let source = whither_datalog::Source::from(source);
    resources.run(|monitor| print::text(&source.cost(Rules::default().input(), fact_dir.as_deref(), monitor)?))
}
