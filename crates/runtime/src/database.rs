//! A program with its values and relations.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use whither_compiler::ids::{IdSlice, IdVec, id_vec};
use whither_compiler::ir::{Constant, DirectiveKind, Program, RelationId, StratumId};
use whither_store::{Repr, Set, Sets, Table, Values};

use crate::{Activity, Contents, Error, Functor, Profile, Supply, keys, order};

/// What a database keeps of a run, beside its outputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Keep relations that are not outputs, instead of freeing them after their last use.
    pub keep_all: bool,
    /// Keep what a [`Prover`](crate::Prover) needs: all relations, and when the tuples of recursive ones arrived.
    /// Only the native engine records the latter.
    pub proofs: bool,
    /// Count firings and keep plans, at a small cost.
    pub profile: bool,
}

/// All of a database but its relations and its profile. Threads share it while rules run.
pub struct Environment {
    /// The program.
    pub program: Program,
    /// The tables of symbols and terms.
    pub values: Values,
    /// The pool that holds the sets of all tables.
    pub sets: Sets,
    /// What other threads can see of a run, and their means to stop it.
    pub activity: Arc<Activity>,
    /// What is kept of a run.
    pub options: Options,
    pub(crate) functors: Vec<Option<Functor>>,
    /// The next value of `autoinc`.
    pub(crate) counter: AtomicU32,
}

impl Environment {
    /// The bits of a constant. A symbol gets its id now, if it has none.
    pub fn constant(&self, constant: &Constant, repr: Repr) -> u32 {
        match (constant, repr) {
            (Constant::Symbol(text), Repr::Symbol(domain)) => self.values.intern(domain, text),
            (Constant::Symbol(_), _) => unreachable!("typing makes every symbol constant a symbol"),
            (&Constant::Integer(value), _) => value as u32,
            (&Constant::Unsigned(value), _) => value,
            (&Constant::Float(value), _) => value.to_bits(),
        }
    }
}

/// The parts of a [`Database`], borrowed separately by an evaluator that works in its tables.
pub struct Parts<'a> {
    /// What rules read beside relations.
    pub environment: &'a mut Environment,
    /// The relations.
    pub contents: &'a mut IdSlice<RelationId, Contents>,
    /// Where the time has gone.
    pub profile: &'a mut Profile,
}

/// A program and its relations. It is given facts, then [`run`](crate::run), and then read.
pub struct Database {
    environment: Environment,
    contents: IdVec<RelationId, Contents>,
    profile: Profile,
    /// For each relation, the strata that compute or read it.
    users: IdVec<RelationId, Vec<StratumId>>,
    /// For each relation, whether its new tuples demand facts from the host.
    is_demand: IdVec<RelationId, bool>,
    is_complete: IdVec<StratumId, bool>,
    /// The strata whose results can depend on the order of evaluation.
    order_sensitive: Vec<StratumId>,
    /// Whether a run has begun and not come to its end.
    pub(crate) is_abandoned: bool,
}

/// The database of the empty program.
impl Default for Database {
    fn default() -> Self {
        Self::new(Program::default(), Options::default())
    }
}

impl Database {
    /// A database for `program`, with empty relations.
    pub fn new(program: Program, options: Options) -> Self {
        let mut users = id_vec![Vec::new(); program.relations.len()];
        for stratum in program.strata.keys() {
            for relation in program.used_by(stratum) {
                users[relation].push(stratum);
            }
        }
        let mut is_demand = id_vec![false; program.relations.len()];
        for relation in program.needed().map(|id| &program.relations[id]) {
            if let (Some(demand), None) = (relation.demand, relation.paths()) {
                is_demand[demand] = true;
            }
        }
        Self {
            contents: program.relations.iter().map(Contents::new).collect(),
            profile: Profile::new(&program),
            users,
            is_demand,
            is_complete: id_vec![false; program.strata.len()],
            order_sensitive: order::sensitive_strata(&program),
            is_abandoned: false,
            environment: Environment {
                values: Values::new(program.schema.clone()),
                sets: Sets::default(),
                activity: Activity::new(&program),
                options,
                functors: program.externals.iter().map(|_| None).collect(),
                counter: AtomicU32::new(0),
                program,
            },
        }
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.environment.program
    }

    /// The tables of symbols and terms.
    pub fn values(&self) -> &Values {
        &self.environment.values
    }

    /// The pool that holds the sets of all tables.
    pub fn sets(&self) -> &Sets {
        &self.environment.sets
    }

    /// The tuples of a relation. Those that it is given are there once it has been evaluated.
    pub fn table(&self, relation: RelationId) -> &Table {
        &self.contents[relation].table
    }

    /// The number of tuples of a relation, even if it has been freed.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.contents[relation].size
    }

    /// Where the time has gone.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// What other threads can see of a run, and their means to stop it.
    pub fn activity(&self) -> &Arc<Activity> {
        &self.environment.activity
    }

    /// Whether any output depends on the relation.
    pub fn needs(&self, relation: RelationId) -> bool {
        !self.users[relation].is_empty()
    }

    /// Whether the relation's tuples outlast the run.
    pub fn keeps(&self, relation: RelationId) -> bool {
        let Options { keep_all, proofs, .. } = self.environment.options;
        keep_all || proofs || self.program().relations[relation].has(DirectiveKind::Output)
    }

    /// Whether the host must be [asked](crate::Host::supply) about the relation's new tuples.
    pub fn is_demand(&self, relation: RelationId) -> bool {
        self.is_demand[relation]
    }

    /// Implements the `.functor` with this index in [`Program::externals`].
    pub fn set_functor(&mut self, index: usize, functor: Functor) {
        self.environment.functors[index] = Some(functor);
    }

    /// Gives a relation a tuple, before it is evaluated.
    #[inline]
    pub fn insert(&mut self, relation: RelationId, tuple: &[u32]) {
        self.contents[relation].insert(tuple, &self.environment.sets);
    }

    /// Gives a relation a whole row, before it is evaluated.
    pub fn insert_row(&mut self, relation: RelationId, key: &[u32], set: Set) {
        self.contents[relation].insert_row(key, set);
    }

    /// The tables of values, and a function that gives `relation` a tuple.
    #[inline]
    pub fn inserter(&mut self, relation: RelationId) -> (&Values, impl FnMut(&[u32])) {
        let contents = &mut self.contents[relation];
        let Environment { values, sets, .. } = &self.environment;
        (values, move |tuple: &[u32]| contents.insert(tuple, sets))
    }

    /// Gives relations the tuples that `supply` inserts, before they are evaluated.
    pub fn supply<R>(&mut self, supply: impl FnOnce(&mut Supply<'_>) -> R) -> R {
        let mut facts = Supply::new(&self.environment);
        let result = supply(&mut facts);
        for (relation, batch) in facts.into_batches() {
            self.contents[relation].receive(batch);
        }
        result
    }
}

/// What an [`Evaluator`](crate::Evaluator) needs beside.
impl Database {
    /// What rules read beside relations.
    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// The relations.
    pub fn contents(&self) -> &IdSlice<RelationId, Contents> {
        &self.contents
    }

    /// The parts, to be changed.
    pub fn parts_mut(&mut self) -> Parts<'_> {
        Parts { environment: &mut self.environment, contents: &mut self.contents, profile: &mut self.profile }
    }

    /// Whether the order of evaluation can show in a stratum that is not complete yet. For as long as it can,
    /// the schedule must not depend on threads or clocks, and less is done in parallel.
    pub fn order_matters(&self) -> bool {
        self.order_sensitive.iter().any(|&stratum| !self.is_complete[stratum])
    }

    /// Empties a relation, and returns what it held together with the facts that it has been given since.
    pub fn take_given(&mut self, relation: RelationId) -> Table {
        let empty = Contents::new(&self.environment.program.relations[relation]);
        std::mem::replace(&mut self.contents[relation], empty).into_table(&self.environment.sets)
    }

    /// Whether the relation's table is of use once `strata` are complete: it is to be kept, its keys are to be
    /// checked, or another stratum will read it.
    pub fn is_read_after(&self, relation: RelationId, strata: &[StratumId]) -> bool {
        self.keeps(relation)
            || !self.program().relations[relation].keys.is_empty()
            || self.users[relation].iter().any(|&user| !strata.contains(&user) && !self.is_complete[user])
    }

    /// Stores a relation of `size` tuples that an evaluator has computed, and checks its keys. The table may be left
    /// out unless it [is read afterwards](Self::is_read_after).
    pub fn set_result(&mut self, relation: RelationId, table: Option<Table>, size: u64) -> Result<(), Error> {
        let contents = &mut self.contents[relation];
        contents.close();
        contents.size = size;
        if let Some(table) = table {
            contents.table = table;
        }
        self.check_keys(relation)
    }

    /// Fails if two tuples of the relation agree in the columns of a `.key`.
    pub fn check_keys(&self, relation: RelationId) -> Result<(), Error> {
        keys::check(&self.environment, &self.program().relations[relation], self.table(relation))
    }

    /// Whether a stratum has been evaluated.
    pub fn is_complete(&self, stratum: StratumId) -> bool {
        self.is_complete[stratum]
    }

    /// Notes that a stratum is complete. Returns the relations that no other will read, and frees those of them that
    /// are not kept.
    pub fn complete(&mut self, stratum: StratumId) -> Vec<RelationId> {
        if std::mem::replace(&mut self.is_complete[stratum], true) {
            return Vec::new();
        }
        let mut unused = self.program().used_by(stratum);
        unused.retain(|&relation| self.users[relation].iter().all(|&user| self.is_complete[user]));
        for &relation in &unused {
            if !self.keeps(relation) {
                let table = &mut self.contents[relation].table;
                *table = Table::new(table.arity());
            }
        }
        unused
    }

    /// Frees the sets that neither the database nor `other_roots` refer to.
    pub fn collect_sets(&mut self, other_roots: impl Iterator<Item = Set>) {
        self.environment.sets.collect(self.contents.iter().flat_map(Contents::roots).chain(other_roots));
    }
}
