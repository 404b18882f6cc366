//! Core rules as a program that Soufflé runs. Components, inline relations, split relations and
//! type parameters are gone by then, and every symbol type becomes `symbol`.

use std::fmt::Write;

use whither_store::{Notation, Repr, TermType};
use whither_syntax::{Diagnostic, Span};

use crate::ir::{DirectiveKind, Function, Literal, Nested, Operator, Program, RelationKind, Rule};

fn type_name(repr: Repr) -> String {
    match repr {
        Repr::Number => "number".to_owned(),
        Repr::Unsigned => "unsigned".to_owned(),
        Repr::Float => "float".to_owned(),
        Repr::Symbol(_) => "symbol".to_owned(),
        Repr::Term(ty) => format!("Term{ty}"),
    }
}

fn attributes(columns: &[(String, Repr)]) -> String {
    let attribute = |(position, (name, repr)): (usize, &(String, Repr))| {
        let is_usable = !name.is_empty() && columns[..position].iter().all(|earlier| earlier.0 != *name);
        format!("{}: {}", if is_usable { name.clone() } else { format!("column{position}") }, type_name(*repr))
    };
    columns.iter().enumerate().map(attribute).collect::<Vec<_>>().join(", ")
}

/// Whether [`Rule::display`] prints the rule as Soufflé reads it.
fn is_plain(rule: &Rule) -> bool {
    let is_ours = |literal: &Literal| match literal {
        Literal::Apply { function, .. } => !matches!(function, Function::Operator(it) if *it != Operator::Counter),
        Literal::Nested(Nested { aggregate: None, body, .. }) => !matches!(body[..], [Literal::Atom(_)]),
        other => matches!(other, Literal::Size(_) | Literal::Forall(_)),
    };
    !rule.removes && !rule.any_literal(is_ours)
}

impl Program {
    /// The program in Soufflé's language, each rule after a comment with its `place`.
    pub fn to_souffle(&self, place: &dyn Fn(Span) -> String) -> Result<String, Diagnostic> {
        let (mut program, mut text) = (self.clone(), String::new());
        for relation in program.relations.iter_mut() {
            relation.name = relation.name.replace(['.', '/'], "_");
        }
        for (ty, TermType { name, notation, variants }) in program.schema.terms.iter_mut().enumerate() {
            if *notation == Notation::List {
                (variants[0].name, variants[1].name) = ("Empty".to_owned(), "Link".to_owned());
                *notation = Notation::Branches;
            }
            for variant in variants.iter_mut() {
                variant.name = format!("{}{ty}", variant.name.replace('.', "_"));
            }
            let branches = variants.iter().map(|it| format!("{} {{{}}}", it.name, attributes(&it.fields)));
            let definition = match notation {
                Notation::Record => format!("[{}]", attributes(&variants[TermType::RECORD as usize].fields)),
                _ => branches.collect::<Vec<_>>().join(" | "),
            };
            let _ = writeln!(text, ".type Term{ty} = {definition}  // {name}");
        }
        text.push('\n');
        let mut needed: Vec<_> = program.needed().collect();
        needed.sort_unstable();
        for relation in needed.into_iter().map(|id| &program.relations[id]) {
            let qualifier = if relation.kind == RelationKind::Equivalence { " eqrel" } else { "" };
            let _ = writeln!(text, ".decl {}({}){qualifier}", relation.name, attributes(&relation.columns));
            if !relation.choice_domains.is_empty() {
                return Err(Diagnostic::error(relation.span, "a choice domain cannot be printed for Soufflé"));
            }
            if relation.deferral.is_some() {
                return Err(Diagnostic::error(relation.span, "Soufflé cannot negate a relation in its own recursion"));
            }
            if let Some(directive) = relation.paths() {
                return Err(Diagnostic::error(directive.span, "Soufflé cannot number the paths of a graph"));
            }
            for (kind, word) in [(DirectiveKind::Input, "input"), (DirectiveKind::Output, "output")] {
                if relation.has(kind) {
                    let _ = writeln!(text, ".{word} {}", relation.name);
                }
            }
        }
        for rules in program.rules.raw.chunk_by(|a, b| a.span == b.span) {
            if !rules.iter().all(is_plain) {
                return Err(Diagnostic::error(rules[0].span, "this rule cannot be printed for Soufflé"));
            }
            let _ = writeln!(text, "\n// {}", place(rules[0].span));
            for rule in rules.iter() {
                let _ = writeln!(text, "{}", rule.display(&program));
            }
        }
        Ok(text)
    }
}
