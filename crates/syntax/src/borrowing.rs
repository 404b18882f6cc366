//! Decides where a word in the user's files means a built-in macro.
//!
//! It does so unless the word is a name of the user's, and only the parsed program can show that. So a program that
//! mentions a built-in macro is read three times:
//!
//! 1. Nothing is borrowed. This shows what the user declares.
//! 2. Macros with arguments are borrowed, unless the user declares their names. Now the rules parse.
//! 3. Macros without arguments are borrowed too, except in a rule that uses the word as a variable.
//!
//! ```text
//! Seen(TARGET) :- Calls(_, TARGET).      // a variable: the rule binds it and uses it
//! Seen(TARGET) :- Live(_).               // the macro: nothing could bind it
//! ```

use std::collections::{BTreeMap, HashSet};

use crate::ast::{Atom, Comparison, Expr, ExprKind, Formula, Item, TypeDefinition};
use crate::{Diagnostic, Span, visit};

/// The built-in macros that are expanded in the user's files.
#[derive(Default)]
pub(crate) struct Borrowed {
    names: HashSet<String>,
    /// Whether macros without arguments are among them.
    has_words: bool,
    /// The places at which such a name is a variable, or a part of one as in `?NAME`.
    variables: BTreeMap<String, Vec<Span>>,
}

impl Borrowed {
    pub(crate) fn includes(&self, name: &str, place: Span, has_arguments: bool) -> bool {
        let is_variable = self.variables.get(name).is_some_and(|spans| spans.iter().any(|it| it.contains(place)));
        self.names.contains(name) && (has_arguments || self.has_words && !is_variable)
    }

    /// The macros with arguments among those `mentioned`, without the ones whose names the user's `items` declare.
    pub(crate) fn calls(mut mentioned: HashSet<String>, items: &mut [Item]) -> Self {
        remove_declared(items, &mut mentioned);
        Self { names: mentioned, ..Self::default() }
    }

    /// Adds the macros without arguments. `items` were read without them. Where a word could be either a macro or a
    /// variable, a warning says which it is.
    pub(crate) fn with_words(&self, items: &[Item], warnings: &mut Vec<Diagnostic>) -> Self {
        let all = flatten(items);
        let inline: HashSet<&str> = all.iter().filter_map(|item| inline_relation(item)).collect();
        let mut variables = BTreeMap::<String, Vec<Span>>::new();
        for item in all {
            for (word, uses) in Uses::of(item, &inline).0 {
                let Some(name) = word.split('?').find(|&part| self.names.contains(part)) else { continue };
                let binding = uses.iter().find(|it| it.role != Role::Read);
                let is_variable = name != word || binding.is_some() && uses.len() > 1;
                if is_variable {
                    variables.entry(name.to_owned()).or_default().extend(uses.iter().map(|it| it.span));
                }
                if let Some(binding) = binding
                    && name == word
                    && (is_variable || binding.role == Role::Matched)
                {
                    warnings.push(ambiguity(name, binding.span, is_variable));
                }
            }
        }
        Self { names: self.names.clone(), has_words: true, variables }
    }
}

fn ambiguity(name: &str, span: Span, is_variable: bool) -> Diagnostic {
    if is_variable {
        Diagnostic::warning(span, format!("`{name}` is a variable here, and not the built-in macro of that name"))
            .note(format!("to end this warning, rename it or write `#undef {name}`"))
    } else {
        Diagnostic::warning(span, format!("`{name}` is a built-in macro here, and not a variable"))
            .note("for a variable that is used once, write `_`")
    }
}

/// Removes from `names` all that the user's `items` declare, with their columns, fields and parameters.
fn remove_declared(items: &mut [Item], names: &mut HashSet<String>) {
    for item in items {
        let mut declared = Vec::new();
        visit::declarations(item, &mut |_, name| declared.push(name.clone()));
        let (mut attributes, mut heads) = (Vec::new(), Vec::new());
        match item {
            Item::Relation(relation) => attributes.extend(&relation.attributes),
            Item::Type(head, definition) => {
                heads.push(&*head);
                match definition {
                    TypeDefinition::Record(fields) => attributes.extend(&*fields),
                    TypeDefinition::Algebraic(branches) => attributes.extend(branches.iter().flat_map(|it| &it.1)),
                    _ => {}
                }
            }
            Item::Function(function) => {
                heads.push(&function.head);
                attributes.extend(&function.parameters);
            }
            Item::Instance(name, _) => declared.push(name.clone()),
            Item::Component(component) => {
                remove_declared(&mut component.items, names);
                declared.push(component.head.name.clone());
                heads.push(&component.head);
            }
            _ => {}
        }
        declared.extend(attributes.into_iter().map(|it| it.name.clone()));
        declared.extend(heads.into_iter().flat_map(|head| &head.arguments).map(|it| it.name.clone()));
        for name in declared.iter().filter(|name| !name.span.is_built_in) {
            for part in name.text.split('?') {
                names.remove(part);
            }
        }
    }
}

/// `items`, and those in their components.
fn flatten(items: &[Item]) -> Vec<&Item> {
    let mut all = Vec::new();
    for item in items {
        match item {
            Item::Component(component) => all.extend(flatten(&component.items)),
            other => all.push(other),
        }
    }
    all
}

fn inline_relation(item: &Item) -> Option<&str> {
    match item {
        Item::Relation(it) if it.qualifiers.iter().any(|word| word.text == "inline") => Some(&it.name.text),
        _ => None,
    }
}

/// What a place in a rule can do to a variable.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It needs the variable's value.
    Read,
    /// It is a side of an equality, which can give the variable a value.
    Equated,
    /// It is a pattern, which can give the variable a value and needs no other use of it.
    Matched,
}

struct Use {
    span: Span,
    role: Role,
}

/// The uses of each variable that the user has written in one rule or equation.
#[derive(Default)]
struct Uses<'a>(BTreeMap<&'a str, Vec<Use>>);

impl<'a> Uses<'a> {
    fn of(item: &'a Item, inline: &HashSet<&str>) -> Self {
        let mut uses = Self::default();
        match item {
            Item::Clause(clause) => {
                for head in clause.heads.iter().chain(&clause.dominating) {
                    let is_pattern = clause.dominating.is_some() || inline.contains(&*head.relation.text);
                    uses.atom(head, if is_pattern { Role::Matched } else { Role::Read });
                }
                uses.formula(&clause.body, true);
            }
            Item::Equation(equation) => {
                uses.atom(&equation.left, Role::Matched);
                for (condition, value) in &equation.arms {
                    uses.formula(condition, true);
                    uses.expr(value, Role::Read);
                }
            }
            _ => {}
        }
        uses
    }

    fn add(&mut self, name: &'a str, span: Span, role: Role) {
        if !span.is_built_in {
            self.0.entry(name).or_default().push(Use { span, role });
        }
    }

    fn atom(&mut self, atom: &'a Atom, role: Role) {
        for argument in atom.arguments.iter() {
            self.expr(argument, role);
        }
    }

    fn formula(&mut self, formula: &'a Formula, is_positive: bool) {
        match formula {
            Formula::Atom(atom) => self.atom(atom, if is_positive { Role::Matched } else { Role::Read }),
            Formula::Compare(test, left, right) => {
                let role = if is_positive && *test == Comparison::Equal { Role::Equated } else { Role::Read };
                self.expr(left, role);
                self.expr(right, role);
            }
            Formula::Not(inner) => self.formula(inner, !is_positive),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|it| self.formula(it, is_positive)),
            Formula::Forall(variables, guard, conclusion) => {
                for name in variables.iter() {
                    self.add(&name.text, name.span, Role::Matched);
                }
                self.formula(guard, true);
                self.formula(conclusion, true);
            }
        }
    }

    fn expr(&mut self, expr: &'a Expr, role: Role) {
        match &expr.kind {
            ExprKind::Variable(name) => self.add(name, expr.span, role),
            ExprKind::Record(parts) | ExprKind::Branch(_, parts) => parts.iter().for_each(|it| self.expr(it, role)),
            ExprKind::Operator(_, parts) | ExprKind::Call(_, parts) => {
                for it in parts.iter() {
                    self.expr(it, Role::Read);
                }
            }
            ExprKind::Cast(value, _) => self.expr(value, role),
            ExprKind::Aggregate(_, target, body) => {
                for it in target.iter() {
                    self.expr(it, Role::Read);
                }
                self.formula(body, true);
            }
            ExprKind::Wildcard | ExprKind::Constant(_) | ExprKind::Nil => {}
        }
    }
}
