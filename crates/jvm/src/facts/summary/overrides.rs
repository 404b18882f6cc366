//! The methods of the JDK that a class of the application overrides, and which parts of the JDK can call each.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Library;
use super::library::DEPENDENCY;
use crate::classfile::{Class, Declaration, Flags, OBJECT};
use crate::facts::{Cell, Facts, Relation};
use crate::resolve::Found;

/// The facts of a class or a lambda with this dispatch table. A lambda's `own` selectors are not in that.
pub(in crate::facts) fn extract<'a>(
    library: Library<'a>,
    this: Cell,
    ancestors: impl Iterator<Item = &'a Class>,
    table: &FxHashMap<&str, Found<'_>>,
    own: &[String],
    facts: &mut Facts,
) {
    let (path, side) = (library.path, facts.symbol("application"));
    facts.add(Relation::Composite, [this, side]);
    let ancestors = Vec::from_iter(ancestors.filter(|it| &*it.name != OBJECT && !path.is_application(&it.name)));
    let is_overridable = |it: &&Declaration| !it.flags.has(Flags::STATIC | Flags::PRIVATE);
    let mut done: FxHashMap<&str, Vec<&Class>> = FxHashMap::default();
    for &class in &ancestors {
        let is_overridden = |found: &Found<'_>| {
            own.iter().any(|it| it == found.selector())
                || table.get(found.selector()).is_some_and(|target| is_foreign(library, target.class, *found))
        };
        let methods = class.methods.iter().filter(is_overridable).map(|member| Found { class, member });
        let mut families = None;
        for found in methods.filter(is_overridden) {
            let selector = facts.symbol(found.selector());
            for family in families.get_or_insert_with(|| callers(library, class, &ancestors)).iter() {
                let family = facts.symbol(family);
                facts.add(Relation::CalledAs, [this, family, selector]);
                if library.maker(&class.name) == DEPENDENCY {
                    facts.add(Relation::ExtendsDependency, [this, family]);
                }
            }
            let earlier = done.entry(found.selector()).or_default();
            if !earlier.iter().any(|it| inherits(library, it, class)) {
                earlier.push(class);
                let template = facts.symbol_with(|out| out.extend([found.signature(), super::CALLBACK]));
                facts.add(Relation::Implements, [this, selector, template]);
            }
        }
    }
}

fn inherits(library: Library<'_>, class: &Class, parent: &Class) -> bool {
    library.lineage(&class.name).any(|it| it.name == parent.name)
}

/// Whether the summary of a method knows nothing of the class that answers for it. That is one of the application's, or
/// one of the JDK's as in `class A extends AtomicReference implements Supplier`.
fn is_foreign(library: Library<'_>, answering: &Class, method: Found<'_>) -> bool {
    let is_joined = method.class.is_interface() && !answering.is_interface() && &*answering.name != OBJECT;
    library.path.is_application(&answering.name) || is_joined && !inherits(library, answering, method.class)
}

/// The families of the types through which a method of `declaring` can come to be called. Those are its subtypes, and
/// the supertypes of a subclass, since the code of a `Writer` calls `write` when it is used as an `Appendable`.
fn callers(library: Library<'_>, declaring: &Class, ancestors: &[&Class]) -> BTreeSet<String> {
    let mut families = BTreeSet::new();
    for class in ancestors.iter().filter(|it| inherits(library, it, declaring)) {
        families.insert(library.family(&class.name));
        let above = library.lineage(&class.name).filter(|it| &*it.name != OBJECT && !it.methods.is_empty());
        families.extend(above.filter(|_| !class.is_interface()).map(|it| library.family(&it.name)));
    }
    families
}
