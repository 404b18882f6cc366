//! The native engine: evaluates core rules a set at a time, with join loops compiled to machine
//! code. It knows no relation by name.
//!
//! Results are the same for any number of threads. The engine runs on the current `rayon` pool,
//! whose threads need [`STACK_BYTES`] of stack for recursive functions.

mod activity;
mod aggregate;
mod chase;
mod crew;
mod foreign;
mod functions;
mod guest;
mod holders;
mod interpreter;
mod jit;
mod operators;
mod order;
mod profile;
mod proof;
mod relation;
mod repeats;
mod round;
mod stratum;
mod supply;
mod version;
mod worker;

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use whither_compiler::ir::{DirectiveKind, Program, RelationId, Rule, Stratum};
use whither_compiler::plan::Shortcuts;
use whither_store::{Set, Sets, Table, Values};

pub use self::activity::{Activity, RunningRule};
use self::crew::Crew;
pub use self::foreign::Libraries;
pub use self::functions::{Functor, STACK_BYTES, Value};
pub use self::guest::Calculator;
pub use self::profile::{Profile, RuleProfile};
pub use self::proof::{Fact, Prover, Reason, Step};
use self::relation::Relation;
pub use self::supply::Supply;
use self::worker::Worker;

/// Why evaluation stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The program broke a promise or a limit.
    #[error("{0}")]
    Program(String),
    /// Another thread [interrupted](Activity::interrupt) it, for this reason.
    #[error("{0}")]
    Interrupted(String),
    /// Machine code could not be made to call a C functor. Rules are interpreted instead.
    #[error("cannot generate code for this processor: {0}")]
    Codegen(String),
    /// The [`Host`] failed, or asked to stop.
    #[error(transparent)]
    Host(Box<dyn std::error::Error + Send + Sync>),
}

/// What a running program is connected to.
pub trait Host: Send {
    /// Supplies the facts that go with new `tuples` of `driver`, a relation that some `.input`
    /// names as its `demand`. The tuples lie end to end.
    fn supply(&mut self, driver: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        let _ = (driver, tuples, supply);
        Ok(())
    }

    /// Is called often. An error stops evaluation.
    fn progress(&mut self, engine: &Engine) -> Result<(), Error> {
        let _ = engine;
        Ok(())
    }

    /// Is called in place of [`Self::progress`] while relations are decision diagrams of so many `nodes`.
    fn diagrams(&mut self, rule: &Rule, nodes: usize) -> Result<(), Error> {
        let _ = (rule, nodes);
        Ok(())
    }
}

/// A host that supplies nothing.
impl Host for () {}

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    /// Keep relations that are not outputs, instead of freeing them after their last use.
    pub keep_all: bool,
    /// Keep what a [`Prover`] needs: all relations, and when the tuples of recursive ones arrived.
    pub proofs: bool,
    /// Count firings and keep plans, at a small cost.
    pub profile: bool,
    /// The least work, in loop iterations, that is shared between threads.
    pub parallel_work: u64,
    /// The work from which on a plan is compiled, and no longer interpreted.
    pub compile_work: u64,
    /// The most memory for generated code, if there is a limit. Plans that do not fit are interpreted.
    pub code_bytes: Option<usize>,
    /// Whether tasks that are due run together, and not one by one.
    pub rounds: bool,
    /// How much work a task may be ahead of the others and still join their round.
    pub slack: u64,
    /// The optional steps of plans.
    pub shortcuts: Shortcuts,
    /// Whether a rule that costs far more than expected is planned again for its commonest values.
    pub skews: bool,
    /// Whether every rule is planned so from the start. Then small programs get such plans too.
    pub assumes_skew: bool,
    /// Whether subsumption that keeps a least or greatest number is done on insertion, the best first.
    pub ranks: bool,
    /// About how much work is done before its results are merged.
    pub wave_work: u64,
    /// How many bytes of new sets there must be before unused ones are freed.
    pub collect_bytes: usize,
    /// From how many tuples on a relation gets an index only once something is looked up in it.
    pub lazy_tuples: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            keep_all: false,
            proofs: false,
            profile: false,
            parallel_work: 400,
            compile_work: 20_000,
            code_bytes: None,
            rounds: true,
            slack: 6000,
            shortcuts: Shortcuts::ALL,
            skews: true,
            assumes_skew: false,
            ranks: true,
            wave_work: 1 << 20,
            collect_bytes: 48 << 20,
            lazy_tuples: 50_000,
        }
    }
}

impl Options {
    /// Options for proofs, under which tuples arrive in the order of the heights of their lowest proofs.
    pub fn breadth_first() -> Self {
        let shortcuts = Shortcuts { chases: false, ..Shortcuts::ALL };
        Self { proofs: true, slack: u64::MAX, wave_work: u32::MAX.into(), shortcuts, ..Self::default() }
    }
}

/// What all threads read while a rule runs.
struct Shared {
    program: Program,
    values: Values,
    sets: Sets,
    holders: holders::Holders,
    functors: Vec<Option<Functor>>,
    /// The next value of `autoinc`.
    counter: AtomicU32,
    options: Options,
    activity: Arc<Activity>,
}

/// A program and its relations.
pub struct Engine {
    shared: Shared,
    relations: Vec<Relation>,
    crew: Crew,
    /// How many tags have been given to jobs.
    tags: u64,
    /// How many merges the running stratum has had, if [`Options::proofs`] is set.
    clock: u32,
    jit: jit::Jit,
    profile: Profile,
    /// The strata whose results can depend on the order of evaluation.
    sensitive_strata: Vec<usize>,
    /// The size of the pool of sets at which to collect it.
    collect_at: usize,
    /// For each relation, the strata that compute or read it.
    users: Vec<Vec<usize>>,
    is_done: Vec<bool>,
}

impl Engine {
    /// An engine for `program`, with empty relations.
    pub fn new(program: Program, options: Options) -> Self {
        let mut relations: Vec<Relation> = program.relations.iter().map(Relation::new).collect();
        for rule in program.rules.iter().filter(|_| options.ranks) {
            relations[rule.head.relation].rank_by(rule, &program);
        }
        for &needed in program.strata.iter().flat_map(|stratum| &stratum.relations) {
            relations[needed].is_needed = true;
            if let Some(driver) = program.relations[needed].driver {
                relations[driver].drives |= program.relations[needed].paths().is_none();
            }
        }
        let mut users = vec![Vec::new(); relations.len()];
        for stratum in 0..program.strata.len() {
            used_by(&program, stratum).into_iter().for_each(|relation| users[relation].push(stratum));
        }
        Self {
            users,
            is_done: vec![false; program.strata.len()],
            relations,
            crew: Crew::default(),
            tags: 0,
            clock: 0,
            jit: jit::Jit::new(options.code_bytes),
            profile: Profile::new(&program),
            sensitive_strata: order::sensitive_strata(&program),
            collect_at: options.collect_bytes,
            shared: Shared {
                values: Values::new(program.schema.clone()),
                sets: Sets::default(),
                holders: Default::default(),
                functors: program.externals.iter().map(|_| None).collect(),
                counter: AtomicU32::new(0),
                activity: Activity::new(&program),
                program,
                options,
            },
        }
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.shared.program
    }

    /// The tables of symbols and terms.
    pub fn values(&self) -> &Values {
        &self.shared.values
    }

    /// The pool that holds the sets of all tables.
    pub fn sets(&self) -> &Sets {
        &self.shared.sets
    }

    /// The tuples of a relation.
    pub fn table(&self, relation: RelationId) -> &Table {
        &self.relations[relation].table
    }

    /// The number of tuples of a relation, even if it has been freed.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.relations[relation].tuples
    }

    /// Where the time has gone.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// What other threads can see of a run, and their means to stop it.
    pub fn activity(&self) -> &Arc<Activity> {
        &self.shared.activity
    }

    /// Whether the order of evaluation can show in a stratum that is not complete yet. For as long as it can,
    /// the schedule must not depend on threads or clocks, and less is done in parallel.
    pub fn order_matters(&self) -> bool {
        self.sensitive_strata.iter().any(|&stratum| !self.is_done[stratum])
    }

    /// Whether any output depends on the relation.
    pub fn needs(&self, relation: RelationId) -> bool {
        self.relations[relation].is_needed
    }

    /// Implements the `.functor` with this index in [`Program::externals`].
    pub fn set_functor(&mut self, index: usize, functor: Functor) {
        self.shared.functors[index] = Some(functor);
    }

    /// Adds a tuple, before [`Self::run`].
    #[inline]
    pub fn insert(&mut self, relation: RelationId, tuple: &[u32]) {
        self.inserter(relation).1(tuple);
    }

    /// The tables of values, and a function that adds tuples to `relation`.
    #[inline]
    pub fn inserter(&mut self, relation: RelationId) -> (&Values, impl FnMut(&[u32])) {
        let (target, sets) = (&mut self.relations[relation], &self.shared.sets);

        (&self.shared.values, move |tuple: &[u32]| target.insert(tuple, sets))
    }

    /// Adds the tuples that `supply` gives, before [`Self::run`].
    pub fn supply<R>(&mut self, supply: impl FnOnce(&mut Supply<'_>) -> R) -> R {
        let mut facts = Supply::new(&self.shared);
        let result = supply(&mut facts);
        facts.into_outputs().into_iter().for_each(|(relation, output)| self.relations[relation].receive(output));
        result
    }

    /// Computes the relations that are not complete yet.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<(), Error> {
        let rest: Vec<usize> = (0..self.is_done.len()).filter(|&stratum| !self.is_done[stratum]).collect();
        self.run_strata(&rest, host)
    }

    /// Computes the relations of these strata, in order. Those that they read must be complete.
    pub fn run_strata(&mut self, strata: &[usize], host: &mut dyn Host) -> Result<(), Error> {
        self.crew = Crew::new(self.shared.options.parallel_work);
        self.shared.activity.begin();
        for &stratum in strata {
            stratum::evaluate(self, stratum, host)?;
            self.finish(stratum);
        }
        self.shared.activity.end();
        Ok(())
    }

    /// Notes that a stratum is complete, and frees what no other will read.
    pub fn finish(&mut self, stratum: usize) {
        self.is_done[stratum] = true;
        for relation in used_by(self.program(), stratum) {
            if self.users[relation].iter().all(|&user| self.is_done[user]) {
                let is_kept = self.keeps(relation);
                self.relations[relation].release(is_kept);
            }
        }
    }

    fn keeps(&self, relation: RelationId) -> bool {
        let Options { keep_all, proofs, .. } = self.shared.options;
        keep_all || proofs || self.program().relations[relation].has(DirectiveKind::Output)
    }

    /// Gives one time to all that has just been merged into `relations`.
    fn date(&mut self, relations: impl IntoIterator<Item = RelationId>) {
        if self.shared.options.proofs {
            self.clock = self.clock.saturating_add(1);
            for relation in relations {
                let history = &mut self.relations[relation].history;
                self.crew.with(|worker| history.date(self.clock, &self.shared.sets, &mut worker.ops));
            }
        }
    }

    fn next_tag(&mut self) -> u64 {
        self.tags += 1;
        self.tags
    }

    /// Frees unused sets once there are enough new ones to pay for looking. The caller uses `kept`.
    fn collect_sets(&mut self, kept: impl Iterator<Item = Set>) {
        if self.shared.sets.bytes() < self.collect_at {
            return;
        }
        let start = std::time::Instant::now();
        self.crew.workers().for_each(Worker::forget);
        let roots = self.relations.iter().flat_map(Relation::roots).chain(self.shared.holders.roots());
        self.shared.sets.collect(roots.chain(kept));
        let (live, rows) =
            (self.shared.sets.bytes(), self.relations.iter().map(|it| it.table.sets().len()).sum::<usize>());
        self.collect_at = live + self.shared.options.collect_bytes.max(live / 2 + 8 * rows);
        self.profile.collecting += start.elapsed();
    }
}

/// The relations that a stratum computes or reads, with the graphs whose paths it numbers.
pub fn used_by(program: &Program, stratum: usize) -> Vec<RelationId> {
    let Stratum { relations, rules } = &program.strata[stratum];
    let read = rules.iter().flat_map(|&rule| program.rules[rule].reads()).map(|atom| atom.relation);
    let graphs = relations.iter().filter_map(|&it| program.relations[it].paths().and(program.relations[it].driver));
    let mut used: Vec<RelationId> = read.chain(graphs).chain(relations.iter().copied()).collect();
    used.sort_unstable();
    used.dedup();
    used
}
