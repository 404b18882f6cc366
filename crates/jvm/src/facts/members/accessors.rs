//! The members that libraries use by the conventions of JavaBeans and records.

use crate::classfile::{Class, Declaration, Flags, descriptor};
use crate::facts::{Cell, Facts, Relation};

fn arity(method: &Declaration) -> usize {
    descriptor::method(&method.descriptor).unwrap_or_default().0.len()
}

fn constructors(class: &Class) -> impl Iterator<Item = &Declaration> {
    class.methods.iter().filter(|it| &*it.name == "<init>" && !it.is_synthetic())
}

/// The public one with the fewest parameters, or else any.
pub(in crate::facts) fn plainest_constructor(class: &Class) -> Option<&Declaration> {
    constructors(class).min_by_key(|it| (!it.flags.has(Flags::PUBLIC), arity(it)))
}

pub(super) fn extract(this: Cell, class: &Class, facts: &mut Facts) {
    let is_record = class.superclass.as_deref() == Some("java/lang/Record");
    let is_stored = |it: &&Declaration| !it.flags.has(Flags::STATIC) && !it.is_synthetic();
    let fields = Vec::from_iter(class.fields.iter().filter(is_stored));
    let mut found = Vec::from_iter(plainest_constructor(class).map(|it| (it, "plainest")));

    // The one without parameters, or else each that can be seen, or else each.
    let rank = |it: &Declaration| (arity(it) > 0 || is_record, it.flags.has(Flags::PRIVATE));
    let best = constructors(class).map(rank).min();
    found.extend(constructors(class).filter(|it| Some(rank(it)) == best).map(|it| (it, "constructor")));

    for method in class.methods.iter().filter(|it| !it.flags.has(Flags::STATIC | Flags::ABSTRACT) && !it.is_synthetic())
    {
        let has_prefix = |prefix: &str| method.name.strip_prefix(prefix).is_some_and(|rest| !rest.is_empty());
        let is_component = is_record && fields.iter().any(|field| field.name == method.name);
        let gives = method.descriptor.starts_with("()") && !method.descriptor.ends_with(")V");
        if gives && (has_prefix("get") || has_prefix("is") || is_component) {
            found.push((method, if method.flags.has(Flags::PUBLIC) { "getter" } else { "hidden getter" }));
        } else if has_prefix("set") && arity(method) == 1 {
            found.push((method, "setter"));
        }
    }
    for (method, kind) in found {
        let cells = [this, facts.symbol(class.signature(method)), facts.symbol(kind)];
        facts.add(Relation::Accessor, cells);
    }
    for field in fields.into_iter().filter(|it| !it.is_transient()) {
        let field = facts.symbol(class.signature(field));
        facts.add(Relation::StateField, [this, field]);
    }
}
