//! An analysis on the dataflow engine.
//!
//! The inputs are the facts of the methods and classes that the rules demanded last time. If the results demand others,
//! the facts are extracted again, until the two agree. The first guess is what the native `ci` demands.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use whither_dataflow::Session;
use whither_engine::{Engine, Host};
use whither_store::Repr;

use super::{Flags, Task};
use crate::cli::analyze::{Job, sample};
use crate::java::{Subject, Supplier};
use crate::load::Input;

const DRIVERS: [&str; 2] = ["Reached", "Inspected"];

type Demand = BTreeMap<&'static str, BTreeSet<String>>;

struct Analysis<'a> {
    subject: &'a Subject,
    extra_facts: &'a Path,
    output: &'a Path,
    /// What the session has the facts of.
    demand: Demand,
    /// Whether those were extracted in several steps.
    is_pieced: bool,
    is_watching: bool,
    store: &'a mut dyn FnMut(&Engine, Instant) -> Result<()>,
}

/// `store` writes the results to `output`.
pub(in crate::cli) fn analyze(
    flags: &Flags,
    (engine, input): (Engine, &Input),
    (subject, extra_facts, output): (&Subject, &Path, &Path),
    store: &mut dyn FnMut(&Engine, Instant) -> Result<()>,
) -> Result<()> {
    let (demand, is_watching) = (Demand::new(), flags.watch);
    let mut analysis = Analysis { subject, extra_facts, output, demand, is_pieced: false, is_watching, store };
    flags.run(engine, input, &mut analysis)
}

/// The id and the domain of a driver, if the program has it.
fn driver(engine: &Engine, name: &str) -> Option<(usize, u32)> {
    let id = engine.program().find(name)?;
    let [Repr::Symbol(domain)] = engine.program().relations[id].reprs()[..] else { return None };
    Some((id, domain))
}

/// What the native `ci` demands.
fn guess(subject: &Subject, output: &Path) -> Result<Demand> {
    let (mut input, (_, path, start)) = (crate::rules::analysis("ci", &Default::default())?, subject.open()?);
    input.add_text("drivers", &format!(".output {}", DRIVERS.join(", ")));
    let mut engine = Job::engine(&mut input)?;
    let job = Job { path: &path, start: &start, input: &input, runner: &Default::default(), output };
    job.solve(&mut engine, Path::new(""), None)?;
    Ok(DRIVERS
        .into_iter()
        .map(|name| (name, sample(&engine, name, usize::MAX).into_iter().flatten().collect()))
        .collect())
}

/// What the results demand.
fn demanded(session: &Session) -> Demand {
    let engine = session.engine();
    let of_driver = |name| {
        let (id, domain) = driver(&engine, name)?;
        let symbols = engine.values().symbols(domain);
        Some((name, session.demand(id).into_iter().map(|it| symbols.text(it).to_owned()).collect()))
    };
    DRIVERS.into_iter().filter_map(of_driver).collect()
}

impl Analysis<'_> {
    fn extract(&self, demand: &Demand, engine: &mut Engine) -> Result<()> {
        let ((_, path, start), mut quiet) = (self.subject.open()?, ());
        let mut supplier = Supplier::start(&path, &start, engine, None, &mut quiet)?;
        for (name, wanted) in demand {
            let Some((id, domain)) = driver(engine, name) else { continue };
            let wanted: Vec<u32> = wanted.iter().map(|it| engine.values().intern(domain, it)).collect();
            engine.supply(|supply| supplier.supply(id, &wanted, supply))?;
        }
        supplier.other_inputs(engine).into_iter().try_for_each(|it| crate::io::read(engine, it, self.extra_facts))
    }
}

impl Task for Analysis<'_> {
    fn sources(&self, engine: &Engine) -> Vec<PathBuf> {
        let is_front_ends = |name: &str| whither_jvm::Relation::ALL.iter().any(|it| it.name() == name);
        let extra = engine.program().relations.iter().filter(|it| !is_front_ends(&it.name));
        extra.flat_map(|it| crate::io::input_files(it, self.extra_facts)).chain(self.subject.paths()).collect()
    }

    fn load(&mut self, session: &mut Session) -> Result<usize> {
        if self.demand.is_empty() {
            self.demand = guess(self.subject, self.output)?;
        }
        self.is_pieced = false;
        session.load(|engine| self.extract(&self.demand, engine))
    }

    fn follow(&mut self, session: &mut Session) -> Result<Option<usize>> {
        let mut demand = demanded(session);
        let is_known = |name: &str, it: &String| self.demand.get(name).is_some_and(|known| known.contains(it));
        // New code is found one call at a time, so those steps read nothing else.
        if self.is_watching && demand.iter().any(|(name, wanted)| wanted.iter().any(|it| !is_known(name, it))) {
            demand.iter_mut().for_each(|(name, wanted)| wanted.retain(|it| !is_known(name, it)));
            let added = session.add(|engine| self.extract(&demand, engine))?;
            demand.into_iter().for_each(|(name, new)| self.demand.entry(name).or_default().extend(new));
            self.is_pieced = true;
            return Ok(Some(added));
        }
        if demand == self.demand && !self.is_pieced {
            return Ok(None);
        }
        self.demand = demand;
        self.load(session).map(Some)
    }

    fn write(&mut self, engine: &Engine, start: Instant) -> Result<()> {
        if crate::java::size(engine, "Reached") == 0 {
            anyhow::bail!("the inputs no longer have anything to start from");
        }
        (self.store)(engine, start)
    }
}
