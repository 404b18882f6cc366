//! A body to plan, with all that the search needs to know of it.

use rustc_hash::FxHashMap;

use super::batch::Batching;
use super::state::State;
use super::{Statistics, Step};
use crate::binding::variables_of;
use crate::ir::{Aggregator, Function, Literal, Nested, Operator, Program, RelationId, Rule, Var};

/// Gives the statistics of any relation.
pub(super) type Sizes<'a> = &'a dyn Fn(RelationId) -> Statistics;

/// The body of a rule, or one that is nested in it.
pub(super) struct Body<'a> {
    pub(super) program: &'a Program,
    pub(super) rule: &'a Rule,
    pub(super) literals: &'a [Literal],
    /// The variables of each literal.
    pub(super) variables: Vec<Vec<Var>>,
    /// The statistics of each literal that is an atom.
    pub(super) sizes: Vec<Option<Statistics>>,
    /// For each literal that only computes a value for the outputs, that value.
    pub(super) only_for_head: Vec<Option<Var>>,
    /// The plan of each literal that has a body.
    pub(super) nested: Vec<Option<NestedPlan>>,
    /// The variables that are needed after the body.
    pub(super) outputs: Vec<Var>,
    /// Whether the last output needs single values too.
    pub(super) enumerates: bool,
    /// See [`super::DeltaAtom::index_price`].
    pub(super) index_price: f64,
    /// About how often it is evaluated with one index.
    pub(super) evaluations: f64,
    /// The positions of the atoms in the order that a `.plan` asks for.
    pub(super) order: Option<Vec<usize>>,
    pub(super) batching: Option<Batching>,
}

pub(super) struct NestedPlan {
    pub(super) steps: Vec<Step>,
    pub(super) cost: f64,
}

impl<'a> Body<'a> {
    pub(super) fn new(
        program: &'a Program,
        rule: &'a Rule,
        literals: &'a [Literal],
        outputs: Vec<Var>,
        sizes: Sizes<'_>,
    ) -> Self {
        let variables: Vec<Vec<Var>> = literals.iter().map(Literal::variables).collect();
        let nested = literals.iter().map(|literal| match literal {
            Literal::Nested(nested) => Some(plan_nested(program, rule, nested, sizes)),
            _ => None,
        });
        Self {
            program,
            rule,
            literals,
            sizes: literals.iter().map(|literal| Some(at_least_one(sizes(literal.atom()?.relation)))).collect(),
            only_for_head: only_for_head(literals, &variables),
            nested: nested.collect(),
            variables,
            outputs,
            enumerates: false,
            index_price: 1.0,
            evaluations: 1.0,
            order: None,
            batching: None,
        }
    }

    /// Asks for every solution, and not only those that differ in the outputs.
    pub(super) fn enumerate_all(&mut self) {
        self.outputs.extend(variables_of(self.literals));
        self.enumerates = true;
    }

    /// The plan that has evaluated all that it can from the `given` variables without a loop.
    pub(super) fn start(&self, given: &[Var]) -> State {
        let mut start = State::new(self, given);
        start.settle(self);
        start
    }

    /// Whether the program asks for an index on these columns.
    pub(super) fn is_hinted(&self, relation: RelationId, columns: &[usize]) -> bool {
        self.program.relations[relation].indexes.iter().any(|(hinted, _)| hinted == columns)
    }
}

fn plan_nested(program: &Program, rule: &Rule, nested: &Nested, sizes: Sizes<'_>) -> NestedPlan {
    let target = nested.aggregate.and_then(|aggregate| aggregate.target);
    let mut body = Body::new(program, rule, &nested.body, Vec::from_iter(target), sizes);
    body.enumerates = true;
    // Its place in the outer plan is not known yet. It is taken to run for each tuple of the rule's largest atom.
    if !nested.inputs.is_empty() {
        body.evaluations = rule.atoms().map(|(_, atom)| sizes(atom.relation).tuples).fold(1.0, f64::max);
    }
    // Only a minimum and a maximum do not care how many solutions have the same value.
    if nested.aggregate.is_some_and(|it| !matches!(it.aggregator, Aggregator::Min | Aggregator::Max)) {
        body.enumerate_all();
    }
    let best = body.search(body.start(&nested.inputs));
    NestedPlan { steps: best.steps(), cost: best.cost }
}

/// The formulas divide by these counts, and a relation that is empty now may not stay so.
fn at_least_one(mut size: Statistics) -> Statistics {
    for count in [&mut size.rows, &mut size.tuples].into_iter().chain(&mut size.distinct) {
        *count = count.max(1.0);
    }
    size
}

/// Finds the computed values that no other literal tests or joins on, and those of `autoinc`.
fn only_for_head(literals: &[Literal], variables: &[Vec<Var>]) -> Vec<Option<Var>> {
    let mut results = vec![None; literals.len()];
    let mut uses: FxHashMap<Var, usize> = FxHashMap::default();
    for &variable in variables.iter().flatten() {
        *uses.entry(variable).or_default() += 1;
    }
    loop {
        let unused_result = |literal: &Literal| match *literal {
            // Each solution needs a number of its own, even if that is tested.
            Literal::Apply { function: Function::Operator(Operator::Counter), result, .. } => Some(result),
            Literal::Apply { result, .. } | Literal::Construct { term: result, .. }
                if !literal.is_range() && uses[&result] == 1 =>
            {
                Some(result)
            }
            _ => None,
        };
        let mut open = (0..literals.len()).filter(|&position| results[position].is_none());
        let Some((position, result)) = open.find_map(|it| Some((it, unused_result(&literals[it])?))) else {
            return results;
        };
        results[position] = Some(result);
        // That may leave the literals that compute its arguments without a user in turn.
        for &variable in &variables[position] {
            *uses.entry(variable).or_default() -= 1;
        }
    }
}
