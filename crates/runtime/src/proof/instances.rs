//! Solves a rule backwards: from values of its head to the ways in which its body holds.
//!
//! There is no plan. What can be computed goes first, and then the atom that has the fewest tuples
//! for the values so far.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ir::{Atom, Comparison, Function, Literal, Nested, Operator, RelationKind, Rule, Var};
use whither_store::Repr;

use super::Fact;
use super::lookup::{Lookup, Rows, Time};
use crate::aggregate::Accumulator;
use crate::calculator::{Bindings, Calculator};
use crate::{Database, operators};

type Values = SmallVec<[u32; 8]>;
type Visit<'v, 'a> = dyn FnMut(&mut Solver<'a>, &Bindings) -> ControlFlow<()> + 'v;

/// The literals of a rule, or of a negation or aggregate in it.
#[derive(Clone, Copy)]
struct Body<'a, 'b> {
    rule: &'a Rule,
    literals: &'a [Literal],
    is_nested: bool,
    /// The fact being proved, if its premises must have come before it.
    before: Option<(&'b Fact, Time)>,
}

pub(super) struct Solver<'a> {
    pub(super) lookup: Lookup<'a>,
    calculator: Calculator,
    /// The value of each aggregate, by its inputs.
    totals: FxHashMap<(*const Nested, Values), Option<u32>>,
    /// How many tuples have been tried, and at how many to stop.
    pub(super) work: u64,
    pub(super) limit: u64,
}

impl<'a> Solver<'a> {
    pub(super) fn new(database: &'a Database) -> Self {
        Self {
            lookup: Lookup::new(database),
            calculator: Calculator::default(),
            totals: FxHashMap::default(),
            work: 0,
            limit: 0,
        }
    }

    /// Visits the instances of `rule` whose heads have the `known` values, until the work reaches its limit.
    pub(super) fn instances(
        &mut self,
        rule: &'a Rule,
        known: &[Option<u32>],
        before: Option<(&Fact, Time)>,
        visit: &mut Visit<'_, 'a>,
    ) {
        let mut bindings = Bindings::new(rule);
        if rule.head.arguments.iter().zip(known).all(|(&it, value)| value.is_none_or(|v| bindings.unify(it, v))) {
            let body = Body { rule, literals: &rule.body, is_nested: false, before };
            let _ = self.solve(body, &Vec::from_iter(0..rule.body.len()), bindings, visit);
        }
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

    fn solve(
        &mut self,
        body: Body<'a, '_>,
        waiting: &[usize],
        mut bindings: Bindings,
        visit: &mut Visit<'_, 'a>,
    ) -> ControlFlow<()> {
        let (mut waiting, mut start) = (SmallVec::<[usize; 8]>::from(waiting), 0);
        while let Some(&position) = waiting.get(start) {
            match self.compute(body.rule, &body.literals[position], &mut bindings) {
                Some(false) => return Continue(()),
                Some(true) => (_, start) = (waiting.remove(start), 0),
                None => start += 1,
            }
        }
        let mut best: Option<(u64, usize, Option<Rows>)> = None;
        for (index, &position) in waiting.iter().enumerate() {
            let Some((size, rows)) = self.estimate(body, &body.literals[position], &bindings) else { continue };
            if best.as_ref().is_none_or(|best| size < best.0) {
                best = Some((size, index, rows));
            }
            if size <= 1 {
                break;
            }
        }
        let Some((_, index, rows)) = best else { return visit(self, &bindings) };
        let literal = &body.literals[waiting.remove(index)];
        let mut next = |this: &mut Self, variables: &[Var], values: &[u32]| {
            this.work += 1;
            if this.work > this.limit && !body.is_nested {
                return Break(());
            }
            let mut bindings = bindings.clone();
            if bindings.unify_all(variables, values) && this.is_early(body, literal, values) {
                this.solve(body, &waiting, bindings, visit)?;
            }
            Continue(())
        };
        let (database, sets) = (self.lookup.database, self.lookup.database.sets());
        let (Some(atom), Some(mut rows)) = (literal.atom(), rows) else {
            let Literal::Apply { arguments, result, .. } = literal else { unreachable!("only these have many values") };
            let (repr, mut ends) = (body.rule.variables[*result].repr, bindings.get_all(arguments).unwrap_or_default());
            if ends.is_empty() {
                // `autoinc` may have given any number below its next one.
                ends.extend([0, database.environment().counter.load(std::sync::atomic::Ordering::Relaxed)]);
            }
            return operators::range(repr, &ends).try_for_each(|value| next(self, &[*result], &[value]));
        };
        let view = self.lookup.view(atom.relation, body.before.map(|it| it.1));
        self.lookup.charge(&mut rows);
        rows.iter().try_for_each(|row| {
            let table = self.lookup.table(view);
            let (set, mut tuple, mut lasts) =
                (table.sets()[row as usize], Values::from(table.keys().key(row)), Values::new());
            match atom.arguments.last().and_then(|&last| bindings.get(last)) {
                _ if set.is_empty() => {}
                _ if matches!(literal, Literal::Size(_)) => lasts.push(sets.len(set)),
                Some(last) if sets.contains(set, last) => lasts.push(last),
                Some(_) => {}
                None => sets.for_each(set, |last| lasts.push(last)),
            }
            self.work += u64::from(lasts.is_empty());
            let width = tuple.len();
            tuple.push(0);
            lasts.into_iter().try_for_each(|last| {
                tuple[width] = last;
                next(self, &atom.arguments, &tuple)
            })
        })
    }

    /// Whether the tuple of an atom had arrived when the fact was derived. The closure of a row arrives all at once.
    fn is_early(&mut self, body: Body<'a, '_>, literal: &Literal, tuple: &[u32]) -> bool {
        let (Some((fact, time)), Some(&Atom { relation, .. })) = (body.before, literal.atom()) else { return true };
        let (database, key) = (self.lookup.database, &tuple[..tuple.len() - 1]);
        if let Literal::Size(_) = literal {
            let mut are_early = true;
            let mut test = |last| are_early &= self.lookup.time(relation, &[key, &[last]].concat()) < time;
            database.sets().for_each(database.table(relation).get(key), &mut test);
            return are_early;
        }
        let is_plain = database.program().relations[relation].kind != RelationKind::Equivalence;
        let is_of_same_row = is_plain && relation == fact.relation && fact.tuple.starts_with(key);
        let arrival = self.lookup.time(relation, tuple);
        arrival < time || arrival == time && is_of_same_row
    }

    /// About how many ways there are to satisfy an atom, a range or a counter, and the rows of an atom.
    fn estimate(&mut self, body: Body<'a, '_>, literal: &Literal, bindings: &Bindings) -> Option<(u64, Option<Rows>)> {
        let Some(atom) = literal.atom() else {
            let is_ready = matches!(literal, Literal::Apply { arguments, .. } if bindings.get_all(arguments).is_some());
            return if is_ready { Some((u64::MAX, None)) } else { None };
        };
        let mut known: SmallVec<[Option<u32>; 8]> = atom.arguments.iter().map(|&it| bindings.get(it)).collect();
        let is_size = matches!(literal, Literal::Size(_));
        if is_size {
            known.last_mut()?.take();
        }
        let view = self.lookup.view(atom.relation, body.before.map(|it| it.1));
        let (rows, database) = (self.lookup.rows(view, &known), self.lookup.database);
        let sets = self.lookup.table(view).sets();
        let each = match rows.iter().next() {
            _ if is_size || known.last().is_none_or(Option::is_some) => 1,
            Some(row) if rows.len() == 1 => database.sets().len(sets[row as usize]).into(),
            _ => database.size(atom.relation).div_ceil(sets.len().max(1) as u64),
        };
        Some((rows.len() as u64 * each, Some(rows)))
    }

    /// Whether a literal holds that has at most one solution, or `None` if it is not one yet.
    fn compute(&mut self, rule: &'a Rule, literal: &'a Literal, bindings: &mut Bindings) -> Option<bool> {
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
        let body = Body { rule, literals: &nested.body, is_nested: true, before: None };
        let all = Vec::from_iter(0..nested.body.len());
        let Some(aggregate) = nested.aggregate else {
            return self.solve(body, &all, bindings.clone(), &mut |_, _| Break(())).is_continue();
        };
        let key = (std::ptr::from_ref(nested), bindings.get_all(&nested.inputs).unwrap_or_default());
        let total = self.totals.get(&key).copied().unwrap_or_else(|| {
            let mut total = Accumulator::new(aggregate.aggregator, aggregate.target.map(|it| rule.variables[it].repr));
            let _ = self.solve(body, &all, bindings.clone(), &mut |_, bindings| {
                total.add(aggregate.target.and_then(|it| bindings.get(it)).unwrap_or(0));
                Continue(())
            });
            *self.totals.entry(key).or_insert(total.total())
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
