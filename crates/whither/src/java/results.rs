//! The result directory of an analysis: the relations, and a summary.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde_json::{Value, json};
use whither_bdd::Outcome;
use whither_compiler::ir::DirectiveKind;
use whither_engine::Engine;
use whither_store::Staging;
use whither_store::results::{self, FORMAT_VERSION, MAGIC, Named, Reader, Tuples};

use crate::io::protect;

pub(crate) const RELATIONS_FILE: &str = "relations.bin";
pub(crate) const SUMMARY_FILE: &str = "summary.json";

/// The diagram of what a variable holds in each context: objects for `cloning`, and types for `cloning-types`.
pub(crate) const CLONED_FACTS: [&str; 2] = ["ClonePointsTo", "CloneType"];

/// Each count of the summary, and the relation that it is the size of.
const COUNTS: [(&str, &str); 10] = [
    ("reachable_methods", "Reachable"),
    ("reachable_application_methods", "ReachableApplication"),
    ("call_edges", "CallEdge"),
    ("var_points_to", "VarPointsTo"),
    ("context_sensitive_facts", "PointsTo"),
    ("poly_calls", "PolymorphicCall"),
    ("may_fail_casts", "MayFailCast"),
    ("unresolved_reflective_calls", "UnresolvedCall"),
    ("unmodelled_natives", "UnmodelledNative"),
    ("missing_classes", "MissingClass"),
];

/// Checks that results can be stored in `directory`, and that only earlier results would be replaced.
pub(crate) fn prepare(directory: &Path) -> Result<Staging> {
    let mut staging = Staging::default();
    staging.prepare(directory)?;
    // A file that has been cut short is still ours.
    let is_relations = |start: &[u8]| start.starts_with(MAGIC) || MAGIC.starts_with(start);
    protect::chosen(&directory.join(RELATIONS_FILE), "a file of results", is_relations)?;
    let is_summary =
        |start: &[u8]| ["\"analysis\":", "\"jdk\":", "\"inputs\":"].iter().all(|key| protect::mentions(start, key));
    protect::chosen(&directory.join(SUMMARY_FILE), "a summary", is_summary)?;
    Ok(staging)
}

/// Stores the outputs of `engine`. Returns the summary: `about`, with the counts and the times.
pub(crate) fn store(
    directory: &Path,
    engine: &Engine,
    outcome: &Outcome,
    mut about: Value,
    start: Instant,
    phases: &[(&str, Duration)],
) -> Result<Value> {
    let (program, storing) = (engine.program(), Instant::now());
    about["format_version"] = json!(FORMAT_VERSION);
    for (key, relation) in COUNTS {
        about[key] = json!(super::size(engine, relation));
    }
    describe_clones(engine, outcome, &mut about);
    let tuples = |id: usize| match outcome.diagrams.iter().find(|it| it.0 == id) {
        Some((_, diagram)) => Tuples::Diagram(diagram),
        None => Tuples::Table(engine.table(id)),
    };
    let outputs = program.relations.iter().enumerate().filter(|(_, relation)| relation.has(DirectiveKind::Output));
    let outputs: Vec<Named<'_>> =
        outputs.map(|(id, it)| Named { name: &it.name, columns: &it.columns, tuples: tuples(id) }).collect();

    let mut staging = prepare(directory)?;
    staging.write(&directory.join(RELATIONS_FILE), |file| {
        results::write(file, &outputs, engine.sets(), engine.values(), about.clone())
    })?;
    let seconds = |time: Duration| json!(time.as_millis() as f64 / 1000.0);
    about["seconds"] = seconds(start.elapsed());
    about["phases"] =
        phases.iter().chain([&("storing", storing.elapsed())]).map(|&(name, time)| (name, seconds(time))).collect();
    staging.write(&directory.join(SUMMARY_FILE), |file| writeln!(file, "{about:#}"))?;
    staging.commit()?;
    Ok(about)
}

/// Adds to the summary what cloning has counted. A count past 64 bits is a float, but `clones` is exact.
fn describe_clones(engine: &Engine, outcome: &Outcome, about: &mut Value) {
    let is = |id: usize, names: &[&str]| names.contains(&&*engine.program().relations[id].name);
    let diagram = |names: &[&str]| outcome.diagrams.iter().find(|it| is(it.0, names)).map(|it| &it.1);
    let Some((facts, valid)) = diagram(&CLONED_FACTS).zip(diagram(&["VarClone"])) else { return };
    let count = facts.count_within(valid).map(|count| count.to_string().parse::<serde_json::Number>());
    about["context_sensitive_facts"] = json!(count.and_then(Result::ok));
    about["clones"] = json!(outcome.sizes.iter().find(|it| is(it.0, &["Clone"])).map(|it| it.1.to_string()));
    about["context_bits"] = json!(outcome.path_bits);
    about["merged_methods"] = json!(outcome.merged);
    about["bdd_nodes"] = json!(outcome.nodes);
}

pub(crate) fn open(directory: &Path) -> Result<Reader> {
    let path = directory.join(RELATIONS_FILE);
    if !path.exists() {
        bail!("{}: there are no results here; make them with `whither analyze INPUT -o {0}`", directory.display());
    }
    let reader = Reader::open(&path)?;
    super::fingerprint::warn_if_stale(reader.about(), directory);
    Ok(reader)
}
