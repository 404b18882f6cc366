//! What rules cost, calculated from the rules, after Tekle and Liu.
//!
//! A rule is decomposed into steps of at most two hypotheses. A step fires at most
//! `min(#q × #r.i/j, #r × #q.i/j)` times, where `#r.i/j` is the most combinations that the columns
//! `i` of `r` have for one combination of the columns `j`. A [`Model`] says what is known of the
//! inputs, as symbols or as numbers, and [`Cost::estimate`] carries that through the rules.

mod assumptions;
mod decompose;
mod estimate;
mod hypothesis;
mod numeric;
mod symbolic;

use std::fmt::Write;

pub use self::assumptions::Assumptions;
pub use self::estimate::{Estimate, Model};
pub use self::numeric::Counts;
pub use self::symbolic::{Polynomial, Symbols};
use crate::ir::{Program, RelationId, RuleId, Var};

/// `#r.1,3/2`. Columns count from 0 here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    /// A relation of the program or, counting on from those, one of [`Cost::intermediates`].
    pub relation: RelationId,
    /// The columns whose combinations are counted.
    pub columns: Vec<usize>,
    /// The columns that are fixed.
    pub given: Vec<usize>,
}

/// A rule of at most two hypotheses.
#[derive(Clone, Debug)]
pub struct Join {
    /// The rule.
    pub text: String,
    /// What it derives.
    pub heads: Vec<RelationId>,
    /// It fires at most as often as each of these products.
    pub products: Vec<Vec<Measure>>,
    /// The cost of each aggregate in it, for one firing.
    pub aggregates: Vec<Vec<Measure>>,
    /// The length of each `range` in it, where that is constant.
    pub ranges: Vec<Option<f64>>,
}

/// The decomposition of the core rules that differ only in their heads.
#[derive(Clone, Debug)]
pub struct Decomposition {
    /// Their indexes in [`Program::rules`].
    pub rules: Vec<RuleId>,
    /// They as one rule.
    pub text: String,
    /// The steps, each after those that it reads.
    pub steps: Vec<Join>,
}

/// A relation that a decomposition makes up.
#[derive(Clone, Debug)]
pub struct Intermediate {
    /// A rule of the decomposition.
    rule: RuleId,
    /// The variables of that rule that each column holds.
    columns: Vec<Vec<Var>>,
}

/// The decompositions of all of a program's rules.
pub struct Cost<'a> {
    /// The program.
    pub program: &'a Program,
    /// In the order of the source. Facts have none.
    pub rules: Vec<Decomposition>,
    /// The relations that they make up.
    pub intermediates: Vec<Intermediate>,
}

impl Cost<'_> {
    /// The name of a relation, intermediate or not.
    pub fn name(&self, relation: RelationId) -> String {
        match self.program.relations.get(relation) {
            Some(declared) => declared.name.clone(),
            None => format!("int{}", relation.index() - self.program.relations.len() + 1),
        }
    }

    fn arity(&self, relation: RelationId) -> usize {
        match self.program.relations.get(relation) {
            Some(declared) => declared.columns.len(),
            None => self.intermediates[relation.index() - self.program.relations.len()].columns.len(),
        }
    }

    /// The measure of all of a relation.
    pub fn size(&self, relation: RelationId) -> Measure {
        Measure { relation, columns: (0..self.arity(relation)).collect(), given: Vec::new() }
    }

    fn product(&self, measures: &[Measure]) -> String {
        let list = |columns: &[usize]| columns.iter().map(|it| (it + 1).to_string()).collect::<Vec<_>>().join(",");
        let show = |measure: &Measure| match self.name(measure.relation) {
            name if *measure == self.size(measure.relation) => format!("#{name}"),
            name if measure.given.is_empty() => format!("#{name}.{}", list(&measure.columns)),
            name => format!("#{name}.{}/{}", list(&measure.columns), list(&measure.given)),
        };
        if measures.is_empty() { "1".to_owned() } else { measures.iter().map(show).collect::<Vec<_>>().join(" × ") }
    }

    /// The time of a step, in the paper's notation.
    pub fn formula(&self, step: &Join) -> String {
        let all = |products: &[Vec<Measure>]| products.iter().map(|it| self.product(it)).collect::<Vec<_>>();
        let mut text = match &all(&step.products)[..] {
            [only] => only.clone(),
            several => format!("min({})", several.join(", ")),
        };
        for _ in step.ranges.iter().filter(|length| length.is_none()) {
            text += " × #range";
        }
        let _ = match &all(&step.aggregates)[..] {
            [] => Ok(()),
            [only] => write!(text, " × {only}"),
            several => write!(text, " × ({})", several.join(" + ")),
        };
        format!("O({})", text.strip_prefix("1 × ").unwrap_or(&text))
    }
}
