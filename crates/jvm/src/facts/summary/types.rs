//! What an analysis with summaries needs to know of types.

use rustc_hash::FxHashSet;

use super::Library;
use crate::classfile::{Flags, OBJECT, descriptor};
use crate::facts::{Cell, Facts, Relation, types};

/// The facts of a type that has objects.
pub(in crate::facts) fn instantiated(library: Library<'_>, name: &str, facts: &mut Facts) {
    let (path, this) = (library.path, facts.type_name(name));
    ancestry(this, &path.supertypes(name), facts);
    maker(library, name, facts);
    if path.is_application(name) {
        let table = path.dispatch_table(name, &[]);
        return super::overrides::extract(
            library,
            this,
            library.lineage(name),
            &table.into_iter().collect(),
            &[],
            facts,
        );
    }
    let Some(class) = library.class(name) else { return };
    family(library, name, this, facts);
    if !library.is_value(name) && name != OBJECT {
        let kind = facts.symbol("JDK");
        facts.add(Relation::Composite, [this, kind]);
    }
    // An object that a summary makes may have an abstract class, and its abstract methods are summarised like others.
    if class.flags.has(Flags::ABSTRACT | Flags::INTERFACE) {
        let answered: FxHashSet<&str> = path.dispatch_table(name, &[]).into_iter().map(|it| it.0).collect();
        let methods = library.lineage(name).flat_map(|it| &it.methods).filter(|it| it.flags.has(Flags::ABSTRACT));
        let resolved = methods.filter_map(|it| path.resolve_method(name, &it.name, &it.descriptor));
        let table = resolved.filter(|it| !answered.contains(it.selector())).map(|it| (it.selector(), it.signature()));
        types::dispatch(this, table, facts);
    }
}

pub(super) fn maker(library: Library<'_>, name: &str, facts: &mut Facts) {
    let cells = [facts.type_name(name), facts.symbol(library.maker(name))];
    facts.add(Relation::Maker, cells);
}

fn family(library: Library<'_>, name: &str, this: Cell, facts: &mut Facts) {
    let family = facts.symbol(&library.family(name));
    facts.add(Relation::Family, [this, family]);
}

pub(in crate::facts) fn ancestry(this: Cell, supertypes: &[String], facts: &mut Facts) {
    let text = facts.symbol_with(|out| {
        for name in supertypes {
            out.push(';');
            descriptor::push_class(name, out);
        }
        out.push(';');
    });
    facts.add(Relation::Ancestry, [this, text]);
}

/// The facts of a type that a summary makes objects of. They really have some subtype, if there can be one.
pub(super) fn made(library: Library<'_>, name: &str, facts: &mut Facts) {
    facts.instantiated.push(name.to_owned());
    let element = name.trim_start_matches('[');
    if !library.is_final(if element == name { name } else { descriptor::class_name(element) }) {
        let this = facts.type_name(name);
        facts.add(Relation::Inexact, [this]);
    }
}

/// The facts of a type that objects are tested against, if the JDK's objects can have it.
pub(in crate::facts) fn tested(library: Library<'_>, name: &str, facts: &mut Facts) {
    let path = library.path;
    let supertypes = if name.starts_with('[') || path.peek(name).is_some() { path.supertypes(name) } else { return };
    let is_annotation = supertypes.iter().any(|it| it == "java/lang/annotation/Annotation");
    if path.is_application(name) && !is_annotation {
        return;
    }
    // Unrelated classes share interfaces such as Closeable, but what is declared to be a file is never a map.
    let kind = match library.class(name).filter(|_| library.slots(name).is_empty()) {
        Some(class) if class.is_interface() => "mixin",
        Some(class) if class.flags.has(Flags::ABSTRACT) && !library.is_value(name) => "abstract",
        _ => "subtype",
    };
    let (this, kind) = (facts.type_name(name), facts.symbol(kind));
    facts.add(Relation::JdkTest, [this, kind]);
    ancestry(this, &supertypes, facts);
    family(library, name, this, facts);
}
