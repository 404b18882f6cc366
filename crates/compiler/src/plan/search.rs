//! Finds a cheap plan by beam search. For rules of a few atoms the search is exhaustive.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::batch::{self, Batching};
use super::state::{Binding, State};
use super::{Access, Delta, Last, Plan, Shortcuts, Statistics, Step, chase, gather, repeats};
use crate::binding::variables_of;
use crate::ir::{Aggregator, Function, Literal, Operator, Program, RelationId, Rule, Var};

/// What an index takes for a tuple: a place in a list if it is by the last column alone, and otherwise mostly a key.
const LISTED_BYTES: f64 = 4.0;
const KEYED_BYTES: f64 = 64.0;
const MAX_UNPAID_BYTES: f64 = (256 << 20) as f64;

type Sizes<'a> = &'a dyn Fn(RelationId) -> Statistics;

/// A body to plan: a rule's, or one nested in it.
pub(super) struct Body<'a> {
    pub(super) program: &'a Program,
    pub(super) rule: &'a Rule,
    pub(super) literals: &'a [Literal],
    /// The variables of each literal.
    pub(super) variables: Vec<Vec<Var>>,
    /// The variables needed after the body.
    pub(super) outputs: Vec<Var>,
    /// Whether the last output needs single values too.
    pub(super) enumerates: bool,
    /// For each literal that only computes a value for the outputs, that value.
    pub(super) for_head: Vec<Option<Var>>,
    /// The steps and cost of each nested body.
    pub(super) nested: Vec<Option<(Vec<Step>, f64)>>,
    pub(super) index_price: f64,
    /// About how often it is evaluated with one index.
    pub(super) runs: f64,
    sizes: Vec<Option<Statistics>>,
    /// The positions of the atoms in the order that a `.plan` asks for.
    order: Option<Vec<usize>>,
    batching: Option<Batching>,
}

/// Plans `rule`: all of it, or the part that is due to the changes of one atom. `version` counts
/// that atom among the rule's recursive ones, as a `.plan` does.
pub fn plan(
    program: &Program,
    rule: &Rule,
    delta: Option<Delta>,
    version: usize,
    sizes: Sizes<'_>,
    shortcuts: Shortcuts,
) -> Plan {
    let counts = rule.counts();
    let mut body = Body::new(program, rule, &rule.body, rule.head.arguments.clone(), sizes);
    if counts {
        body.enumerate_all();
    }
    let atoms: Vec<usize> = rule.atoms().map(|(position, _)| position).collect();
    body.order = rule
        .orders
        .iter()
        .find(|order| order.0 == version)
        .map(|order| order.1.iter().map(|&atom| atoms[atom]).collect());

    body.index_price = delta.map_or(1.0, |delta| delta.index_price);
    let mut start = State::new(&body, &[]);
    start.settle(&body);
    let (mut chasing, is_free) = (None, !counts && body.order.is_none());
    if let Some(Delta { position, changes, .. }) = delta
        && let (Some(atom), Some(size)) = (rule.body[position].atom(), &body.sizes[position])
    {
        let rows = changes.max(size.rows);
        start.read(
            &body,
            position,
            atom,
            Access::Changes,
            &Statistics { rows, tuples: size.tuples.max(rows), ..size.clone() },
        );
        chasing = chase::find(program, rule, position)
            .filter(|_| shortcuts.chases && is_free)
            .map(|ends| (ends, start.clone()));
        start.settle(&body);
    }
    let plan = body.search(start).into_plan(rule, shortcuts);
    if let Some(chased) = chasing.and_then(|(ends, start)| body.chased(ends, start, &plan)) {
        return chased;
    }
    delta
        .filter(|_| shortcuts.gathers && is_free)
        .and_then(|delta| body.batched(delta, &plan, shortcuts))
        .unwrap_or(plan)
}

impl State {
    fn into_plan(self, rule: &Rule, shortcuts: Shortcuts) -> Plan {
        let emits_set = rule.head.arguments.last().is_some_and(|&last| self.is_set(last));
        let (single, work) = (self.single.clone(), self.work());
        let mut steps = self.into_steps();
        place_fresh(&mut steps);
        if rule.counts() {
            return Plan { cut: steps.iter().rposition(|step| step.is_loop(&rule.body)), steps, emits_set, work };
        }
        let steps = if shortcuts.skips_repeats { repeats::insert(steps, rule, &single) } else { steps };
        let mut plan = Plan { steps, emits_set, cut: None, work };
        if shortcuts.gathers {
            gather::apply(&mut plan, rule, &single);
        }
        Plan { cut: repeats::cut(&plan.steps, rule), ..plan }
    }
}

impl<'a> Body<'a> {
    fn new(program: &'a Program, rule: &'a Rule, literals: &'a [Literal], outputs: Vec<Var>, sizes: Sizes<'_>) -> Self {
        let variables: Vec<Vec<Var>> = literals.iter().map(Literal::variables).collect();
        let nested = literals.iter().map(|literal| {
            let Literal::Nested(nested) = literal else { return None };
            let target = nested.aggregate.and_then(|aggregate| aggregate.target);
            let mut inner = Body::new(program, rule, &nested.body, target.into_iter().collect(), sizes);
            inner.enumerates = true;
            if !nested.inputs.is_empty() {
                inner.runs = rule.atoms().map(|(_, atom)| sizes(atom.relation).tuples).fold(1.0, f64::max);
            }
            if nested.aggregate.is_some_and(|it| !matches!(it.aggregator, Aggregator::Min | Aggregator::Max)) {
                inner.enumerate_all();
            }
            let mut start = State::new(&inner, &nested.inputs);
            start.settle(&inner);
            let best = inner.search(start);
            let cost = best.cost;
            Some((best.into_steps(), cost))
        });
        let at_least_one = |mut size: Statistics| {
            [&mut size.rows, &mut size.tuples].into_iter().chain(&mut size.distinct).for_each(|it| *it = it.max(1.0));
            size
        };
        Self {
            program,
            rule,
            literals,
            for_head: for_head(literals, &variables),
            nested: nested.collect(),
            sizes: literals.iter().map(|literal| Some(at_least_one(sizes(literal.atom()?.relation)))).collect(),
            variables,
            outputs,
            index_price: 1.0,
            runs: 1.0,
            enumerates: false,
            order: None,
            batching: None,
        }
    }

    /// A plan that chases the changes that `start` has read, unless `ordinary` gains much from whole sets.
    fn chased(&self, (from, to): (Var, Var), mut start: State, ordinary: &Plan) -> Option<Plan> {
        start.expand(from);
        start.settle(self);
        let best = self.search(start);
        let (is_set, work) = (best.is_set(to), best.work());
        let is_wide = matches!(best.bindings[to], Binding::Set(size) if size > chase::MAX_FANOUT);
        chase::apply(best.into_steps(), (from, to), is_set, work)
            .filter(|_| !is_wide && work <= chase::ALLOWANCE * ordinary.work)
    }

    /// A plan that takes the changes in batches, if there is one that does better than `ordinary`.
    fn batched(
        &mut self,
        Delta { position, changes, .. }: Delta,
        ordinary: &Plan,
        shortcuts: Shortcuts,
    ) -> Option<Plan> {
        let batching = batch::find(self.rule, position, &ordinary.steps, &self.sizes)?;
        self.batching = Some(batching);
        let (atom, size) = (self.literals[position].atom()?, self.sizes[position].as_ref()?);
        let mut start = State::new(self, &[]);
        start.settle(self);
        start.read_batches(atom, batching.column, changes.max(size.rows), size);
        start.settle(self);
        let plan = self.search(start).into_plan(self.rule, shortcuts);
        let gathers = |step: &Step| matches!(step, Step::Gather { inputs, .. } if inputs[0] == batching.variable);
        plan.steps.iter().any(gathers).then_some(plan)
    }

    /// Asks for every solution, and not only those that differ in the outputs.
    fn enumerate_all(&mut self) {
        self.outputs.extend(variables_of(self.literals));
        self.enumerates = true;
    }

    fn search(&self, start: State) -> State {
        let atoms = self.sizes.iter().flatten().count();
        let width = (800 / (atoms * atoms).max(1)).clamp(1, 64);
        let mut best: Option<State> = None;
        let mut beam = vec![start];
        while !beam.is_empty() {
            let mut next = Vec::new();
            for state in beam.into_iter().map(Rc::new) {
                let before = next.len();
                self.extend(&state, &mut next);
                if next.len() == before {
                    let mut complete = State::branch(&state);
                    complete.finish(self);
                    if best.as_ref().is_none_or(|best| complete.cost < best.cost) {
                        best = Some(complete);
                    }
                }
            }
            next.sort_by(|a, b| (a.cost + 4.0 * a.rows).total_cmp(&(b.cost + 4.0 * b.rows)));
            let mut seen = FxHashSet::default();
            let shape = |state: &State| {
                (
                    state.done.clone(),
                    state.searched.clone(),
                    state.bindings.iter().map(|it| *it == Binding::Value).collect::<Vec<_>>(),
                )
            };
            beam = next.into_iter().filter(|state| seen.insert(shape(state))).take(width).collect();
        }
        best.expect("the beam ends with a complete plan")
    }

    /// The fields by which the term at `position` can be looked for. An atom must still read it.
    fn searchable(&self, state: &State, position: usize) -> Vec<usize> {
        let Literal::Construct { term, fields, .. } = &self.literals[position] else { return Vec::new() };
        let is_bound = |&field: &usize| state.bindings[fields[field]] != Binding::Free;
        let is_read = |(it, literal): (usize, &Literal)| {
            !state.done[it] && matches!(literal, Literal::Atom(it) if it.arguments.contains(term))
        };
        let is_open = state.is_set(*term) || !state.has_value(*term) && self.literals.iter().enumerate().any(is_read);
        if !is_open || state.searched.contains(&position) || (0..fields.len()).all(|field| is_bound(&field)) {
            return Vec::new();
        }
        (0..fields.len()).filter(is_bound).collect()
    }

    /// Whether a relation may be indexed by these columns, of which one is the last.
    fn can_invert(&self, relation: RelationId, columns: &[usize], size: &Statistics) -> bool {
        let bytes = size.tuples * if columns.len() == 1 { LISTED_BYTES } else { KEYED_BYTES };
        !size.is_unpaid
            || bytes <= MAX_UNPAID_BYTES
            || self.program.relations[relation].indexes.iter().any(|it| it.0 == columns)
    }

    /// Adds to `next` each way of taking one more literal.
    fn extend(&self, state: &Rc<State>, next: &mut Vec<State>) {
        let required = self.order.as_ref().and_then(|order| order.iter().find(|&&position| !state.done[position]));
        for (position, literal) in self.literals.iter().enumerate().filter(|(position, _)| !state.done[*position]) {
            let Some((atom, size)) = literal.atom().zip(self.sizes[position].as_ref()) else {
                if state.needs(literal).is_some() && !state.waits(self, position) {
                    let mut extended = State::branch(state);
                    extended.evaluate(self, position);
                    extended.settle(self);
                    next.push(extended);
                }
                for field in self.searchable(state, position) {
                    let mut extended = State::branch(state);
                    extended.find_holders(self, position, field);
                    extended.settle(self);
                    next.push(extended);
                }
                continue;
            };
            let is_early = self.batching.is_some_and(|it| it.position == position && !state.done[it.partner]);
            if is_early || required.is_some_and(|&required| required != position) {
                continue;
            }
            let (key, last) = atom.arguments.split_at(atom.arguments.len().saturating_sub(1));
            let last = last.first().copied().filter(|_| matches!(literal, Literal::Atom(_)));
            let key_has_sets = key.iter().any(|&variable| state.is_set(variable));
            let may_invert = last.is_some_and(|variable| state.bindings[variable] != Binding::Free)
                && self.batching.is_none_or(|it| it.partner != position);
            for (expand_key, invert) in [(false, false), (true, false), (false, true), (true, true)] {
                let columns: Vec<usize> = (0..key.len())
                    .filter(|&it| state.has_value(key[it]) || expand_key && state.is_set(key[it]))
                    .collect();
                if expand_key && !key_has_sets || invert && (!may_invert || columns.len() == key.len()) {
                    continue;
                }
                let accesses = match columns.len() {
                    _ if invert => {
                        let columns = [columns, vec![key.len()]].concat();
                        Vec::from_iter(self.can_invert(atom.relation, &columns, size).then_some(Access::Index(columns)))
                    }
                    all if all == key.len() => vec![Access::Find],
                    0 => vec![Access::Scan],
                    _ => vec![Access::Index(columns), Access::Scan],
                };
                for access in accesses {
                    let mut extended = State::branch(state);
                    key.iter()
                        .copied()
                        .filter(|_| expand_key)
                        .chain(last.filter(|_| invert))
                        .for_each(|it| extended.expand(it));
                    extended.read(self, position, atom, access, size);
                    extended.settle(self);
                    next.push(extended);
                }
            }
        }
    }
}

/// Finds the computed values that no other literal tests or joins on, and those of `autoinc`.
fn for_head(literals: &[Literal], variables: &[Vec<Var>]) -> Vec<Option<Var>> {
    let mut results = vec![None; literals.len()];
    let mut uses: rustc_hash::FxHashMap<Var, usize> = Default::default();
    variables.iter().flatten().for_each(|&variable| *uses.entry(variable).or_default() += 1);
    loop {
        let found = literals.iter().enumerate().find_map(|(position, literal)| match *literal {
            // Each solution needs a number of its own, even if that is tested.
            Literal::Apply { function: Function::Operator(Operator::Counter), result, .. }
                if results[position].is_none() =>
            {
                Some((position, result))
            }
            Literal::Apply { result, .. } | Literal::Construct { term: result, .. }
                if results[position].is_none() && !literal.is_range() =>
            {
                (uses[&result] == 1).then_some((position, result))
            }
            _ => None,
        });
        let Some((position, result)) = found else { return results };
        results[position] = Some(result);
        variables[position].iter().for_each(|variable| *uses.entry(*variable).or_default() -= 1);
    }
}

/// A changed row's old elements are taken out late, because most rows fail the next lookup.
fn place_fresh(steps: &mut Vec<Step>) {
    let Some(read) = steps.iter().position(|step| matches!(step, Step::Read { access: Access::Changes, .. })) else {
        return;
    };
    let Step::Read { last: Last::Bind(variable), .. } = steps[read] else { return };
    let is_filter = matches!(steps.get(read + 1), Some(Step::Read { arguments, access: Access::Find | Access::Index(_), .. }) if !arguments.contains(&variable));
    steps.insert(read + 1 + usize::from(is_filter), Step::Fresh(variable));
}
