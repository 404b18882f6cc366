//! What a method's instructions refer to. Reading only that is far quicker than converting the method.

use std::borrow::Cow;

use super::Invocation;
use super::decode::{decode, op};
use crate::classfile::{Class, Code, Constant, Declaration, Malformed, Member};

pub(crate) enum Reference<'a> {
    /// With the type that its result is cast to at once.
    Call(Invocation, Member<'a>, Option<Cow<'a, str>>),
    New(Cow<'a, str>),
    StaticField(Member<'a>),
    /// One that is loaded, or that is given to a bootstrap method.
    Constant(Constant<'a>),
}

pub(crate) fn references<'a>(class: &'a Class, method: &Declaration) -> Result<Vec<Reference<'a>>, Malformed> {
    let Some(code) = Code::of(class, method)? else { return Ok(Vec::new()) };
    let (pool, instructions, mut found) = (class.pool(), decode(code.bytes)?, Vec::new());
    for (index, instruction) in instructions.iter().enumerate() {
        let call = |invocation| {
            let cast = instructions.get(index + 1).filter(|next| next.opcode == op::CHECKCAST);
            let cast = cast.map(|cast| pool.class(cast.operand)).transpose()?;
            Ok::<_, Malformed>(Reference::Call(invocation, pool.member(instruction.operand)?, cast))
        };
        match instruction.opcode {
            op::INVOKEVIRTUAL | op::INVOKEINTERFACE => found.push(call(Invocation::Virtual)?),
            op::INVOKESPECIAL => found.push(call(Invocation::Special)?),
            op::INVOKESTATIC => found.push(call(Invocation::Static)?),
            op::NEW => found.push(Reference::New(pool.class(instruction.operand)?)),
            op::GETSTATIC | op::PUTSTATIC => found.push(Reference::StaticField(pool.member(instruction.operand)?)),
            op::INVOKEDYNAMIC => add_bootstrap(class, pool.dynamic(instruction.operand)?.bootstrap, &mut found)?,
            op::LDC => match pool.constant(instruction.operand)? {
                Constant::Dynamic(dynamic) => add_bootstrap(class, dynamic.bootstrap, &mut found)?,
                constant => found.push(Reference::Constant(constant)),
            },
            _ => {}
        }
    }
    Ok(found)
}

fn add_bootstrap<'a>(class: &'a Class, index: u16, found: &mut Vec<Reference<'a>>) -> Result<(), Malformed> {
    let (method, arguments) = class.bootstrap(index)?;
    found.push(Reference::Call(Invocation::Static, method, None));
    found.extend(arguments.into_iter().map(Reference::Constant));
    Ok(())
}
