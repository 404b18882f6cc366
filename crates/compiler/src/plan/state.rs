//! A partial plan: what it has bound, what it has cost, and the steps that extend it.
//!
//! Costs are in units of about one loop iteration. Estimates lean pessimistic: a lookup is never
//! assumed to miss nearly always, because a plan that counts on that can be very slow when it is wrong.

use std::rc::Rc;

use super::search::Body;
use super::{Access, Last, Outcome, Slot, Statistics, Step, batch};
use crate::binding::needs;
use crate::ir::{Atom, Comparison, Literal, Nested, Var};

const LOOKUP: f64 = 3.0;
const INDEX_ENTRY: f64 = 12.0;
const SET_OPERATION: f64 = 5.0;
const EMIT: f64 = 8.0;
/// The fraction of attempts that are taken to pass a test.
const PASS: f64 = 0.7;
/// The least fraction of lookups that are taken to find something.
const RARELY: f64 = 0.2;
/// Sets that are smaller than this on average hardly make a loop.
const SINGLE: f64 = 1.5;
/// How many terms are taken to share the value of a field.
const HOLDERS: f64 = 10.0;
/// How far off a count of different values may be.
const DOUBT: f64 = 2.0;
/// From how many rows on a scan for each change does much harm before the rule is planned again.
const LONG_SCAN: f64 = 65_536.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Free,
    /// Bound to a set of about this size.
    Set(f64),
    Value,
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) bindings: Vec<Binding>,
    pub(super) done: Vec<bool>,
    /// How many literals that are not done mention each variable.
    uses: Vec<u32>,
    /// How many different values each variable may have.
    spreads: Vec<f32>,
    /// How many loops there are so far, if repeats may be skipped.
    loops: Option<u32>,
    /// The positions of the terms whose holders have been found.
    pub(super) searched: Vec<usize>,
    /// The variables whose sets, of hardly more than one element, have been looped over.
    pub(super) single: Vec<Var>,
    /// How many times the next step runs.
    pub(super) rows: f64,
    pub(super) cost: f64,
    /// The part of the cost that is no loop iterations, such as that of building indexes.
    indexing: f64,
    steps: Vec<Step>,
    before: Option<Rc<State>>,
}

impl State {
    pub(super) fn new(body: &Body<'_>, given: &[Var]) -> Self {
        let mut bindings = vec![Binding::Free; body.rule.variables.len()];
        given.iter().for_each(|&variable| bindings[variable] = Binding::Value);
        let mut uses = vec![0; bindings.len()];
        body.variables.iter().flatten().chain(&body.outputs).for_each(|&variable| uses[variable] += 1);
        Self {
            spreads: vec![f32::INFINITY; bindings.len()],
            searched: Vec::new(),
            single: Vec::new(),
            loops: (!body.enumerates).then_some(0),
            bindings,
            done: vec![false; body.literals.len()],
            uses,
            rows: 1.0,
            cost: 0.0,
            indexing: 0.0,
            steps: Vec::new(),
            before: None,
        }
    }

    /// A copy to extend, which shares the steps so far.
    pub(super) fn branch(this: &Rc<Self>) -> Self {
        let Self { ref bindings, ref done, ref uses, ref spreads, loops, rows, cost, indexing, .. } = **this;
        let (bindings, done, uses, spreads) = (bindings.clone(), done.clone(), uses.clone(), spreads.clone());
        let (searched, single) = (this.searched.clone(), this.single.clone());
        Self {
            bindings,
            done,
            uses,
            spreads,
            searched,
            single,
            loops,
            rows,
            cost,
            indexing,
            steps: Vec::new(),
            before: Some(this.clone()),
        }
    }

    pub(super) fn into_steps(self) -> Vec<Step> {
        let mut parts: Vec<&[Step]> =
            std::iter::successors(Some(&self), |state| state.before.as_deref()).map(|it| &it.steps[..]).collect();
        parts.reverse();
        parts.concat()
    }

    /// The cost in loop iterations, each of which comes with a lookup or two.
    pub(super) fn work(&self) -> f64 {
        (self.cost - self.indexing) / (2.0 * LOOKUP)
    }

    pub(super) fn is_set(&self, variable: Var) -> bool {
        matches!(self.bindings[variable], Binding::Set(_))
    }

    pub(super) fn has_value(&self, variable: Var) -> bool {
        self.bindings[variable] == Binding::Value
    }

    pub(super) fn needs(&self, literal: &Literal) -> Option<Vec<Var>> {
        needs(literal, |variable| self.bindings[variable] != Binding::Free)
    }

    fn push(&mut self, step: Step, cost: f64, fanout: f64) {
        self.steps.push(step);
        self.cost += self.rows * cost;
        self.rows *= fanout;
    }

    fn finish_literal(&mut self, body: &Body<'_>, position: usize) {
        self.done[position] = true;
        body.variables[position].iter().for_each(|&variable| self.uses[variable] -= 1);
    }

    /// Allows for the repeats that [`super::repeats`] will skip before a loop, which may be over a
    /// set of `size` elements.
    fn begin_loop(&mut self, size: Option<f64>) {
        self.loops = self.loops.map(|loops| loops + 1);
        let live = || (0..self.uses.len()).filter(|&it| self.uses[it] > 0 && self.bindings[it] != Binding::Free);
        if self.loops > Some(2) && live().filter(|&it| self.is_set(it)).count() <= 1 {
            let different = DOUBT * live().map(|it| f64::from(self.spreads[it])).product::<f64>() / size.unwrap_or(1.0);
            if different < self.rows {
                (self.cost, self.rows) = (self.cost + self.rows * SET_OPERATION, different);
            }
        }
    }

    pub(super) fn expand(&mut self, variable: Var) {
        if let Binding::Set(size) = self.bindings[variable] {
            if size < SINGLE {
                self.single.push(variable)
            } else {
                self.begin_loop(Some(size))
            }
            self.push(Step::Expand(variable), size, size);
            self.bindings[variable] = Binding::Value;
        }
    }

    /// What to do with a new value of `variable`. `later` are the values produced with it.
    fn slot(&mut self, variable: Var, later: &[Var]) -> Slot {
        match std::mem::replace(&mut self.bindings[variable], Binding::Value) {
            Binding::Value => Slot::Check(variable),
            Binding::Set(_) => Slot::Pick(variable),
            Binding::Free if self.uses[variable] == 0 && !later.contains(&variable) => Slot::Ignore,
            Binding::Free => Slot::Bind(variable),
        }
    }

    fn slots(&mut self, variables: &[Var], count: usize) -> Vec<Slot> {
        (0..count).map(|index| self.slot(variables[index], &variables[index + 1..])).collect()
    }

    /// Reads the atom at `position`. `size` describes the rows that `access` draws from.
    pub(super) fn read(&mut self, body: &Body<'_>, position: usize, atom: &Atom, access: Access, size: &Statistics) {
        if access != Access::Find {
            self.begin_loop(None);
        }
        self.finish_literal(body, position);
        // A lookup misses when the relation has few of the values that the variable can have.
        let mut found = PASS;
        for (&variable, &distinct) in atom.arguments.iter().zip(&size.distinct) {
            if self.has_value(variable) && self.spreads[variable].is_finite() {
                found = found.min((distinct / f64::from(self.spreads[variable])).max(RARELY));
            }
            self.spreads[variable] = self.spreads[variable].min(distinct as f32);
        }
        let width = atom.arguments.len().saturating_sub(1);
        let matched: Vec<usize> = match &access {
            Access::Index(columns) => columns.clone(),
            Access::Find => (0..width).collect(),
            Access::Scan | Access::Changes | Access::Batches(_) => Vec::new(),
        };
        let is_inverted = matched.contains(&width);
        let entries = if is_inverted { size.tuples } else { size.rows };
        let visited = entries
            / matched
                .iter()
                .map(|&column| size.selectivity.get(column).unwrap_or(&size.distinct[column]))
                .product::<f64>()
                .clamp(1.0, entries);
        if matches!(access, Access::Index(_))
            && !body.program.relations[atom.relation].indexes.iter().any(|it| it.0 == matched)
        {
            // One that exists still has to be kept up.
            let rate = if size.indexes.contains(&matched) { 0.5 } else { body.index_price };
            let price = entries * INDEX_ENTRY * rate / body.runs * if is_inverted { 2.0 } else { 1.0 };
            (self.cost, self.indexing) = (self.cost + price, self.indexing + price);
        }
        if access == Access::Scan && size.rows > LONG_SCAN {
            // Its length is as certain as the price of an index, so it must not seem a way to save one.
            let surcharge = self.rows * visited * (body.index_price - 1.0);
            (self.cost, self.indexing) = (self.cost + surcharge, self.indexing + surcharge);
        }
        let mut fanout = if matched.is_empty() { visited } else { visited * found };
        let mut each = 1.0;
        for column in (0..width).filter(|column| !matched.contains(column)) {
            match self.bindings[atom.arguments[column]] {
                Binding::Value => fanout /= size.distinct[column],
                Binding::Set(len) => (each, fanout) = (each + LOOKUP, fanout * (len / size.distinct[column]).min(PASS)),
                Binding::Free => {}
            }
        }
        let mut key = self.slots(&atom.arguments, width);
        matched.iter().filter(|&&column| column < width).for_each(|&column| key[column] = Slot::Ignore);
        // However selective the tests look, some row is taken to pass.
        fanout = fanout.max(visited.min(found));

        let len = size.tuples / size.rows;
        let share = (len / size.distinct.last().unwrap_or(&1.0)).min(PASS);
        let (last, cost, pass) = match atom.arguments.last() {
            None => (Last::Any, 0.0, 1.0),
            Some(&variable) if matches!(body.literals[position], Literal::Size(_)) => {
                (Last::Size(self.slot(variable, &[])), 1.0, 1.0)
            }
            Some(&variable) => match self.bindings[variable] {
                Binding::Value if is_inverted => (Last::Contains(variable), 1.0, 1.0),
                Binding::Value => (Last::Contains(variable), LOOKUP, share),
                Binding::Set(_) if self.uses[variable] == 0 => (Last::Overlap(variable), SET_OPERATION, PASS),
                Binding::Set(other) => {
                    self.bindings[variable] = Binding::Set((len.min(other) * PASS).max(1.0));
                    (Last::Intersect(variable), SET_OPERATION, (share * other).min(PASS))
                }
                Binding::Free if self.uses[variable] == 0 => (Last::Any, 0.0, 1.0),
                Binding::Free => {
                    self.bindings[variable] = Binding::Set(len);
                    (Last::Bind(variable), 0.0, 1.0)
                }
            },
        };
        let cost = LOOKUP + visited * each + fanout * cost;
        let fanout = (fanout * pass).max(fanout.min(PASS) * PASS);

        // A loop that binds nothing for later only has to find one row.
        let binds = key.iter().any(|slot| matches!(*slot, Slot::Bind(it) | Slot::Pick(it) if self.uses[it] > 0));
        let is_test = !binds
            && matches!(last, Last::Any | Last::Contains(_) | Last::Overlap(_))
            && !matches!(access, Access::Find | Access::Changes);
        let is_changes = access == Access::Changes;
        let can_fail =
            !is_inverted && last != Last::Any || key.iter().any(|it| matches!(it, Slot::Check(_) | Slot::Pick(_)));
        let step = Step::Read { relation: atom.relation, arguments: atom.arguments.clone(), access, key, last };
        if is_test {
            // A search that can fail goes through everything when it does.
            let share = if can_fail { 1.0 - PASS } else { 0.0 } + 1.0 / fanout.max(1.0);
            self.push(Step::Nested(None, vec![step], Outcome::Some), LOOKUP + cost * share.min(1.0), fanout.min(PASS));
        } else {
            self.push(step, cost, fanout);
        }
        // What must become a single value anyway does so at once if that costs nothing.
        if let (Last::Bind(variable), Some((_, key))) = (last, body.outputs.split_last())
            && len < SINGLE
            && key.contains(&variable)
            && !is_changes
        {
            self.expand(variable);
        }
    }

    /// Starts with the keys of the `changes` of an atom, which is still to be read.
    pub(super) fn read_batches(&mut self, atom: &Atom, column: usize, changes: f64, size: &Statistics) {
        let columns = batch::columns(atom.arguments.len(), column);
        let arguments: Vec<Var> = columns.iter().map(|&it| atom.arguments[it]).collect();
        let (variable, width) = (atom.arguments[column], columns.len() - 1);
        let groups = columns[..width].iter().map(|&it| size.distinct[it]).product::<f64>();
        let len = (size.rows / groups).clamp(SINGLE, HOLDERS);
        columns.iter().for_each(|&it| self.spreads[atom.arguments[it]] = size.distinct[it] as f32);
        self.begin_loop(None);
        let (key, access) = (self.slots(&arguments, width), Access::Batches(column));
        self.bindings[variable] = Binding::Set(len);
        let step = Step::Read { relation: atom.relation, arguments, access, key, last: Last::Bind(variable) };
        self.push(step, changes, changes / len);
    }

    /// Evaluates every literal that needs no loop. What only the head needs waits for the end, so
    /// that no term is made for a tuple that is then rejected.
    pub(super) fn settle(&mut self, body: &Body<'_>) {
        loop {
            let mut progress = false;
            for (position, literal) in body.literals.iter().enumerate() {
                if self.done[position] || literal.atom().is_some() || literal.is_range() || self.waits(body, position) {
                    continue;
                }
                let Some(needed) = self.needs(literal) else { continue };
                if needed.iter().all(|&variable| self.has_value(variable)) {
                    self.evaluate(body, position);
                    progress = true;
                } else {
                    progress |= self.filter_set(body, position);
                }
            }
            if !progress {
                return;
            }
        }
    }

    /// Whether the literal only makes a value that nothing but the head needs.
    pub(super) fn waits(&self, body: &Body<'_>, position: usize) -> bool {
        body.for_head[position].is_some_and(|result| self.bindings[result] == Binding::Free)
    }

    /// Applies `x != y` or `!r(.., x)` to the set of `x`, if the literal is one of these.
    fn filter_set(&mut self, body: &Body<'_>, position: usize) -> bool {
        let step = match &body.literals[position] {
            &Literal::Compare(Comparison::NotEqual, left, right) if self.has_value(left) != self.has_value(right) => {
                let (set, value) = if self.has_value(left) { (right, left) } else { (left, right) };
                Step::Exclude { set, value, keep: self.uses[set] > 1 }
            }
            Literal::Nested(Nested { aggregate: None, body: inner, .. })
                if let [Literal::Atom(atom)] = &inner[..]
                    && let Some((&last, key)) = atom.arguments.split_last()
                    && self.is_set(last)
                    && key.iter().all(|&variable| self.has_value(variable)) =>
            {
                Step::Subtract(atom.relation, atom.arguments.clone())
            }
            _ => return false,
        };
        self.finish_literal(body, position);
        self.push(step, SET_OPERATION, 1.0);
        true
    }

    /// Evaluates a literal that is ready and is not an atom, looping over any sets that it needs.
    pub(super) fn evaluate(&mut self, body: &Body<'_>, position: usize) {
        let literal = &body.literals[position];
        let needed = self.needs(literal).unwrap_or_default();
        needed.iter().for_each(|&variable| self.expand(variable));
        self.finish_literal(body, position);
        match *literal {
            Literal::Compare(Comparison::Equal, left, right) if needed.len() == 1 => {
                let slot = self.slot(if needed[0] == left { right } else { left }, &[]);
                self.push(Step::Copy(needed[0], slot), 0.0, 1.0);
            }
            Literal::Compare(test, left, right) => self.push(Step::Compare(test, left, right), 1.0, PASS),
            Literal::Construct { term, ref fields, .. } if needed == [term] => {
                let slots = self.slots(fields, fields.len());
                self.push(Step::Unpack(position, slots), LOOKUP, 1.0);
            }
            Literal::Constant(result, _) | Literal::Apply { result, .. } | Literal::Construct { term: result, .. } => {
                let slot = self.slot(result, &[]);
                let (cost, fanout) = match literal {
                    Literal::Constant(..) => {
                        self.spreads[result] = 1.0;
                        (0.0, 1.0)
                    }
                    _ if literal.is_range() && matches!(slot, Slot::Check(_)) => (100.0, PASS),
                    _ if literal.is_range() => (100.0, 100.0),
                    _ => (LOOKUP, 1.0),
                };
                self.push(Step::Compute(position, slot), cost, fanout);
            }
            Literal::Nested(ref nested) => {
                let (steps, cost) = body.nested[position].clone().unwrap_or_default();
                let outcome = match nested.aggregate {
                    Some(aggregate) => {
                        Outcome::Aggregate(aggregate.aggregator, aggregate.target, self.slot(aggregate.result, &[]))
                    }
                    None => Outcome::None,
                };
                self.push(Step::Nested(Some(position), steps, outcome), cost, PASS);
            }
            Literal::Atom(_) | Literal::Size(_) | Literal::Forall(_) => {}
        }
    }

    /// Narrows the term at `position` to those that have the value of its field numbered `field`.
    pub(super) fn find_holders(&mut self, body: &Body<'_>, position: usize, field: usize) {
        let Literal::Construct { term, ref fields, .. } = body.literals[position] else { return };
        self.expand(fields[field]);
        let (last, size) = match self.bindings[term] {
            Binding::Set(size) => (Last::Intersect(term), size.min(HOLDERS)),
            _ => (Last::Bind(term), HOLDERS),
        };
        self.bindings[term] = Binding::Set(size);
        self.searched.push(position);
        let is_idle =
            |(other, &it): (usize, &Var)| other == field || self.uses[it] == 1 && self.bindings[it] == Binding::Free;
        if fields.iter().enumerate().all(is_idle) {
            self.finish_literal(body, position);
        }
        self.push(Step::Holders(position, field, last), SET_OPERATION, PASS);
    }

    /// Computes what waited for the end, and gives single values to the outputs that need them.
    pub(super) fn finish(&mut self, body: &Body<'_>) {
        if body.enumerates {
            body.outputs.iter().for_each(|&variable| self.expand(variable));
        }
        while let Some(position) =
            (0..self.done.len()).find(|&it| !self.done[it] && self.needs(&body.literals[it]).is_some())
        {
            self.evaluate(body, position);
        }
        let singles = body.outputs.len() - usize::from(!body.enumerates && !body.outputs.is_empty());
        body.outputs[..singles].iter().for_each(|&variable| self.expand(variable));
        self.cost += self.rows * EMIT;
    }
}
