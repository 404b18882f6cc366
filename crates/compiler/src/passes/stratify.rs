//! Orders relations into the finest strata, and drops what no output needs.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};
use whither_syntax::{Diagnostic, Span};

use crate::ids::{IdVec, id_vec};
use crate::ir::{self, Deferral, Literal, Program, RelationId, Stratum, StratumId};

/// Why one relation depends on another.
#[derive(Clone, Copy, PartialEq)]
enum Dependence {
    Reads,
    Negates,
    Aggregates,
    Quantifies,
    /// The host supplies the relation's facts as the other grows.
    Demanded,
}

impl Dependence {
    /// Whether the other relation must be complete first.
    fn is_strict(self) -> bool {
        !matches!(self, Self::Reads | Self::Demanded)
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Reads => "depends on",
            Self::Negates => "negates",
            Self::Aggregates => "aggregates over",
            Self::Quantifies => "quantifies over",
            Self::Demanded => "is supplied on demand for",
        }
    }
}

type Graph = DiGraph<(), (Dependence, Span), usize>;

fn node_of(relation: RelationId) -> NodeIndex<usize> {
    NodeIndex::new(relation.index())
}

fn relation_of(node: NodeIndex<usize>) -> RelationId {
    RelationId::new(node.index())
}

fn graph(program: &Program) -> Graph {
    let mut graph = Graph::default();
    for _ in program.relations.iter() {
        graph.add_node(());
    }
    for (id, relation) in program.relations.iter_enumerated() {
        if let Some(demand) = relation.demand {
            graph.add_edge(node_of(id), node_of(demand), (Dependence::Demanded, relation.span));
        }
        // No rule reads what has come late, but the stratum is not complete until that is known.
        if let Some(Deferral::Late { absent, .. }) = relation.deferral {
            graph.add_edge(node_of(absent), node_of(id), (Dependence::Reads, relation.span));
        }
    }
    for rule in &program.rules {
        let mut add = |atom: &ir::Atom, dependence| {
            graph.add_edge(node_of(rule.head.relation), node_of(atom.relation), (dependence, atom.span));
        };
        let is_deferred = program.relations[rule.head.relation].deferral == Some(Deferral::Absent);

        for literal in &rule.body {
            match literal {
                // A `forall` has become two sizes. That of its conclusion may still grow, but that of its guard may not.
                Literal::Size(atom) if program.relations[atom.relation].is_guard() => add(atom, Dependence::Quantifies),
                Literal::Size(atom) | Literal::Atom(atom) => add(atom, Dependence::Reads),
                Literal::Nested(nested) => {
                    let dependence = match nested.aggregate {
                        Some(_) => Dependence::Aggregates,
                        None if is_deferred => Dependence::Reads,
                        None => Dependence::Negates,
                    };
                    ir::walk(&nested.body, &mut |inner| {
                        if let Some(atom) = inner.atom() {
                            add(atom, dependence);
                        }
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
fn groups(graph: &Graph) -> (Vec<Vec<NodeIndex<usize>>>, IdVec<RelationId, usize>) {
    let groups = kosaraju_scc(graph);
    let mut group_of = id_vec![0; graph.node_count()];
    for (index, group) in groups.iter().enumerate() {
        for &node in group {
            group_of[relation_of(node)] = index;
        }
    }
    (groups, group_of)
}

/// For each relation, a number that it shares with just those that it is mutually recursive with.
pub(crate) fn group_of_each(program: &Program) -> IdVec<RelationId, usize> {
    let (_, group_of) = groups(&graph(program));
    group_of
}

/// The relations that some rule needs complete, but that are in a cycle with its head.
pub(crate) fn incomplete(program: &Program) -> Vec<RelationId> {
    let graph = graph(program);
    let (_, group_of) = groups(&graph);
    let strict = graph.edge_references().filter(|edge| edge.weight().0.is_strict());
    let cyclic = strict.filter(|edge| group_of[relation_of(edge.source())] == group_of[relation_of(edge.target())]);
    cyclic.map(|edge| relation_of(edge.target())).collect()
}

/// Reports each cycle through a negation or aggregate, and what else recursion rules out.
pub(crate) fn check(program: &Program, errors: &mut Vec<Diagnostic>) {
    let graph = graph(program);
    let (groups, group_of) = groups(&graph);
    let mut reported = vec![false; groups.len()];
    for edge in graph.edge_references().filter(|edge| edge.weight().0.is_strict()) {
        let group = group_of[relation_of(edge.source())];
        if group == group_of[relation_of(edge.target())] && !std::mem::replace(&mut reported[group], true) {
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
    let name = |node: NodeIndex<usize>| program.relations[relation_of(node)].name.as_str();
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
    search.stack.extend(wanted.iter().map(|&relation| node_of(relation)));
    while search.next(&graph).is_some() {}
    let (groups, group_of) = groups(&graph);
    program.rules.retain(|rule| search.discovered.contains(rule.head.relation.index()));
    let stratum = |group: Vec<NodeIndex<usize>>| {
        let mut relations: Vec<RelationId> = group.into_iter().map(relation_of).collect();
        relations.sort_unstable();
        Stratum { relations, rules: Vec::new() }
    };
    program.strata = groups.into_iter().map(stratum).collect();
    for (index, rule) in program.rules.iter_enumerated() {
        program.strata[StratumId::new(group_of[rule.head.relation])].rules.push(index);
    }
    program.strata.retain(|stratum| search.discovered.contains(stratum.relations[0].index()));
}
