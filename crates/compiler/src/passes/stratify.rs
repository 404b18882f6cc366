//! Orders relations into the finest strata, and drops what no output needs.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};
use whither_syntax::{Diagnostic, Span};

use crate::ir::{self, Deferral, Literal, Program, RelationId, Stratum};

/// Why one relation depends on another.
#[derive(Clone, Copy, PartialEq)]
enum Dependence {
    Reads,
    Negates,
    Aggregates,
    Quantifies,
    /// A fact source supplies the relation as the other grows.
    Driven,
}

impl Dependence {
    /// Whether the other relation must be complete first.
    fn is_strict(self) -> bool {
        !matches!(self, Self::Reads | Self::Driven)
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Reads => "depends on",
            Self::Negates => "negates",
            Self::Aggregates => "aggregates over",
            Self::Quantifies => "quantifies over",
            Self::Driven => "is supplied on demand for",
        }
    }
}

type Graph = DiGraph<(), (Dependence, Span), usize>;

fn graph(program: &Program) -> Graph {
    let mut graph = Graph::default();
    program.relations.iter().for_each(|_| _ = graph.add_node(()));
    for (id, relation) in program.relations.iter().enumerate() {
        if let Some(driver) = relation.driver {
            graph.add_edge(id.into(), driver.into(), (Dependence::Driven, relation.span));
        }
        // No rule reads what has come late, but the stratum is not complete until that is known.
        if let Some(Deferral::Late { absent, .. }) = relation.deferral {
            graph.add_edge(absent.into(), id.into(), (Dependence::Reads, relation.span));
        }
    }
    for rule in &program.rules {
        let mut add = |atom: &ir::Atom, dependence| {
            _ = graph.add_edge(rule.head.relation.into(), atom.relation.into(), (dependence, atom.span))
        };
        let is_deferred = program.relations[rule.head.relation].deferral == Some(Deferral::Absent);
        // The first count of a lowered `forall` is of its conclusion, and the second of its guard.
        let mut is_guard = true;
        for literal in &rule.body {
            match literal {
                Literal::Size(atom) => {
                    is_guard = !is_guard;
                    add(atom, if is_guard { Dependence::Quantifies } else { Dependence::Reads });
                }
                Literal::Atom(atom) => add(atom, Dependence::Reads),
                Literal::Nested(nested) => {
                    let dependence = match nested.aggregate {
                        Some(_) => Dependence::Aggregates,
                        None if is_deferred => Dependence::Reads,
                        None => Dependence::Negates,
                    };
                    ir::walk(&nested.body, &mut |inner| {
                        inner.atom().into_iter().for_each(|atom| add(atom, dependence))
                    });
                }
                _ => {}
            }
        }
    }
    graph
}

/// The groups of mutually recursive relations, each after those that it reads, and the group of
/// each relation.
fn groups(graph: &Graph) -> (Vec<Vec<NodeIndex<usize>>>, Vec<usize>) {
    let groups = kosaraju_scc(graph);
    let mut group_of = vec![0; graph.node_count()];
    groups.iter().enumerate().for_each(|(index, group)| group.iter().for_each(|node| group_of[node.index()] = index));
    (groups, group_of)
}

/// For each relation, a number that it shares with just those that it is mutually recursive with.
pub(crate) fn group_of_each(program: &Program) -> Vec<usize> {
    groups(&graph(program)).1
}

/// The relations that some rule needs complete, but that are in a cycle with its head.
pub(crate) fn incomplete(program: &Program) -> Vec<RelationId> {
    let graph = graph(program);
    let (_, group_of) = groups(&graph);
    let strict = graph.edge_references().filter(|edge| edge.weight().0.is_strict());
    let cyclic = strict.filter(|edge| group_of[edge.source().index()] == group_of[edge.target().index()]);
    cyclic.map(|edge| edge.target().index()).collect()
}

/// Reports each cycle through a negation or aggregate, and what else recursion rules out.
pub(crate) fn check(program: &Program, errors: &mut Vec<Diagnostic>) {
    let graph = graph(program);
    let (groups, group_of) = groups(&graph);
    let mut reported = vec![false; groups.len()];
    for edge in graph.edge_references().filter(|edge| edge.weight().0.is_strict()) {
        let group = group_of[edge.source().index()];
        if group == group_of[edge.target().index()] && !std::mem::replace(&mut reported[group], true) {
            errors.push(cycle(program, &graph, edge));
        }
    }
    for rule in &program.rules {
        let recursive =
            rule.atoms().filter(|(_, atom)| group_of[atom.relation] == group_of[rule.head.relation]).count();
        if let Some((version, _)) =
            rule.orders.iter().find(|order| recursive > 0 && order.0 >= recursive && !rule.removes)
        {
            let message =
                format!("this rule has a plan for version {version}, but its last version is {}", recursive - 1);
            errors.push(Diagnostic::error(rule.span, message));
        }
        if recursive > 0 && rule.counts() {
            errors.push(Diagnostic::error(rule.span, "`autoinc` cannot be used in a recursive rule"));
        }
    }
}

fn cycle(
    program: &Program,
    graph: &Graph,
    edge: petgraph::graph::EdgeReference<'_, (Dependence, Span), usize>,
) -> Diagnostic {
    let name = |node: NodeIndex<usize>| program.relations[node.index()].name.as_str();
    let (dependence, span) = *edge.weight();
    let (from, to) = (name(edge.source()), name(edge.target()));
    let message = format!("`{from}` {} `{to}`, which cannot be complete before `{from}` is", dependence.verb());
    let mut error = Diagnostic::error(span, message);
    let path = astar(graph, edge.target(), |node| node == edge.source(), |_| 1, |_| 0)
        .map(|found| found.1)
        .unwrap_or_default();
    for step in path.windows(2) {
        if let Some(&(dependence, span)) = graph.find_edge(step[0], step[1]).map(|it| &graph[it]) {
            error = error.label(span, format!("`{}` {} `{}`", name(step[0]), dependence.verb(), name(step[1])));
        }
    }
    error.note(format!("the cycle is {from} -> {}", path.into_iter().map(name).collect::<Vec<_>>().join(" -> ")))
}

/// Fills in the strata that `wanted` need, and removes all other rules.
pub(crate) fn run(program: &mut Program, wanted: &[RelationId]) {
    let graph = graph(program);
    let mut search = Dfs::empty(&graph);
    search.stack.extend(wanted.iter().map(|&relation| NodeIndex::new(relation)));
    while search.next(&graph).is_some() {}
    let (groups, group_of) = groups(&graph);
    program.rules.retain(|rule| search.discovered.contains(rule.head.relation));
    let stratum = |group: Vec<NodeIndex<usize>>| {
        let mut relations: Vec<RelationId> = group.into_iter().map(NodeIndex::index).collect();
        relations.sort_unstable();
        Stratum { relations, rules: Vec::new() }
    };
    program.strata = groups.into_iter().map(stratum).collect();
    for (index, rule) in program.rules.iter().enumerate() {
        program.strata[group_of[rule.head.relation]].rules.push(index);
    }
    program.strata.retain(|stratum| search.discovered.contains(stratum.relations[0]));
}
