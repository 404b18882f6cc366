//! Facts about types: their supertypes, what calls on them run, and how they are initialised.

use rustc_hash::FxHashSet;

use super::{Cell, Facts, Relation, missing};
use crate::ClassPath;
use crate::classfile::{Class, Declaration, Flags, OBJECT, descriptor};
use crate::resolve::Found;

/// The facts of a class or array type that has objects.
pub(super) fn instantiated(path: &ClassPath, name: &str, facts: &mut Facts) {
    let this = facts.type_name(name);
    supertypes(this, &path.supertypes(name), facts);
    let table = path.dispatch_table(name, &[]);
    dispatch(this, table.iter().map(|(selector, target)| (*selector, target.signature())), facts);
    if path.is_application(name) {
        overrides(path, this, name, &table, facts);
        missing::ancestors(path, this, name, facts);
    }
    if let Some(element) = name.strip_prefix('[').filter(|element| descriptor::is_reference(element)) {
        let element = facts.type_name(descriptor::class_name(element));
        facts.add(Relation::ComponentType, [this, element]);
    }
    let mut chain: Vec<Cell> = path.superclasses(name).map(|class| facts.type_name(&class.name)).collect();
    if let Some(missing) = path.missing_superclass(name) {
        chain.insert(chain.len() - 1, facts.type_name(missing));
    }
    chain.windows(2).for_each(|pair| facts.add(Relation::Superclass, [pair[0], pair[1]]));
    for class in path.superclasses(name) {
        let fields =
            class.fields.iter().filter(|it| !it.flags.has(Flags::STATIC) && descriptor::is_reference(&it.descriptor));
        for field in fields {
            let cell = facts.symbol(class.signature(field));
            facts.add(Relation::InstanceField, [this, cell]);
            steady(path, class, field, facts);
        }
    }
}

/// The application's methods that the JDK can call on an object of the class, other than those of `Object`.
fn overrides(path: &ClassPath, this: Cell, name: &str, table: &[(&str, Found<'_>)], facts: &mut Facts) {
    let ancestors = path.superclasses(name).chain(path.superinterfaces(name));
    let of_jdk = ancestors.filter(|it| &*it.name != OBJECT && !path.is_application(&it.name));
    let declared: FxHashSet<_> = of_jdk.flat_map(|it| &it.methods).map(|it| (&it.name, &it.descriptor)).collect();
    for (_, target @ Found { class, member }) in table {
        if declared.contains(&(&member.name, &member.descriptor)) && path.is_application(&class.name) {
            let target = facts.symbol(target.signature());
            facts.add(Relation::Overrides, [this, target]);
        }
    }
}

/// Says so if a field holds references, and only the stores that the code shows can change it. The JDK changes its
/// own in other ways too.
pub(super) fn steady(path: &ClassPath, class: &Class, field: &Declaration, facts: &mut Facts) -> Option<Cell> {
    let is_fixed = field.flags.has(Flags::FINAL) && !field.flags.has(Flags::STATIC);
    let is_plain = descriptor::is_reference(&field.descriptor) && !field.flags.has(Flags::VOLATILE);
    (facts.wants(Relation::SteadyField) && is_plain && (is_fixed || path.is_application(&class.name))).then(|| {
        let cells = [facts.symbol(class.signature(field)), facts.type_name(&class.name)];
        facts.add(Relation::SteadyField, cells);
        cells[0]
    })
}

pub(super) fn supertypes(this: Cell, names: &[String], facts: &mut Facts) {
    for name in names {
        let supertype = facts.type_name(name);
        facts.add(Relation::Supertype, [this, supertype]);
    }
}

pub(super) fn dispatch<'a>(this: Cell, table: impl Iterator<Item = (&'a str, &'a str)>, facts: &mut Facts) {
    for (selector, target) in table {
        let cells = [this, facts.symbol(selector), facts.symbol(target)];
        facts.add(Relation::Dispatch, cells);
    }
}

/// Whether initialising a class that implements this interface initialises it too (JVMS §5.5).
pub(super) fn has_instance_code(interface: &Class) -> bool {
    interface.methods.iter().any(|method| !method.flags.has(Flags::ABSTRACT | Flags::STATIC))
}

/// The facts of a class that may be initialised. Returns the classes that come before it.
pub(super) fn initialization(path: &ClassPath, name: &str, facts: &mut Facts) -> Vec<String> {
    let Some(class) = path.get(name) else { return Vec::new() };
    let this = facts.type_name(name);
    if let Some(initializer) = class.method("<clinit>", "()V") {
        let initializer = facts.symbol(class.signature(initializer));
        facts.add(Relation::Initializer, [this, initializer]);
    }
    if class.is_interface() {
        return Vec::new();
    }
    let before =
        path.superclasses(name).skip(1).take(1).chain(path.superinterfaces(name).filter(|it| has_instance_code(it)));
    let before: Vec<String> = before.map(|class| class.name.to_string()).collect();
    for name in &before {
        let first = facts.type_name(name);
        facts.add(Relation::InitializesFirst, [this, first]);
    }
    before
}

/// Says in `relation` what a class directly inherits from. Returns those classes.
pub(super) fn parents(path: &ClassPath, name: &str, relation: Relation, facts: &mut Facts) -> Vec<String> {
    let parents: Vec<String> = path.peek(name).into_iter().flat_map(Class::parents).map(str::to_owned).collect();
    let this = facts.type_name(name);
    for parent in &parents {
        let parent = facts.type_name(parent);
        facts.add(relation, [this, parent]);
    }
    parents
}
