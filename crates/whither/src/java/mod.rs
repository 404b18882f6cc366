//! Connects the Java front end to the engine.

pub(crate) mod asked;
pub(crate) mod fact_files;
pub(crate) mod fingerprint;
pub(crate) mod models;
pub(crate) mod naming;
pub(crate) mod pattern;
pub(crate) mod results;
pub(crate) mod signature;
mod subject;

use anyhow::Result;
use whither_compiler::ir::{DirectiveKind, RelationId, Rule};
use whither_engine::{Engine, Error, Host, Supply};
use whither_jvm::{Cell, ClassPath, Extractor, Facts, Relation, Start};
use whither_store::Repr;

use self::fact_files::FactFiles;
pub(crate) use self::subject::Subject;

/// The relation called `name`, and the parts that hold its tuples if it is split.
pub(crate) fn parts(engine: &Engine, name: &str) -> Vec<RelationId> {
    let (whole, relations) = (engine.program().find(name), &engine.program().relations);
    whole
        .into_iter()
        .chain((0..relations.len()).filter(|&id| whole.is_some() && relations[id].part_of == whole))
        .collect()
}

/// The number of tuples of a relation, split or not.
pub(crate) fn size(engine: &Engine, name: &str) -> u64 {
    parts(engine, name).into_iter().map(|part| engine.size(part)).sum()
}

/// Gives a running analysis the facts of the methods that it reaches.
pub(crate) struct Supplier<'a> {
    extractor: Extractor<'a>,
    /// For each of the front end's relations that the program needs, its id and columns.
    targets: Vec<Option<(RelationId, Vec<Repr>)>>,
    /// Where all facts are written too.
    pub(crate) copy: Option<FactFiles>,
    progress: &'a mut dyn Host,
}

impl<'a> Supplier<'a> {
    /// Gives `engine` the facts of the start.
    pub(crate) fn start(
        path: &'a ClassPath,
        start: &'a Start,
        engine: &mut Engine,
        copy: Option<FactFiles>,
        progress: &'a mut dyn Host,
    ) -> Result<Self> {
        let target = |relation: &Relation| {
            let id = engine.program().find(relation.name()).filter(|&id| engine.needs(id))?;
            Some((id, engine.program().relations[id].reprs()))
        };
        let targets: Vec<_> = Relation::ALL.iter().map(target).collect();
        let is_wanted = |relation: Relation| copy.is_some() || targets[relation as usize].is_some();
        let extractor = Extractor::with_models(path, start.models.as_ref(), is_wanted);
        let mut supplier = Self { extractor, targets, copy, progress };
        let batches = supplier.extractor.start(start)?;
        engine.supply(|supply| supplier.deliver(&batches, supply))?;
        Ok(supplier)
    }

    /// The inputs that the program needs and the front end does not supply.
    pub(crate) fn other_inputs(&self, engine: &Engine) -> Vec<RelationId> {
        let is_supplied = |id: RelationId| self.targets.iter().flatten().any(|target| target.0 == id);
        let relations = engine.program().relations.iter().enumerate();
        relations
            .filter(|&(id, it)| it.has(DirectiveKind::Input) && engine.needs(id) && !is_supplied(id))
            .map(|(id, _)| id)
            .collect()
    }

    fn deliver(&mut self, batches: &[Facts], supply: &mut Supply<'_>) -> Result<()> {
        let mut tuple = Vec::new();
        for facts in batches {
            // The domain that each symbol was last given to, and its id there.
            let mut ids = vec![(u32::MAX, 0); facts.symbols()];
            for (relation, cells) in facts.iter() {
                let Some((target, reprs)) = &self.targets[relation as usize] else { continue };
                tuple.clear();
                tuple.extend(cells.iter().zip(reprs).map(|(&cell, &repr)| match (cell, repr) {
                    (Cell::Symbol(symbol), Repr::Symbol(domain)) => {
                        let known = &mut ids[symbol as usize];
                        if known.0 != domain {
                            *known = (domain, supply.values().intern(domain, facts.text(symbol)));
                        }
                        known.1
                    }
                    (Cell::Number(value) | Cell::Symbol(value), _) => value,
                }));
                supply.insert(*target, &tuple);
            }
        }
        self.copy.iter_mut().try_for_each(|files| files.write(batches))
    }
}

impl Host for Supplier<'_> {
    fn supply(&mut self, driver: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        let relation = &supply.program().relations[driver];
        let (extract, domain): (fn(&mut _, &[&str]) -> _, _) = match (&*relation.name, &relation.reprs()[..]) {
            ("Reached", &[Repr::Symbol(domain)]) => (Extractor::methods, domain),
            ("Detailed", &[Repr::Symbol(domain)]) => (Extractor::points, domain),
            ("Inspected", &[Repr::Symbol(domain)]) => (Extractor::classes, domain),
            ("Outlined", &[Repr::Symbol(domain)]) => (Extractor::summaries, domain),
            ("Taken", &[Repr::Symbol(domain), Repr::Symbol(other)]) if domain == other => (Extractor::ways, domain),
            _ => return Ok(()),
        };
        // The names are copied because rules add to the table meanwhile.
        let names: Vec<String> =
            tuples.iter().map(|&name| supply.values().symbols(domain).text(name).to_owned()).collect();
        extract(&mut self.extractor, &names.iter().map(String::as_str).collect::<Vec<_>>())
            .map_err(Into::into)
            .and_then(|batches| self.deliver(&batches, supply))
            .map_err(|error| Error::Host(error.into()))
    }

    fn progress(&mut self, engine: &Engine) -> Result<(), Error> {
        self.progress.progress(engine)
    }

    fn diagrams(&mut self, rule: &Rule, nodes: usize) -> Result<(), Error> {
        self.progress.diagrams(rule, nodes)
    }
}
