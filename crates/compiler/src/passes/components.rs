//! Replaces each `.init` by a copy of its component's items, with qualified names.

use rustc_hash::{FxHashMap, FxHashSet};
use whither_syntax::Diagnostic;
use whither_syntax::ast::{Applied, Atom, Attribute, Component, Expr, ExprKind, Formula, Item, Name, TypeDefinition};

use crate::names::arity;

const MAX_DEPTH: usize = 100;
const MAX_ITEMS: usize = 1_000_000;

/// What each parameter in scope stands for.
type Binding = FxHashMap<String, Applied>;

/// The items in which a component's name is looked up, innermost last.
type Scope<'a> = Vec<&'a [Item]>;

/// A component, its binding, and the relations whose rules are overridden in it.
type Member<'a> = (&'a Component, Binding, FxHashSet<&'a str>);

struct Expander<'e> {
    errors: &'e mut Vec<Diagnostic>,
    copied: usize,
}

/// The program's items without components.
pub(crate) fn run(items: Vec<Item>, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
    check_names(&items, errors);
    let mut expander = Expander { errors, copied: 0 };
    let mut instances = Vec::new();
    for item in &items {
        match item {
            Item::Instance(name, used) => match expander.instance(name, used, &vec![&items], &Binding::default(), 0) {
                Ok(instance) => instances.extend(instance),
                Err(error) => expander.errors.push(error),
            },
            Item::Component(component) => expander.check(component, &vec![&items], &[]),
            Item::Override(name) => {
                expander.errors.push(Diagnostic::error(name.span, "`.override` belongs in a component"))
            }
            _ => {}
        }
    }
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
        if let Some((span, other)) = seen.insert(&name.text, (name.span, what))
            && (other != what || what == "a component")
        {
            let message = format!("`{}` is already the name of {other}", name.text);
            errors.push(Diagnostic::error(name.span, message).label(span, "declared here"));
        }
    }
}

fn substitute(applied: &mut Applied, binding: &Binding) {
    applied.arguments.iter_mut().for_each(|argument| substitute(argument, binding));
    if let Some(actual) = binding.get(&applied.name.text) {
        applied.name.text.clone_from(&actual.name.text);
        if applied.arguments.is_empty() {
            applied.arguments.clone_from(&actual.arguments);
        }
    }
}

impl Expander<'_> {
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
        let Some(component) = scope.iter().rev().find_map(|items| items.iter().find_map(named)) else {
            return Err(Diagnostic::error(used.name.span, format!("there is no component `{}`", used.name.text)));
        };
        let (wanted, given) = (component.head.arguments.len(), used.arguments.len());
        if wanted != given && given > 0 || wanted > given && !binding.values().any(|it| it.name.text == used.name.text)
        {
            arity("component", &used.name, wanted, given)?;
        }
        let mut inner = binding.clone();
        inner.extend(component.head.arguments.iter().map(|formal| formal.name.text.clone()).zip(used.arguments));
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
                    other => other.clone(),
                };
                if let Item::Clause(clause) = &mut item {
                    clause.heads.retain(|head| !overridden.contains(head.relation.text.as_str()));
                }
                if let Item::Type(head, _) = &mut item {
                    substitute(head, binding);
                }
                references(&mut item, &mut |reference| {
                    if let Reference::Type(ty) = reference {
                        substitute(ty, binding);
                    }
                });
                items.push(item);
            }
        }
        qualify(&mut items, &name.text);
        Ok(items)
    }
}

fn overrides(component: &Component) -> impl Iterator<Item = &Name> {
    component.items.iter().filter_map(|item| if let Item::Override(name) = item { Some(name) } else { None })
}

/// Puts `prefix` before every name that `items` declare, wherever they use it.
fn qualify(items: &mut [Item], prefix: &str) {
    let mut declared: FxHashSet<(Space, String)> = FxHashSet::default();
    let mut declare = |space, name: &mut Name| {
        let qualified = format!("{prefix}.{}", name.text);
        declared.insert((space, std::mem::replace(&mut name.text, qualified)));
    };
    for item in items.iter_mut() {
        match item {
            Item::Relation(relation) => declare(Space::Relation, &mut relation.name),
            Item::Function(function) => declare(Space::Function, &mut function.head.name),
            Item::Type(head, definition) => {
                declare(Space::Type, &mut head.name);
                if let TypeDefinition::Algebraic(branches) = definition {
                    branches.iter_mut().for_each(|(name, _)| declare(Space::Branch, name));
                }
            }
            _ => {}
        }
    }
    let rename = |space, name: &mut Name| {
        if declared.contains(&(space, name.text.clone())) {
            name.text = format!("{prefix}.{}", name.text);
        }
    };
    for item in items {
        references(item, &mut |reference| match reference {
            Reference::Other(space, name) => rename(space, name),
            Reference::Type(ty) => {
                let mut pending = vec![ty];
                while let Some(ty) = pending.pop() {
                    rename(Space::Type, &mut ty.name);
                    pending.extend(&mut ty.arguments);
                }
            }
        });
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Type,
    Relation,
    Branch,
    Function,
}

enum Reference<'a> {
    Type(&'a mut Applied),
    Other(Space, &'a mut Name),
}

type Visit<'v> = &'v mut dyn FnMut(Reference<'_>);

/// Calls `visit` on each use of a name in `item`.
fn references(item: &mut Item, visit: Visit<'_>) {
    let mut attributes = |list: &mut Vec<Attribute>| list.iter_mut().for_each(|it| visit(Reference::Type(&mut it.ty)));
    match item {
        Item::Type(_, TypeDefinition::Subtype(base)) => visit(Reference::Type(base)),
        Item::Type(_, TypeDefinition::Union(members)) => members.iter_mut().for_each(|it| visit(Reference::Type(it))),
        Item::Type(_, TypeDefinition::Record(fields)) => attributes(fields),
        Item::Type(_, TypeDefinition::Algebraic(branches)) => {
            branches.iter_mut().for_each(|(_, fields)| attributes(fields))
        }
        Item::Relation(relation) => attributes(&mut relation.attributes),
        Item::Function(function) => {
            attributes(&mut function.parameters);
            visit(Reference::Type(&mut function.result));
        }
        Item::Directive(directive) => {
            visit(Reference::Other(Space::Relation, &mut directive.relation));
            for (key, value) in directive.parameters.iter_mut().filter(|it| matches!(&*it.0.text, "demand" | "paths")) {
                let mut name = Name { text: std::mem::take(value), span: key.span };
                visit(Reference::Other(Space::Relation, &mut name));
                *value = name.text;
            }
        }
        Item::Hint(hint) => visit(Reference::Other(Space::Relation, &mut hint.relation)),
        Item::Clause(clause) => {
            clause
                .heads
                .iter_mut()
                .chain(&mut clause.dominating)
                .for_each(|atom| in_atom(Space::Relation, atom, visit));
            in_formula(&mut clause.body, visit);
        }
        Item::Equation(equation) => {
            in_atom(Space::Function, &mut equation.left, visit);
            for (condition, value) in &mut equation.arms {
                in_formula(condition, visit);
                in_expr(value, visit);
            }
        }
        Item::Functor(_) | Item::Component(_) | Item::Instance(..) | Item::Override(_) | Item::Pragma(..) => {}
    }
}

fn in_atom(space: Space, atom: &mut Atom, visit: Visit<'_>) {
    visit(Reference::Other(space, &mut atom.relation));
    atom.arguments.iter_mut().for_each(|argument| in_expr(argument, visit));
}

fn in_formula(formula: &mut Formula, visit: Visit<'_>) {
    match formula {
        Formula::Atom(atom) => in_atom(Space::Relation, atom, visit),
        Formula::Compare(_, left, right) => [left, right].into_iter().for_each(|side| in_expr(side, visit)),
        Formula::Not(inner) => in_formula(inner, visit),
        Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(|part| in_formula(part, visit)),
        Formula::Forall(_, guard, conclusion) => {
            [guard, conclusion].into_iter().for_each(|side| in_formula(side, visit))
        }
    }
}

fn in_expr(expr: &mut Expr, visit: Visit<'_>) {
    match &mut expr.kind {
        ExprKind::Branch(name, _) => visit(Reference::Other(Space::Branch, name)),
        ExprKind::Call(name, _) => visit(Reference::Other(Space::Function, name)),
        _ => {}
    }
    match &mut expr.kind {
        ExprKind::Record(parts)
        | ExprKind::Operator(_, parts)
        | ExprKind::Branch(_, parts)
        | ExprKind::Call(_, parts) => {
            parts.iter_mut().for_each(|part| in_expr(part, visit));
        }
        ExprKind::Cast(value, ty) => {
            in_expr(value, visit);
            visit(Reference::Type(ty));
        }
        ExprKind::Aggregate(_, target, body) => {
            target.iter_mut().for_each(|target| in_expr(target, visit));
            in_formula(body, visit);
        }
        ExprKind::Variable(_) | ExprKind::Wildcard | ExprKind::Constant(_) | ExprKind::Nil => {}
    }
}
