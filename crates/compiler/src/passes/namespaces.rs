//! Keeps the names of the user's files apart from those of the built-in files.
//!
//! A name means what its own side declares, and what the other side declares only if its own does not. Where both
//! declare it, the user's gets [`USER_PREFIX`], so later passes see one flat program.
//!
//! ```text
//! built in:  .decl Live(m: Method)   Reached(m) :- Live(m).
//! the user:  .decl Live(m: Method)   Live(m) :- Root(m).      becomes   user:Live(m) :- Root(m).
//! ```
//!
//! Whoever runs the program finds relations by name, so at the end the plain names go to the side whose program it is.

use rustc_hash::{FxHashMap, FxHashSet};
use whither_store::results::USER_PREFIX;
use whither_syntax::ast::{Atom, DirectiveKind, Item, Name};
use whither_syntax::visit::{self, Reference, Space};
use whither_syntax::{Diagnostic, Span};

use crate::ir::{Program, Relation, RelationKind};
use crate::types::PRIMITIVES;

/// The names that each side declares.
#[derive(Default)]
pub(super) struct Declared {
    built_in: FxHashMap<Space, FxHashSet<String>>,
    users: FxHashMap<Space, FxHashSet<String>>,
}

impl Declared {
    pub(super) fn of(items: &mut [Item]) -> Self {
        let mut declared = Self::default();
        for item in items {
            visit::declarations(item, &mut |space, name| declared.insert(space, name));
        }
        declared
    }

    pub(super) fn insert(&mut self, space: Space, name: &Name) {
        let side = if name.span.is_built_in() { &mut self.built_in } else { &mut self.users };
        side.entry(space).or_default().insert(name.text.clone());
    }

    pub(super) fn is_built_in(&self, space: Space, name: &str) -> bool {
        self.built_in.get(&space).is_some_and(|names| names.contains(name))
    }

    pub(super) fn is_users(&self, space: Space, name: &str) -> bool {
        self.users.get(&space).is_some_and(|names| names.contains(name))
    }

    fn clashes(&self, space: Space, name: &str) -> bool {
        // A program may have a `List` of its own, but the built-in files mean that of the language.
        let is_list = space == Space::Type && name == "List" && !self.built_in.is_empty();
        let is_primitive = space == Space::Type && PRIMITIVES.iter().any(|it| it.0 == name);
        self.is_users(space, name) && (is_list || self.is_built_in(space, name)) && !is_primitive
    }
}

/// What a program does with a relation.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// Where it is declared.
    span: Span,
    is_derived: bool,
    is_read: bool,
    is_input: bool,
    is_output: bool,
    /// A built-in file names it, or it is a side of an `.input` with `demand`.
    is_wired: bool,
}

impl Usage {
    /// Whether a relation of the user's is there for the built-in program to use or fill, as it is when the user's file
    /// is an edited copy of a built-in one.
    fn stands_in(self) -> bool {
        self.is_wired || self.is_read && !self.is_derived && !self.is_input && !self.is_output
    }
}

/// The relations of a program whose names have been separated.
pub(crate) struct Separated(FxHashMap<String, Usage>);

/// Renames what the user declares under a built-in name, in `items` and in the user's `goal`.
pub(crate) fn separate(items: &mut [Item], goal: Option<&mut Atom>, warnings: &mut Vec<Diagnostic>) -> Separated {
    let declared = Declared::of(items);
    if declared.users.is_empty() || declared.built_in.is_empty() {
        return Separated(FxHashMap::default());
    }
    let mut rename = |space, name: &mut Name| {
        if !name.span.is_built_in() && declared.clashes(space, &name.text) {
            name.text.insert_str(0, USER_PREFIX);
        }
    };
    for item in items.iter_mut() {
        visit::declarations(item, &mut rename);
        visit::references(item, &mut |reference| reference.names(&mut rename));
        // A type parameter hides a type of the same name, and must go on doing so.
        let parameters = match item {
            Item::Type(head, _) => &mut head.arguments[..],
            Item::Function(function) => &mut function.head.arguments[..],
            _ => &mut [],
        };
        for parameter in parameters.iter_mut() {
            rename(Space::Type, &mut parameter.name);
        }
    }
    if let Some(goal) = goal {
        visit::in_atom(Space::Relation, goal, &mut |reference| reference.names(&mut rename));
    }
    let separated = Separated(usages(items));
    warnings.extend(separated.doubts());
    separated
}

fn usages(items: &mut [Item]) -> FxHashMap<String, Usage> {
    let mut usages = FxHashMap::<String, Usage>::default();
    for item in items {
        let mut named = Vec::new();
        visit::references(item, &mut |reference| {
            if let Reference::Other(Space::Relation, name) = reference {
                named.push(name.clone());
            }
        });
        for (position, name) in named.into_iter().enumerate() {
            let usage = usages.entry(name.text).or_default();
            usage.is_wired |= name.span.is_built_in();
            match item {
                Item::Clause(clause) if position < clause.heads.len() => usage.is_derived = true,
                Item::Clause(_) => usage.is_read = true,
                Item::Directive(directive) => {
                    usage.is_input |= directive.kind == DirectiveKind::Input;
                    usage.is_output |= matches!(directive.kind, DirectiveKind::Output | DirectiveKind::PrintSize);
                    usage.is_wired |= directive.parameters.iter().any(|(key, _)| key.text == "demand");
                }
                _ => {}
            }
        }
        if let Item::Relation(relation) = item {
            let has = |word: &str| relation.qualifiers.iter().any(|it| it.text == word);
            let usage = usages.entry(relation.name.text.clone()).or_default();
            usage.span = relation.name.span;
            usage.is_input |= has("input");
            usage.is_output |= has("output") || has("printsize");
        }
    }
    usages
}

impl Separated {
    /// Warnings about relations of the user's that look like attempts to use the built-in ones of their names.
    fn doubts(&self) -> Vec<Diagnostic> {
        let mut doubts = Vec::new();
        for (name, own) in &self.0 {
            let Some((name, built_in)) = name.strip_prefix(USER_PREFIX).and_then(|it| self.0.get_key_value(it)) else {
                continue;
            };
            let symptom = match own {
                Usage { is_input: true, .. } => continue,
                Usage { is_derived: false, .. } => "no rule derives it",
                Usage { is_read: false, is_output: false, .. } => "no rule reads it",
                _ if !built_in.is_derived && !built_in.is_input => "no rule derives the built-in one",
                _ => continue,
            };
            let message = format!("this `{name}` is not the built-in relation of that name, and {symptom}");
            doubts
                .push(Diagnostic::warning(own.span, message).note("to use the built-in one, remove this declaration"));
        }
        doubts.sort();
        doubts
    }

    /// Gives everything the name under which it is seen from outside the program.
    ///
    /// If the program `is_built_in`, all of the user's relations have the prefix, so that none is taken for a built-in
    /// one that this program happens to lack. In a program of the user's, they have their plain names, and a built-in
    /// relation of the same name becomes `builtin.Name`.
    pub(crate) fn publish(&self, program: &mut Program, is_built_in: bool) {
        let branches = program.schema.terms.iter_mut().flat_map(|term| &mut term.variants).map(|it| &mut it.name);
        for name in branches.chain(program.externals.iter_mut().map(|it| &mut it.name)) {
            *name = plain(name).to_owned();
        }
        for relation in program.relations.iter_mut().filter(|it| it.kind != RelationKind::Function) {
            let Some(usage) = self.0.get(&relation.name) else { continue };
            let written = plain(&relation.name).to_owned();
            let prefixed = format!("{USER_PREFIX}{written}");
            match (is_built_in, usage.span.is_built_in()) {
                (true, false) if !usage.stands_in() => relation.name = prefixed,
                (false, false) => relation.name.clone_from(&written),
                (false, true) if let Some(users) = self.0.get(&prefixed) => give_way(relation, users.is_output),
                _ => {}
            }
            for (key, value, span) in &mut program.pragmas {
                let names_it = key == "bdd-columns" && value.split_whitespace().next() == Some(&written);
                if names_it && span.is_built_in() == usage.span.is_built_in() {
                    *value = value.replacen(&written, &relation.name, 1);
                }
            }
        }
    }
}

fn plain(name: &str) -> &str {
    name.strip_prefix(USER_PREFIX).unwrap_or(name)
}

/// Renames a built-in relation. Its files keep their names, unless the user's relation is written to the same.
fn give_way(relation: &mut Relation, is_users_output: bool) {
    for directive in &mut relation.directives {
        if directive.kind == DirectiveKind::Input || !is_users_output {
            directive.parameters.insert(0, ("name".to_owned(), relation.name.clone()));
        }
    }
    relation.name.insert_str(0, "builtin.");
}
