//! Connects the Java front end to a running program.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicIsize, Ordering};

use anyhow::{Result, bail, ensure};
use whither_compiler::ir::{DirectiveKind, Program, RelationId};
use whither_jvm::{Cell, ClassPath, Extractor, Facts, Start};
use whither_runtime::{Database, Error, Host, Supply};
use whither_store::Repr;
use whither_store::text::Style;

use crate::analyze::FactFiles;
use crate::relations::analysis::{Detailed, Inspected, Outlined, Reached, Taken};
use crate::relations::{Declaration, Relation};

/// What rules can ask the front end for. They do so by deriving the [relation](Self::relation) of that kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    Methods,
    /// The program points of methods, for must-analyses.
    Points,
    /// The members of classes.
    Classes,
    /// The summaries of the JDK's members.
    Summaries,
    /// The code behind a branch.
    Ways,
}

impl Demand {
    const ALL: [Self; 5] = [Self::Methods, Self::Points, Self::Classes, Self::Summaries, Self::Ways];

    pub(crate) fn relation(self) -> &'static Declaration {
        match self {
            Self::Methods => <Reached>::DECLARATION,
            Self::Points => <Detailed>::DECLARATION,
            Self::Classes => <Inspected>::DECLARATION,
            Self::Summaries => <Outlined>::DECLARATION,
            Self::Ways => <Taken>::DECLARATION,
        }
    }

    /// The kind that a relation of `program` demands, if it demands any.
    pub(crate) fn of(program: &Program, id: RelationId) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.relation().name == program.relations[id].name)
    }
}

/// Whether the front end has a relation of this name.
pub(crate) fn supplies(name: &str) -> bool {
    whither_jvm::Relation::ALL.iter().any(|it| it.name() == name)
}

/// Whether any rule asks the front end for facts.
pub(crate) fn is_demanding(program: &Program) -> bool {
    let is_derived = |id: RelationId| program.rules.iter().any(|rule| rule.head.relation == id);
    let demands = BTreeSet::from_iter(program.relations.iter().filter_map(|relation| relation.demand));
    demands.into_iter().any(|id| Demand::of(program, id).is_some() && is_derived(id))
}

/// Where the facts of one of the front end's relations go.
struct Target {
    id: RelationId,
    columns: Vec<Repr>,
}

impl Target {
    /// `None` if the program does not need the relation. It fails if the program expects other facts than it would get.
    fn find(relation: whither_jvm::Relation, database: &Database) -> Result<Option<Self>> {
        let (program, name) = (database.program(), relation.name());
        let Some(id) = program.find(name).filter(|&id| database.needs(id)) else { return Ok(None) };
        let (columns, arity) = (program.relations[id].reprs(), relation.arity());
        ensure!(columns.len() == arity, "the front end's `{name}` has {arity} columns, not {}", columns.len());
        if let Some(demand) = program.relations[id].demand {
            match Demand::of(program, demand) {
                Some(kind) => _ = kind.relation().id(program)?,
                None => bail!("the front end cannot supply `{name}` for `{}`", program.relations[demand].name),
            }
        }
        Ok(Some(Self { id, columns }))
    }
}

/// Gives a running program the facts that it demands.
pub(crate) struct Supplier<'a> {
    extractor: Extractor<'a>,
    /// For each of the front end's relations.
    targets: Vec<Option<Target>>,
    /// Where all facts are written too.
    copy: Option<&'a mut FactFiles>,
    path: &'a ClassPath,
    pub(crate) budget: Option<&'a Budget>,
}

/// How many more methods of the jars may be read.
pub(crate) struct Budget(AtomicIsize);

impl Budget {
    pub(crate) fn new(methods: isize) -> Self {
        Self(methods.into())
    }

    pub(crate) fn is_exceeded(&self) -> bool {
        self.0.load(Ordering::Relaxed) < 0
    }

    fn spend(&self, path: &ClassPath, methods: &[&str]) -> Result<()> {
        let classes = methods.iter().filter_map(|method| Some(method.strip_prefix('<')?.split_once(':')?.0));
        let count = classes.filter(|class| path.jar_of(&class.replace('.', "/")).is_some()).count();
        self.0.fetch_sub(count as isize, Ordering::Relaxed);
        ensure!(!self.is_exceeded(), "too many methods of the dependencies are reached");
        Ok(())
    }
}

impl<'a> Supplier<'a> {
    /// Gives `database` the facts of the start.
    pub(crate) fn start(
        path: &'a ClassPath,
        start: &'a Start,
        database: &mut Database,
        copy: Option<&'a mut FactFiles>,
    ) -> Result<Self> {
        let targets = whither_jvm::Relation::ALL.iter().map(|&relation| Target::find(relation, database));
        let targets = targets.collect::<Result<Vec<_>>>()?;
        let is_wanted = |relation: whither_jvm::Relation| copy.is_some() || targets[relation as usize].is_some();
        let extractor = Extractor::with_models(path, start.models.as_ref(), is_wanted);
        let mut supplier = Self { extractor, targets, copy, path, budget: None };
        let batches = supplier.extractor.start(start)?;
        database.supply(|supply| supplier.deliver(&batches, supply))?;
        Ok(supplier)
    }

    /// Reads from `directory` the inputs that the program needs and the front end does not supply.
    pub(crate) fn read_other_inputs(&self, database: &mut Database, directory: &Path) -> Result<()> {
        for id in database.program().relations.keys() {
            let is_supplied = self.targets.iter().flatten().any(|target| target.id == id);
            if !is_supplied && database.needs(id) && database.program().relations[id].has(DirectiveKind::Input) {
                whither_datalog::io::read(database, id, directory)?;
            }
        }
        Ok(())
    }

    /// Supplies the facts that go with these `names`.
    pub(crate) fn extract(&mut self, kind: Demand, names: &[&str], supply: &mut Supply<'_>) -> Result<()> {
        if let (Demand::Methods, Some(budget)) = (kind, self.budget) {
            budget.spend(self.path, names)?;
        }
        let batches = match kind {
            Demand::Methods => self.extractor.methods(names),
            Demand::Points => self.extractor.points(names),
            Demand::Classes => self.extractor.classes(names),
            Demand::Summaries => self.extractor.summaries(names),
            Demand::Ways => self.extractor.ways(names),
        };
        self.deliver(&batches?, supply)
    }

    fn deliver(&mut self, batches: &[Facts], supply: &mut Supply<'_>) -> Result<()> {
        let mut tuple = Vec::new();
        for facts in batches {
            // The domain that each symbol was last given to, and its id there.
            let mut ids = vec![(u32::MAX, 0); facts.symbols()];
            for (relation, cells) in facts.iter() {
                let Some(target) = &self.targets[relation as usize] else { continue };
                tuple.clear();
                tuple.extend(cells.iter().zip(&target.columns).map(|(&cell, &repr)| match (cell, repr) {
                    (Cell::Symbol(symbol), Repr::Symbol(domain)) => {
                        let (known_domain, id) = &mut ids[symbol as usize];
                        if *known_domain != domain {
                            *known_domain = domain;
                            *id = supply.values().intern(domain, facts.text(symbol));
                        }
                        *id
                    }
                    (Cell::Number(value) | Cell::Symbol(value), _) => value,
                }));
                supply.insert(target.id, &tuple);
            }
        }
        self.copy.iter_mut().try_for_each(|files| files.write(batches))
    }
}

impl Host for Supplier<'_> {
    fn supply(&mut self, demand: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        // Any other demand is for the user's own inputs, which have been read whole.
        let Some(kind) = Demand::of(supply.program(), demand) else { return Ok(()) };
        let columns = supply.program().relations[demand].reprs();
        // The names are copied because rules add to the table meanwhile.
        let text = |(&value, &repr)| supply.values().show(repr, value, Style::Plain);
        let names = Vec::from_iter(tuples.iter().zip(columns.iter().cycle()).map(text));
        let names = Vec::from_iter(names.iter().map(String::as_str));
        self.extract(kind, &names, supply).map_err(|error| Error::Host(error.into()))
    }
}
