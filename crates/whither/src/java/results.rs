//! The result directory of an analysis: the relations, and a summary.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde_json::{Value, json};
use whither_compiler::ir::DirectiveKind;
use whither_engine::Engine;
use whither_store::Staging;
use whither_store::results::{self, FORMAT_VERSION, Named, Reader};

const RELATIONS_FILE: &str = "relations.bin";
const SUMMARY_FILE: &str = "summary.json";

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

/// Stores the outputs of `engine`. Returns the summary: `about`, with the counts and the times.
pub(crate) fn store(
    directory: &Path,
    engine: &Engine,
    mut about: Value,
    start: Instant,
    phases: &[(&str, Duration)],
) -> Result<Value> {
    let (program, storing) = (engine.program(), Instant::now());
    about["format_version"] = json!(FORMAT_VERSION);
    for (key, relation) in COUNTS {
        about[key] = json!(super::size(engine, relation));
    }
    let outputs = program.relations.iter().enumerate().filter(|(_, relation)| relation.has(DirectiveKind::Output));
    let outputs: Vec<Named<'_>> =
        outputs.map(|(id, it)| Named { name: &it.name, columns: &it.columns, table: engine.table(id) }).collect();

    let mut staging = Staging::default();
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

pub(crate) fn open(directory: &Path) -> Result<Reader> {
    let path = directory.join(RELATIONS_FILE);
    if !path.exists() {
        bail!("{}: there are no results here; make them with `whither analyze INPUT -o {0}`", directory.display());
    }
    Ok(Reader::open(&path)?)
}
