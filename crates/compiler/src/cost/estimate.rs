//! Carries what is known of the inputs through the rules.
//!
//! A relation is no larger than the product of its columns' domains, nor than the number of firings
//! of its rules. Starting from the first, applying the second any number of times stays an upper
//! bound, recursion or not.

use super::{Cost, Join, Measure};
use crate::ids::{IdVec, id_vec};
use crate::ir::{RelationId, Rule, Var};

/// How often the bounds of relations are tightened, at most.
const PASSES: usize = 12;

/// Quantities, and what is known of them beforehand.
pub trait Model {
    /// An upper bound.
    type Bound: Clone + PartialEq;

    /// A bound on a number, or on the length of a range that is not known.
    fn constant(&self, value: Option<f64>) -> Self::Bound;
    /// A bound on the sum.
    fn add(&self, a: &Self::Bound, b: &Self::Bound) -> Self::Bound;
    /// A bound on the product.
    fn multiply(&self, a: &Self::Bound, b: &Self::Bound) -> Self::Bound;
    /// The better of two bounds.
    fn better(&self, a: Self::Bound, b: Self::Bound) -> Self::Bound;
    /// How many values a column of the program can hold.
    fn column(&self, relation: RelationId, column: usize) -> Self::Bound;
    /// How many values a variable can have.
    fn variable(&self, rule: &Rule, variable: Var) -> Self::Bound;
    /// How many tuples a relation of the program has without its rules.
    fn given(&self, relation: RelationId) -> Self::Bound;
    /// Bounds on measures of the same relation of the program that help to bound `measure`.
    fn known(&self, measure: &Measure) -> Vec<(Measure, Self::Bound)>;
}

/// Bounds under one model.
pub struct Estimate<'a, M: Model> {
    cost: &'a Cost<'a>,
    model: &'a M,
    /// For each relation, the domain of each column, and its size.
    domains: IdVec<RelationId, Vec<M::Bound>>,
    sizes: IdVec<RelationId, M::Bound>,
}

impl Cost<'_> {
    /// Bounds the size of every relation.
    pub fn estimate<'a, M: Model>(&'a self, model: &'a M) -> Estimate<'a, M> {
        let declared = self.program.relations.next_key();
        let mut it = Estimate { cost: self, model, domains: IdVec::new(), sizes: IdVec::new() };
        it.domains = self
            .program
            .relations
            .keys()
            .map(|id| (0..self.arity(id)).map(|column| model.column(id, column)).collect())
            .collect();
        for (rule, columns) in self.intermediates.iter().map(|it| (&self.program.rules[it.rule], &it.columns)) {
            let domain = |inside: &Vec<Var>| it.product(inside.iter().map(|&variable| model.variable(rule, variable)));
            it.domains.push(columns.iter().map(domain).collect());
        }
        it.sizes = it.domains.iter().map(|columns| it.product(columns.iter().cloned())).collect();
        let mut steps_of = id_vec![Vec::new(); it.sizes.len()];
        for step in self.rules.iter().flat_map(|rule| &rule.steps) {
            for &head in step.heads.iter() {
                steps_of[head].push(step);
            }
        }
        let order: Vec<RelationId> = self.program.needed().chain(it.sizes.keys().skip(declared.index())).collect();
        for _ in 0..PASSES {
            let before = it.sizes.clone();
            for &id in &order {
                let given = if id < declared { model.given(id) } else { model.constant(Some(0.0)) };
                let derived = steps_of[id].iter().fold(given, |sum, step| model.add(&sum, &it.firings(step)));
                it.sizes[id] = model.better(derived, it.measure(&self.size(id)));
            }
            if it.sizes == before {
                break;
            }
        }
        it
    }
}

impl<M: Model> Estimate<'_, M> {
    fn product(&self, factors: impl Iterator<Item = M::Bound>) -> M::Bound {
        factors.fold(self.model.constant(Some(1.0)), |product, factor| self.model.multiply(&product, &factor))
    }

    fn sum(&self, terms: impl Iterator<Item = M::Bound>) -> M::Bound {
        terms.fold(self.model.constant(Some(0.0)), |sum, term| self.model.add(&sum, &term))
    }

    /// A bound on `#r.i/j` also bounds other measures of `r`, times the domains of the columns that
    /// it fixes and they do not, and of those that it does not count.
    pub fn measure(&self, measure: &Measure) -> M::Bound {
        let domains = &self.domains[measure.relation];
        let is_declared = measure.relation < self.cost.program.relations.next_key();
        let known = if is_declared { self.model.known(measure) } else { Vec::new() };
        let known = known.into_iter().map(|(known, bound)| {
            let uncounted =
                measure.columns.iter().filter(|it| !known.columns.contains(it) && !known.given.contains(it));
            let unfixed = known.given.iter().filter(|column| !measure.given.contains(column));
            self.product(uncounted.chain(unfixed).map(|&column| domains[column].clone()).chain([bound]))
        });
        let all = self.product(measure.columns.iter().map(|&column| domains[column].clone()));
        known.chain([all]).fold(self.sizes[measure.relation].clone(), |best, bound| self.model.better(best, bound))
    }

    fn firings(&self, step: &Join) -> M::Bound {
        let products = step.products.iter().map(|product| self.product(product.iter().map(|it| self.measure(it))));
        let joined = products.reduce(|best, bound| self.model.better(best, bound));
        self.product(joined.into_iter().chain(step.ranges.iter().map(|&length| self.model.constant(length))))
    }

    /// The time of some steps.
    pub fn time<'s>(&self, steps: impl IntoIterator<Item = &'s Join>) -> M::Bound {
        self.sum(steps.into_iter().map(|step| {
            let inner = step.aggregates.iter().map(|product| self.product(product.iter().map(|it| self.measure(it))));
            self.model.multiply(&self.firings(step), &self.sum(inner.chain([self.model.constant(Some(1.0))])))
        }))
    }

    /// The number of tuples that some steps derive.
    pub fn space<'s>(&self, steps: impl IntoIterator<Item = &'s Join>) -> M::Bound {
        let mut derived = rustc_hash::FxHashMap::default();
        for (step, &head) in steps.into_iter().flat_map(|step| step.heads.iter().map(move |head| (step, head))) {
            let sum = derived.entry(head).or_insert_with(|| self.model.constant(Some(0.0)));
            *sum = self.model.add(sum, &self.firings(step));
        }
        self.sum(derived.into_iter().map(|(head, sum)| self.model.better(sum, self.sizes[head].clone())))
    }
}
