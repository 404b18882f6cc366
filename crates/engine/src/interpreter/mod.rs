//! Runs a plan without compiling it. It does what the code of [`crate::jit`] does, step for step.
//!
//! A variable holds a value or the bits of a set. Each binding goes on a trail, and a loop undoes
//! those of one turn before the next.

mod compute;
mod read;

use std::ops::Range;

use smallvec::SmallVec;
use whither_compiler::ir::{Literal, Rule, Var};
use whither_compiler::plan::{Outcome, Slot, Step};
use whither_store::{Set, Sets};

use crate::aggregate::Accumulator;
use crate::relation::Inputs;
use crate::version::Version;
use crate::worker::Context;

type Tuple = SmallVec<[u32; 8]>;

/// Steps, and what becomes of their solutions.
#[derive(Clone, Copy)]
struct Block<'a> {
    steps: &'a [Step],
    body: &'a [Literal],
    /// The loops of the steps from this one on stop at their first solution.
    cut: usize,
    /// The step that covers only the caller's range.
    driver: Option<usize>,
    end: End,
}

#[derive(Clone, Copy)]
enum End {
    /// Whether the last column is a set.
    Emit(bool),
    Stop,
    /// The variable that is aggregated. A count has none.
    Accumulate(Option<Var>),
    /// The variable, and whether it is a set.
    Gather(Var, bool),
    Chase(Var, bool),
}

struct Machine<'a, 'b> {
    version: &'a Version,
    rule: &'a Rule,
    inputs: Inputs<'a>,
    sets: &'a Sets,
    context: &'a mut Context<'b>,
    range: Range<usize>,
    bound: SmallVec<[u32; 32]>,
    trail: SmallVec<[(u32, u32); 32]>,
    /// The set that the changed row had before.
    old: Set,
    work: u64,
}

/// Runs the current plan of `version` for a range of its driver. Returns the number of loop iterations.
pub(crate) fn run(version: &Version, inputs: Inputs<'_>, context: &mut Context<'_>, range: Range<usize>) -> u64 {
    let (shared, prepared) = (context.shared, version.prepared());
    let (rule, plan) = (&shared.program.rules[version.rule], &prepared.plan);
    let (cut, end) = (plan.cut.map_or(0, |cut| cut + 1), End::Emit(plan.emits_set));
    let mut machine = Machine {
        version,
        rule,
        inputs,
        sets: &shared.sets,
        context,
        range,
        bound: SmallVec::from_elem(0, rule.variables.len()),
        trail: SmallVec::new(),
        old: Set::EMPTY,
        work: 0,
    };
    machine.run(&Block { steps: &plan.steps, body: &rule.body, cut, driver: prepared.driver, end }, 0);
    machine.work
}

impl<'a> Machine<'a, '_> {
    /// Runs the steps from `start` on. Returns whether it stopped at a solution.
    fn run(&mut self, block: &Block<'a>, start: usize) -> bool {
        for (index, step) in block.steps.iter().enumerate().skip(start) {
            let goes_on = match *step {
                Step::Read { .. } if step.is_loop(block.body) => return self.read_loop(block, index),
                Step::Compute(position, slot) if step.is_loop(block.body) => {
                    return self.range_loop(block, index, &block.body[position], slot);
                }
                Step::Expand(variable) => return self.expand(block, index, variable),
                Step::Once(ref key, variable) => {
                    let set = variable.map_or(self.sets.single(0), |it| self.set(it));
                    let slot = block.steps[..index].iter().filter(|it| matches!(it, Step::Once(..))).count();
                    let new = self.context.once(slot, &self.values(key), set);
                    variable.map_or(!new.is_empty(), |variable| self.narrow(variable, new))
                }
                _ => self.step(step, block.body),
            };
            if !goes_on {
                return false;
            }
        }
        self.end(block.end);
        true
    }

    /// Does a step that is no loop. Returns whether it succeeds.
    fn step(&mut self, step: &'a Step, body: &'a [Literal]) -> bool {
        match *step {
            Step::Read { relation, ref arguments, ref key, last, .. } => {
                let set = self.inputs.relations[relation].table.get(&self.values(&arguments[..key.len()]));
                !set.is_empty() && self.last(last, set, None)
            }
            Step::Fresh(variable) => self.subtract(variable, self.old),
            Step::Subtract(relation, ref arguments) => {
                let (&last, key) = arguments.split_last().expect("a set needs a column");
                self.subtract(last, self.inputs.relations[relation].table.get(&self.values(key)))
            }
            Step::Exclude { set, value, keep: true } => self.subtract(set, self.sets.single(self.bound[value])),
            Step::Exclude { set, value, keep: false } => {
                self.sets.bounds(self.set(set)) != (self.bound[value], self.bound[value])
            }
            Step::Compare(test, left, right) => self.compare(test, left, right),
            Step::Copy(from, slot) => self.put(slot, self.bound[from]),
            Step::Compute(position, slot) => self.compute(&body[position]).is_some_and(|value| self.put(slot, value)),
            Step::Holders(position, field, last) => {
                let set = self.holders(&body[position], field);
                !set.is_empty() && self.last(last, set, None)
            }
            Step::Unpack(position, ref slots) => self.unpack(&body[position], slots),
            Step::Gather { ref inputs, ref steps, result, is_set } => {
                let key = self.values(inputs);
                let set = self.context.worker.memo.recall(&key).unwrap_or_else(|| {
                    self.inner(steps, body, End::Gather(result, is_set));
                    let worker = &mut *self.context.worker;
                    worker.memo.remember(self.sets, &mut worker.ops)
                });
                self.narrow(result, set)
            }
            Step::Chase { from, ref steps, to, is_set } => {
                let (set, worker) = (self.set(from), &mut *self.context.worker);
                worker.chase.begin(set, self.old, self.sets, &mut worker.ops);
                self.bind(from, 0);
                while let Some(value) = self.context.worker.chase.next() {
                    (self.bound[from], self.work) = (value, self.work + 1);
                    self.inner(steps, body, End::Chase(to, is_set));
                }
                let worker = &mut *self.context.worker;
                let found = worker.chase.end(self.sets, &mut worker.ops);
                self.narrow(to, found)
            }
            Step::Nested(position, ref steps, outcome) => {
                let body = position.map_or(body, |position| body[position].bodies()[0]);
                let Outcome::Aggregate(aggregator, target, slot) = outcome else {
                    return self.inner(steps, body, End::Stop) == (outcome == Outcome::Some);
                };
                let repr = target.map(|it| self.rule.variables[it].repr);
                self.context.worker.aggregates.push(Accumulator::new(aggregator, repr));
                self.inner(steps, body, End::Accumulate(target));
                let total = self.context.worker.end_aggregate();
                total.is_some_and(|total| self.put(slot, total))
            }
            Step::Expand(_) | Step::Once(..) => unreachable!("`run` does these"),
        }
    }

    /// Runs nested steps, and undoes what they bind.
    fn inner(&mut self, steps: &'a [Step], body: &'a [Literal], end: End) -> bool {
        let (mark, cut) = (self.trail.len(), if matches!(end, End::Stop) { 0 } else { steps.len() });
        let found = self.run(&Block { steps, body, cut, driver: None, end }, 0);
        self.undo(mark);
        found
    }

    fn end(&mut self, end: End) {
        let as_set = |variable: Var, is_set: bool| match is_set {
            true => self.set(variable),
            false => self.sets.single(self.bound[variable]),
        };
        match end {
            End::Emit(is_set) => {
                let (key, set) = match self.rule.head.arguments.split_last() {
                    Some((&last, key)) => (self.values(key), as_set(last, is_set)),
                    None => (Tuple::new(), self.sets.single(0)),
                };
                self.context.emit(&key, set);
            }
            End::Gather(variable, is_set) => {
                let part = as_set(variable, is_set);
                self.context.worker.memo.parts.push(part);
            }
            End::Chase(variable, is_set) => {
                let found = as_set(variable, is_set);
                self.context.chase(found);
            }
            End::Accumulate(target) => self.context.worker.accumulate(target.map_or(0, |it| self.bound[it])),
            End::Stop => {}
        }
    }

    /// The loop of step `index`. The later steps run for each item that `enter` accepts.
    #[inline]
    fn each<T>(
        &mut self,
        block: &Block<'a>,
        index: usize,
        items: impl IntoIterator<Item = T>,
        enter: impl Fn(&mut Self, T) -> bool,
    ) -> bool {
        if self.context.shared.activity.is_interrupted() {
            return false;
        }
        let mark = self.trail.len();
        items.into_iter().any(|item| {
            self.work += 1;
            let found = enter(self, item) && self.run(block, index + 1);
            self.undo(mark);
            found && index >= block.cut
        })
    }

    fn expand(&mut self, block: &Block<'a>, index: usize, variable: Var) -> bool {
        let mut values = SmallVec::<[u32; 16]>::new();
        self.sets.for_each(self.set(variable), |value| values.push(value));
        self.each(block, index, &values, |this, &value| this.put(Slot::Bind(variable), value))
    }

    #[inline]
    fn undo(&mut self, mark: usize) {
        self.trail[mark..].iter().rev().for_each(|&(variable, value)| self.bound[variable as usize] = value);
        self.trail.truncate(mark);
    }

    #[inline]
    fn bind(&mut self, variable: Var, bits: u32) {
        self.trail.push((variable as u32, std::mem::replace(&mut self.bound[variable], bits)));
    }

    #[inline]
    fn put(&mut self, slot: Slot, value: u32) -> bool {
        match slot {
            Slot::Ignore => {}
            Slot::Check(variable) => return self.bound[variable] == value,
            Slot::Pick(variable) if !self.sets.contains(self.set(variable), value) => return false,
            Slot::Bind(variable) | Slot::Pick(variable) => self.bind(variable, value),
        }
        true
    }

    /// Binds the variable to `set`, and fails if that is empty.
    #[inline]
    fn narrow(&mut self, variable: Var, set: Set) -> bool {
        self.bind(variable, set.bits());
        !set.is_empty()
    }

    fn subtract(&mut self, variable: Var, other: Set) -> bool {
        let set = self.set(variable);
        let rest = self.context.worker.ops.difference(self.sets, set, other);
        self.narrow(variable, rest)
    }

    #[inline]
    fn set(&self, variable: Var) -> Set {
        Set::from_bits(self.bound[variable])
    }

    #[inline]
    fn values(&self, variables: &[Var]) -> Tuple {
        match *variables {
            [only] => Tuple::from_buf_and_len([self.bound[only]; 8], 1),
            _ => variables.iter().map(|&variable| self.bound[variable]).collect(),
        }
    }
}
