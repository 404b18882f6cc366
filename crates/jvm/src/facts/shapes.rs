//! What a class of the application looks like from outside its code. `sharp` chooses contexts by this.

use super::{Cell, Facts, Relation};
use crate::classfile::{Class, Flags, Malformed, OBJECT, descriptor};

pub(super) fn extract(class: &Class, this: Cell, facts: &mut Facts) -> Result<(), Malformed> {
    if let Some(parent) = &class.superclass {
        let parent = facts.type_name(parent);
        facts.add(Relation::ParentClass, [this, parent]);
    }
    for field in class.fields.iter().filter(|it| !it.flags.has(Flags::STATIC)) {
        let element = field.descriptor.trim_start_matches('[');
        if descriptor::is_reference(element) {
            let is_variable =
                class.generic_signature(Some(field)).is_some_and(|it| it.trim_start_matches('[').starts_with('T'));
            let held = facts.type_name(if is_variable { OBJECT } else { descriptor::class_name(element) });
            facts.add(Relation::HasField, [this, held]);
        }
    }
    for method in &class.methods {
        if let Some(mut code) = class.attribute(method, b"Code")? {
            // The sizes of the stack and of the locals come first. Corrupt code is reported only if it is reached.
            let bytes = code.u32().and_then(|_| code.u32()).unwrap_or(0).min(u16::MAX.into());
            let method = facts.symbol(class.signature(method));
            facts.add(Relation::CodeSize, [this, method, Cell::Number(bytes)]);
        }
    }
    Ok(())
}
