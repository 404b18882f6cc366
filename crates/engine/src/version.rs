//! One version of a rule, and the plan that it runs by.
//!
//! A rule has a version for its first, whole run, and one for the delta of each recursive atom. A version is planned
//! when it first has work, from the sizes of the relations then, and again whenever one of them or its own work has
//! grown [`GROWTH`]-fold. Estimates are pessimistic, so a plan buys an index only as the work that is really done comes
//! near its price.
//!
//! A plan is interpreted until its work would have paid for compiling it. Most never get that far.
//!
//! The thresholds here are judgements. Each says what it trades against what.

use std::sync::Arc;

use whither_compiler::ids::IdSlice;
use whither_compiler::ir::{self, Literal, RelationId, RuleId};
use whither_compiler::plan::{self, DeltaAtom, Plan, Statistics};
use whither_runtime::{Contents, Environment, makes_ids};

use crate::Options;
use crate::jit::Compiled;
use crate::relation::Relation;
use crate::routine::{self, Routine};
use crate::run::Run;

/// Sizes below this count as this, since any plan is quick on them and planning again would gain nothing.
const SMALL: u64 = 16;
/// By what factor something must grow before a version is planned again. Planning happens a logarithmic number of
/// times, and a plan's sizes are never off by more than this.
const GROWTH: u64 = 4;
/// The same for a version that has had next to nothing to do, for which planning would cost more than its joins.
const IDLE_GROWTH: u64 = GROWTH.pow(3);
/// Less work than this is cheaper than a few plannings, and says too little about a plan to give it up.
const NOTABLE_WORK: u64 = 10_000;
/// A plan that allows for skew tends to need a further index, so a version must have done this much to get one.
const SKEWED_WORK: u64 = 2_000_000;
/// An index of fewer tuples than this is a small loss if it turns out to be of no use.
const CHEAP_INDEX: u64 = 1 << 24;
/// The cap on [`DeltaAtom::index_price`], which leaves an index worth building if it saves a vast amount.
const MAX_INDEX_PRICE: f64 = 1e6;
/// The work to expect of a turn before any has run. It errs high, so that the first wave's output stays small.
const FIRST_TURN_WORK: u64 = 64;

/// An atom that reads a relation of its rule's own stratum.
#[derive(Clone, Copy)]
pub(crate) struct RecursiveAtom {
    pub(crate) relation: RelationId,
    /// Its position in the body.
    pub(crate) position: usize,
    /// Its number among the recursive atoms, by which a `.plan` names its version.
    pub(crate) number: usize,
}

/// What had been counted when a version was last planned.
#[derive(Default)]
struct Baseline {
    /// The relations that it reads, each with its size.
    sizes: Vec<(RelationId, u64)>,
    changes: u64,
    work: u64,
}

/// A rule, or the part of its work that is due to the delta of one recursive atom.
pub(crate) struct Version {
    pub(crate) rule: RuleId,
    pub(crate) delta_atom: Option<RecursiveAtom>,
    /// How much of that atom's log has been read.
    pub(crate) cursor: u64,
    /// The entries of the log that it has read, and its loop iterations.
    changes: u64,
    work: u64,
    baseline: Baseline,
    /// The plans tried so far, the current one last. One that is chosen again still has its code.
    plans: Vec<Prepared>,
    /// Whether its loops have been far longer than averages promised, as when a few values have most rows.
    is_skewed: bool,
    /// Whether its current plan allows for that.
    pub(crate) allows_for_skew: bool,
    /// The work of one turn of the outer loop, lately.
    work_per_turn: Option<u64>,
    /// Whether it must do the same for any number of threads.
    order_matters: bool,
    /// Whether it gives out ids that can show in the results. Then no part of it may run twice.
    pub(crate) makes_visible_ids: bool,
}

/// A plan with what it needs to run.
pub(crate) struct Prepared {
    pub(crate) plan: Plan,
    pub(crate) routine: Arc<Routine>,
    pub(crate) code: Code,
    /// The work that has been done by it.
    work: u64,
}

/// How a routine is run.
pub(crate) enum Code {
    /// It has not done enough to be worth compiling, and is interpreted.
    Cold,
    Compiled(Compiled),
    /// It could not be compiled, and is interpreted for good.
    Unavailable,
}

impl Version {
    pub(crate) fn new(run: &Run<'_>, id: RuleId, delta_atom: Option<RecursiveAtom>) -> Self {
        let rule = &run.database.program().rules[id];
        // Plans are lowered on several threads at once. Symbols get their ids here, in an order that is always the same.
        ir::walk(&rule.body, &mut |literal| {
            if let Literal::Constant(variable, constant) = literal {
                run.database.environment().constant(constant, rule.variables[*variable].repr);
            }
        });
        let order_matters = run.database.order_matters();
        let sizes = rule.reads().into_iter().map(|atom| (atom.relation, 0)).collect();
        Self {
            rule: id,
            delta_atom,
            cursor: 0,
            changes: 0,
            work: 0,
            baseline: Baseline { sizes, ..Baseline::default() },
            plans: Vec::new(),
            is_skewed: run.options.assumes_skew,
            allows_for_skew: false,
            work_per_turn: None,
            order_matters,
            makes_visible_ids: order_matters && makes_ids(rule),
        }
    }

    /// Whether its current plan must run on one thread for results to be repeatable.
    pub(crate) fn is_serial(&self) -> bool {
        self.makes_visible_ids || self.memory_can_show()
    }

    /// Whether results could depend on what the thread that runs its current plan remembers.
    pub(crate) fn memory_can_show(&self) -> bool {
        self.order_matters && self.routine().remembers
    }

    /// The relations that it reads.
    pub(crate) fn reads(&self) -> impl Iterator<Item = RelationId> {
        self.baseline.sizes.iter().map(|&(relation, _)| relation)
    }

    /// Whether it has a plan, and that uses this index.
    pub(crate) fn uses_index(&self, relation: RelationId, columns: &[usize]) -> bool {
        self.plans.last().is_some_and(|it| it.routine.indexes().any(|index| index == (relation, columns)))
    }

    /// The current plan.
    pub(crate) fn prepared(&self) -> &Prepared {
        self.plans.last().expect("a version is planned before it runs")
    }

    pub(crate) fn prepared_mut(&mut self) -> &mut Prepared {
        self.plans.last_mut().expect("a version is planned before it runs")
    }

    /// The routine of the current plan.
    pub(crate) fn routine(&self) -> &Arc<Routine> {
        &self.prepared().routine
    }

    /// Moves its cursor past the changes that it has not seen. Returns where they start.
    pub(crate) fn catch_up(&mut self, relations: &mut IdSlice<RelationId, Relation>) -> u64 {
        let start = self.cursor;
        if let Some(atom) = self.delta_atom {
            self.cursor = relations[atom.relation].log.catch_up();
            self.changes += self.cursor - start;
        }
        start
    }

    /// The work to expect of one turn of the outer loop.
    pub(crate) fn work_per_turn(&self) -> u64 {
        self.work_per_turn.unwrap_or(FIRST_TURN_WORK)
    }

    /// Notes that so many turns took so much work.
    pub(crate) fn record(&mut self, turns: usize, work: u64) {
        // The estimate falls only slowly, so that a few cheap turns cannot make the next wave huge.
        let floor = self.work_per_turn.unwrap_or(0) / GROWTH;
        self.work_per_turn = Some((work / turns as u64).max(floor).max(1));
        self.work += work;
        self.prepared_mut().work += work;
    }

    /// Whether to compile the plan before it runs for so many turns.
    pub(crate) fn is_hot(&self, turns: usize, compile_work: u64) -> bool {
        let prepared = self.prepared();
        let coming = match self.work_per_turn {
            Some(each) => turns as u64 * each,
            None if self.delta_atom.is_some() => turns as u64,
            // A whole run happens only once, so it must go by the estimate.
            None => prepared.plan.work as u64,
        };
        matches!(prepared.code, Code::Cold) && prepared.work.saturating_add(coming) >= compile_work
    }

    pub(crate) fn needs_plan(&self, contents: &IdSlice<RelationId, Contents>) -> bool {
        let is_idle = self.work - self.baseline.work < NOTABLE_WORK / GROWTH;
        let growth = if is_idle { IDLE_GROWTH } else { GROWTH };
        self.plans.is_empty()
            || self.changes > growth * self.baseline.changes
            || self.work > GROWTH * self.baseline.work.max(NOTABLE_WORK)
            || self.baseline.sizes.iter().any(|&(relation, size)| contents[relation].size > growth * size)
    }

    /// Chooses a plan. The relations that it reads must have been measured.
    pub(crate) fn plan(
        &mut self,
        environment: &Environment,
        contents: &IdSlice<RelationId, Contents>,
        relations: &IdSlice<RelationId, Relation>,
        options: &Options,
    ) {
        for (relation, size) in &mut self.baseline.sizes {
            *size = contents[*relation].size.max(SMALL);
        }
        self.baseline.changes = self.changes.max(SMALL);
        self.baseline.work = self.work;

        // If loops have been far cheaper than the last plan expected, an index is that much less likely to pay.
        let expected = self.plans.last().map_or(0.0, |it| it.plan.work);
        let index_price = (expected / self.work.max(NOTABLE_WORK) as f64).clamp(1.0, MAX_INDEX_PRICE);
        let changes = self.baseline.changes as f64;
        let delta_atom = self.delta_atom.map(|atom| DeltaAtom { position: atom.position, changes, index_price });

        // If they have been far dearer, a few values must have most of the rows. A plan for that may index every tuple
        // of a relation, which must be cheap or else paid for by the work so far.
        self.is_skewed |= self.work > SKEWED_WORK && self.work as f64 > GROWTH as f64 * expected;
        let paid_tuples = self.work / GROWTH;
        let is_affordable = self.baseline.sizes.iter().all(|&(_, size)| size < CHEAP_INDEX.max(paid_tuples));
        self.allows_for_skew = options.skews && self.is_skewed && is_affordable;

        let statistics = |relation: RelationId| Statistics {
            // A whole run has no work so far to judge by.
            is_unpaid: delta_atom.is_some() && contents[relation].size > paid_tuples,
            ..relations[relation].statistics(&contents[relation], self.allows_for_skew)
        };
        let rule = &environment.program.rules[self.rule];
        let number = self.delta_atom.map_or(0, |atom| atom.number);
        let plan = plan::plan(&environment.program, rule, delta_atom, number, &statistics, options.shortcuts);
        let prepared = match self.plans.iter().position(|known| known.plan.steps == plan.steps) {
            Some(known) => Prepared { plan, ..self.plans.remove(known) },
            None => {
                let routine = routine::lower(environment, rule, &plan, &|relation| relations[relation].shrinks);
                Prepared { plan, routine: Arc::new(routine), code: Code::Cold, work: 0 }
            }
        };
        self.plans.push(prepared);
    }
}
