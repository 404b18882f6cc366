//! Replaces each `.init` by a copy of its component's items, with qualified names.

use rustc_hash::{FxHashMap, FxHashSet};
use whither_syntax::Diagnostic;
use whither_syntax::ast::{Applied, Component, Item, Name};
use whither_syntax::visit::{self, Reference};

use super::namespaces::Declared;
use crate::names::arity;

const MAX_DEPTH: usize = 100;
const MAX_ITEMS: usize = 1_000_000;

/// A name, and whether a built-in file has it. The user's files may give the same name to something else.
type Key = (String, bool);

fn key(name: &Name) -> Key {
    (name.text.clone(), name.span.is_built_in())
}

/// What each parameter in scope stands for.
type Binding = FxHashMap<Key, Applied>;

/// The items in which a component's name is looked up, innermost last.
type Scope<'a> = Vec<&'a [Item]>;

/// A component, its binding, and the relations whose rules are overridden in it.
type Member<'a> = (&'a Component, Binding, FxHashSet<&'a str>);

struct Expander<'e> {
    errors: &'e mut Vec<Diagnostic>,
    copied: usize,
    /// Whether the items of instances are left out.
    only_counts: bool,
    built_in: &'e BuiltIn,
}

/// The names that built-in files give outside all components.
#[derive(Default)]
struct BuiltIn {
    declared: Declared,
    instances: FxHashSet<String>,
}

impl BuiltIn {
    fn of(items: &mut [Item]) -> Self {
        let instances = items.iter().filter_map(|item| match item {
            Item::Instance(name, _) if name.span.is_built_in() => Some(name.text.clone()),
            _ => None,
        });
        Self { instances: instances.collect(), declared: Declared::of(items) }
    }
}

/// The program's items without components.
pub(crate) fn run(mut items: Vec<Item>, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
    check_names(&items, errors);
    let built_in = BuiltIn::of(&mut items);
    // Counting comes first, so that a program which is too large is refused before it fills the memory.
    let mut counter = Expander { errors: &mut Vec::new(), copied: 0, only_counts: true, built_in: &built_in };
    counter.instances(&items);
    let only_counts = counter.copied > MAX_ITEMS;
    let instances = Expander { errors, copied: 0, only_counts, built_in: &built_in }.instances(&items);
    let is_plain = |item: &Item| !matches!(item, Item::Component(_) | Item::Instance(..) | Item::Override(_));
    items.into_iter().filter(is_plain).chain(instances).collect()
}

/// Types, relations, components and instances share one name space.
fn check_names(items: &[Item], errors: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for item in items {
        let (name, what) = match item {
            Item::Type(head, _) => (&head.name, "a type"),
            Item::Relation(relation) => (&relation.name, "a relation"),
            Item::Component(component) => (&component.head.name, "a component"),
            Item::Instance(name, _) => (name, "an instance"),
            _ => continue,
        };
        if let Some((span, other)) = seen.insert(key(name), (name.span, what))
            && (other != what || what == "a component")
        {
            let message = format!("`{}` is already the name of {other}", name.text);
            errors.push(Diagnostic::error(name.span, message).label(span, "declared here"));
        }
    }
}

fn substitute(applied: &mut Applied, binding: &Binding) {
    for argument in applied.arguments.iter_mut() {
        substitute(argument, binding);
    }
    if let Some(actual) = binding.get(&key(&applied.name)) {
        applied.name.text.clone_from(&actual.name.text);
        applied.name.span = applied.name.span.written_as(actual.name.span);
        if applied.arguments.is_empty() {
            applied.arguments.clone_from(&actual.arguments);
        }
    }
}

impl Expander<'_> {
    /// The items of all instances among `items`.
    fn instances(&mut self, items: &[Item]) -> Vec<Item> {
        let mut instances = Vec::new();
        for item in items {
            match item {
                Item::Instance(name, used) => match self.instance(name, used, &vec![items], &Binding::default(), 0) {
                    Ok(instance) => instances.extend(instance),
                    Err(error) => self.errors.push(error),
                },
                Item::Component(component) => self.check(component, &vec![items], &[]),
                Item::Override(name) => {
                    self.errors.push(Diagnostic::error(name.span, "`.override` belongs in a component"));
                }
                _ => {}
            }
        }
        instances
    }

    /// Finds the component that `used` means. Returns it with the binding of its body.
    fn resolve<'a>(
        used: &Applied,
        scope: &Scope<'a>,
        binding: &Binding,
    ) -> Result<(&'a Component, Binding), Diagnostic> {
        let mut used = used.clone();
        substitute(&mut used, binding);
        let named = |item: &'a Item| match item {
            Item::Component(component) if component.head.name.text == used.name.text => Some(component),
            _ => None,
        };
        let candidates = scope.iter().rev().flat_map(|items| items.iter().filter_map(named));
        let is_foreign = |it: &&Component| it.head.name.span.is_built_in() != used.name.span.is_built_in();
        let Some(component) = candidates.min_by_key(is_foreign) else {
            return Err(Diagnostic::error(used.name.span, format!("there is no component `{}`", used.name.text)));
        };
        let (wanted, given) = (component.head.arguments.len(), used.arguments.len());
        if wanted != given && given > 0 || wanted > given && !binding.values().any(|it| it.name.text == used.name.text)
        {
            arity("component", &used.name, wanted, given)?;
        }
        let mut inner = binding.clone();
        inner.extend(component.head.arguments.iter().map(|formal| key(&formal.name)).zip(used.arguments));
        Ok((component, inner))
    }

    /// `component` and all that it inherits from, bases first.
    fn lineage<'a>(
        &mut self,
        component: &'a Component,
        scope: &Scope<'a>,
        binding: &Binding,
        heirs: &mut Vec<&'a Component>,
    ) -> Result<Vec<Member<'a>>, Diagnostic> {
        let name = &component.head.name;
        if heirs.iter().any(|&heir| std::ptr::eq(heir, component)) {
            return Err(Diagnostic::error(name.span, format!("component `{}` inherits from itself", name.text)));
        }
        self.charge(1 + component.items.len(), name)?;
        let overridden = heirs.iter().flat_map(|heir| overrides(heir)).map(|name| name.text.as_str()).collect();
        heirs.push(component);
        let mut lineage = Vec::new();
        for base in &component.bases {
            let (base, binding) = Self::resolve(base, scope, binding)?;
            lineage.extend(self.lineage(base, scope, &binding, heirs)?);
        }
        heirs.pop();
        lineage.push((component, binding.clone(), overridden));
        Ok(lineage)
    }

    fn charge(&mut self, items: usize, at: &Name) -> Result<(), Diagnostic> {
        self.copied += items;
        if self.copied > MAX_ITEMS {
            return Err(Diagnostic::error(at.span, format!("components expand to more than {MAX_ITEMS} items")));
        }
        Ok(())
    }

    /// Reports what is wrong with a component whether or not it is instantiated.
    fn check<'a>(&mut self, component: &'a Component, scope: &Scope<'a>, outer: &[&'a str]) {
        let own = component.head.arguments.iter().map(|formal| formal.name.text.as_str());
        let parameters: Vec<&str> = outer.iter().copied().chain(own).collect();
        let mut inner = scope.clone();
        // What a parameter stands for is only known at an instantiation.
        if !component.bases.iter().any(|base| parameters.contains(&base.name.text.as_str())) {
            match self.lineage(component, scope, &Binding::default(), &mut Vec::new()) {
                Ok(lineage) => {
                    inner.extend(lineage.iter().map(|(member, ..)| &member.items[..]));
                    self.check_overrides(component, &inner[scope.len()..inner.len() - 1]);
                }
                Err(error) if parameters.is_empty() => self.errors.push(error),
                Err(_) => {}
            }
        }
        inner.push(&component.items);
        for item in &component.items {
            if let Item::Component(nested) = item {
                self.check(nested, &inner, &parameters);
            }
        }
    }

    fn check_overrides(&mut self, component: &Component, inherited: &[&[Item]]) {
        for name in overrides(component) {
            let declared = inherited.iter().copied().flatten().find_map(|item| match item {
                Item::Relation(relation) if relation.name.text == name.text => Some(relation),
                _ => None,
            });
            let problem = match declared {
                None => "is not inherited",
                Some(relation) if relation.qualifiers.iter().all(|it| it.text != "overridable") => {
                    "is not declared `overridable`"
                }
                Some(_) => continue,
            };
            self.errors.push(Diagnostic::error(name.span, format!("cannot override `{}`: it {problem}", name.text)));
        }
    }

    fn instance<'a>(
        &mut self,
        name: &Name,
        used: &Applied,
        scope: &Scope<'a>,
        binding: &Binding,
        depth: usize,
    ) -> Result<Vec<Item>, Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(Diagnostic::error(name.span, format!("instances nest more than {MAX_DEPTH} deep")));
        }
        let ((component, binding), mut scope) = (Self::resolve(used, scope, binding)?, scope.clone());
        let lineage = self.lineage(component, &scope, &binding, &mut Vec::new())?;
        scope.extend(lineage.iter().map(|(member, ..)| &member.items[..]));
        let mut items = Vec::new();
        for (member, binding, overridden) in &lineage {
            for item in &member.items {
                let mut item = match item {
                    Item::Instance(name, used) => {
                        items.extend(self.instance(name, used, &scope, binding, depth + 1)?);
                        continue;
                    }
                    Item::Component(_) | Item::Override(_) => continue,
                    _ if self.only_counts => continue,
                    other => other.clone(),
                };
                if let Item::Clause(clause) = &mut item {
                    clause.heads.retain(|head| !overridden.contains(head.relation.text.as_str()));
                }
                if let Item::Type(head, _) = &mut item {
                    substitute(head, binding);
                }
                visit::references(&mut item, &mut |reference| {
                    if let Reference::Type(ty) = reference {
                        substitute(ty, binding);
                    }
                });
                items.push(item);
            }
        }
        qualify(&mut items, name, self.built_in);
        Ok(items)
    }
}

fn overrides(component: &Component) -> impl Iterator<Item = &Name> {
    component.items.iter().filter_map(|item| if let Item::Override(name) = item { Some(name) } else { None })
}

/// Puts the name of an `instance` before every name that its `items` declare, wherever they use it.
fn qualify(items: &mut [Item], instance: &Name, outer: &BuiltIn) {
    // If the user's instance has the name of a built-in one, all that it holds must be the user's, to be told apart.
    let is_adopted = !instance.span.is_built_in() && outer.instances.contains(&instance.text);
    let rename = |name: &mut Name| {
        name.text = format!("{}.{}", instance.text, name.text);
        if is_adopted {
            name.span = name.span.written_as(instance.span);
        }
    };
    let mut declared = Declared::default();
    // A functor keeps the name that it has in its library.
    for item in items.iter_mut().filter(|item| !matches!(item, Item::Functor(_))) {
        visit::declarations(item, &mut |space, name| {
            declared.insert(space, name);
            rename(name);
        });
    }
    let mut resolve = |space, name: &mut Name| {
        let means_outer = name.span.is_built_in() && outer.declared.is_built_in(space, &name.text);
        if declared.is_built_in(space, &name.text) || declared.is_users(space, &name.text) && !means_outer {
            rename(name);
        }
    };
    for item in items {
        visit::references(item, &mut |reference| reference.names(&mut resolve));
    }
}
