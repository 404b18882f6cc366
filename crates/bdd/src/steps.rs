//! Runs the steps of a rule on what has changed since it last ran.
//!
//! A rule is a chain of joins, and each recursive join remembers all that has reached it. So if `a`
//! arrives and the atom grows by `b`, the join passes on `a ⋈ (old ∪ b)` and `(all that arrived before) ⋈ b`.
//! What does not depend on a recursive atom is joined, renamed and negated only once.

use num_bigint::BigUint;
use oxidd::BooleanFunction;
use rustc_hash::FxHashMap;
use whither_compiler::ids::IdSlice;
use whither_compiler::ir::{Aggregate, Atom, Literal, RelationId, Rule, Var};
use whither_runtime::{Accumulator, Calculator, Database};
use whither_store::Repr;

use crate::convert::Tuples;
use crate::places::Place;
use crate::plan::{Action, Circuit, Plan, Stage};
use crate::space::{Bdd, Done, Space, minus};

/// What a step remembers between runs.
#[derive(Default)]
pub(crate) struct Memory {
    /// The relation as it was last read.
    seen: Option<Bdd>,
    /// That, in the places of the rule's variables; or the solutions of a closed negation.
    view: Option<Bdd>,
    arrived: Option<Bdd>,
    inner: Vec<Memory>,
}

/// One run of a rule.
pub(crate) struct Run<'a> {
    pub(crate) space: &'a mut Space,
    pub(crate) database: &'a Database,
    pub(crate) calculator: &'a mut Calculator,
    /// By relation: its tuples, and the places of its columns.
    pub(crate) relations: &'a IdSlice<RelationId, Bdd>,
    pub(crate) columns: &'a IdSlice<RelationId, Vec<Place>>,
    pub(crate) rule: &'a Rule,
    pub(crate) plan: &'a Plan,
    /// By variable.
    pub(crate) variables: &'a IdSlice<Var, Option<Place>>,
}

impl Run<'_> {
    /// The tuples that the rule derives now, and perhaps some that it has derived before.
    pub(crate) fn derive(&mut self, memory: &mut Vec<Memory>, is_first: bool) -> Done {
        let start = if is_first { &self.space.all } else { &self.space.none }.clone();
        let solutions = self.steps(&self.plan.steps, memory, start, false)?;
        if solutions == self.space.none {
            return Ok(solutions);
        }
        let Atom { relation, arguments, .. } = &self.rule.head;
        let columns = &self.columns[*relation];
        let first = |variable: Var| columns[arguments.iter().position(|&it| it == variable).unwrap_or_default()];
        let pairs: Vec<_> = self.plan.free(arguments).into_iter().map(|it| (self.place(it), first(it))).collect();
        let mut filled: Vec<Place> = pairs.iter().map(|pair| pair.1).collect();
        let mut tuples = self.space.rename(&solutions, &pairs)?;
        for (&variable, &column) in arguments.iter().zip(columns) {
            let value = match self.plan.constants[variable] {
                Some(value) => self.space.constant(column, value)?,
                None if first(variable) != column => self.same(first(variable), column, &tuples, &filled)?,
                None => continue,
            };
            if self.plan.constants[variable].is_some() && value == self.space.none {
                let name = &self.database.program().relations[*relation].name;
                let message = format!("a rule gives `{name}` a constant that has more bits than the numbers of paths");
                return Err(whither_runtime::Error::Program(message).into());
            }
            tuples = tuples.and(&value)?;
            filled.push(column);
        }
        Ok(tuples)
    }

    fn place(&self, variable: Var) -> Place {
        self.variables[variable].expect("a variable of a step has a place")
    }

    fn places<'v>(&self, variables: impl IntoIterator<Item = &'v Var>) -> Vec<Place> {
        variables.into_iter().map(|&variable| self.place(variable)).collect()
    }

    /// Takes `delta` through `steps`. `is_reused` says that more may come for the first of them later.
    fn steps(&mut self, steps: &[Stage], memory: &mut Vec<Memory>, mut delta: Bdd, mut is_reused: bool) -> Done {
        memory.resize_with(steps.len(), Memory::default);
        for (step, memory) in steps.iter().zip(memory) {
            self.database.activity().check()?;
            let dropped = self.places(&step.dropped);
            delta = match &step.action {
                Action::Join { is_recursive, .. } if *is_recursive || delta != self.space.none => {
                    let joined = self.join(step, memory, &delta, is_reused)?;
                    is_reused |= is_recursive;
                    joined
                }
                _ if delta == self.space.none => continue,
                Action::Join { .. } => unreachable!("it is the first case"),
                Action::Absent { steps, is_closed } => {
                    let solutions = match (&memory.view, is_closed) {
                        (Some(known), _) => known.clone(),
                        (None, true) => self.steps(steps, &mut Vec::new(), self.space.all.clone(), false)?,
                        (None, false) => {
                            let inputs = self.project(&delta, step, &step.variables)?;
                            self.steps(steps, &mut memory.inner, inputs, true)?
                        }
                    };
                    memory.view = if *is_closed { Some(solutions.clone()) } else { None };
                    self.space.exists(&minus(&delta, &solutions)?, &dropped)?
                }
                Action::Aggregate { steps, aggregate, inputs, own } => {
                    let keys = self.project(&delta, step, inputs)?;
                    let solutions = self.steps(steps, &mut memory.inner, keys.clone(), true)?;
                    let totals = self.aggregate(*aggregate, &keys, inputs, &solutions, own)?;
                    self.space.product(&delta, &totals, &dropped)?
                }
                Action::Compute { literal, inputs, circuit } => {
                    let built = circuit.map(|circuit| self.circuit(circuit, step, &delta)).transpose()?.flatten();
                    let relation = built.map_or_else(|| self.tabulate(literal, inputs, step, &delta), Ok)?;
                    self.space.product(&delta, &relation, &dropped)?
                }
            };
        }
        Ok(delta)
    }

    /// What has reached `step`, in the variables `kept` only.
    fn project(&mut self, delta: &Bdd, step: &Stage, kept: &[Var]) -> Done {
        let others = self.places(step.before.iter().filter(|it| !kept.contains(it)));
        self.space.exists(delta, &others)
    }

    fn join(&mut self, step: &Stage, memory: &mut Memory, delta: &Bdd, is_reused: bool) -> Done {
        let Action::Join { ref atom, is_size, is_recursive } = step.action else {
            unreachable!("only joins come here")
        };
        let none = self.space.none.clone();
        let [seen, mut view, arrived] =
            [&memory.seen, &memory.view, &memory.arrived].map(|it| it.clone().unwrap_or_else(|| none.clone()));
        if arrived == none && *delta == none {
            return Ok(none);
        }
        let (joined, own): (Vec<Var>, Vec<Var>) = step.dropped.iter().partition(|it| step.before.contains(it));
        let (current, dropped, mut result) = (&self.relations[atom.relation], self.places(&joined), none.clone());
        if *current != seen {
            let change = if is_size { current.clone() } else { minus(current, &seen)? };
            let fresh = if is_size { self.sizes(atom, current, &own)? } else { self.view(atom, &change, &own)? };
            result = self.space.product(&arrived, &fresh, &dropped)?;
            view = match () {
                _ if is_size || seen == none => fresh,
                _ if !is_reused => none.clone(),
                _ if fresh == change && view == seen => current.clone(),
                _ => view.or(&fresh)?,
            };
        }
        let delta = minus(delta, &arrived)?;
        result = result.or(&self.space.product(&delta, &view, &dropped)?)?;
        (memory.seen, memory.view) = (Some(current.clone()), if is_reused { Some(view) } else { None });
        memory.arrived = Some(if is_recursive { arrived.or(&delta)? } else { none });
        Ok(result)
    }

    /// The `tuples` of an atom's relation that match it, in the places of its variables but without `unused`.
    fn view(&mut self, atom: &Atom, tuples: &Bdd, unused: &[Var]) -> Done {
        let (mut filter, mut removed, mut pairs) = (self.space.all.clone(), Vec::new(), Vec::new());
        let columns = &self.columns[atom.relation];
        for (at, (&variable, &column)) in atom.arguments.iter().zip(columns).enumerate() {
            let earlier = atom.arguments[..at].iter().position(|&it| it == variable);
            match (self.plan.constants[variable], earlier) {
                (Some(value), _) => filter = filter.and(&self.space.constant(column, value)?)?,
                (None, Some(first)) => filter = filter.and(&self.same(columns[first], column, tuples, columns)?)?,
                (None, None) if unused.contains(&variable) => {}
                (None, None) => {
                    pairs.push((column, self.place(variable)));
                    continue;
                }
            }
            removed.push(column);
        }
        let matching = self.space.product(tuples, &filter, &removed)?;
        self.space.rename(&matching, &pairs)
    }

    /// The same as [`Self::view`], where the last argument is the number of tuples with the others.
    fn sizes(&mut self, atom: &Atom, tuples: &Bdd, unused: &[Var]) -> Done {
        let mut sizes = FxHashMap::<Vec<u32>, u32>::default();
        for tuple in self.space.tuples(tuples, &self.columns[atom.relation]).iter() {
            *sizes.entry(tuple[..tuple.len() - 1].to_vec()).or_default() += 1;
        }
        let mut used = self.plan.free(&atom.arguments);
        used.retain(|it| !unused.contains(it));
        let mut found = Tuples::default();
        for (key, size) in sizes {
            let mut values = self.plan.constants.clone();
            let mut pairs = atom.arguments.iter().zip(key.into_iter().chain([size]));
            if pairs.all(|(&variable, value)| *values[variable].get_or_insert(value) == value) {
                found.push(used.iter().filter_map(|&it| values[it]));
            }
        }
        self.space.relation(&self.places(&used), found)
    }

    /// Two places are equal, at least for the values that the first has in `within`, a relation of `places`.
    fn same(&mut self, known: Place, other: Place, within: &Bdd, places: &[Place]) -> Done {
        if self.space.are_interleaved(known, other) {
            return self.space.same(known, other, usize::MAX);
        }
        let others: Vec<Place> = places.iter().copied().filter(|&place| place != known).collect();
        let (values, mut pairs) = (self.space.exists(within, &others)?, Tuples::default());
        for value in self.space.tuples(&values, &[known]).iter() {
            pairs.push([value[0]; 2]);
        }
        self.space.relation(&[known, other], pairs)
    }

    /// The relation of a circuit, unless the order would make it large.
    fn circuit(&mut self, circuit: Circuit, step: &Stage, delta: &Bdd) -> Done<Option<Bdd>> {
        let is_signed = |variable: Var| self.rule.variables[variable].repr == Repr::Number;
        let (relation, holds) = match circuit {
            Circuit::Is(variable, value, holds) => (self.space.constant(self.place(variable), value)?, holds),
            Circuit::Same(a, b, holds) => {
                let (known, other) = if step.before.contains(&a) { (a, b) } else { (b, a) };
                (self.same(self.place(known), self.place(other), delta, &self.places(&step.before))?, holds)
            }
            Circuit::Less(a, b, _) | Circuit::Sum(a, b, _)
                if !self.space.are_interleaved(self.place(a), self.place(b)) =>
            {
                return Ok(None);
            }
            Circuit::Less(a, b, or_equal) => {
                (self.space.less(self.place(a), self.place(b), or_equal, is_signed(a))?, true)
            }
            Circuit::Sum(a, b, amount) => (self.space.sum(self.place(a), self.place(b), &amount.into())?, true),
            Circuit::Between(variable, start, end) => {
                let (place, mut relation) = (self.place(variable), self.space.none.clone());
                // Negative numbers have the upper half of the codes. Only a number of a path can pass 32 bits.
                let greatest = if is_signed(variable) { 1 << 31 } else { i64::MAX };
                let negative = (start.max(-(1 << 31)) + (1 << 32), end.min(0) + (1 << 32));
                let mut parts = vec![(start.max(0), end.min(greatest))];
                if is_signed(variable) {
                    parts.push(negative);
                }
                for (start, end) in parts.into_iter().filter(|(start, end)| start < end) {
                    if !step.before.contains(&variable) {
                        self.space.codes[place.domain].encode((end - 1) as u32);
                        self.space.fit(&[place])?;
                    }
                    let end = match end {
                        i64::MAX => BigUint::from(1u8) << self.space.bits(place).len(),
                        _ => end.unsigned_abs().into(),
                    };
                    relation = relation.or(&self.space.range(place, &start.unsigned_abs().into(), &end)?)?;
                }
                (relation, true)
            }
        };
        Ok(Some(if holds { relation } else { relation.not()? }))
    }

    /// The solutions of a literal for each of the values that `inputs` have in `delta`.
    fn tabulate(&mut self, literal: &Literal, inputs: &[Var], step: &Stage, delta: &Bdd) -> Done {
        let (keys, mut found) = (self.project(delta, step, inputs)?, Tuples::default());
        for key in self.space.tuples(&keys, &self.places(inputs)).iter() {
            self.database.activity().check()?;
            let mut known = self.plan.constants.clone();
            for (&variable, &value) in inputs.iter().zip(key) {
                known[variable] = Some(value);
            }
            let add =
                |values: &IdSlice<Var, Option<u32>>| found.push(step.variables.iter().filter_map(|&it| values[it]));
            self.calculator.solve(self.database.environment(), self.rule, literal, known, add)?;
        }
        self.space.relation(&self.places(&step.variables), found)
    }

    /// Each of `keys`, a relation of `inputs`, with the aggregate of the `solutions` that extend it by `own`.
    fn aggregate(&mut self, aggregate: Aggregate, keys: &Bdd, inputs: &[Var], solutions: &Bdd, own: &[Var]) -> Done {
        let (all, Aggregate { aggregator, target, result }) = ([inputs, own].concat(), aggregate);
        let value = |tuple: &[u32], variable: Var| {
            self.plan.constants[variable].or_else(|| tuple.get(all.iter().position(|&it| it == variable)?).copied())
        };
        let (keys, solutions) =
            (self.space.tuples(keys, &self.places(inputs)), self.space.tuples(solutions, &self.places(&all)));
        let mut groups: FxHashMap<&[u32], Vec<u32>> = keys.iter().map(|key| (key, Vec::new())).collect();
        for tuple in solutions.iter() {
            groups.entry(&tuple[..inputs.len()]).or_default().push(target.and_then(|it| value(tuple, it)).unwrap_or(0));
        }
        let (repr, mut found) = (target.map(|it| self.rule.variables[it].repr), Tuples::default());
        for (key, values) in groups {
            match (Accumulator::total_of(aggregator, repr, values), value(key, result)) {
                (Some(total), None) => found.push(key.iter().copied().chain([total])),
                (Some(total), Some(known)) if total == known => found.push(key.iter().copied()),
                _ => {}
            }
        }
        self.space.relation(&self.places(&self.plan.free(&[inputs, &[result]].concat())), found)
    }
}
