//! The points of a method: a graph with a node wherever the heap or a local variable may change or is read, and
//! where paths join. A point is the moment after its one event.
//!
//! `x = a.next;` is a point for the load and one for the assignment.

mod events;

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use super::body::{Origin, Writer};
use super::outcomes::Branches;
use super::{Cell, Facts, Relation};
use crate::ClassPath;
use crate::classfile::{Class, Declaration, Flags, Malformed};
use crate::ssa::{self, Block, Operation, Value};

/// The line that stands for the returns.
const EXIT_LINE: u32 = u32::MAX;

pub(super) fn extract(
    path: &ClassPath,
    class: &Class,
    method: &Declaration,
    facts: &mut Facts,
) -> Result<(), Malformed> {
    let Some(body) = path.converting.time(|| ssa::convert(class, method))? else { return Ok(()) };
    let writer = Writer::new(Origin::of(path, class, method), &body, facts);
    writer.spend(3 * body.statements().count() + body.values.len())?;
    let (graph, at) = (DiGraph::default(), NodeIndex::new(0));
    let is_synchronized = method.flags.has(Flags::SYNCHRONIZED);
    let branches = writer.branches();
    Points { writer, branches, graph, at, line: 0, is_synchronized, returns: Vec::new() }.method();
    Ok(())
}

struct Points<'a> {
    writer: Writer<'a>,
    branches: Branches<'a>,
    graph: DiGraph<Cell, ()>,
    /// The latest point, and its line.
    at: NodeIndex,
    line: u32,
    is_synchronized: bool,
    returns: Vec<(NodeIndex, Option<Value>)>,
}

impl Points<'_> {
    fn method(mut self) {
        let (blocks, method) = (&self.writer.body.blocks, self.writer.method);
        let first = self.node();
        self.add(Relation::FirstPoint, [method, self.graph[first]]);
        let starts = self.writer.body.block_starts();
        let mut joins = Vec::new();
        // For each block that is done, the point from which it goes to each of its targets.
        let mut exits: Vec<Option<Vec<(usize, NodeIndex)>>> = vec![None; blocks.len()];
        let mut pending = vec![(0, first)];
        while let Some((id, before)) = pending.pop() {
            if exits[id].is_some() {
                continue;
            }
            (self.at, self.line) = (before, blocks[id].statements[0].line);
            if blocks[id].predecessors.len() > 1 {
                self.at = self.node();
                joins.push((id, self.at));
            }
            pending.extend(&*exits[id].insert(self.block(&blocks[id], starts[id])));
        }
        for &(id, join) in &joins {
            for (way, &predecessor) in blocks[id].predecessors.iter().enumerate() {
                let edge = exits[predecessor].iter().flatten().find(|edge| edge.0 == id);
                edge.into_iter().for_each(|edge| self.incoming(join, way, edge.1));
                for phi in blocks[id].statements.iter().filter(|it| matches!(it.operation, Operation::Phi)) {
                    let to = phi.result.and_then(|it| self.writer.variable(it));
                    self.phi(join, way, to, Some(phi.operands[way]));
                }
            }
        }
        let mut joins: Vec<NodeIndex> = joins.into_iter().map(|it| it.1).collect();
        joins.extend(self.exit());
        let dominators = simple_fast(&self.graph, first);
        for (join, dominator) in joins.into_iter().filter_map(|it| Some((it, dominators.immediate_dominator(it)?))) {
            self.add(Relation::Dominator, [self.graph[join], self.graph[dominator]]);
        }
    }

    /// Joins the returns, if there are any.
    fn exit(&mut self) -> Option<NodeIndex> {
        let returns = Some(std::mem::take(&mut self.returns)).filter(|it| !it.is_empty())?;
        let (exit, result) = (self.node(), self.writer.local(format_args!("result")));
        self.add(Relation::ExitPoint, [self.writer.method, self.graph[exit], result]);
        for (way, (point, value)) in returns.into_iter().enumerate() {
            self.incoming(exit, way, point);
            self.phi(exit, way, Some(result), value);
        }
        Some(exit)
    }

    /// Returns the block's targets, each with the point before it. `number` is that of its first statement.
    fn block(&mut self, block: &Block<'_>, number: usize) -> Vec<(usize, NodeIndex)> {
        let phis = block.statements.iter().take_while(|it| matches!(it.operation, Operation::Phi)).count();
        let (mut marks, mut thrown) = (block.marks.iter().peekable(), self.at);
        for (position, statement) in block.statements.iter().enumerate() {
            while let Some(mark) = marks.next_if(|mark| mark.after + phis <= position) {
                self.mark(mark);
            }
            self.reach_line(statement.line);
            thrown = self.statement(statement, number + position, !block.handlers.is_empty());
        }
        marks.for_each(|mark| self.mark(mark));
        let blocks = &self.writer.body.blocks;
        let first_line =
            |it: &Block<'_>| it.marks.first().filter(|it| it.after == 0).map_or(it.statements[0].line, |it| it.line);
        if block.successors.is_empty() || block.successors.iter().any(|&it| first_line(&blocks[it]) != self.line) {
            self.end_line(self.line);
        }
        let (last, mut targets) = (self.at, Vec::from_iter(block.handlers.iter().map(|it| (it.1, thrown))));
        for &target in &block.successors {
            self.at = last;
            if let Some(outcome) = self.branches.outcome(block, target) {
                self.found(outcome);
            }
            targets.push((target, self.at));
        }
        targets
    }

    fn reach_line(&mut self, line: u32) {
        if line != self.line {
            self.end_line(self.line);
            self.line = line;
        }
    }

    fn end_line(&mut self, line: u32) {
        self.add(Relation::LastOfLine, [self.writer.method, Cell::Number(line), self.graph[self.at]]);
    }

    fn node(&mut self) -> NodeIndex {
        let point = self.writer.local(format_args!("p{}", self.graph.node_count()));
        self.add(Relation::PointIn, [point, self.writer.method, Cell::Number(self.line)]);
        self.graph.add_node(point)
    }

    /// Goes on to a new point.
    fn step(&mut self) -> Cell {
        let next = self.node();
        self.graph.add_edge(self.at, next, ());
        self.add(Relation::Follows, [self.graph[next], self.graph[self.at]]);
        self.at = next;
        self.graph[next]
    }

    fn incoming(&mut self, join: NodeIndex, way: usize, from: NodeIndex) {
        self.graph.add_edge(from, join, ());
        self.add(Relation::Incoming, [self.graph[join], Cell::Number(way as u32), self.graph[from]]);
    }

    fn phi(&mut self, join: NodeIndex, way: usize, to: Option<Cell>, from: Option<Value>) {
        if let Some((to, from)) = to.zip(from.and_then(|it| self.writer.variable(it))) {
            self.add(Relation::JoinPhi, [self.graph[join], Cell::Number(way as u32), to, from]);
        }
    }

    fn add<const N: usize>(&mut self, relation: Relation, cells: [Cell; N]) {
        self.writer.facts.add(relation, cells);
    }
}
