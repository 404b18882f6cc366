//! The result directory of an analysis: the relations, and a summary.

mod unstarted;

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::{Value, json};
use whither_compiler::ir::{DirectiveKind, RelationId};
use whither_datalog::Outcome;
use whither_datalog::protect::{self, RELATIONS_FILE, SUMMARY_FILE};
use whither_runtime::Database;
use whither_store::Staging;
use whither_store::results::{self, FORMAT_VERSION, MAGIC, Named, Tuples};

pub(super) use self::unstarted::Group;
use crate::relations::analysis::{Clones, PointsTo, Slip};
use crate::relations::stored::{
    CallEdge, ClonePointsTo, CloneType, MayFailCast, MissingClass, PolymorphicCall, Reachable, ReachableApplication,
    UnmodelledNative, UnresolvedCall, VarClone, VarPointsTo,
};
use crate::relations::{Declaration, Relation, name, running};
use crate::{Method, Store};

/// Each count of the summary, and the relation that it is the size of.
const COUNTS: [(&str, &Declaration); 10] = [
    ("reachable_methods", <Reachable>::DECLARATION),
    ("reachable_application_methods", <ReachableApplication>::DECLARATION),
    ("call_edges", <CallEdge>::DECLARATION),
    ("var_points_to", <VarPointsTo>::DECLARATION),
    ("context_sensitive_facts", <PointsTo>::DECLARATION),
    ("poly_calls", <PolymorphicCall>::DECLARATION),
    ("may_fail_casts", <MayFailCast>::DECLARATION),
    ("unresolved_reflective_calls", <UnresolvedCall>::DECLARATION),
    ("unmodelled_natives", <UnmodelledNative>::DECLARATION),
    ("missing_classes", <MissingClass>::DECLARATION),
];

/// What was analysed, and how much was found. The fields are keys of `summary.json`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Such as `ci` or `sharp`.
    pub analysis: String,
    /// The main method, if the program has one.
    pub main: Option<Method>,
    /// The methods that may run.
    pub reachable_methods: u64,
    /// Those of them that are not the JDK's.
    pub reachable_application_methods: u64,
    /// The pairs of a call and a target.
    pub call_edges: u64,
    /// The pairs of a variable and an object.
    pub var_points_to: u64,
    /// The virtual calls with several targets.
    pub poly_calls: u64,
    /// The casts that some object fails.
    pub may_fail_casts: u64,
    /// The reflective calls that were not followed.
    pub unresolved_reflective_calls: u64,
    /// The native methods that were not followed.
    pub unmodelled_natives: u64,
    /// The classes that are needed, and are in neither the inputs nor the JDK.
    pub missing_classes: u64,
}

impl Summary {
    /// From the contents of `summary.json`.
    fn of(about: &Value) -> Result<Self> {
        let count = |key: &str| about[key].as_u64().with_context(|| format!("the stored summary lacks `{key}`"));
        Ok(Self {
            analysis: about["analysis"].as_str().context("the stored summary lacks `analysis`")?.to_owned(),
            main: about["main"].as_str().map(|main| Method(main.to_owned())),
            reachable_methods: count("reachable_methods")?,
            reachable_application_methods: count("reachable_application_methods")?,
            call_edges: count("call_edges")?,
            var_points_to: count("var_points_to")?,
            poly_calls: count("poly_calls")?,
            may_fail_casts: count("may_fail_casts")?,
            unresolved_reflective_calls: count("unresolved_reflective_calls")?,
            unmodelled_natives: count("unmodelled_natives")?,
            missing_classes: count("missing_classes")?,
        })
    }
}

impl Store {
    /// The main figures of these results.
    pub fn summary(&self) -> Result<Summary> {
        Summary::of(self.about())
    }
}

/// Checks that results can be stored in `directory`, and that only earlier results would be replaced.
pub(super) fn prepare(directory: &Path) -> Result<Staging> {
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

/// Stores the outputs of `database`. Returns the summary: `about`, with the counts and the times.
pub(super) fn store(
    directory: &Path,
    database: &Database,
    outcome: &Outcome,
    mut about: Value,
    start: Instant,
    phases: &[(&str, Duration)],
) -> Result<Value> {
    let (program, storing) = (database.program(), Instant::now());
    about["format_version"] = json!(FORMAT_VERSION);
    for (key, relation) in COUNTS {
        about[key] = json!(running::size(database, relation)?);
    }
    Group::describe(&Group::of_run(database)?, &mut about);
    describe_clones(database, outcome, &mut about);
    let tuples = |id: RelationId| match outcome.diagrams.iter().find(|(relation, _)| *relation == id) {
        Some((_, diagram)) => Tuples::Diagram(diagram),
        None => Tuples::Table(database.table(id)),
    };
    let outputs = program.relations.iter_enumerated().filter(|(_, relation)| relation.has(DirectiveKind::Output));
    // Slips have become warnings.
    let outputs = outputs.filter(|(_, relation)| relation.name != name::<Slip>());
    let outputs: Vec<Named<'_>> =
        outputs.map(|(id, it)| Named { name: &it.name, columns: &it.columns, tuples: tuples(id) }).collect();

    let mut staging = prepare(directory)?;
    staging.write(&directory.join(RELATIONS_FILE), |file| {
        results::write(file, &outputs, database.sets(), database.values(), about.clone())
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
fn describe_clones(database: &Database, outcome: &Outcome, about: &mut Value) {
    let name_of = |id: RelationId| database.program().relations[id].name.as_str();
    let diagram = |name: &str| outcome.diagrams.iter().find(|(id, _)| name_of(*id) == name).map(|(_, diagram)| diagram);
    let facts = diagram(name::<ClonePointsTo>()).or(diagram(name::<CloneType>()));
    let (Some(facts), Some(valid)) = (facts, diagram(name::<VarClone>())) else { return };
    let count = facts.count_within(valid).map(|count| count.to_string().parse::<serde_json::Number>());
    about["context_sensitive_facts"] = json!(count.and_then(Result::ok));
    let clones = outcome.sizes.iter().find(|(id, _)| name_of(*id) == name::<Clones>());
    about["clones"] = json!(clones.map(|(_, size)| size.to_string()));
    about["context_bits"] = json!(outcome.path_bits);
    about["merged_methods"] = json!(outcome.merged);
    about["bdd_nodes"] = json!(outcome.nodes);
}
