//! The control-flow graph of the reachable instructions, with a copy of a subroutine for each chain
//! of `jsr`s that leads to it.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::decode::{Instruction, op};
use crate::classfile::{Code, Malformed};

/// How many instructions a method may have once its subroutines are copied, and how many edges.
const MAX_SIZE: usize = 1 << 21;

#[derive(Default)]
pub(super) struct Node {
    /// Empty for the entry, and for the node that catches an exception before its handler runs.
    pub(super) instructions: Range<usize>,
    pub(super) successors: Vec<usize>,
    /// The constant of each caught class, and the node that catches it.
    pub(super) handlers: Vec<(u16, usize)>,
}

impl Node {
    pub(super) fn targets(&self) -> impl Iterator<Item = usize> {
        self.successors.iter().copied().chain(self.handlers.iter().map(|handler| handler.1))
    }
}

/// A call of a subroutine. Call 0 is the method itself.
struct Call {
    caller: usize,
    entry: usize,
    returns_to: usize,
}

struct Builder<'a> {
    code: &'a Code<'a>,
    instructions: &'a [Instruction],
    starts_block: FixedBitSet,
    nodes: Vec<Node>,
    /// The instruction, call and whether it catches, of each node, and the reverse.
    places: Vec<(usize, usize, bool)>,
    known: FxHashMap<(usize, usize, bool), usize>,
    calls: Vec<Call>,
    /// By entry, the instructions that a subroutine reaches without calling or returning.
    members: FxHashMap<usize, FixedBitSet>,
    size: usize,
}

pub(super) fn build(code: &Code<'_>, instructions: &[Instruction]) -> Result<Vec<Node>, Malformed> {
    let mut builder = Builder {
        code,
        instructions,
        starts_block: FixedBitSet::with_capacity(instructions.len()),
        nodes: vec![Node::default()],
        places: vec![(0, 0, false)],
        known: FxHashMap::default(),
        calls: vec![Call { caller: 0, entry: 0, returns_to: 0 }],
        members: FxHashMap::default(),
        size: 0,
    };
    for target in
        instructions.iter().flat_map(|it| it.targets.iter().copied()).chain(code.handlers.iter().map(|it| it.target))
    {
        builder.starts_block.insert(builder.index(target)?);
    }
    builder.nodes[0].successors = vec![builder.node(0, 0, false)?];
    let mut next = 1;
    while next < builder.nodes.len() {
        builder.nodes[next] = builder.explore(next)?;
        next += 1;
    }
    Ok(builder.nodes)
}

impl Builder<'_> {
    fn index(&self, offset: u32) -> Result<usize, Malformed> {
        let found = self.instructions.binary_search_by_key(&offset, |instruction| instruction.offset);
        found.map_err(|_| format!("control goes to offset {}, where no instruction starts", offset.cast_signed()))
    }

    fn charge(&mut self, size: usize) -> Result<(), Malformed> {
        self.size += size;
        if self.size > MAX_SIZE { Err(format!("its control flow has more than {MAX_SIZE} parts")) } else { Ok(()) }
    }

    /// The node for `instruction`. Jumping to the code of a caller leaves the subroutine.
    fn node(&mut self, instruction: usize, mut call: usize, catches: bool) -> Result<usize, Malformed> {
        self.charge(1)?;
        let mut outer = call;
        while outer != 0 {
            outer = self.calls[outer].caller;
            if self.members(self.calls[outer].entry)?.contains(instruction) {
                call = outer;
            }
        }
        Ok(*self.known.entry((instruction, call, catches)).or_insert_with(|| {
            self.nodes.push(Node::default());
            self.places.push((instruction, call, catches));
            self.nodes.len() - 1
        }))
    }

    fn members(&mut self, entry: usize) -> Result<&FixedBitSet, Malformed> {
        if !self.members.contains_key(&entry) {
            let (mut members, mut pending) = (FixedBitSet::with_capacity(self.instructions.len()), vec![entry]);
            while let Some(index) = pending.pop() {
                if !members.put(index) {
                    let instruction = &self.instructions[index];
                    let jumps = instruction.targets.iter().copied().filter(|_| instruction.opcode != op::JSR);
                    let handlers = self
                        .code
                        .handlers
                        .iter()
                        .filter(|it| it.covers.contains(&instruction.offset))
                        .map(|it| it.target);
                    let next = instruction.continues().then_some(instruction.end);
                    pending.extend(jumps.chain(handlers).chain(next).filter_map(|offset| self.index(offset).ok()));
                    self.charge(1 + self.code.handlers.len() / 16)?;
                }
            }
            self.members.insert(entry, members);
        }
        Ok(&self.members[&entry])
    }

    fn explore(&mut self, id: usize) -> Result<Node, Malformed> {
        let (start, call, catches) = self.places[id];
        if catches {
            return Ok(Node {
                instructions: start..start,
                successors: vec![self.node(start, call, false)?],
                handlers: Vec::new(),
            });
        }
        let (code, instructions) = (self.code, self.instructions);
        let handlers = |it: &Instruction| {
            let (offset, table) = (it.offset, if it.can_throw() { &code.handlers[..] } else { &[] });
            table.iter().filter(move |handler| handler.covers.contains(&offset))
        };
        let ends_block = |index: usize| {
            let it = &instructions[index];
            !it.continues()
                || !it.targets.is_empty()
                || self.starts_block.contains(index + 1)
                || handlers(it).next().is_some()
        };
        let end = (start..instructions.len())
            .find(|&index| ends_block(index))
            .ok_or("control runs off the end of the code")?;
        self.charge(end - start)?;
        let last = &instructions[end];
        let mut node = Node { instructions: start..end + 1, ..Node::default() };
        match last.opcode {
            op::JSR => {
                let entry = self.index(last.targets[0])?;
                self.calls.push(Call { caller: call, entry, returns_to: self.index(last.end).unwrap_or(end) });
                if self.chain(call).any(|outer| self.calls[outer].entry == entry) {
                    return Err(format!("the subroutine at offset {} calls itself", last.targets[0]));
                }
                node.successors.push(self.node(entry, self.calls.len() - 1, false)?);
            }
            op::RET => {
                // It may return from an outer subroutine, whose address was stored in this slot.
                let stores = |outer: &usize| matches!(&instructions[self.calls[*outer].entry], it if it.opcode == op::ASTORE && it.operand == last.operand);
                let finished = self.chain(call).find(stores).or(self.chain(call).next());
                let Call { caller, returns_to, .. } =
                    self.calls[finished.ok_or("there is a `ret` outside any subroutine")?];
                node.successors.push(self.node(returns_to, caller, false)?);
            }
            _ => {
                for offset in last.continues().then_some(last.end).into_iter().chain(last.targets.iter().copied()) {
                    node.successors.push(self.node(self.index(offset)?, call, false)?);
                }
                node.successors.sort_unstable();
                node.successors.dedup();
            }
        }
        for handler in handlers(last) {
            node.handlers.push((handler.class, self.node(self.index(handler.target)?, call, true)?));
            if handler.class == 0 {
                break;
            }
        }
        Ok(node)
    }

    /// The open subroutine calls, innermost first.
    fn chain(&self, call: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(call), |&call| Some(self.calls[call].caller)).take_while(|&call| call != 0)
    }
}

/// The nodes in reverse postorder: each after its predecessors, except along back edges.
pub(super) fn reverse_postorder<I: Iterator<Item = usize>>(count: usize, targets: impl Fn(usize) -> I) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::with_capacity(count), FixedBitSet::with_capacity(count));
    let mut stack = vec![(0, targets(0))];
    seen.insert(0);
    while let Some((node, rest)) = stack.last_mut() {
        match rest.find(|&next| !seen.put(next)) {
            Some(next) => stack.push((next, targets(next))),
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
