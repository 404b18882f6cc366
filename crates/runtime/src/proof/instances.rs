//! Solves a rule backwards: from values of its head to the ways in which its body holds.
//!
//! There is no plan. What can be computed goes first, and then the atom that has the fewest tuples
//! for the values so far.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ir::{Atom, Comparison, Function, Literal, Nested, Operator, RelationKind, Rule, Var};
use whither_store::{Repr, Table};

use super::Fact;
use super::lookup::{Lookup, Time};
use crate::aggregate::Accumulator;
use crate::calculator::{Bindings, Calculator};
use crate::{Database, Tuple};

type Visit<'v, 'a> = dyn FnMut(&mut Solver<'a>, &Bindings) -> ControlFlow<()> + 'v;

/// A fact that is being proved from premises that came before it.
#[derive(Clone, Copy)]
pub(super) struct Goal<'b> {
    pub(super) fact: &'b Fact,
    /// When it arrived.
    pub(super) time: Time,
}

/// The literals of a rule, or of a negation or aggregate in it.
#[derive(Clone, Copy)]
pub(super) struct Body<'a, 'b> {
    pub(super) rule: &'a Rule,
    literals: &'a [Literal],
    pub(super) is_nested: bool,
    pub(super) goal: Option<Goal<'b>>,
}

impl<'a> Body<'a, '_> {
    pub(super) fn of(rule: &'a Rule) -> Self {
        Self { rule, literals: &rule.body, is_nested: false, goal: None }
    }

    fn nested(rule: &'a Rule, nested: &'a Nested) -> Self {
        Self { rule, literals: &nested.body, is_nested: true, goal: None }
    }
}

pub(super) struct Solver<'a> {
    pub(super) lookup: Lookup<'a>,
    calculator: Calculator,
    /// The value of each aggregate, by its inputs.
    totals: FxHashMap<(*const Nested, Tuple), Option<u32>>,
    /// How many tuples have been tried, and at how many to stop.
    pub(super) work: u64,
    pub(super) limit: u64,
    /// Whether the limit stops negations and aggregates too. Their verdicts mean nothing once it has been passed.
    pub(super) limits_nested: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn new(database: &'a Database) -> Self {
        Self {
            lookup: Lookup::new(database),
            calculator: Calculator::default(),
            totals: FxHashMap::default(),
            work: 0,
            limit: 0,
            limits_nested: false,
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.work > self.limit
    }

    /// Visits the instances of `rule` whose heads have the `known` values, until the work reaches its limit.
    pub(super) fn instances(
        &mut self,
        rule: &'a Rule,
        known: &[Option<u32>],
        goal: Option<Goal<'_>>,
        visit: &mut Visit<'_, 'a>,
    ) {
        let mut bindings = Bindings::new(rule);
        let mut columns = rule.head.arguments.iter().zip(known);
        if columns.all(|(&variable, value)| value.is_none_or(|value| bindings.unify(variable, value))) {
            self.solve_all(Body { goal, ..Body::of(rule) }, bindings, visit);
        }
    }

    /// The first way in which the body of a negation holds.
    pub(super) fn first_solution(
        &mut self,
        rule: &'a Rule,
        nested: &'a Nested,
        bindings: &Bindings,
    ) -> Option<Bindings> {
        let mut found = None;
        self.solve_all(Body::nested(rule, nested), bindings.clone(), &mut |_, solution| {
            found = Some(solution.clone());
            Break(())
        });
        found
    }

    /// The tuples that an instance reads. A `forall` reads all of its cases.
    pub(super) fn premises(&self, rule: &Rule, bindings: &Bindings) -> Vec<Fact> {
        let (database, mut premises) = (self.lookup.database, Vec::new());
        for (position, &Atom { relation, ref arguments, .. }) in rule.atoms() {
            let tuple = bindings.get_all(arguments).unwrap_or_default();
            match (&rule.body[position], tuple.split_last()) {
                (Literal::Size(_), Some((_, key))) => {
                    database.sets().for_each(database.table(relation).get(key), |last| {
                        premises.push(Fact { relation, tuple: key.iter().copied().chain([last]).collect() });
                    })
                }
                _ => premises.push(Fact { relation, tuple: tuple[..].into() }),
            }
        }
        premises
    }

    fn solve_all(&mut self, body: Body<'a, '_>, bindings: Bindings, visit: &mut Visit<'_, 'a>) {
        let _ = self.solve(body, (0..body.literals.len()).collect(), bindings, visit);
    }

    /// Visits each way to satisfy the literals at the `waiting` positions.
    fn solve(
        &mut self,
        body: Body<'a, '_>,
        mut waiting: SmallVec<[usize; 8]>,
        mut bindings: Bindings,
        visit: &mut Visit<'_, 'a>,
    ) -> ControlFlow<()> {
        let mut index = 0;
        while let Some(&position) = waiting.get(index) {
            match self.compute(body.rule, &body.literals[position], &mut bindings) {
                None => index += 1,
                Some(false) => return Continue(()),
                Some(true) => {
                    waiting.remove(index);
                    index = 0;
                }
            }
        }
        let Some(index) = self.most_selective(body, &waiting, &bindings) else { return visit(self, &bindings) };
        let literal = &body.literals[waiting.remove(index)];
        let mut matches = self.matches(body, literal, &bindings);
        while let Some(extended) = matches.next(self)? {
            if body.goal.is_none_or(|goal| self.came_before(goal, literal, &extended)) {
                self.solve(body, waiting.clone(), extended, visit)?;
            }
        }
        Continue(())
    }

    /// The index in `waiting` of the literal that can be matched now and has the fewest matches.
    fn most_selective(&mut self, body: Body<'a, '_>, waiting: &[usize], bindings: &Bindings) -> Option<usize> {
        let mut best = None;
        for (index, &position) in waiting.iter().enumerate() {
            let Some(count) = self.estimate(body, &body.literals[position], bindings) else { continue };
            // Estimating the others could build indexes, and would gain next to nothing.
            if count <= 1 {
                return Some(index);
            }
            if best.is_none_or(|(fewest, _)| count < fewest) {
                best = Some((count, index));
            }
        }
        best.map(|(_, index)| index)
    }

    /// Whether what a literal has matched had arrived when the goal was derived.
    fn came_before(&mut self, goal: Goal<'_>, literal: &Literal, bindings: &Bindings) -> bool {
        let Some(&Atom { relation, ref arguments, .. }) = literal.atom() else { return true };
        let database = self.lookup.database;
        let tuple = bindings.get_all(arguments).unwrap_or_default();
        let (key, _) = Table::split(&tuple);
        if let Literal::Size(_) = literal {
            let mut are_early = true;
            database.sets().for_each(database.table(relation).get(key), |last| {
                are_early &= self.lookup.time(relation, &[key, &[last]].concat()) < goal.time;
            });
            return are_early;
        }
        // The closure of a row arrives all at once.
        let is_plain = database.program().relations[relation].kind != RelationKind::Equivalence;
        let is_of_same_row = is_plain && relation == goal.fact.relation && goal.fact.tuple.starts_with(key);
        let arrival = self.lookup.time(relation, &tuple);
        arrival < goal.time || arrival == goal.time && is_of_same_row
    }

    /// About how many ways there are to satisfy an atom, a range or a counter, if it can be matched now.
    fn estimate(&mut self, body: Body<'a, '_>, literal: &Literal, bindings: &Bindings) -> Option<u64> {
        let atom = match literal {
            Literal::Atom(atom) | Literal::Size(atom) => atom,
            Literal::Apply { arguments, .. } if bindings.get_all(arguments).is_some() => return Some(u64::MAX),
            _ => return None,
        };
        let (view, rows) = self.rows_for(body, literal, atom, bindings);
        let database = self.lookup.database;
        let sets = self.lookup.table(view).sets();
        let has_last = atom.arguments.last().is_none_or(|&last| bindings.get(last).is_some());
        let per_row = if has_last || matches!(literal, Literal::Size(_)) {
            1
        } else if rows.len() == 1 {
            database.sets().len(sets[rows.get(0) as usize]).into()
        } else {
            database.size(atom.relation).div_ceil(sets.len().max(1) as u64)
        };
        Some(rows.len() as u64 * per_row)
    }

    /// Whether a literal holds that has at most one solution, or `None` if it is not one yet.
    pub(super) fn compute(&mut self, rule: &'a Rule, literal: &'a Literal, bindings: &mut Bindings) -> Option<bool> {
        let all = |variables: &[Var]| variables.iter().all(|&it| bindings.get(it).is_some());
        let is_ready = match *literal {
            Literal::Constant(..) => true,
            Literal::Compare(Comparison::Equal, left, right) => all(&[left]) || all(&[right]),
            Literal::Compare(_, left, right) => all(&[left, right]),
            Literal::Construct { term, ref fields, .. } => all(&[term]) || all(fields),
            Literal::Apply { function: Function::Operator(operator), ref arguments, result }
                if !all(arguments) || matches!(operator, Operator::Range | Operator::Counter) =>
            {
                return backwards(rule.variables[result].repr, operator, arguments, bindings.get(result)?, bindings);
            }
            Literal::Apply { ref arguments, .. } => all(arguments),
            Literal::Nested(ref nested) if all(&nested.inputs) => return Some(self.nested(rule, nested, bindings)),
            _ => false,
        };
        if !is_ready {
            return None;
        }
        let holds = self.calculator.satisfy(self.lookup.database.environment(), rule, literal, bindings);
        // The run had no fault, so a function that has one here is given values that the run never gave it.
        Some(self.calculator.check().is_ok() && holds)
    }

    fn nested(&mut self, rule: &'a Rule, nested: &'a Nested, bindings: &mut Bindings) -> bool {
        let Some(aggregate) = nested.aggregate else { return self.first_solution(rule, nested, bindings).is_none() };
        let key = (std::ptr::from_ref(nested), bindings.get_all(&nested.inputs).unwrap_or_default());
        let total = self.totals.get(&key).copied().unwrap_or_else(|| {
            let mut accumulator =
                Accumulator::new(aggregate.aggregator, aggregate.target.map(|it| rule.variables[it].repr));
            self.solve_all(Body::nested(rule, nested), bindings.clone(), &mut |_, solution| {
                accumulator.add(aggregate.target.and_then(|it| solution.get(it)).unwrap_or(0));
                Continue(())
            });
            let total = accumulator.total();
            if !(self.limits_nested && self.is_exhausted()) {
                self.totals.insert(key, total);
            }
            total
        });
        total.is_some_and(|total| bindings.unify(aggregate.result, total))
    }
}

/// Solves an operator on integers from its `result`, where that spares a search.
fn backwards(repr: Repr, operator: Operator, arguments: &[Var], result: u32, bindings: &mut Bindings) -> Option<bool> {
    if !matches!(repr, Repr::Number | Repr::Unsigned) {
        return None;
    }
    let known: SmallVec<[Option<u32>; 4]> = arguments.iter().map(|&it| bindings.get(it)).collect();
    let (unknown, value) = match (operator, &known[..]) {
        (Operator::Counter, _) => return Some(true),
        (Operator::Range, _) => {
            let ends = bindings.get_all(arguments)?;
            let read = |it: u32| if repr == Repr::Number { i64::from(it.cast_signed()) } else { i64::from(it) };
            let (from, to, value) = (read(ends[0]), read(ends[1]), read(result));
            let step = ends.get(2).map_or(if from <= to { 1 } else { -1 }, |&step| read(step));
            return Some(match step.signum() {
                0 => value == from && from != to,
                sign => (value - from) % step == 0 && (value - from) * sign >= 0 && (to - value) * sign > 0,
            });
        }
        (Operator::Add, &[None, Some(right)]) => (0, result.wrapping_sub(right)),
        (Operator::Add, &[Some(left), None]) => (1, result.wrapping_sub(left)),
        (Operator::Subtract, &[None, Some(right)]) => (0, result.wrapping_add(right)),
        (Operator::Subtract, &[Some(left), None]) => (1, left.wrapping_sub(result)),
        _ => return None,
    };
    Some(bindings.unify(arguments[unknown], value))
}
