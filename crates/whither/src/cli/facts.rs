//! `whither facts`

use std::path::PathBuf;

use anyhow::Result;
use whither_datalog::message::{grouped, shell_word};

use super::options::{Resources, Subject};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// The directory for the .facts files
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Write only the methods that the ci analysis reaches, and not every class that the inputs refer to
    #[arg(long)]
    reachable: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(Arguments { subject, output, reachable, resources }: Arguments) -> Result<()> {
    resources.run(|monitor| {
        let count = grouped(whither_analysis::write_facts(&subject.into(), &output, reachable, monitor)?);
        let output = shell_word(&output.to_string_lossy());
        tell!("{count} facts\nnext: whither rules ci > ci.dl && whither run ci.dl -F {output} -D results");
        Ok(())
    })
}
