//! What reflection can see of a class.

pub(super) mod accessors;
pub(super) mod shapes;

use super::{Cell, Facts, Relation};
use crate::ClassPath;
use crate::classfile::{Class, Declaration, Flags, descriptor, type_arguments};
use crate::resolve::Found;

/// What follows a type in a request for only the facts that its objects need. `rules/slips/types.dl` makes them.
pub(super) const FOR_OBJECTS: &str = "/objects";

/// Asks for the facts of a type that has objects. A class that rules or the front end have made up has none to give.
pub(super) fn for_objects(path: &ClassPath, name: &str, facts: &mut Facts) {
    if name.starts_with('[') || path.find(name).is_some() {
        facts.instantiated.push(name.to_owned());
    }
}

/// A class that is asked about may get objects and be initialised, so those facts come too.
pub(super) fn extract(path: &ClassPath, name: &str, facts: &mut Facts) {
    let (this, class) = (facts.type_name(name), path.find(name));
    let kind = match class {
        _ if name.starts_with('[') => "array",
        None => "missing",
        Some(class) if class.is_interface() => "interface",
        Some(class) if class.flags.has(Flags::ABSTRACT) => "abstract",
        Some(_) => "concrete",
    };
    let kind = facts.symbol(kind);
    facts.add(Relation::ClassKind, [this, kind]);
    for_objects(path, name, facts);
    let Some(class) = class else { return };
    facts.initialized.push(name.to_owned());
    facts.mentioned.push(name.to_owned());
    if class.flags.has(Flags::PUBLIC) {
        facts.add(Relation::PublicClass, [this]);
    }
    if path.is_application(name) {
        relatives(path, this, class, facts);
        if facts.wants(Relation::ParameterShape) {
            shapes::extract(path, this, class, facts);
            accessors::extract(this, class, facts);
        }
        facts.tested.push(name.to_owned());
    }
    class.methods.iter().filter(|it| &*it.name != "<clinit>").for_each(|member| method(this, class, member, facts));
    for member in &class.fields {
        let (name, field) = (facts.symbol(&member.name), facts.symbol(class.signature(member)));
        let ty = facts.described_type(&member.descriptor);
        facts.add(Relation::FieldOf, [this, name, field, ty]);
        let kind = if member.flags.has(Flags::STATIC) { "static" } else { "instance" };
        let cells = [field, facts.symbol(kind), facts.symbol(access(member))];
        facts.add(Relation::FieldAccess, cells);
        if !member.flags.has(Flags::FINAL) {
            facts.add(Relation::MutableField, [field]);
        }
    }
}

/// The application's classes that reflection can get from this one. The JVM runs a class whose attributes for
/// reflection are damaged, so those are passed over.
fn relatives(path: &ClassPath, this: Cell, class: &Class, facts: &mut Facts) {
    for (relation, other) in class.relatives().unwrap_or_default() {
        if path.is_application(&other) {
            let cells = [this, facts.symbol(relation), facts.type_name(&other)];
            facts.add(Relation::RelatedClass, cells);
        }
    }
    let members = class.fields.iter().chain(&class.methods).map(Some);
    for member in [None].into_iter().chain(members) {
        let Some(signature) = class.generic_signature(member) else { continue };
        for argument in type_arguments(&signature).into_iter().filter(|it| path.is_application(it)) {
            let owner = member.map_or(this, |member| facts.symbol(class.signature(member)));
            let argument = facts.type_name(argument);
            facts.add(Relation::TypeArgument, [owner, argument]);
        }
    }
}

fn access(member: &Declaration) -> &'static str {
    let levels = [(Flags::PUBLIC, "public"), (Flags::PROTECTED, "protected"), (Flags::PRIVATE, "private")];
    levels.iter().find(|level| member.flags.has(level.0)).map_or("package", |level| level.1)
}

fn method(this: Cell, class: &Class, member: &Declaration, facts: &mut Facts) {
    let Ok((parameters, result)) = descriptor::method(&member.descriptor) else { return };
    let (name, method) = (facts.symbol(&member.name), facts.symbol(class.signature(member)));
    let list = facts.symbol_with(|out| descriptor::push_parameters(&parameters, out));
    facts.add(Relation::MethodOf, [this, name, list, method]);
    let kind = match () {
        () if member.flags.has(Flags::STATIC) => "static",
        () if member.flags.has(Flags::PRIVATE) || &*member.name == "<init>" => "special",
        () => "virtual",
    };
    if kind == "virtual" {
        let selector = facts.symbol(Found { class, member }.selector());
        facts.add(Relation::MethodSelector, [method, selector]);
    }
    let (kind, access) = (facts.symbol(kind), facts.symbol(access(member)));
    facts.add(Relation::MethodKind, [method, kind, Cell::Number(parameters.len() as u32)]);
    facts.add(Relation::MethodAccess, [method, access]);
    for (position, parameter) in (0..).zip(parameters) {
        let ty = facts.described_type(parameter);
        facts.add(Relation::ParameterType, [method, Cell::Number(position), ty]);
    }
    if result != "V" {
        let ty = facts.described_type(result);
        facts.add(Relation::ResultType, [method, ty]);
    }
}
