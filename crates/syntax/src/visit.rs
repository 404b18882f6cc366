//! Walks over the names of an item, so that they can be changed. It does not go into components.

use crate::ast::{Applied, Atom, Attribute, Expr, ExprKind, Formula, Item, Name, TypeDefinition};

/// A kind of thing that has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Space {
    Type,
    Relation,
    Branch,
    Function,
}

/// A use of a name.
pub enum Reference<'a> {
    /// A type, with its arguments.
    Type(&'a mut Applied),
    /// Anything else.
    Other(Space, &'a mut Name),
}

impl Reference<'_> {
    /// Calls `visit` on its name, and on those of a type's arguments.
    pub fn names(self, visit: &mut dyn FnMut(Space, &mut Name)) {
        match self {
            Self::Other(space, name) => visit(space, name),
            Self::Type(ty) => {
                visit(Space::Type, &mut ty.name);
                for argument in ty.arguments.iter_mut() {
                    Reference::Type(argument).names(visit);
                }
            }
        }
    }
}

/// Calls `visit` on each name that `item` declares.
pub fn declarations(item: &mut Item, visit: &mut dyn FnMut(Space, &mut Name)) {
    match item {
        Item::Relation(relation) => visit(Space::Relation, &mut relation.name),
        Item::Function(function) => visit(Space::Function, &mut function.head.name),
        Item::Functor(functor) => visit(Space::Function, &mut functor.name),
        Item::Type(head, definition) => {
            visit(Space::Type, &mut head.name);
            if let TypeDefinition::Algebraic(branches) = definition {
                for (name, _) in branches.iter_mut() {
                    visit(Space::Branch, name);
                }
            }
        }
        _ => {}
    }
}

type Visit<'v> = &'v mut dyn FnMut(Reference<'_>);

/// Calls `visit` on each use of a name in `item`.
pub fn references(item: &mut Item, visit: Visit<'_>) {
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
        Item::Functor(functor) => {
            for it in functor.parameters.iter_mut().chain([&mut functor.result]) {
                visit(Reference::Type(it));
            }
        }
        Item::Component(_) | Item::Instance(..) | Item::Override(_) | Item::Pragma(..) => {}
    }
}

/// Calls `visit` on each use of a name in `atom`, whose own name is one of `space`.
pub fn in_atom(space: Space, atom: &mut Atom, visit: Visit<'_>) {
    visit(Reference::Other(space, &mut atom.relation));
    for argument in atom.arguments.iter_mut() {
        in_expr(argument, visit);
    }
}

fn in_formula(formula: &mut Formula, visit: Visit<'_>) {
    match formula {
        Formula::Atom(atom) => in_atom(Space::Relation, atom, visit),
        Formula::Compare(_, left, right) => {
            in_expr(left, visit);
            in_expr(right, visit);
        }
        Formula::Not(inner) => in_formula(inner, visit),
        Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(|part| in_formula(part, visit)),
        Formula::Forall(_, guard, conclusion) => {
            in_formula(guard, visit);
            in_formula(conclusion, visit);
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
            for part in parts.iter_mut() {
                in_expr(part, visit);
            }
        }
        ExprKind::Cast(value, ty) => {
            in_expr(value, visit);
            visit(Reference::Type(ty));
        }
        ExprKind::Aggregate(_, target, body) => {
            for target in target.iter_mut() {
                in_expr(target, visit);
            }
            in_formula(body, visit);
        }
        ExprKind::Variable(_) | ExprKind::Wildcard | ExprKind::Constant(_) | ExprKind::Nil => {}
    }
}
