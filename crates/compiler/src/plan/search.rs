//! Finds a cheap order of a body's literals by beam search.
//!
//! Each generation of partial plans has taken one more literal than the last, in each of the ways to take it. Of the
//! plans that leave the same work to do, only the most promising is kept, as in Selinger's dynamic programming. For
//! rules of a few atoms the beam holds all of those.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::body::Body;
use super::state::{Binding, State};
use super::{Access, Statistics};
use crate::ir::{Atom, Literal, RelationId};

/// A search extends about `width × atoms²` plans. The width is chosen to keep that near this budget, so that planning
/// a long rule takes no longer than planning a short one.
const SEARCH_BUDGET: usize = 800;
const MAX_WIDTH: usize = 64;

/// What an index takes for a tuple: a place in a list if it is by the last column alone, and otherwise mostly a key.
const LISTED_BYTES: f64 = 4.0;
const KEYED_BYTES: f64 = 64.0;
/// The most memory that an index of tuples may take on estimates alone. Without a limit, a rule with little to do can
/// index every points-to fact of an analysis, which takes gigabytes.
const MAX_UNPAID_BYTES: f64 = (256 << 20) as f64;

/// What decides the rest of a plan. Partial plans that agree in it differ mainly in their cost.
#[derive(PartialEq, Eq, Hash)]
struct Remainder {
    done: Vec<bool>,
    searched: Vec<usize>,
    has_value: Vec<bool>,
}

impl Remainder {
    fn of(state: &State) -> Self {
        let has_value = state.bindings.iter().map(|binding| *binding == Binding::Value).collect();
        Self { done: state.done.clone(), searched: state.searched.clone(), has_value }
    }
}

/// Which of an atom's variables that have sets are looped over first, so that their values can be looked up.
#[derive(Clone, Copy)]
struct Approach {
    expands_key: bool,
    /// Whether the last column is looked up too, in an index of tuples.
    inverts: bool,
}

const APPROACHES: [Approach; 4] = [
    Approach { expands_key: false, inverts: false },
    Approach { expands_key: true, inverts: false },
    Approach { expands_key: false, inverts: true },
    Approach { expands_key: true, inverts: true },
];

impl Body<'_> {
    /// The cheapest complete plan that the search finds after `start`.
    pub(super) fn search(&self, start: State) -> State {
        let atoms = self.sizes.iter().flatten().count();
        let width = (SEARCH_BUDGET / (atoms * atoms).max(1)).clamp(1, MAX_WIDTH);
        let mut best: Option<State> = None;
        let mut beam = vec![start];
        while !beam.is_empty() {
            let mut next = Vec::new();
            for state in beam.into_iter().map(Rc::new) {
                let count_before = next.len();
                self.extend(&state, &mut next);
                if next.len() == count_before {
                    let mut complete = State::branch(&state);
                    complete.finish(self);
                    if best.as_ref().is_none_or(|best| complete.cost < best.cost) {
                        best = Some(complete);
                    }
                }
            }
            next.sort_by(|a, b| a.outlook().total_cmp(&b.outlook()));
            let mut seen = FxHashSet::default();
            beam = next.into_iter().filter(|state| seen.insert(Remainder::of(state))).take(width).collect();
        }
        best.expect("the beam ends with a complete plan")
    }

    /// Adds to `next` each way of taking one more literal.
    fn extend(&self, state: &Rc<State>, next: &mut Vec<State>) {
        for (position, literal) in self.literals.iter().enumerate() {
            if state.done[position] {
                continue;
            }
            if let (Some(atom), Some(size)) = (literal.atom(), &self.sizes[position]) {
                if self.may_read_now(state, position) {
                    self.extend_by_atom(state, position, atom, size, next);
                }
                continue;
            }
            if state.inputs_of(literal).is_some() && !state.waits(self, position) {
                next.push(self.extended(state, |state| state.evaluate(self, position)));
            }
            for field in self.searchable_fields(state, position) {
                next.push(self.extended(state, |state| state.find_terms(self, position, field)));
            }
        }
    }

    /// A copy of `state` with the steps that `extension` adds, and all that then need no loop.
    fn extended(&self, state: &Rc<State>, extension: impl FnOnce(&mut State)) -> State {
        let mut extended = State::branch(state);
        extension(&mut extended);
        extended.settle(self);
        extended
    }

    /// Whether neither a `.plan` nor a batching puts another atom before the one at `position`.
    fn may_read_now(&self, state: &State, position: usize) -> bool {
        if self.batching.is_some_and(|it| it.position == position && !state.done[it.partner]) {
            return false;
        }
        let required = self.order.iter().flatten().find(|&&required| !state.done[required]);
        required.is_none_or(|&required| required == position)
    }

    fn extend_by_atom(
        &self,
        state: &Rc<State>,
        position: usize,
        atom: &Atom,
        size: &Statistics,
        next: &mut Vec<State>,
    ) {
        let (key, last) = atom.arguments.split_at(atom.arguments.len().saturating_sub(1));
        let key_has_sets = key.iter().any(|&variable| state.is_set(variable));
        // Batching is there to spare its partner an index of tuples.
        let may_invert = matches!(self.literals[position], Literal::Atom(_))
            && last.iter().any(|&variable| state.is_bound(variable))
            && self.batching.is_none_or(|it| it.partner != position);
        for Approach { expands_key, inverts } in APPROACHES {
            if expands_key && !key_has_sets || inverts && !may_invert {
                continue;
            }
            let is_known = |&column: &usize| state.has_value(key[column]) || expands_key && state.is_set(key[column]);
            let known: Vec<usize> = (0..key.len()).filter(is_known).collect();
            for access in self.accesses(atom.relation, known, key.len(), inverts, size) {
                next.push(self.extended(state, |state| {
                    if expands_key {
                        state.expand_all(key);
                    }
                    if inverts {
                        state.expand_all(last);
                    }
                    state.read(self, position, atom, access, size);
                }));
            }
        }
    }

    /// The ways to find the rows of a relation whose key has `width` columns, of which the `known` ones have values.
    fn accesses(
        &self,
        relation: RelationId,
        mut known: Vec<usize>,
        width: usize,
        inverts: bool,
        size: &Statistics,
    ) -> Vec<Access> {
        let has_whole_key = known.len() == width;
        if inverts {
            known.push(width);
            let is_useful = !has_whole_key && self.can_afford_inverted(relation, &known, size);
            return if is_useful { vec![Access::Index(known)] } else { Vec::new() };
        }
        if has_whole_key {
            vec![Access::Find]
        } else if known.is_empty() {
            vec![Access::Scan]
        } else {
            vec![Access::Index(known), Access::Scan]
        }
    }

    /// Whether a relation may be indexed by these columns, of which one is the last.
    fn can_afford_inverted(&self, relation: RelationId, columns: &[usize], size: &Statistics) -> bool {
        let bytes = size.tuples * if columns.len() == 1 { LISTED_BYTES } else { KEYED_BYTES };
        !size.is_unpaid || bytes <= MAX_UNPAID_BYTES || self.is_hinted(relation, columns)
    }

    /// The fields by which the term at `position` can be looked for.
    ///
    /// That finds every term that exists with such a field, whichever rule has made it. So an atom must have given the
    /// term's variable its set, or must still read it.
    fn searchable_fields(&self, state: &State, position: usize) -> Vec<usize> {
        let Literal::Construct { term, fields, .. } = &self.literals[position] else { return Vec::new() };
        let will_read = |(literal, &is_done): (&Literal, &bool)| {
            !is_done && matches!(literal, Literal::Atom(atom) if atom.arguments.contains(term))
        };
        let is_limited_by_atom = match state.bindings[*term] {
            Binding::Set(_) => true,
            Binding::Free => self.literals.iter().zip(&state.done).any(will_read),
            Binding::Value => false,
        };
        let can_construct = fields.iter().all(|&field| state.is_bound(field));
        if !is_limited_by_atom || can_construct || state.searched.contains(&position) {
            return Vec::new();
        }
        (0..fields.len()).filter(|&field| state.is_bound(fields[field])).collect()
    }
}
