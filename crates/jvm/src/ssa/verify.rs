//! Checks that a body is in SSA form, by means that share nothing with its construction.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Body, Operation, Value};

/// Says what is wrong with `body`: a value with several definitions or none, a use that its
/// definition does not dominate, or a misplaced phi.
///
/// An exception leaves a block before its last statement has a result, so that statement gets a
/// node of its own in the graph that dominance is computed on.
pub fn verify(body: &Body<'_>) -> Result<(), String> {
    let (start, end) = (|block: usize| NodeIndex::new(2 * block), |block: usize| NodeIndex::new(2 * block + 1));
    let mut graph = DiGraph::<(), ()>::new();
    (0..2 * body.blocks.len()).for_each(|_| _ = graph.add_node(()));
    let mut definitions = vec![None; body.values.len()];
    for (id, block) in body.blocks.iter().enumerate() {
        graph.add_edge(start(id), end(id), ());
        block.successors.iter().for_each(|&next| _ = graph.update_edge(end(id), start(next), ()));
        block.handlers.iter().for_each(|handler| _ = graph.update_edge(start(id), start(handler.1), ()));
        for (position, statement) in block.statements.iter().enumerate() {
            let node = if position + 1 == block.statements.len() { end(id) } else { start(id) };
            if let Some(value) = statement.result
                && definitions[value as usize].replace((node, position)).is_some()
            {
                return Err(format!("value {value} is defined twice"));
            }
        }
    }
    let dominators = simple_fast(&graph, start(0));
    let check =
        |value: Value, node: NodeIndex, position: usize| match definitions.get(value as usize).copied().flatten() {
            Some((defined, at)) if defined == node && at < position => Ok(()),
            Some((defined, _))
                if dominators.strict_dominators(node).is_some_and(|mut all| all.any(|it| it == defined)) =>
            {
                Ok(())
            }
            Some(_) => {
                Err(format!("the definition of value {value} does not dominate its use in block {}", node.index() / 2))
            }
            None => Err(format!("value {value} is used but never defined")),
        };
    for (id, block) in body.blocks.iter().enumerate() {
        let mut incoming: Vec<usize> =
            graph.neighbors_directed(start(id), petgraph::Incoming).map(|node| node.index() / 2).collect();
        incoming.sort_unstable();
        if incoming != block.predecessors || block.statements.is_empty() || dominators.dominators(start(id)).is_none() {
            return Err(format!("block {id} is empty, is unreachable or has the wrong predecessors"));
        }
        let phis =
            block.statements.iter().take_while(|statement| matches!(statement.operation, Operation::Phi)).count();
        for (position, statement) in block.statements.iter().enumerate() {
            if !matches!(statement.operation, Operation::Phi) {
                statement.operands.iter().try_for_each(|&operand| check(operand, start(id), position))?;
            } else if position >= phis || statement.operands.len() != block.predecessors.len() {
                return Err(format!("a phi of block {id} is misplaced or has the wrong number of operands"));
            } else {
                for (&operand, &from) in statement.operands.iter().zip(&block.predecessors) {
                    check(
                        operand,
                        if body.blocks[from].successors.contains(&id) { end(from) } else { start(from) },
                        usize::MAX,
                    )?;
                }
            }
        }
    }
    Ok(())
}
