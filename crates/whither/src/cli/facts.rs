//! `whither facts`

use std::path::{Path, PathBuf};

use anyhow::Result;
use whither_jvm::Extractor;

use super::analyze::Job;
use super::{Resources, grouped, shell_word};
use crate::java::Subject;
use crate::java::fact_files::FactFiles;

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
    pub(super) resources: Resources,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (_, path, start) = arguments.subject.open()?;
    path.warnings().iter().for_each(|warning| tell!("warning: {warning}"));
    let mut files = Some(FactFiles::create(&arguments.output)?);
    if arguments.reachable {
        let mut input = crate::rules::analysis("ci", &Default::default())?;
        let mut engine = Job::engine(&mut input)?;
        let job =
            Job { path: &path, start: &start, input: &input, runner: &Default::default(), output: &arguments.output };
        files = job.solve(&mut engine, Path::new(""), files)?.0;
    } else if let Some(files) = &mut files {
        let mut extractor = Extractor::new(&path, |_| true);
        let mut batches = extractor.start(&start)?;
        while !batches.is_empty() {
            let (written, next) = rayon::join(|| files.write(&batches), || extractor.remaining());
            batches = written.and(next.map_err(Into::into))?;
        }
    }
    let (count, output) = (files.map_or(Ok(0), FactFiles::commit)?, shell_word(&arguments.output.to_string_lossy()));
    tell!("{} facts\nnext: whither rules ci > ci.dl && whither run ci.dl -F {output} -D results", grouped(count));
    Ok(())
}
