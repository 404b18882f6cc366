//! Converts bytecode to SSA in one pass over the blocks.
//!
//! Blocks are interpreted in reverse postorder, with values in place of the contents of slots.
//! Where paths join, a live slot gets a phi unless all paths have been seen and agree. Phis get
//! their operands at the end, and [`prune`] removes those that a loop turned out not to need.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::decode::op;
use super::interpret::{Frame, Interpreter, NO_VALUE};
use super::{
    Block, Body, Branch, Comparison, Event, Kind, Name, Operation, Switch, Value, decode, graph, liveness, prune,
};
use crate::classfile::{Class, Code, Declaration, Flags, Malformed, descriptor};

/// How many slots all blocks of a method may have together.
const MAX_CELLS: usize = 1 << 26;

/// The body of `method`, or `None` if it is abstract or native.
pub fn convert<'a>(class: &'a Class, method: &Declaration) -> Result<Option<Body<'a>>, Malformed> {
    let Some(code) = Code::of(class, method)? else { return Ok(None) };
    let instructions = decode::decode(code.bytes)?;
    let nodes = graph::build(&code, &instructions)?;
    let mut cells = nodes.len() * code.max_locals;
    let too_large = || format!("its blocks have more than {MAX_CELLS} slots in all");
    if cells > MAX_CELLS {
        return Err(too_large());
    }
    let order = graph::reverse_postorder(nodes.len(), |node| nodes[node].targets());
    let mut blocks = link(class, &nodes)?;
    let has_joins = blocks.iter().any(|block| block.predecessors.len() > 1);
    let live =
        if has_joins { liveness::live_slots(&nodes, &order, &instructions, code.max_locals) } else { Vec::new() };

    let mut interpreter = Interpreter::new(class, &code);
    let mut exits: Vec<Option<Frame>> = vec![None; nodes.len()];
    // The block, statement and slot of each phi.
    let mut phis = Vec::new();
    for id in order {
        let (node, predecessors) = (&nodes[id], &blocks[id].predecessors);
        let catches = id != 0 && node.instructions.is_empty();
        interpreter.offset = instructions[node.instructions.start].offset;
        let mut known = predecessors.iter().filter_map(|&predecessor| exits[predecessor].as_ref());
        interpreter.frame = known.next().cloned().unwrap_or_else(|| vec![NO_VALUE; code.max_locals]);
        if catches {
            interpreter.frame.truncate(code.max_locals);
        }
        interpreter.phis = 0;
        if predecessors.len() > 1 {
            let slots = join(&mut interpreter, predecessors, &exits, &live[id], catches)?;
            phis.extend(slots.into_iter().enumerate().map(|(statement, slot)| (id, statement, slot)));
        }
        if id == 0 {
            parameters(&mut interpreter, class, method)?;
        } else if catches {
            interpreter.produce(Operation::Caught, [], Some(Kind::Reference));
        }
        for instruction in &instructions[node.instructions.clone()] {
            interpreter.execute(instruction).map_err(|cause| format!("at offset {}: {cause}", instruction.offset))?;
        }
        if let (Some(last), &[one, other]) = (instructions[node.instructions.clone()].last(), &node.successors[..]) {
            let jumps_to_one = nodes[one].instructions.start != node.instructions.end;
            let if_true = if jumps_to_one { one } else { other };
            blocks[id].branch = comparison(last.opcode).map(|comparison| Branch { comparison, if_true });
        }
        if let Some(last) = instructions[node.instructions.clone()].last().filter(|it| !it.keys.is_empty()) {
            blocks[id].switch = switch(last, &node.successors, |it| instructions[nodes[it].instructions.start].offset);
        }
        // Phis may all be pruned, and a block needs a statement.
        if interpreter.statements.last().is_none_or(|last| matches!(last.operation, Operation::Phi)) {
            interpreter.produce(Operation::Other, [], None);
        }
        cells += interpreter.frame.len() - code.max_locals;
        if cells > MAX_CELLS {
            return Err(too_large());
        }
        blocks[id].statements = std::mem::take(&mut interpreter.statements);
        blocks[id].marks = std::mem::take(&mut interpreter.marks);
        exits[id] = Some(std::mem::take(&mut interpreter.frame));
    }

    let mut body = Body { blocks, locals: code.locals().collect(), ..interpreter.body };
    for (id, statement, slot) in phis {
        let Block { predecessors, statements, .. } = &mut body.blocks[id];
        let phi = &mut statements[statement];
        let kind = |value: Value| body.values.get(value as usize).map(|info| info.kind);
        let operand = |&predecessor: &usize| {
            exits[predecessor].as_ref()?.get(slot).copied().filter(|&it| kind(it) == phi.result.and_then(kind))
        };
        let operands = predecessors.iter().map(operand).collect::<Option<_>>();
        phi.operands = operands
            .ok_or_else(|| format!("at offset {}: paths that join here disagree on the type of a value", phi.offset))?;
    }
    if has_joins {
        prune::run(&mut body);
    }
    Ok(Some(body))
}

/// The cases of a switch. `offset` says where each of its `successors` starts.
fn switch(last: &decode::Instruction, successors: &[usize], offset: impl Fn(usize) -> u32) -> Option<Box<Switch>> {
    let blocks: FxHashMap<u32, usize> = successors.iter().map(|&block| (offset(block), block)).collect();
    let targets: Vec<usize> = last.targets.iter().map(|it| blocks.get(it).copied()).collect::<Option<_>>()?;
    let (&default, targets) = targets.split_first()?;
    Some(Box::new(Switch { cases: last.keys.iter().copied().zip(targets.iter().copied()).collect(), default }))
}

/// What an instruction that branches on a condition compares by.
fn comparison(opcode: u8) -> Option<Comparison> {
    match opcode {
        op::IFNULL => Some(Comparison::Equal),
        op::IFNONNULL => Some(Comparison::NotEqual),
        op::IFEQ..=op::IF_ACMPNE => Some(Comparison::ALL[usize::from(opcode - op::IFEQ) % Comparison::ALL.len()]),
        _ => None,
    }
}

/// Empty blocks with the edges of `nodes`.
fn link<'a>(class: &'a Class, nodes: &[graph::Node]) -> Result<Vec<Block<'a>>, Malformed> {
    let mut blocks: Vec<Block<'_>> = nodes.iter().map(|_| Block::default()).collect();
    for (id, node) in nodes.iter().enumerate() {
        blocks[id].successors.clone_from(&node.successors);
        for &(caught, target) in &node.handlers {
            blocks[id].handlers.push(((caught != 0).then(|| class.pool().class(caught)).transpose()?, target));
        }
        for target in node.targets() {
            if blocks[target].predecessors.last() != Some(&id) {
                blocks[target].predecessors.push(id);
            }
        }
    }
    Ok(blocks)
}

/// Starts a block that has several predecessors. Returns the slots that got phis.
fn join(
    interpreter: &mut Interpreter<'_, '_>,
    predecessors: &[usize],
    exits: &[Option<Frame>],
    live: &FixedBitSet,
    catches: bool,
) -> Result<Vec<usize>, Malformed> {
    let height = interpreter.frame.len();
    if !catches && predecessors.iter().filter_map(|&it| exits[it].as_ref()).any(|exit| exit.len() != height) {
        return Err(format!(
            "at offset {}: paths that join here disagree on the height of the stack",
            interpreter.offset
        ));
    }
    let mut slots = Vec::new();
    for slot in 0..height {
        let value = interpreter.frame[slot];
        let agrees = |&predecessor: &usize| exits[predecessor].as_ref().is_some_and(|exit| exit[slot] == value);
        if slot < live.len() && !live.contains(slot) {
            interpreter.frame[slot] = NO_VALUE;
        } else if value != NO_VALUE && !predecessors.iter().all(agrees) {
            let info = interpreter.body.values[value as usize].clone();
            let phi = interpreter.define(Operation::Phi, [], info.kind);
            if slot < live.len() {
                interpreter.body.values[phi as usize].name = info.name;
            }
            interpreter.frame[slot] = phi;
            interpreter.phis += 1;
            if slot < live.len() && info.kind == Kind::Reference {
                interpreter.mark(Event::Assigned { slot, named: phi, by_phi: true }, phi);
            }
            slots.push(slot);
        }
    }
    Ok(slots)
}

fn parameters<'a>(
    interpreter: &mut Interpreter<'a, '_>,
    class: &'a Class,
    method: &Declaration,
) -> Result<(), Malformed> {
    let mut declared = Vec::new();
    if let Some(mut names) = class.attribute(method, b"MethodParameters")? {
        declared = (0..names.u8()?)
            .map(|_| Ok(class.pool().text((names.u32()? >> 16) as u16).ok()))
            .collect::<Result<_, Malformed>>()?;
    }
    if !method.flags.has(Flags::STATIC) {
        interpreter.add_parameter(Operation::This, Kind::Reference, Name::Source("this".into()))?;
    }
    for (position, kind) in descriptor::method(&method.descriptor)?.0.into_iter().filter_map(Kind::of).enumerate() {
        let name = declared.get(position).cloned().flatten().map_or(Name::Parameter(position), Name::Source);
        interpreter.add_parameter(Operation::Parameter(position), kind, name)?;
    }
    Ok(())
}
