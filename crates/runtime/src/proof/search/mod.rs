//! Searches breadth first from a fact through the premises of its derivations, and picks the smallest
//! proof among those found with Knuth's generalisation of Dijkstra's algorithm.
//!
//! A fact is settled only after all premises of the derivation that it gets, so no proof has a cycle.

mod equivalence;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow::Continue;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ir::RelationId;

use super::instances::{Goal, Solver};
use super::lookup::Time;
use super::sources::is_equivalence;
use super::{Derivation, Derivations, Fact, Prover, Reason};
use crate::calculator::Bindings;

/// How many more tuples are tried for a better instance, once one is found whose premises all came earlier. It is
/// spent on every fact of a proof, so more gives shorter proofs and takes longer in proportion.
const PATIENCE: u64 = 2000;

#[derive(Clone, Copy)]
pub(super) enum Bound {
    /// Looks for a whole proof, and stops after trying so many tuples.
    Effort(u64),
    /// The fact arrived then. What came before it is taken as proved.
    Time(Time),
}

struct Node {
    fact: Fact,
    /// If it is taken as proved, a guess at the size of its proof.
    assumed: Option<u64>,
    is_queued: bool,
    /// The edges that have it as a premise, once for each time that they do.
    users: Vec<usize>,
}

struct Edge {
    head: usize,
    reason: Reason,
    premises: SmallVec<[usize; 4]>,
    bindings: Bindings,
}

pub(super) struct Search<'s> {
    time: Option<Time>,
    chosen: &'s mut Derivations,
    ids: FxHashMap<Fact, usize>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The nodes of the next level.
    queue: Vec<usize>,
    /// For each equivalence, the column whose value moves from step to step.
    ends: FxHashMap<RelationId, usize>,
}

impl<'s> Search<'s> {
    /// Adds to `chosen` the derivations of a proof of `goal`, if it finds one.
    pub(super) fn run(prover: &mut Prover<'_>, goal: &Fact, bound: Bound, chosen: &'s mut Derivations) {
        let (time, effort) = match bound {
            Bound::Effort(effort) => (None, effort),
            Bound::Time(time) => (Some(time), u64::MAX),
        };
        let (ids, nodes, edges, queue, ends) = Default::default();
        let mut search = Self { time, chosen, ids, nodes, edges, queue, ends };
        prover.solver.work = 0;
        prover.solver.limit = effort;
        search.reach(&mut prover.solver, goal.clone());
        let mut checked = 0;
        for depth in 1.. {
            for node in std::mem::take(&mut search.queue) {
                if !prover.solver.is_exhausted() {
                    search.expand(prover, node);
                }
            }
            let is_over = search.queue.is_empty() || prover.solver.is_exhausted();
            if is_over || search.edges.len() >= 2 * checked {
                checked = search.edges.len();
                // A smaller proof is no higher than this one is large, and so has been seen.
                match search.smallest() {
                    Some((size, best)) if is_over || time.is_some() || size <= depth => return search.keep(&best),
                    _ if is_over => return,
                    _ => {}
                }
            }
        }
    }

    fn node(&mut self, solver: &mut Solver<'_>, fact: Fact) -> usize {
        *self.ids.entry(fact).or_insert_with_key(|fact| {
            let assumed = self.time.and_then(|time| {
                let arrival = solver.lookup.time(fact.relation, &fact.tuple);
                // What the proof has already costs nothing more.
                if self.chosen.contains_key(fact) {
                    return Some(0);
                }

                if arrival < time { Some(1 + u64::from(arrival.merge)) } else { None }
            });
            self.nodes.push(Node { fact: fact.clone(), assumed, is_queued: false, users: Vec::new() });
            self.nodes.len() - 1
        })
    }

    /// The node of a fact whose derivations are to be looked for.
    fn reach(&mut self, solver: &mut Solver<'_>, fact: Fact) -> usize {
        let id = self.node(solver, fact);
        if self.nodes[id].assumed.is_none() && !std::mem::replace(&mut self.nodes[id].is_queued, true) {
            self.queue.push(id);
        }
        id
    }

    fn add(&mut self, head: usize, reason: Reason, premises: &[usize], bindings: Option<&Bindings>) {
        if self.nodes[head].assumed.is_none() {
            for &premise in premises.iter() {
                self.nodes[premise].users.push(self.edges.len());
            }
            let bindings = bindings.cloned().unwrap_or_default();
            self.edges.push(Edge { head, reason, premises: premises.into(), bindings });
        }
    }

    fn expand(&mut self, Prover { solver, sources, .. }: &mut Prover<'_>, node: usize) {
        let (fact, database) = (self.nodes[node].fact.clone(), solver.lookup.database);
        if let Some(reason) = sources.axiom(&fact) {
            return self.add(node, reason, &[], None);
        }
        let is_closed = is_equivalence(database, fact.relation);
        let mut heads = vec![fact.tuple.iter().copied().map(Some).collect()];
        if is_closed {
            let member = fact.tuple[self.end(solver, &fact)];
            for (pair, reason) in sources.pairs(fact.relation, member) {
                self.link(solver, node, pair.clone(), *reason, &[], None);
            }
            heads = vec![vec![Some(member), None], vec![None, Some(member)]];
        }
        for (&index, known) in
            sources.rules[fact.relation].iter().flat_map(|it| heads.iter().map(move |head| (it, head)))
        {
            let (rule, limit) = (&database.program().rules[index], solver.limit);
            // Each rule gets its turn, however long those before it took.
            if self.time.is_some() && limit != u64::MAX {
                solver.limit = solver.work + PATIENCE;
            }
            solver.instances(rule, known, self.time.map(|time| Goal { fact: &fact, time }), &mut |solver, bindings| {
                let premises: SmallVec<[usize; 4]> =
                    solver.premises(rule, bindings).into_iter().map(|premise| self.reach(solver, premise)).collect();
                if is_closed {
                    let tuple = bindings.get_all(&rule.head.arguments).unwrap_or_default()[..].into();
                    let pair = Fact { relation: fact.relation, tuple };
                    self.link(solver, node, pair, Reason::Rule(index), &premises, Some(bindings));
                    return Continue(());
                }
                self.add(node, Reason::Rule(index), &premises, Some(bindings));
                if self.time.is_some() && premises.iter().all(|&premise| self.nodes[premise].assumed.is_some()) {
                    solver.limit = solver.limit.min(solver.work + PATIENCE);
                }
                Continue(())
            });
        }
    }

    /// The size of the smallest proof of the goal so far, and the edge of each node that it may need.
    fn smallest(&self) -> Option<(u64, Vec<Option<usize>>)> {
        let mut open: Vec<(usize, u64)> = self.edges.iter().map(|edge| (edge.premises.len(), 1)).collect();
        let assumed = self.nodes.iter().enumerate().filter_map(|(id, node)| Some((node.assumed?, None, id)));
        let axioms = self.edges.iter().enumerate().filter(|(_, edge)| edge.premises.is_empty());
        let mut heap: BinaryHeap<_> =
            assumed.chain(axioms.map(|(id, edge)| (1, Some(id), edge.head))).map(Reverse).collect();
        let (mut best, mut is_settled) = (vec![None; self.nodes.len()], vec![false; self.nodes.len()]);
        while let Some(Reverse((size, edge, node))) = heap.pop() {
            if std::mem::replace(&mut is_settled[node], true) {
                continue;
            }
            best[node] = edge;
            if node == 0 {
                return Some((size, best));
            }
            for &user in &self.nodes[node].users {
                let (missing, total) = &mut open[user];
                (*missing, *total) = (*missing - 1, total.saturating_add(size));
                if *missing == 0 {
                    heap.push(Reverse((*total, Some(user), self.edges[user].head)));
                }
            }
        }
        None
    }

    fn keep(self, best: &[Option<usize>]) {
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            let fact = &self.nodes[node].fact;
            if let Some(Edge { reason, premises, bindings, .. }) = best[node].map(|edge| &self.edges[edge])
                && !self.chosen.contains_key(fact)
            {
                pending.extend(premises);
                let premises = premises.iter().map(|&premise| self.nodes[premise].fact.clone()).collect();
                self.chosen.insert(fact.clone(), Derivation { reason: *reason, premises, bindings: bindings.clone() });
            }
        }
    }
}
