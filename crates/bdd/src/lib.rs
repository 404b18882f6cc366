//! Evaluates core rules on binary decision diagrams, after Whaley and Lam's bddbddb. It knows no
//! relation by name.
//!
//! An [`Evaluation`] takes all strata of a [`Database`] or, in a program that numbers the paths of a graph, those that
//! deal with the numbers. Another evaluator must then take the rest.
//!
//! | step | module |
//! |---|---|
//! | choose the strata, and refuse what cannot run | `share` |
//! | order each rule's literals | `plan` |
//! | find the columns and variables that share their values | `columns`, `domains` |
//! | give each a copy of its domain's bits, so that few renames are left | `places` |
//! | order all bits | `order`, `search` |
//! | give values their codes, and number paths | `codes`, `paths` |
//! | evaluate | `solver`, `steps`, on `space`, `circuits` and `convert` |

mod circuits;
mod codes;
mod columns;
mod convert;
mod domains;
mod order;
mod paths;
mod places;
mod plan;
mod search;
mod share;
mod solver;
mod space;
mod steps;

use std::time::Duration;

use num_bigint::BigUint;
use whither_compiler::ir::{Program, RelationId, Rule, RuleId, StratumId};
use whither_runtime::{Database, Error, Evaluator, Host};
use whither_store::Diagram;
use whither_syntax::Diagnostic;

use self::domains::Domains;
use self::order::Order;
use self::places::Places;
use self::plan::Plan;
use self::solver::Given;

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    /// The order of the bits, in place of the program's `.pragma "bdd-order"`.
    pub order: Option<String>,
    /// Try other orders for about this long, and go on with the fastest.
    pub search: Option<Duration>,
    /// Whether an output with numbers of paths stays a diagram, and is not made a table.
    pub keeps_diagrams: bool,
    /// Whether values that are in the same sets get neighbouring codes.
    pub clusters: bool,
    /// The number of threads.
    pub threads: usize,
    /// The most nodes.
    pub nodes: usize,
    /// The most results of operations that are remembered.
    pub cache: usize,
    /// How many new nodes there must be before unused ones are freed.
    pub collect_nodes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            order: None,
            search: None,
            keeps_diagrams: false,
            clusters: true,
            threads: 1,
            nodes: 1 << 28,
            cache: 1 << 22,
            collect_nodes: 1 << 23,
        }
    }
}

/// What a run leaves besides the tables of the [`Database`].
#[derive(Debug, Default)]
pub struct Outcome {
    /// The order that was used.
    pub order: String,
    /// The orders that a search tried, each with its time unless it was stopped for being slower.
    pub trials: Vec<(String, Option<Duration>)>,
    /// The most nodes that were in use at a collection or at the end.
    pub nodes: usize,
    /// The outputs that stay diagrams.
    pub diagrams: Vec<(RelationId, Diagram)>,
    /// The sizes of those relations with numbers of paths that have a `.printsize` or are kept.
    pub sizes: Vec<(RelationId, BigUint)>,
    /// How many bits the numbers of paths have.
    pub path_bits: usize,
    /// How many nodes of graphs have paths that share a number, because there were no more bits.
    pub merged: usize,
}

/// The part of a program that runs on diagrams, ready to run.
pub struct Evaluation {
    options: Options,
    /// The strata that it takes.
    strata: Vec<StratumId>,
    /// For each of those, its rules other than facts, each with its index in the program if it has one.
    rules: Vec<Vec<(Option<RuleId>, Rule)>>,
    /// One for each of those rules, in order.
    plans: Vec<Plan>,
    domains: Domains,
    places: Places,
    order: Order,
    outcome: Outcome,
}

/// Whether the program numbers paths, which only this engine can do.
pub fn is_needed(program: &Program) -> bool {
    program.needed().any(|it| program.relations[it].paths().is_some())
}

/// An error for each construct that this engine would have to evaluate and cannot.
pub fn refusals(program: &Program) -> Vec<Diagnostic> {
    match share::strata(program) {
        Ok(strata) => share::refusals(program, &strata),
        Err(fault) => vec![fault],
    }
}

/// Why a program cannot run on this engine.
#[derive(Debug)]
pub enum Refusal {
    /// What it has that cannot be done.
    Program(Vec<Diagnostic>),
    /// What is wrong with [`Options::order`].
    Order(String),
}

impl From<Diagnostic> for Refusal {
    fn from(fault: Diagnostic) -> Self {
        Self::Program(vec![fault])
    }
}

impl Evaluation {
    /// Plans the program of `database`.
    pub fn new(database: &Database, options: Options) -> Result<Self, Refusal> {
        let program = database.program();
        let strata = share::strata(program)?;
        let refusals = share::refusals(program, &strata);
        if !refusals.is_empty() {
            return Err(Refusal::Program(refusals));
        }
        let rules: Vec<_> = strata.iter().map(|&stratum| program.derivations(&program.strata[stratum])).collect();
        let mut planned = Vec::new();
        for (&stratum, rules) in strata.iter().zip(&rules) {
            let recursive = &program.strata[stratum].relations;
            planned.extend(rules.iter().map(|(_, rule)| (rule, Plan::new(database, rule, recursive))));
        }
        let mut relations: Vec<_> = strata.iter().flat_map(|&it| program.used_by(it)).collect();
        relations.sort_unstable();
        relations.dedup();
        let domains = Domains::new(program, &relations, &planned)?;
        let places = Places::new(program, &domains, &planned)?;
        let usual = Order::usual(program, &domains, &places, &planned);
        let pragma = program.pragmas.iter().rfind(|pragma| pragma.0 == "bdd-order");
        let order = match (&options.order, pragma) {
            (Some(text), _) => usual.with(text, program, &domains).map_err(Refusal::Order)?,
            (None, Some((_, text, span))) => {
                usual.with(text, program, &domains).map_err(|cause| Diagnostic::error(*span, cause))?
            }
            (None, None) => usual,
        };
        let plans = planned.into_iter().map(|it| it.1).collect();
        Ok(Self { options, strata, rules, plans, domains, places, order, outcome: Outcome::default() })
    }

    /// Takes what the run has left beside the database's tables. Before a run that is nothing.
    pub fn take_outcome(&mut self) -> Outcome {
        std::mem::take(&mut self.outcome)
    }

    /// Each rule with its plan.
    fn planned(&self) -> impl Iterator<Item = (&(Option<RuleId>, Rule), &Plan)> {
        self.rules.iter().flatten().zip(&self.plans)
    }

    /// The order, and for each rule its steps with the copies of domains that they use.
    pub fn explain(&self, program: &Program, place: &dyn Fn(whither_syntax::Span) -> String) -> String {
        let mut text = format!("order: {}\n", self.order.text(&self.domains));
        for (index, ((_, rule), plan)) in self.planned().enumerate() {
            text += &format!("{}: {}\n", place(rule.span), rule.display(program));
            text += &self.places.explain(program, &self.domains, index, rule, plan);
        }
        text
    }
}

/// It must be run with the database that it was planned for.
impl Evaluator for Evaluation {
    fn refusals(&self, program: &Program) -> Vec<Diagnostic> {
        refusals(program)
    }

    fn takes(&self, stratum: StratumId) -> bool {
        self.strata.binary_search(&stratum).is_ok()
    }

    fn evaluate(&mut self, database: &mut Database, strata: &[StratumId], host: &mut dyn Host) -> Result<(), Error> {
        if strata != self.strata {
            return Err(Error::Program(
                "the BDD engine must be the first evaluator, as it takes its strata at once".to_owned(),
            ));
        }
        let given = Given::take(self, database)?;
        let (order, trials) = match self.options.search {
            Some(time) => search::run(self, &given, time, database, host)?,
            None => (self.order.clone(), Vec::new()),
        };
        let outcome = solver::solve(self, &given, &order, database, host)?;
        self.outcome = Outcome { order: order.text(&self.domains), trials, ..outcome };
        Ok(())
    }
}
