//! What a member of the JDK or of a dependency does, told from its generic signature and the written models, without reading its code.
//!
//! A method cannot make an object of a type variable, so each one that it gives is one that it was given. An object has a
//! *slot* for each type parameter of its class, and `E get(int)` of a `List<E>` becomes
//!
//! ```text
//! result = this.elements
//! ```
//!
//! Such a list of statements is a *template*, which the rules of `sharp/` copy to each call. The template of a
//! *callback* is the same seen from the other side: it says what the JDK passes to an override, and does with its result.

mod dependencies;
mod give;
mod library;
mod matches;
mod operands;
pub(super) mod overrides;
mod take;
mod template;
pub(super) mod types;
mod walk;
mod written;

pub(crate) use self::library::Library;
use self::template::Place;
use self::walk::Walk;
use super::{Facts, Relation, signatures};
use crate::classfile::generics::Type;
use crate::classfile::{Flags, OBJECT, descriptor};
use crate::models::Effect;
use crate::resolve::Found;

/// What follows the signature of a method or field in the name of a template, unless that is of a call or a read.
pub(super) const CALLBACK: &str = "/callback";
pub(super) const WRITE: &str = "/write";

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Call,
    Callback,
    Read,
    Write,
}

/// The facts of the template with this name. There are none unless it is of a member of the JDK.
pub(super) fn extract(library: Library<'_>, name: &str, facts: &mut Facts) {
    let (signature, suffix) = name.split_at(name.rfind('>').map_or(0, |end| end + 1));
    let Some(found) = library.member(signature) else { return };
    let role = match suffix {
        CALLBACK => Role::Callback,
        WRITE => Role::Write,
        _ if found.member.descriptor.starts_with('(') => Role::Call,
        _ => Role::Read,
    };
    let owner = facts.symbol(name);
    if matches!(role, Role::Call | Role::Callback) {
        signatures::extract(owner, &found.class.name, &found.member.name, &found.member.descriptor, facts);
    }
    if role == Role::Call {
        let (class, file) = (facts.type_name(&found.class.name), facts.symbol(&found.class.file()));
        facts.add(Relation::DeclaringClass, [owner, class]);
        facts.add(Relation::SourceFile, [owner, file]);
        if library.maker(&found.class.name) == library::DEPENDENCY {
            facts.add(Relation::DependencySummary, [owner]);
        }
    }
    if let Some(walk) = summarize(library, found, role) {
        let family = facts.symbol(&walk.family);
        facts.add(Relation::SummaryFamily, [owner, family]);
        walk.template.write(library, owner, facts);
    }
}

fn summarize<'a>(library: Library<'a>, found: Found<'a>, role: Role) -> Option<Walk<'a>> {
    let Found { class, member } = found;
    let (declaring, signature) = library.signature(found, role == Role::Write)?;
    let effects = library.effects(found, role == Role::Callback);
    let has = |wanted: fn(&Effect) -> bool| effects.iter().any(|it| wanted(it));
    let is_ignored =
        |name: &str| effects.iter().any(|effect| matches!(effect, Effect::Ignore(it) if it == name || it == "all"));
    let is_static = member.flags.has(Flags::STATIC);

    let mut walk = Walk::new(library, &class.name, role == Role::Callback);
    signature.variables.iter().for_each(|variable| walk.declare(variable));
    let method_variables = Vec::from_iter(signature.variables.iter().map(|it| it.name.clone()));
    walk.variables = [signature.variables, library.generics(declaring).variables].concat();
    walk.is_brief = has(|it| matches!(it, Effect::Brief)) && !has(|it| matches!(it, Effect::Keeps));
    walk.reads_arguments = has(|it| matches!(it, Effect::Reads(operand) if operand == "args"));
    walk.origin = match role {
        Role::Read if is_static => Some(format!("{}.{}", descriptor::java_name(&class.name), member.name).into()),
        Role::Call => None,
        _ => Some(walk.maker.into()),
    };

    // A call may have many targets. Those of generic classes do much the same, and so can share their receiver.
    let is_apart = role == Role::Call && library.slots(&declaring.name).is_empty();
    let this = if is_apart { format!("this {}", descriptor::java_name(&class.name)) } else { "this".to_owned() };
    let this = Place::local(&this);
    // The access of a field is written as a static call, with the base as its first argument.
    let first = usize::from(matches!(role, Role::Read | Role::Write) && !is_static);
    match role {
        _ if is_static => {}
        Role::Call | Role::Callback => walk.template.receiver = Some(this.root.clone()),
        Role::Read | Role::Write => walk.template.operands.push((this.root.clone(), 0)),
    }
    if !is_static && !is_ignored("this") {
        walk.receiver(&this, declaring, has(|it| matches!(it, Effect::Reads(operand) if operand == "this")));
        if &*member.name == "<init>" {
            walk.inherit(&this, class, false);
        } else if role == Role::Call && !walk.is_brief && !library.is_final(&class.name) {
            walk.share(&this);
        }
    }

    let mut operands = written::Operands::new(&class.name, this);
    for (position, ty) in signature.parameters.iter().enumerate().filter(|it| !matches!(it.1, Type::Primitive(_))) {
        let place = Place::local(&format!("arg{position}"));
        walk.template.operands.push((place.root.clone(), first + position));
        let is_object = *ty == Type::class(OBJECT);
        if !(is_ignored(&place.root) || is_ignored("args") || is_object && is_ignored("objects")) {
            walk.argument(&place, ty);
        }
        operands.arguments.push((place, ty.clone()));
    }
    if !matches!(signature.result, Type::Primitive(_)) && !is_ignored("result") {
        walk.result(&signature.result);
    }
    if role == Role::Call && !is_ignored("throws") {
        signature.throws.iter().for_each(|ty| walk.throws(ty));
    }
    if role != Role::Read && !has(|it| matches!(it, Effect::Idle)) {
        walk.template.add(Relation::SummaryActs, []);
    }
    if walk.is_of_dependency() {
        walk.look_past_variables(declaring, &method_variables, &signature.parameters);
    }
    operands.result = Some(signature.result);
    walk.connect();
    effects.iter().for_each(|effect| written::apply(&mut walk, &operands, effect));
    Some(walk)
}
