//! One version of a rule, and the plan that it runs by.
//!
//! A plan is chosen when the rule first has work, from the sizes of the relations then, and again
//! whenever one of them or the rule's work has grown fourfold, or sizes 64-fold if it has had little to
//! do. Estimates are pessimistic, so a plan buys an index only as the work that is really done comes
//! near its price.
//!
//! A plan is interpreted until its work would have paid for compiling it. Most never get that far.

use whither_compiler::ir::{self, Constant, Literal, Program, RelationId, Rule, Var};
use whither_compiler::plan::{self, Access, Delta, Plan, Step};
use whither_store::Repr;

use crate::holders::Field;
use crate::jit::Compiled;
use crate::relation::Relation;
use crate::{Engine, Shared, functions, order};

/// Sizes below this are all alike to the planner.
const SMALL: u64 = 16;
const GROWTH: u64 = 4;
/// Less work than this says nothing about a plan.
const NOTABLE_WORK: u64 = 10_000;
/// Less work than this is not worth a plan that allows for skew.
const SKEWED_WORK: u64 = 2_000_000;
/// An index of fewer tuples than this is a small loss if it turns out to be of no use.
const CHEAP_INDEX: u64 = 1 << 24;

/// A rule, or the part of it that follows the changes of one recursive atom.
pub(crate) struct Version {
    pub(crate) rule: usize,
    /// The atom's position in the body, and its number among the recursive atoms.
    pub(crate) delta: Option<(usize, usize)>,
    /// How much of the atom's log has been read.
    pub(crate) cursor: u64,
    changes: u64,
    /// The plans tried so far, the current one last.
    plans: Vec<Prepared>,
    /// The relations that it reads, and their sizes when it was planned.
    planned_for: Vec<(RelationId, u64)>,
    planned_changes: u64,
    /// Its loop iterations so far, and when it was planned.
    work: u64,
    planned_work: u64,
    /// Whether its loops have been far longer than averages promised, as when a few values have most rows.
    is_skewed: bool,
    /// Whether its current plan allows for that.
    pub(crate) allows_for_skew: bool,
    /// The work of one turn of the outermost loop, lately.
    work_per_turn: Option<u64>,
    /// Whether it must do the same for any number of threads. See [`order`].
    is_ordered: bool,
    /// Whether it gives out ids that can show in the results. Then no part of it may run twice.
    pub(crate) makes_visible_ids: bool,
    /// The bits of the rule's constants.
    pub(crate) constants: Vec<(Var, Constant, u32)>,
}

/// A plan with what it needs to run.
pub(crate) struct Prepared {
    pub(crate) plan: Plan,
    /// The step of the outermost loop, if that can be cut into pieces.
    pub(crate) driver: Option<usize>,
    pub(crate) indexes: Vec<(RelationId, Vec<usize>)>,
    /// The fields by which it looks for terms.
    pub(crate) fields: Vec<Field>,
    /// Whether it skips work that its thread remembers having done.
    remembers: bool,
    pub(crate) code: Code,
    /// The work that has been done by it.
    work: u64,
}

/// How a plan is run.
pub(crate) enum Code {
    /// It has not done enough to be worth compiling, and is interpreted.
    Cold,
    Compiled(Compiled),
    /// It could not be compiled, and is interpreted for good.
    Unavailable,
}

impl Prepared {
    fn new(plan: Plan, rule: &Rule) -> Self {
        let is_cut = |&step: &usize| {
            matches!(plan.steps[step], Step::Read { access: Access::Changes | Access::Scan | Access::Batches(_), .. })
        };
        let driver = plan.steps.iter().position(|step| step.is_loop(&rule.body)).filter(is_cut);
        let (mut indexes, mut fields) = (Vec::new(), Vec::new());
        let mut remembers = false;
        plan::walk(&plan.steps, &rule.body, &mut |step, body| match *step {
            Step::Read { relation, access: Access::Index(ref columns), .. } => {
                indexes.push((relation, columns.clone()))
            }
            Step::Holders(position, field, _)
                if let Literal::Construct { term, variant, .. } = body[position]
                    && let Repr::Term(ty) = rule.variables[term].repr =>
            {
                fields.push((ty, variant, field as u32))
            }
            Step::Once(..) | Step::Gather { .. } => remembers = true,
            _ => {}
        });
        Self { plan, driver, indexes, fields, remembers, code: Code::Cold, work: 0 }
    }

    /// Whether it leaves nothing for itself to do in the changes that it makes.
    pub(crate) fn chases(&self) -> bool {
        matches!(self.plan.steps.last(), Some(Step::Chase { .. }))
    }

    /// What the outermost loop goes over, if it can be cut into pieces.
    pub(crate) fn driven_by(&self) -> Option<(RelationId, &Access)> {
        let Step::Read { relation, access, .. } = &self.plan.steps[self.driver?] else { return None };
        Some((*relation, access))
    }
}

impl Version {
    pub(crate) fn new(engine: &Engine, rule: usize, delta: Option<(usize, usize)>) -> Self {
        let (written, mut constants) = (&engine.program().rules[rule], Vec::new());
        ir::walk(&written.body, &mut |literal| {
            if let Literal::Constant(variable, constant) = literal {
                let bits = functions::constant(engine.values(), constant, written.variables[*variable].repr);
                constants.push((*variable, constant.clone(), bits));
            }
        });
        Self {
            rule,
            delta,
            cursor: 0,
            changes: 0,
            plans: Vec::new(),
            planned_for: written.reads().into_iter().map(|atom| (atom.relation, 0)).collect(),
            planned_changes: 0,
            work: 0,
            planned_work: 0,
            is_skewed: engine.shared.options.assumes_skew,
            work_per_turn: None,
            allows_for_skew: false,
            is_ordered: engine.order_matters(),
            makes_visible_ids: engine.order_matters() && order::makes_ids(written),
            constants,
        }
    }

    /// Whether its current plan must run on one thread for results to be repeatable.
    pub(crate) fn is_serial(&self) -> bool {
        self.makes_visible_ids || self.remembers_in_order()
    }

    /// Whether results could depend on what the thread that runs its current plan remembers.
    pub(crate) fn remembers_in_order(&self) -> bool {
        self.is_ordered && self.prepared().remembers
    }

    /// The relation whose changes it follows.
    pub(crate) fn source(&self, program: &Program) -> Option<RelationId> {
        Some(program.rules[self.rule].body[self.delta?.0].atom()?.relation)
    }

    /// The relations that it reads.
    pub(crate) fn reads(&self) -> impl Iterator<Item = RelationId> {
        self.planned_for.iter().map(|it| it.0)
    }

    /// Whether its current plan uses this index.
    pub(crate) fn uses(&self, relation: RelationId, columns: &[usize]) -> bool {
        self.plans.last().is_some_and(|it| it.indexes.iter().any(|used| used.0 == relation && used.1 == columns))
    }

    /// The current plan. There must be one.
    pub(crate) fn prepared(&self) -> &Prepared {
        &self.plans[self.plans.len() - 1]
    }

    pub(crate) fn prepared_mut(&mut self) -> &mut Prepared {
        self.plans.last_mut().expect("a version is planned before it runs")
    }

    /// Takes on the changes that it has not seen. Returns where they start.
    pub(crate) fn catch_up(&mut self, program: &Program, relations: &mut [Relation]) -> u64 {
        let start = self.cursor;
        if let Some(source) = self.source(program) {
            self.cursor = relations[source].log.catch_up();
            self.changes += self.cursor - start;
        }
        start
    }

    /// The work to expect of one turn of the outermost loop.
    pub(crate) fn work_per_turn(&self) -> u64 {
        self.work_per_turn.unwrap_or(64)
    }

    /// Notes that so many turns took so much work.
    pub(crate) fn record(&mut self, turns: usize, work: u64) {
        self.work_per_turn = Some((work / turns as u64).max(self.work_per_turn.unwrap_or(0) / 4).max(1));
        self.work += work;
        self.prepared_mut().work += work;
    }

    /// Whether to compile the plan before it runs for so many turns.
    pub(crate) fn is_hot(&self, turns: usize, compile_work: u64) -> bool {
        let Prepared { plan, code, work, .. } = self.prepared();
        let coming = match self.work_per_turn {
            None if self.delta.is_none() => plan.work as u64,
            each => turns as u64 * each.unwrap_or(1),
        };
        matches!(code, Code::Cold) && work.saturating_add(coming) >= compile_work
    }

    pub(crate) fn needs_plan(&self, relations: &[Relation]) -> bool {
        // Planning costs more than a rule that has next to nothing to do.
        let growth = if self.work - self.planned_work < NOTABLE_WORK / 4 { GROWTH.pow(3) } else { GROWTH };
        self.plans.is_empty()
            || self.changes > growth * self.planned_changes
            || self.work > GROWTH * self.planned_work.max(NOTABLE_WORK)
            || self.planned_for.iter().any(|&(relation, then)| relations[relation].tuples > growth * then)
    }

    /// Chooses a plan. The relations that it reads must have been measured.
    pub(crate) fn plan(&mut self, shared: &Shared, relations: &[Relation]) {
        self.planned_for.iter_mut().for_each(|(relation, then)| *then = relations[*relation].tuples.max(SMALL));
        (self.planned_changes, self.planned_work) = (self.changes.max(SMALL), self.work);
        let rule = &shared.program.rules[self.rule];
        let expected = self.plans.last().map_or(0.0, |it| it.plan.work);
        let index_price = (expected / self.work.max(NOTABLE_WORK) as f64).clamp(1.0, 1e6);
        let delta =
            self.delta.map(|(position, _)| Delta { position, changes: self.planned_changes as f64, index_price });
        let version = self.delta.map_or(0, |delta| delta.1);
        self.is_skewed |= self.work > SKEWED_WORK && self.work as f64 > GROWTH as f64 * expected;
        // Such a plan may index every tuple of a relation. That must be cheap, or paid for by the work so far.
        let affordable = CHEAP_INDEX.max(self.work / GROWTH);
        let with_skew =
            shared.options.skews && self.is_skewed && self.planned_for.iter().all(|&(_, tuples)| tuples < affordable);
        self.allows_for_skew = with_skew;
        let sizes = |relation: RelationId| plan::Statistics {
            // A whole run is planned only once, so it must go by the estimates.
            is_unpaid: delta.is_some() && relations[relation].tuples > self.work / GROWTH,
            ..relations[relation].statistics(with_skew)
        };
        let plan = plan::plan(&shared.program, rule, delta, version, &sizes, shared.options.shortcuts);
        let prepared = match self.plans.iter().position(|known| known.plan.steps == plan.steps) {
            Some(known) => Prepared { plan, ..self.plans.remove(known) },
            None => Prepared::new(plan, rule),
        };
        self.plans.push(prepared);
    }
}
