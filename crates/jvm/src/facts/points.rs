//! The points of a method: a graph with a node wherever the heap or a local variable may change or is read, and
//! where paths join. A point is the moment after its one event.
//!
//! `x = a.next;` is a point for the load and one for the assignment.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use super::body::{Origin, Writer};
use super::{Cell, Facts, Relation, types};
use crate::ClassPath;
use crate::classfile::{Class, Constant, Declaration, Flags, Malformed, Member};
use crate::ssa::{self, Block, Event, Invocation, Mark, Operation, Statement, Value};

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
    Points { writer, graph, at, line: 0, is_synchronized, returns: Vec::new() }.method();
    Ok(())
}

struct Points<'a> {
    writer: Writer<'a>,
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
        let count = |sum: &mut usize, block: &Block<'_>| Some(std::mem::replace(sum, *sum + block.statements.len()));
        let starts: Vec<usize> = blocks.iter().scan(0, count).collect();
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
            if let Some(&Mark { event: Event::Tested(if_null), value, .. }) = block.marks.last()
                && let Some(tested) = self.writer.variable(value)
            {
                let cells =
                    [self.step(), tested, self.writer.facts.symbol(if target == if_null { "null" } else { "object" })];
                self.add(Relation::PointTest, cells);
            }
            targets.push((target, self.at));
        }
        targets
    }

    fn mark(&mut self, mark: &Mark) {
        self.reach_line(mark.line);
        let Some(variable) = self.writer.variable(mark.value) else { return };
        match mark.event {
            Event::Assigned { slot, named, .. } => {
                let name = self.writer.body.values[named as usize].name.text();
                let [slot, name] =
                    [self.writer.local(format_args!("slot {slot}")), self.writer.local(format_args!("{name}"))];
                let point = self.step();
                self.add(Relation::PointAssign, [point, slot, name, variable]);
                self.add(Relation::SlotName, [slot, name]);
            }
            Event::Unlocked => self.synchronize(),
            Event::Measured => self.dereference(Some(variable), "reads the length of"),
            Event::Tested(_) => {}
        }
    }

    /// Returns the point from which its exceptions leave.
    fn statement(&mut self, statement: &Statement<'_>, number: usize, is_caught: bool) -> NodeIndex {
        let result = statement.result.and_then(|value| self.writer.variable(value));
        let mut operand = |value: Option<&Value>| value.and_then(|&value| self.writer.variable(value));
        let (first, last) = (operand(statement.operands.first()), operand(statement.operands.last()));
        match (&statement.operation, result, first) {
            (Operation::Null, Some(to), _) => self.add(Relation::NullConstant, [to]),
            (Operation::Move | Operation::Cast(_), Some(to), Some(from)) => self.add(Relation::Copied, [to, from]),
            (_, Some(to), _) => self.add(Relation::Computed, [to]),
            _ => {}
        }
        let path = self.writer.origin.path;
        match &statement.operation {
            Operation::Load(field) | Operation::StaticLoad(field) => {
                return self.access(statement, field, first, result);
            }
            Operation::Store(field) | Operation::StaticStore(field) => {
                return self.access(statement, field, first, last);
            }
            Operation::ArrayLoad | Operation::ArrayStore => self.dereference(first, "uses an element of"),
            Operation::Throw => self.dereference(first, "throws"),
            Operation::Lock => {
                self.dereference(first, "locks");
                self.synchronize();
            }
            Operation::New(class) => {
                self.initialize(class);
                let before = self.at;
                let (point, class) = (self.step(), self.writer.facts.type_name(class));
                result.into_iter().for_each(|to| self.add(Relation::PointNew, [point, to, class]));
                return before;
            }
            Operation::Invoke(Invocation::Static, Member { class, name, descriptor }) => {
                self.initialize(path.resolve_method(class, name, descriptor).map_or(class, |it| &it.class.name));
                return self.call(number, result, is_caught);
            }
            Operation::Invoke(_, method) => {
                self.dereference(first, &format!("calls {} on", method.name));
                return self.call(number, result, is_caught);
            }
            Operation::InvokeDynamic(_) | Operation::Constant(Constant::Dynamic(_)) => {
                return self.call(number, result, is_caught);
            }
            Operation::Return => {
                if self.is_synchronized {
                    self.synchronize();
                }
                self.returns.push((self.at, statement.operands.first().copied()));
                self.end_line(EXIT_LINE);
            }
            _ if number == 0 && self.is_synchronized => self.synchronize(),
            _ => {}
        }
        self.at
    }

    /// `value` is what is loaded or stored.
    fn access(
        &mut self,
        statement: &Statement<'_>,
        field: &Member<'_>,
        base: Option<Cell>,
        value: Option<Cell>,
    ) -> NodeIndex {
        let path = self.writer.origin.path;
        let found = path.resolve_field(&field.class, &field.name, &field.descriptor);
        let is_load = matches!(statement.operation, Operation::Load(_) | Operation::StaticLoad(_));
        let base = if matches!(statement.operation, Operation::Load(_) | Operation::Store(_)) {
            self.dereference(base, &format!("{} {} of", if is_load { "reads" } else { "writes" }, field.name));
            base
        } else {
            self.initialize(found.map_or(&field.class, |it| &it.class.name));
            Some(self.writer.facts.symbol("static"))
        };
        if found.is_none_or(|it| it.member.flags.has(Flags::VOLATILE)) {
            self.synchronize();
        }
        let before = self.at;
        let field = found.and_then(|it| types::steady(path, it.class, it.member, self.writer.facts));
        if let (Some(base), Some(field), Some(value)) = (base, field, value) {
            let point = self.step();
            self.add(if is_load { Relation::PointLoad } else { Relation::PointStore }, [point, base, field, value]);
        }
        before
    }

    fn call(&mut self, number: usize, result: Option<Cell>, is_caught: bool) -> NodeIndex {
        let before = self.at;
        let cells = [
            self.step(),
            self.writer.local(format_args!("{number}")),
            result.unwrap_or_else(|| self.writer.facts.symbol("")),
        ];
        self.add(Relation::PointCall, cells);
        let after = self.at;
        if is_caught {
            self.at = before;
            let aborted = self.step();
            self.add(Relation::Aborts, [aborted, cells[0]]);
        }
        std::mem::replace(&mut self.at, after)
    }

    /// While a class's code runs, it and its superclasses are initialised or are being so.
    fn initialize(&mut self, class: &str) {
        let Origin { path, class: own, .. } = self.writer.origin;
        if !path.is_subclass(&own.name, class) {
            let cells = [self.step(), self.writer.facts.type_name(class)];
            self.add(Relation::PointInit, cells);
        }
    }

    fn synchronize(&mut self) {
        let point = self.step();
        self.add(Relation::PointSync, [point]);
    }

    fn dereference(&mut self, variable: Option<Cell>, action: &str) {
        if let Some(variable) = variable.filter(|_| self.writer.origin.is_application) {
            let cells = [self.graph[self.at], variable, Cell::Number(self.line), self.writer.facts.symbol(action)];
            self.add(Relation::PointUse, cells);
        }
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
