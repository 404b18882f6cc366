//! `whither analyze`

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;
use whither_analysis::{Analysis, ModelFiles};
use whither_datalog::message::{grouped, shell_word};

use super::options::{Choice, Reports, Resources, RulesFrom, Subject, Variant};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// The analysis: sharp, which summarises the JDK and the dependencies; ci; contexts such as 1-call, 1-obj, 2-obj+H, 2-type+H or 3-obj+2H; cloning or cloning-types
    #[arg(short, long, default_value = "ci")]
    analysis: String,
    #[command(flatten)]
    variant: Variant,
    /// The directory for the results
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
    /// More rules, which can read and extend the analysis's relations; their outputs are stored too
    #[arg(long, value_name = "EXTRA.dl")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    rules_from: RulesFrom,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    reports: Reports,
    #[command(flatten)]
    must: Must,
    #[command(flatten)]
    models: Models,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Must-analyses")]
struct Must {
    /// Also find what is certainly the same object at each line, for `query alias`, `check null` and `check redundant-load`
    #[arg(long)]
    must: bool,
    /// The most names in an access path that passes a call or a join: a.next.next has 3
    #[arg(long, value_name = "N", default_value_t = 3, requires = "must", value_parser = clap::value_parser!(u8).range(1..=8))]
    must_length: u8,
    /// The most calls that a value is followed out of
    #[arg(long, value_name = "N", default_value_t = 2, requires = "must", value_parser = clap::value_parser!(u8).range(..=8))]
    must_depth: u8,
    /// Analyse this package, class or method, as in com.example.App.main; may be repeated [default: the application]
    #[arg(long, value_name = "NAME", requires = "must")]
    must_root: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Models")]
struct Models {
    /// More models of containers and, for sharp, of what libraries do; may be repeated
    #[arg(long, value_name = "FILE")]
    models: Vec<PathBuf>,
    /// For sharp, leave out the built-in models of libraries
    #[arg(long)]
    no_default_models: bool,
}

impl Must {
    fn asked(self) -> Option<whither_analysis::Must> {
        if !self.must {
            return None;
        }
        let mut must = whither_analysis::Must::default();
        must.length = self.must_length;
        must.depth = self.must_depth;
        must.roots = self.must_root;
        Some(must)
    }
}

/// `is_default` says that no analysis was chosen.
pub(super) fn run(arguments: Arguments, is_default: bool) -> Result<()> {
    let (resources, output) = (&arguments.resources, &arguments.output);
    let analysis = Analysis {
        subject: arguments.subject.into(),
        name: arguments.analysis,
        variant: arguments.variant.into(),
        rules: arguments.rules_from.read()?,
        extra_rules: arguments.rules,
        must: arguments.must.asked(),
        models: ModelFiles { files: arguments.models.models, no_defaults: arguments.models.no_default_models },
        execution: arguments.choice.execution(resources, arguments.reports)?,
    };
    resources.run(|monitor| analysis.run(output, monitor, &mut |summary| report(summary, output)))?;
    if is_default && analysis.execution.engine != whither_datalog::Engine::Dataflow {
        tell!("hint: `-a sharp` summarises the JDK, and gives far more precise answers in less time");
    }
    Ok(())
}

fn report(summary: &Value, output: &Path) {
    let count = |key: &str| grouped(summary[key].as_u64().unwrap_or(0));
    let output = shell_word(&output.to_string_lossy());
    tell!(
        "{} reachable methods ({} in the application), {} call edges and {} points-to facts, in {:.1} s",
        count("reachable_methods"),
        count("reachable_application_methods"),
        count("call_edges"),
        count("var_points_to"),
        summary["seconds"].as_f64().unwrap_or(0.0),
    );
    if let Some(contexts) = summary["clones"].as_str() {
        tell!(
            "{contexts} clones of methods, with {}-bit numbers, on {} nodes",
            count("context_bits"),
            count("bdd_nodes")
        );
    }
    tell!(
        "not followed: {} reflective calls, {} native methods and {} missing classes; see: whither query {output} unresolved",
        count("unresolved_reflective_calls"),
        count("unmodelled_natives"),
        count("missing_classes"),
    );
    match summary["main"].as_str() {
        Some(main) => tell!("next: whither query {output} callees {}", shell_word(main)),
        None => tell!("next: whither query {output} relation Root"),
    }
}
