//! Picks the flow that is shown with a finding: a shortest path of the graph that the check's rules give.
//!
//! `checks/stored.dl` describes the graph. Ties are broken by the nodes' texts, so that the choice does not
//! depend on the order in which they were derived.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use whither_engine::Engine;
use whither_store::Repr;
use whither_store::text::Style;

use super::findings::{Place, Step};

type Node = u32;

pub(super) struct Flows<'a> {
    engine: &'a Engine,
    node: Repr,
    /// The least number of edges from a beginning.
    distances: FxHashMap<Node, u32>,
    /// The nodes from which a shortest path comes.
    before: FxHashMap<Node, Vec<Node>>,
    /// The tuples of `flow.Placed`, and how their columns are stored.
    steps: FxHashMap<Node, Vec<[u32; 4]>>,
    step_columns: Vec<Repr>,
    /// By the kind, method and message of a finding, and its line.
    ends: FxHashMap<([String; 3], u32), Vec<Node>>,
}

impl<'a> Flows<'a> {
    /// `None` if the check has no flows.
    pub(super) fn of(engine: &'a Engine) -> Option<Self> {
        let find = |name: &str, arity: usize| {
            let id = engine.program().find(&format!("flow.{name}"))?;
            Some((engine.table(id), engine.program().relations[id].reprs())).filter(|it| it.1.len() == arity)
        };
        let (begins, leads, placed, ended) =
            (find("Begins", 1)?, find("Leads", 2)?, find("Placed", 5)?, find("Ends", 5)?);
        let (mut distances, mut before, mut queue) = (FxHashMap::default(), FxHashMap::default(), VecDeque::new());
        begins.0.for_each(engine.sets(), |tuple| queue.push_back((tuple[0], 0)));
        distances.extend(queue.iter().copied());
        while let Some((from, distance)) = queue.pop_front() {
            engine.sets().for_each(leads.0.get(&[from]), |to| {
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
        placed.0.for_each(engine.sets(), |it| steps.entry(it[0]).or_default().push([it[1], it[2], it[3], it[4]]));
        ended.0.for_each(engine.sets(), |it| {
            let texts = [0, 1, 3].map(|column| engine.values().show(ended.1[column], it[column], Style::Plain));
            ends.entry((texts, it[2])).or_default().push(it[4]);
        });
        Some(Self { engine, node: begins.1[0], distances, before, steps, step_columns: placed.1, ends })
    }

    /// The steps to a finding.
    pub(super) fn to(&mut self, texts: [&String; 3], line: u32) -> Vec<Step> {
        let ends = self.ends.get(&(texts.map(String::clone), line));
        let (mut at, mut flow) = (ends.and_then(|ends| self.nearest(ends)), Vec::new());
        while let Some(node) = at {
            flow.extend(self.step(node));
            at = self.before.get(&node).and_then(|nodes| self.nearest(nodes));
            // Many flows share a way.
            self.before.entry(node).and_modify(|nodes| *nodes = Vec::from_iter(at));
        }
        flow.reverse();
        flow.dedup();
        flow
    }

    fn nearest(&self, nodes: &[Node]) -> Option<Node> {
        let text = |node: Node| self.engine.values().show(self.node, node, Style::Quoted);
        let ranked = nodes.iter().filter_map(|&node| Some((*self.distances.get(&node)?, text(node), node)));
        ranked.min().map(|it| it.2)
    }

    fn step(&self, node: Node) -> Option<Step> {
        let show =
            |column: usize, value: u32| self.engine.values().show(self.step_columns[column], value, Style::Plain);
        let step = |&[file, line, method, text]: &[u32; 4]| Step {
            place: Place::new(show(1, file), line, show(3, method)),
            text: show(4, text),
        };
        self.steps.get(&node)?.iter().map(step).min()
    }
}
