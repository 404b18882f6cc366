//! Picks the flow that is shown with a finding: a shortest path of the graph that the check's rules give.
//!
//! `checks/stored.dl` describes the graph. Ties are broken by the nodes' texts, so that the choice does not
//! depend on the order in which they were derived.

use std::collections::VecDeque;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use whither_runtime::Database;
use whither_store::text::Style;
use whither_store::{Repr, Table};

use super::findings::{FlowStep, Place};
use crate::relations::checks::{FlowBegins, FlowEnds, FlowLeads, FlowPlaced, Sequel};
use crate::relations::{Tuple, running};

type Node = u32;

/// The kind, method and message of a finding, and its line.
type End = ([String; 3], u32);

pub(super) struct Flows<'a> {
    database: &'a Database,
    node: Repr,
    /// The least number of edges from a beginning.
    distances: FxHashMap<Node, u32>,
    /// The nodes from which a shortest path comes.
    before: FxHashMap<Node, Vec<Node>>,
    steps: FxHashMap<Node, Vec<FlowPlaced>>,
    step_columns: FlowPlaced<Repr>,
    ends: FxHashMap<End, Vec<Node>>,
    /// The nodes that come after an end.
    sequels: FxHashMap<Node, Vec<Node>>,
}

/// The table of a relation, and how its columns are stored.
pub(super) fn table<R: Tuple>(database: &Database) -> Result<(&Table, R::With<Repr>)> {
    let id = running::id::<R>(database)?;
    Ok((database.table(id), Tuple::from_cells(database.program().relations[id].reprs())))
}

impl<'a> Flows<'a> {
    /// `None` if the check has no flows.
    pub(super) fn of(database: &'a Database) -> Result<Option<Self>> {
        if !running::declares::<FlowBegins>(database)? {
            return Ok(None);
        }
        let (begins, FlowBegins { node }) = table::<FlowBegins>(database)?;
        let (leads, _) = table::<FlowLeads>(database)?;
        let (mut distances, mut before, mut queue) = (FxHashMap::default(), FxHashMap::default(), VecDeque::new());
        begins.for_each(database.sets(), |tuple| queue.push_back((tuple[0], 0)));
        distances.extend(queue.iter().copied());
        while let Some((from, distance)) = queue.pop_front() {
            database.sets().for_each(leads.get(&[from]), |to| {
                let least = *distances.entry(to).or_insert_with(|| {
                    queue.push_back((to, distance + 1));
                    distance + 1
                });
                if least == distance + 1 {
                    before.entry(to).or_insert_with(Vec::new).push(from);
                }
            });
        }
        let (mut steps, mut ends) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        let (placed, step_columns) = table::<FlowPlaced>(database)?;
        placed.for_each(database.sets(), |tuple| {
            let step = FlowPlaced::from_cells(tuple.iter().copied());
            steps.entry(step.node).or_default().push(step);
        });
        let (ended, columns) = table::<FlowEnds>(database)?;
        ended.for_each(database.sets(), |tuple| {
            let end = FlowEnds::from_cells(tuple.iter().copied());
            let texts = [(columns.kind, end.kind), (columns.method, end.method), (columns.message, end.message)];
            let texts = texts.map(|(repr, value)| database.values().show(repr, value, Style::Plain));
            ends.entry((texts, end.line)).or_default().push(end.node);
        });
        let sequels = FxHashMap::default();
        let mut flows = Self { database, node, distances, before, steps, step_columns, ends, sequels };
        if running::declares::<Sequel>(database)? {
            flows.find_sequels(leads, table::<Sequel>(database)?.0);
        }
        Ok(Some(flows))
    }

    /// Many sequels go to one node, so there is one search for each of those, backwards.
    fn find_sequels(&mut self, leads: &Table, goes_on: &Table) {
        let sets = self.database.sets();
        let mut wanted = FxHashMap::<Node, Vec<Sequel>>::default();
        goes_on.for_each(sets, |tuple| {
            let sequel = Sequel::from_cells(tuple.iter().copied());
            wanted.entry(sequel.to).or_default().push(sequel);
        });
        let mut sources = FxHashMap::<Node, Vec<Node>>::default();
        if wanted.values().flatten().any(|it| it.from != it.to) {
            leads.for_each(sets, |edge| sources.entry(edge[1]).or_default().push(edge[0]));
        }
        let mut wanted = Vec::from_iter(wanted);
        wanted.sort_by_cached_key(|(to, _)| self.text(*to));
        for (to, sequels) in wanted {
            let remaining = distances_to(to, &sources, sequels.iter().map(|it| it.from).collect());
            let mut nexts = FxHashMap::default();
            for Sequel { end, from, .. } in sequels {
                let Some(&length) = remaining.get(&from) else { continue };
                let mut path = vec![from];
                for left in (0..length).rev() {
                    let at = path[path.len() - 1];
                    path.push(*nexts.entry(at).or_insert_with(|| {
                        let mut nearer = Vec::new();
                        sets.for_each(leads.get(&[at]), |next| nearer.push(next));
                        nearer.retain(|next| remaining.get(next) == Some(&left));
                        nearer.into_iter().min_by_key(|&next| self.text(next)).expect("a shortest path goes on")
                    }));
                }
                self.sequels.entry(end).or_insert(path);
            }
        }
    }

    /// The steps to a finding.
    pub(super) fn to(&mut self, texts: [&String; 3], line: u32) -> Vec<FlowStep> {
        let ends = self.ends.get(&(texts.map(String::clone), line));
        let end = ends.and_then(|ends| self.nearest(ends));
        let (mut at, mut flow) = (end, Vec::new());
        while let Some(node) = at {
            flow.extend(self.step(node));
            at = self.before.get(&node).and_then(|nodes| self.nearest(nodes));
            // Many flows share a way.
            self.before.entry(node).and_modify(|nodes| *nodes = Vec::from_iter(at));
        }
        flow.reverse();
        let sequel = end.and_then(|end| self.sequels.get(&end));
        flow.extend(sequel.into_iter().flatten().filter_map(|&node| self.step(node)));
        flow.dedup();
        flow
    }

    fn nearest(&self, nodes: &[Node]) -> Option<Node> {
        let after = |node: Node| self.sequels.get(&node).map_or(0, Vec::len) as u32;
        let rank = |&node: &Node| Some((self.distances.get(&node)? + after(node), self.text(node), node));
        nodes.iter().filter_map(rank).min().map(|(.., node)| node)
    }

    fn text(&self, node: Node) -> String {
        self.database.values().show(self.node, node, Style::Quoted)
    }

    fn step(&self, node: Node) -> Option<FlowStep> {
        let (values, columns) = (self.database.values(), &self.step_columns);
        let show = |repr: Repr, value: u32| values.show(repr, value, Style::Plain);
        let step = |it: &FlowPlaced| FlowStep {
            place: Place::new(show(columns.file, it.file), it.line, show(columns.method, it.method)),
            text: show(columns.text, it.text),
        };
        self.steps.get(&node)?.iter().map(step).min()
    }
}

/// The least number of edges to `goal`, at least from all nodes that are no farther than the `starts`.
fn distances_to(goal: Node, sources: &FxHashMap<Node, Vec<Node>>, mut starts: FxHashSet<Node>) -> FxHashMap<Node, u32> {
    let (mut distances, mut queue) = (FxHashMap::from_iter([(goal, 0)]), VecDeque::from([(goal, 0)]));
    while let Some((to, distance)) = queue.pop_front() {
        starts.remove(&to);
        if starts.is_empty() {
            break;
        }
        for &from in sources.get(&to).into_iter().flatten() {
            distances.entry(from).or_insert_with(|| {
                queue.push_back((from, distance + 1));
                distance + 1
            });
        }
    }
    distances
}
