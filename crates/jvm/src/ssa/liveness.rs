//! Which local slots are read again, so that only those get phis.

use fixedbitset::FixedBitSet;

use super::decode::{Instruction, op};
use super::graph::Node;

/// For each node, the slots that are live at its start. `order` is the reverse postorder.
pub(super) fn live_slots(
    nodes: &[Node],
    order: &[usize],
    instructions: &[Instruction],
    slots: usize,
) -> Vec<FixedBitSet> {
    let mut live = vec![FixedBitSet::with_capacity(slots); nodes.len()];
    let mut current = FixedBitSet::with_capacity(slots);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &id in order.iter().rev() {
            current.clear();
            nodes[id].targets().for_each(|target| current.union_with(&live[target]));
            for instruction in
                instructions[nodes[id].instructions.clone()].iter().rev().filter(|it| usize::from(it.operand) < slots)
            {
                match instruction.opcode {
                    op::ILOAD..=op::ALOAD | op::IINC => current.insert(instruction.operand.into()),
                    op::ISTORE..=op::ASTORE => current.remove(instruction.operand.into()),
                    _ => {}
                }
            }
            if current != live[id] {
                live[id].clone_from(&current);
                changed = true;
            }
        }
    }
    live
}
