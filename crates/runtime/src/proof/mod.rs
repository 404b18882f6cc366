//! Proofs of the facts of a finished run, rebuilt on demand.
//!
//! Evaluation keeps no derivations. To prove a fact, its rules are solved backwards against the
//! finished relations, then those of the premises, and so on (`search/`). If that ends within a
//! given effort, the proof is the smallest there is.
//!
//! Otherwise times take over. The run has noted when each tuple of a recursive relation arrived, and
//! every fact has an instance of a rule whose premises came before it. Such an instance is taken for
//! each fact in turn, which never goes wrong, never goes round in a circle, and looks at little
//! besides the proof itself. Only a row's closure and an equivalence derive tuples from others of the same
//! time, and those are searched as above.
//!
//! `why_not.rs` uses the same solver to explain a fact that does not hold.

mod instances;
mod lookup;
mod matches;
mod search;
mod show;
mod sources;
mod why_not;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ir::{RelationId, RuleId};

use self::instances::Solver;
use self::search::{Bound, Search};
use self::sources::Sources;
pub use self::why_not::{Absence, Attempt, Obstacle, Pattern};
use crate::Database;
use crate::calculator::Bindings;

/// A tuple of a relation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    /// The relation.
    pub relation: RelationId,
    /// A value for each of its columns.
    pub tuple: SmallVec<[u32; 4]>,
}

/// How a fact follows from its premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It was given to the database, or supplied by the host.
    Input,
    /// By this rule or fact of the program.
    Rule(RuleId),
    /// An equivalence has `(x, x)` for each `x` that it mentions.
    Reflexivity,
    /// An equivalence has `(y, x)` with `(x, y)`.
    Symmetry,
    /// An equivalence has `(x, z)` with `(x, y)` and `(y, z)`.
    Transitivity,
}

/// One fact of a proof.
#[derive(Clone, Debug)]
pub struct Inference {
    /// The fact. Its relation is never a part of a split one, or one that a `forall` has become.
    pub fact: Fact,
    /// How it follows.
    pub reason: Reason,
    /// The steps that it follows from, in the order of the rule's atoms. They all come after it.
    pub premises: Vec<usize>,
    /// The comparisons, functions, negations and aggregates of the rule, with their values.
    pub conditions: Vec<String>,
    /// Whether subsumption has removed the fact since it was used.
    pub is_subsumed: bool,
}

/// One way to derive a fact.
struct Derivation {
    reason: Reason,
    premises: Vec<Fact>,
    /// The values of the rule's variables.
    bindings: Bindings,
}

type Derivations = FxHashMap<Fact, Derivation>;

/// Proves facts of a database that the native engine has run with [`Options::proofs`](crate::Options::proofs), and
/// explains missing ones.
pub struct Prover<'a> {
    solver: Solver<'a>,
    sources: Sources<'a>,
    effort: u64,
}

impl<'a> Prover<'a> {
    /// An effort that takes a fraction of a second.
    pub const EFFORT: u64 = 1_000_000;

    /// A prover that tries about `effort` tuples for the smallest proof of a fact, and then settles for a short one.
    pub fn new(database: &'a Database, effort: u64) -> Self {
        Self { solver: Solver::new(database), sources: Sources::new(database), effort }
    }

    /// The facts of a relation that have the `known` values, of which there is one for each column.
    pub fn select(&mut self, relation: RelationId, known: &[Option<u32>]) -> Vec<Fact> {
        let (database, mut facts) = (self.solver.lookup.database, Vec::new());
        let table = database.table(relation);
        let view = self.solver.lookup.view(relation, None);
        for row in self.solver.lookup.rows(view, known).iter() {
            let (key, set) = (table.keys().key(row), table.sets()[row as usize]);
            let mut add = |last| {
                facts.push(Fact { relation, tuple: key.iter().copied().chain([last]).take(known.len()).collect() })
            };
            match known.last() {
                Some(&Some(last)) if database.sets().contains(set, last) => add(last),
                Some(Some(_)) => {}
                _ => database.sets().for_each(set, add),
            }
        }
        facts
    }

    /// The steps of a proof, with that of `fact` first, or `None` if the fact does not hold.
    pub fn prove(&mut self, fact: &Fact) -> Option<Vec<Inference>> {
        if !self.solver.lookup.holds(fact) {
            return None;
        }
        let mut chosen = Derivations::default();
        if self.effort > 0 {
            Search::run(self, fact, Bound::Effort(self.effort), &mut chosen);
        }
        // Each fact is listed once all of its premises are.
        let (mut order, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending = vec![(fact.clone(), false)];
        while let Some((fact, is_ready)) = pending.pop() {
            if is_ready {
                order.push(fact);
            } else if seen.insert(fact.clone()) {
                if !chosen.contains_key(&fact) {
                    let time = self.solver.lookup.time(fact.relation, &fact.tuple);
                    Search::run(self, &fact, Bound::Time(time), &mut chosen);
                }
                let premises = chosen.get(&fact)?.premises.iter().map(|premise| (premise.clone(), false));
                pending.extend([(fact, true)].into_iter().chain(premises));
            }
        }
        order.reverse();
        Some(show::steps(&self.solver.lookup, &order, &chosen))
    }
}
