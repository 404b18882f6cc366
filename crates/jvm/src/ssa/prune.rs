//! Removes each phi whose operands, apart from itself, are all one value.

use super::{Body, Event, Operation, Value};

pub(super) fn run(body: &mut Body<'_>) {
    let mut replacements: Vec<Value> = (0..body.values.len() as Value).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in &mut body.blocks {
            block.statements.retain(|statement| {
                let (Operation::Phi, Some(phi)) = (&statement.operation, statement.result) else { return true };
                let mut others = statement
                    .operands
                    .iter()
                    .map(|&operand| resolve(&mut replacements, operand))
                    .filter(|&it| it != phi);
                let Some(only) = others.next().filter(|&first| others.all(|other| other == first)) else { return true };
                replacements[phi as usize] = only;
                // The phi may have learnt the variable's name where it was read.
                if matches!(body.values[only as usize].name, super::Name::Slot(_))
                    && body.values[phi as usize].name != super::Name::None
                {
                    body.values[only as usize].name = body.values[phi as usize].name.clone();
                }
                changed = true;
                false
            });
        }
    }
    for operand in
        body.blocks.iter_mut().flat_map(|block| &mut block.statements).flat_map(|statement| &mut statement.operands)
    {
        *operand = resolve(&mut replacements, *operand);
    }
    for block in &mut body.blocks {
        block.marks.retain_mut(|mark| {
            let old = mark.value;
            mark.value = resolve(&mut replacements, old);
            mark.value == old || !matches!(mark.event, Event::Assigned { by_phi: true, .. })
        });
    }
}

fn resolve(replacements: &mut [Value], mut value: Value) -> Value {
    while replacements[value as usize] != value {
        replacements[value as usize] = replacements[replacements[value as usize] as usize];
        value = replacements[value as usize];
    }
    value
}
