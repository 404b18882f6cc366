//! `whither analyze`

mod must;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use whither_bdd::Outcome;
use whither_engine::{Engine, Options};
use whither_jvm::{ClassPath, Clock, Jdk, Start};

use super::engines::{Choice, Runner};
use super::profile::Reports;
use super::progress::Progress;
use super::{Resources, grouped, shell_word};
use crate::java::fact_files::FactFiles;
use crate::java::{Subject, Supplier, models, results};
use crate::load::Input;
use crate::message::printable;
use crate::rules::{self, Variant};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// The analysis: sharp, which summarises the JDK; ci; contexts such as 1-call, 1-obj, 2-obj+H, 2-type+H or 3-obj+2H; cloning or cloning-types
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
    choice: Choice,
    #[command(flatten)]
    pub(super) resources: Resources,
    #[command(flatten)]
    reports: Reports,
    #[command(flatten)]
    must: must::Options,
    #[command(flatten)]
    models: models::Options,
}

/// `is_default` says that no analysis was chosen.
pub(super) fn run(arguments: &Arguments, is_default: bool) -> Result<()> {
    let start = Instant::now();
    super::blame::advise(&arguments.analysis, &arguments.variant);
    let mut input = rules::analysis(&arguments.analysis, &arguments.variant)?;
    let is_sharp = arguments.analysis == rules::SHARP;
    ensure!(is_sharp || !arguments.models.are_given(), "--models and --no-default-models need `-a sharp`");
    arguments.must.add_rules(&mut input);
    arguments.rules.iter().try_for_each(|path| input.add_file(path))?;
    let [compiling, opening, solving] = [(); 3].map(|()| Clock::default());
    let (program, subject) =
        rayon::join(|| compiling.time(|| input.compile(&Default::default())), || opening.time(|| open(arguments)));
    let (program, (jdk, path, roots)) = (program?, subject?);
    input.warn(&program);
    path.warnings().iter().for_each(|warning| tell!("warning: {warning}"));

    let mut engine = Engine::new(program, arguments.reports.engine_options());
    arguments.must.add_facts(&mut engine);
    let extra_facts = arguments.rules.first().and_then(|path| path.parent()).unwrap_or(Path::new(""));
    if let Some(flags) = arguments.choice.dataflow(&arguments.reports)? {
        ensure!(!is_sharp, "`-a sharp` does not run on `--engine dataflow`");
        drop(path);
        let mut store = |engine: &Engine, start| {
            let about = about(arguments, &jdk, engine)?;
            let summary = results::store(&arguments.output, engine, &Outcome::default(), about, start, &[])?;
            report(&summary, engine, &arguments.output);
            Ok(())
        };
        let files = (&arguments.subject, extra_facts, &*arguments.output);
        return super::dataflow::analyze(flags, (engine, &input), files, &mut store);
    }
    let runner = arguments.choice.prepare(&engine, &input, &arguments.resources, true)?;
    let job = Job { path: &path, start: &roots, input: &input, runner: &runner, output: &arguments.output };
    let read_at_first = path.reading.total();
    let outcome = solving.time(|| job.solve(&mut engine, extra_facts, None));
    arguments.reports.print(&outcome, &engine, &runner, &input);
    if let (Err(error), Some(_)) = (&outcome, super::limits::exceeded()) {
        let blame = super::blame::explain(&engine, &arguments.analysis, &arguments.variant);
        std::mem::forget(engine);
        anyhow::bail!("{error}\n{blame}");
    }
    let (_, outcome) = outcome?;
    let [compiling, opening, solving] = [compiling, opening, solving].map(|clock| clock.total());

    let (profile, reading, converting) =
        (engine.profile(), path.reading.total() - read_at_first, path.converting.total());
    let phases = [
        ("reading", opening + reading),
        ("ssa", converting),
        ("facts", profile.supplying.saturating_sub(reading + converting)),
        ("compiling_rules", compiling + profile.planning + profile.compiling),
        ("solving", solving.saturating_sub(profile.supplying + profile.planning + profile.compiling)),
    ];
    let about = about(arguments, &jdk, &engine)?;
    let summary = results::store(&arguments.output, &engine, &outcome, about, start, &phases)?;
    report(&summary, &engine, &arguments.output);
    if is_default {
        tell!("hint: `-a sharp` summarises the JDK, and gives far more precise answers in less time");
    }
    // The process is about to end, which frees everything faster.
    std::mem::forget((engine, path));
    Ok(())
}

/// The program, with the models if the analysis summarises the JDK.
fn open(arguments: &Arguments) -> Result<(Jdk, ClassPath, Start)> {
    let (jdk, path, mut start) = arguments.subject.open()?;
    if arguments.analysis == rules::SHARP {
        start.models = Some(arguments.models.read(&path)?);
    }
    Ok((jdk, path, start))
}

/// What the summary says was run.
fn about(arguments: &Arguments, jdk: &Jdk, engine: &Engine) -> Result<Value> {
    let inputs: Vec<_> = arguments.subject.inputs.iter().map(|path| path.to_string_lossy()).collect();
    let main = ["Main", "InstanceMain"].into_iter().find_map(|name| sample(engine, name, 1).pop()?.pop());
    let contexts = clap::ValueEnum::to_possible_value(&arguments.variant.contexts).map(|it| it.get_name().to_owned());
    let mut about = json!({"analysis": arguments.analysis, "contexts": contexts, "selective": arguments.variant.selective, "inputs": inputs, "main": main, "jdk": jdk.home().to_string_lossy()});
    arguments.subject.describe(&mut about, &arguments.output);
    about["must"] = arguments.must.describe(engine, arguments.analysis == rules::SHARP)?;
    if rules::cloning(&arguments.analysis).is_some() {
        about["clone"] = json!(if arguments.variant.clone == Some(rules::Cloned::All) { "all" } else { "app" });
    }
    Ok(about)
}

/// An analysis of a program.
pub(super) struct Job<'a> {
    pub(super) path: &'a ClassPath,
    pub(super) start: &'a Start,
    pub(super) input: &'a Input,
    pub(super) runner: &'a Runner,
    pub(super) output: &'a Path,
}

impl Job<'_> {
    /// Runs the analysis. Inputs that are not the front end's are read from `extra_facts`.
    pub(super) fn solve(
        &self,
        engine: &mut Engine,
        extra_facts: &Path,
        copy: Option<FactFiles>,
    ) -> Result<(Option<FactFiles>, Outcome)> {
        let mut progress =
            Progress::new(&self.input.sources, &[("Reached", "methods"), ("PointsTo", "points-to facts")]);
        let is_copying = copy.is_some();
        let mut supplier = Supplier::start(self.path, self.start, engine, copy, &mut progress)?;
        if !is_copying {
            // Find out now, and not after the analysis, if the results cannot be written.
            results::prepare(self.output)?;
        }
        supplier
            .other_inputs(engine)
            .into_iter()
            .try_for_each(|relation| crate::io::read(engine, relation, extra_facts))?;
        let outcome = self.runner.run(engine, &mut supplier)?;
        if crate::java::size(engine, "Reached") == 0 {
            match self.start.is_library {
                true => {
                    anyhow::bail!("the inputs have no public class with a method to start from; use --entry METHOD")
                }
                false => anyhow::bail!(
                    "found no single main class, and no servlet, controller or test; {}",
                    self.path.advice("")
                ),
            }
        }
        Ok((supplier.copy, outcome))
    }

    pub(super) fn engine(input: &mut Input) -> Result<Engine> {
        Ok(Engine::new(input.compile(&Default::default())?, Options::default()))
    }
}

/// The texts of the first `count` tuples of a relation.
pub(super) fn sample(engine: &Engine, name: &str, count: usize) -> Vec<Vec<String>> {
    let Some(id) = engine.program().find(name) else { return Vec::new() };
    let (reprs, style) = (engine.program().relations[id].reprs(), whither_store::text::Style::Plain);
    let tuples =
        whither_store::SortedRows::new(engine.table(id), &reprs, engine.sets(), engine.values(), style).into_tuples();
    tuples
        .take(count)
        .map(|tuple| tuple.iter().zip(&reprs).map(|(&value, &repr)| engine.values().show(repr, value, style)).collect())
        .collect()
}

/// Gaps that most likely come from how the analysis was run.
fn warn_of_gaps(engine: &Engine) {
    let members = sample(engine, "MissingMember", usize::MAX).concat();
    if let Some(example) = members.first() {
        tell!(
            "warning: methods and fields that their classes lack: {}, such as {}; was the program built against \
             another version of a jar or of the JDK?",
            grouped(members.len() as u64),
            printable(example)
        );
    }
    let unmatched = sample(engine, "UnmatchedLogLine", usize::MAX);
    if let Some([class, method, line, kind, target]) = unmatched.first().map(Vec::as_slice) {
        tell!(
            "warning: --reflection-log: {} of its {} calls match no reachable call, or name a target that does not \
             exist, such as {}; they are not followed",
            grouped(unmatched.len() as u64),
            grouped(crate::java::size(engine, "LogLine")),
            printable(&format!("{kind};{target};{class}.{method};{line}"))
        );
    }
}

fn report(summary: &Value, engine: &Engine, output: &Path) {
    let count = |key: &str| grouped(summary[key].as_u64().unwrap_or(0));
    let output = shell_word(&output.to_string_lossy());
    if summary["missing_classes"] != 0 {
        let examples = sample(engine, "MissingClass", 3).concat().join(", ");
        tell!(
            "warning: missing classes: {}, such as {examples}; calls into them are not followed",
            count("missing_classes")
        );
    }
    warn_of_gaps(engine);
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
