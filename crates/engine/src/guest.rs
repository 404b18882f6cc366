//! What another engine needs in order to evaluate some strata in this one's place: the tables, and the
//! meaning of functions. So inputs, outputs and built-ins are the same whichever engine joins.

use std::time::Duration;

use whither_compiler::ir::{Aggregator, Constant, Function, Literal, Operator, RelationId, Rule};
use whither_store::{Repr, Set, Table};

use crate::aggregate::Accumulator;
use crate::functions::{self, Frame};
use crate::worker::Worker;
use crate::{Engine, Error, operators, stratum};

impl Engine {
    /// Adds a row, before the relation's stratum is evaluated.
    pub fn insert_row(&mut self, relation: RelationId, key: &[u32], set: Set) {
        self.relations[relation].insert_row(key, set);
    }

    /// Takes out the tuples that a relation has been given.
    pub fn take(&mut self, relation: RelationId) -> Table {
        self.relations[relation].merge(false, &self.shared.sets, &self.crew);
        let empty = crate::Relation::new(&self.shared.program.relations[relation]);
        let crate::Relation { is_needed, drives, .. } = self.relations[relation];
        let taken = std::mem::replace(&mut self.relations[relation], empty);
        (self.relations[relation].is_needed, self.relations[relation].drives) = (is_needed, drives);
        taken.table
    }

    /// Completes a relation that has so many `tuples`. The table is needed only if [`Self::reads`] it.
    pub fn put(&mut self, relation: RelationId, table: Option<Table>, tuples: u64) -> Result<(), Error> {
        let target = &mut self.relations[relation];
        target.complete();
        target.tuples = tuples;
        table.into_iter().for_each(|table| target.table = table);
        stratum::check_keys(self, relation)
    }

    /// Whether the relation is to be kept, or a stratum that is not among `guests` will read it.
    pub fn reads(&self, relation: RelationId, guests: &[usize]) -> bool {
        let is_later = |stratum: &usize| !guests.contains(stratum) && !self.is_done[*stratum];
        self.keeps(relation)
            || !self.program().relations[relation].keys.is_empty()
            || self.users[relation].iter().any(is_later)
    }

    /// Notes one run of the rule with this index.
    pub fn record(&mut self, rule: usize, time: Duration, work: u64) {
        let it = &mut self.profile.rules[rule];
        (it.runs, it.time, it.work) = (it.runs + 1, it.time + time, it.work + work);
    }

    /// The bits of a constant.
    pub fn constant(&self, constant: &Constant, repr: Repr) -> u32 {
        functions::constant(self.values(), constant, repr)
    }
}

/// Evaluates what reads no relation, one set of values at a time.
#[derive(Default)]
pub struct Calculator(Worker);

impl Calculator {
    fn checked<T>(&mut self, result: T) -> Result<T, Error> {
        self.0.take_fault().map_or(Ok(result), |fault| Err(Error::Program(fault)))
    }

    /// The tuple of a rule that [is a fact](Rule::is_fact), if it has one.
    pub fn fact(&mut self, engine: &Engine, rule: &Rule) -> Result<Option<Vec<u32>>, Error> {
        let tuple = functions::evaluate(&engine.shared, &mut self.0, rule, &[]);
        self.checked(tuple.map(|tuple| tuple.to_vec()))
    }

    /// Calls `visit` with each way to satisfy a constant, comparison, function or term of `rule`.
    /// Both `known` and what is visited have a place for each variable of the rule.
    pub fn solve(
        &mut self,
        engine: &Engine,
        (rule, literal): (&Rule, &Literal),
        known: Vec<Option<u32>>,
        mut visit: impl FnMut(&[Option<u32>]),
    ) -> Result<(), Error> {
        let mut frame = Frame(known);
        if let Literal::Apply { function: Function::Operator(Operator::Range), arguments, result } = literal {
            let (repr, ends) = (rule.variables[arguments[0]].repr, frame.get_all(arguments).unwrap_or_default());
            for value in operators::range(repr, &ends) {
                let mut frame = frame.clone();
                frame.set(*result, value).into_iter().for_each(|()| visit(&frame.0));
            }
        } else if functions::satisfy(&engine.shared, &mut self.0, rule, literal, &mut frame).is_some() {
            visit(&frame.0);
        }
        self.checked(())
    }

    /// The aggregate of the target's `values`, one for each solution. A count has no target.
    pub fn aggregate(aggregator: Aggregator, target: Option<Repr>, values: &[u32]) -> Option<u32> {
        let mut accumulator = Accumulator::new(aggregator, target);
        values.iter().for_each(|&value| accumulator.add(value));
        accumulator.total()
    }
}
