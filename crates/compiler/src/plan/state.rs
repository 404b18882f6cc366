//! A partial plan: what it has bound, what it has cost, and the steps other than reads that extend it.

use std::rc::Rc;

use super::body::Body;
use super::cost::{DOUBT, EMIT, ITERATION, LOOKUP, PASS, RANGE_LENGTH, REST, SET_OPERATION, TERMS_PER_VALUE, TINY_SET};
use super::repeats::UNFILTERED_LOOPS;
use super::{Last, Outcome, Slot, Step};
use crate::binding::needs;
use crate::ids::{IdVec, id_vec};
use crate::ir::{Comparison, Literal, Nested, Var};

/// What a variable has at some point of a plan.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Free,
    /// A set of about this size.
    Set(f64),
    Value,
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) bindings: IdVec<Var, Binding>,
    /// For each literal of the body, whether the steps so far have taken care of it.
    pub(super) done: Vec<bool>,
    /// How many outputs, and literals that are not done, mention each variable.
    uses: IdVec<Var, u32>,
    /// How many different values each variable may have.
    pub(super) spreads: IdVec<Var, f32>,
    /// How many loops there are so far, or `None` if repeats may not be skipped.
    loops: Option<u32>,
    /// The positions of the terms that have been looked for by a field.
    pub(super) searched: Vec<usize>,
    /// The variables whose [tiny](TINY_SET) sets have been looped over.
    pub(super) tiny_loops: Vec<Var>,
    /// How many times the next step runs.
    pub(super) runs: f64,
    pub(super) cost: f64,
    /// The part of the cost that is no loop iterations, such as that of building indexes.
    overhead: f64,
    /// The steps since the state that it was branched from.
    steps: Vec<Step>,
    parent: Option<Rc<State>>,
}

impl State {
    /// The plan without steps, in which the `given` variables have values.
    pub(super) fn new(body: &Body<'_>, given: &[Var]) -> Self {
        let count = body.rule.variables.len();
        let mut bindings = id_vec![Binding::Free; count];
        for &variable in given {
            bindings[variable] = Binding::Value;
        }
        let mut uses = id_vec![0; count];
        for &variable in body.variables.iter().flatten().chain(&body.outputs) {
            uses[variable] += 1;
        }
        Self {
            bindings,
            done: vec![false; body.literals.len()],
            uses,
            spreads: id_vec![f32::INFINITY; count],
            loops: if body.enumerates { None } else { Some(0) },
            searched: Vec::new(),
            tiny_loops: Vec::new(),
            runs: 1.0,
            cost: 0.0,
            overhead: 0.0,
            steps: Vec::new(),
            parent: None,
        }
    }

    /// A copy to extend, which shares the steps so far.
    pub(super) fn branch(parent: &Rc<Self>) -> Self {
        Self {
            bindings: parent.bindings.clone(),
            done: parent.done.clone(),
            uses: parent.uses.clone(),
            spreads: parent.spreads.clone(),
            searched: parent.searched.clone(),
            tiny_loops: parent.tiny_loops.clone(),
            steps: Vec::new(),
            parent: Some(parent.clone()),
            ..**parent
        }
    }

    /// All steps, from the first.
    pub(super) fn steps(&self) -> Vec<Step> {
        let lineage = std::iter::successors(Some(self), |state| state.parent.as_deref());
        let mut parts: Vec<&[Step]> = lineage.map(|state| &state.steps[..]).collect();
        parts.reverse();
        parts.concat()
    }

    /// The cost in the engine's unit, without that of indexes.
    pub(super) fn work(&self) -> f64 {
        (self.cost - self.overhead) / ITERATION
    }

    /// The cost so far and a little of what must follow, by which partial plans are compared.
    pub(super) fn outlook(&self) -> f64 {
        self.cost + REST * self.runs
    }

    pub(super) fn is_set(&self, variable: Var) -> bool {
        matches!(self.bindings[variable], Binding::Set(_))
    }

    pub(super) fn has_value(&self, variable: Var) -> bool {
        self.bindings[variable] == Binding::Value
    }

    /// Whether the variable has a value or a set.
    pub(super) fn is_bound(&self, variable: Var) -> bool {
        self.bindings[variable] != Binding::Free
    }

    /// Whether an output or a literal that is not done mentions the variable.
    pub(super) fn is_needed(&self, variable: Var) -> bool {
        self.uses[variable] > 0
    }

    /// The variables that a literal must be given, if they are all bound.
    pub(super) fn inputs_of(&self, literal: &Literal) -> Option<Vec<Var>> {
        needs(literal, |variable| self.is_bound(variable))
    }

    /// Adds a step, of which one run has this `cost` and makes the later steps run `fanout` times.
    pub(super) fn push(&mut self, step: Step, cost: f64, fanout: f64) {
        self.steps.push(step);
        self.cost += self.runs * cost;
        self.runs *= fanout;
    }

    /// Adds a cost that the engine will not count as loop iterations.
    pub(super) fn pay_once(&mut self, price: f64) {
        self.cost += price;
        self.overhead += price;
    }

    pub(super) fn finish_literal(&mut self, body: &Body<'_>, position: usize) {
        self.done[position] = true;
        for &variable in &body.variables[position] {
            self.uses[variable] -= 1;
        }
    }

    /// Allows for the repeats that [`super::repeats`] will skip before a loop, which may be over a set of `size`
    /// elements. The loop then starts at most once for each combination of the variables that are still needed.
    pub(super) fn begin_loop(&mut self, size: Option<f64>) {
        let Some(loops) = &mut self.loops else { return };
        *loops += 1;
        if *loops <= UNFILTERED_LOOPS {
            return;
        }
        let live = || self.uses.keys().filter(|&it| self.is_needed(it) && self.is_bound(it));
        // The filter looks into only one set, and nothing is known of how often others repeat as wholes.
        if live().filter(|&it| self.is_set(it)).count() > 1 {
            return;
        }
        let combinations = DOUBT * live().map(|it| f64::from(self.spreads[it])).product::<f64>() / size.unwrap_or(1.0);
        if combinations < self.runs {
            self.cost += self.runs * SET_OPERATION;
            self.runs = combinations;
        }
    }

    /// Gives the variable single values, if it has a set.
    pub(super) fn expand(&mut self, variable: Var) {
        let Binding::Set(size) = self.bindings[variable] else { return };
        if size < TINY_SET {
            self.tiny_loops.push(variable);
        } else {
            self.begin_loop(Some(size));
        }
        self.push(Step::Expand { variable }, size, size);
        self.bindings[variable] = Binding::Value;
    }

    pub(super) fn expand_all(&mut self, variables: &[Var]) {
        for &variable in variables {
            self.expand(variable);
        }
    }

    /// What to do with a new value of `variable`. `later` are the variables that get values with it.
    pub(super) fn slot(&mut self, variable: Var, later: &[Var]) -> Slot {
        match std::mem::replace(&mut self.bindings[variable], Binding::Value) {
            Binding::Value => Slot::Check(variable),
            Binding::Set(_) => Slot::Pick(variable),
            Binding::Free if !self.is_needed(variable) && !later.contains(&variable) => Slot::Ignore,
            Binding::Free => Slot::Bind(variable),
        }
    }

    /// The slots of the first `count` of `variables`.
    pub(super) fn slots(&mut self, variables: &[Var], count: usize) -> Vec<Slot> {
        (0..count).map(|index| self.slot(variables[index], &variables[index + 1..])).collect()
    }

    /// Evaluates every literal that needs no loop. What only the head needs waits for the end, so that no term is made
    /// for a tuple that is then rejected.
    pub(super) fn settle(&mut self, body: &Body<'_>) {
        loop {
            let mut has_advanced = false;
            for (position, literal) in body.literals.iter().enumerate() {
                if self.done[position] || literal.atom().is_some() || literal.is_range() || self.waits(body, position) {
                    continue;
                }
                let Some(inputs) = self.inputs_of(literal) else { continue };
                if inputs.iter().all(|&variable| self.has_value(variable)) {
                    self.evaluate(body, position);
                    has_advanced = true;
                } else if let Some(step) = self.filter_of_set(literal) {
                    self.finish_literal(body, position);
                    self.push(step, SET_OPERATION, 1.0);
                    has_advanced = true;
                }
            }
            if !has_advanced {
                return;
            }
        }
    }

    /// Whether the literal only makes a value that nothing but the head needs.
    pub(super) fn waits(&self, body: &Body<'_>, position: usize) -> bool {
        body.only_for_head[position].is_some_and(|result| !self.is_bound(result))
    }

    /// The step that applies `x != y` or `!r(.., x)` to the whole set of `x`, if the literal is one of these.
    fn filter_of_set(&self, literal: &Literal) -> Option<Step> {
        match literal {
            &Literal::Compare(Comparison::NotEqual, left, right) if self.has_value(left) != self.has_value(right) => {
                let (set, value) = if self.has_value(left) { (right, left) } else { (left, right) };
                Some(Step::Exclude { set, value, keep: self.uses[set] > 1 })
            }
            Literal::Nested(Nested { aggregate: None, body, .. })
                if let [Literal::Atom(atom)] = &body[..]
                    && let Some((&last, key)) = atom.arguments.split_last()
                    && self.is_set(last)
                    && key.iter().all(|&variable| self.has_value(variable)) =>
            {
                Some(Step::Subtract { relation: atom.relation, arguments: atom.arguments.clone() })
            }
            _ => None,
        }
    }

    /// Evaluates a literal that is ready and is not an atom, looping over any sets that it needs.
    pub(super) fn evaluate(&mut self, body: &Body<'_>, position: usize) {
        let literal = &body.literals[position];
        let inputs = self.inputs_of(literal).unwrap_or_default();
        self.expand_all(&inputs);
        self.finish_literal(body, position);
        match *literal {
            Literal::Compare(Comparison::Equal, left, right) if let [from] = inputs[..] => {
                let to = self.slot(if from == left { right } else { left }, &[]);
                self.push(Step::Copy { from, to }, 0.0, 1.0);
            }
            Literal::Compare(test, left, right) => self.push(Step::Compare { test, left, right }, 1.0, PASS),
            Literal::Construct { term, ref fields, .. } if inputs == [term] => {
                let fields = self.slots(fields, fields.len());
                self.push(Step::Destruct { position, fields }, LOOKUP, 1.0);
            }
            Literal::Constant(variable, _) => {
                self.spreads[variable] = 1.0;
                let result = self.slot(variable, &[]);
                self.push(Step::Compute { position, result }, 0.0, 1.0);
            }
            Literal::Apply { result, .. } | Literal::Construct { term: result, .. } => {
                let result = self.slot(result, &[]);
                let (cost, fanout) = match result {
                    _ if !literal.is_range() => (LOOKUP, 1.0),
                    Slot::Check(_) => (RANGE_LENGTH, PASS),
                    _ => (RANGE_LENGTH, RANGE_LENGTH),
                };
                self.push(Step::Compute { position, result }, cost, fanout);
            }
            Literal::Nested(ref nested) => {
                let inner = body.nested[position].as_ref().expect("nested bodies are planned first");
                let outcome = match nested.aggregate {
                    Some(aggregate) => Outcome::Aggregate {
                        aggregator: aggregate.aggregator,
                        target: aggregate.target,
                        result: self.slot(aggregate.result, &[]),
                    },
                    None => Outcome::None,
                };
                self.push(
                    Step::Nested { position: Some(position), steps: inner.steps.clone(), outcome },
                    inner.cost,
                    PASS,
                );
            }
            Literal::Atom(_) | Literal::Size(_) | Literal::Forall(_) => {}
        }
    }

    /// Narrows the term at `position` to those that have the value of its field numbered `field`.
    pub(super) fn find_terms(&mut self, body: &Body<'_>, position: usize, field: usize) {
        let Literal::Construct { term, ref fields, .. } = body.literals[position] else { return };
        self.expand(fields[field]);
        let (last, size) = match self.bindings[term] {
            Binding::Set(size) => (Last::Intersect(term), size.min(TERMS_PER_VALUE)),
            _ => (Last::Bind(term), TERMS_PER_VALUE),
        };
        self.bindings[term] = Binding::Set(size);
        self.searched.push(position);
        // If the other fields are wildcards, the terms that were found need not be taken apart.
        let is_wildcard = |variable: Var| self.uses[variable] == 1 && !self.is_bound(variable);
        if (0..fields.len()).all(|other| other == field || is_wildcard(fields[other])) {
            self.finish_literal(body, position);
        }
        self.push(Step::FindTerms { position, field, last }, SET_OPERATION, PASS);
    }

    /// Computes what waited for the end, and gives single values to the outputs that need them.
    pub(super) fn finish(&mut self, body: &Body<'_>) {
        if body.enumerates {
            self.expand_all(&body.outputs);
        }
        let is_ready = |this: &Self, it: usize| !this.done[it] && this.inputs_of(&body.literals[it]).is_some();
        while let Some(position) = (0..self.done.len()).find(|&position| is_ready(self, position)) {
            self.evaluate(body, position);
        }
        match body.outputs.split_last() {
            Some((_, key)) if !body.enumerates => self.expand_all(key),
            _ => self.expand_all(&body.outputs),
        }
        self.cost += self.runs * EMIT;
    }
}
