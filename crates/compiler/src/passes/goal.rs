//! Makes the tuples that match a goal the program's only output.

use whither_syntax::Diagnostic;
use whither_syntax::ast::{Atom, Clause, Directive, DirectiveKind, Expr, ExprKind, Formula, Item, Name, Relation};

/// The relation that holds the answers. No program can spell it.
pub const ANSWER: &str = "?answer";

pub(crate) fn run(items: &mut Vec<Item>, goal: &Atom, errors: &mut Vec<Diagnostic>) {
    let declarations = || items.iter().filter_map(|item| if let Item::Relation(it) = item { Some(it) } else { None });
    let Some(declared) = declarations().find(|relation| relation.name.text == goal.relation.text).cloned() else {
        return errors.push(crate::names::unknown("relation", &goal.relation, declarations().map(|it| &it.name.text)));
    };
    items.retain(|item| {
        !matches!(item, Item::Directive(Directive { kind: DirectiveKind::Output | DirectiveKind::PrintSize, .. }))
    });
    for item in items.iter_mut() {
        if let Item::Relation(relation) = item {
            relation.qualifiers.retain(|word| word.text != "output" && word.text != "printsize");
        }
    }
    let name = Name { text: ANSWER.to_owned(), span: goal.span };
    let columns =
        (0..goal.arguments.len()).map(|it| Expr { kind: ExprKind::Variable(format!("?{it}")), span: goal.span });
    let read = Atom { arguments: columns.collect(), ..goal.clone() };
    let head = Atom { relation: name.clone(), ..read.clone() };
    let asked = read.arguments.iter().zip(&goal.arguments).filter(|(_, it)| !matches!(it.kind, ExprKind::Wildcard));
    let tests = asked.map(|(column, it)| Formula::Compare(crate::ir::Comparison::Equal, it.clone(), column.clone()));
    let body = Formula::And(tests.chain([Formula::Atom(read.clone())]).collect());
    if declared.attributes.len() != goal.arguments.len() {
        let message = format!("`{}` has {} columns", declared.name.text, declared.attributes.len());
        return errors.push(Diagnostic::error(goal.span, message));
    }
    items.extend([
        Item::Relation(Relation { name: name.clone(), qualifiers: Vec::new(), choice_domains: Vec::new(), ..declared }),
        Item::Directive(Directive { kind: DirectiveKind::Output, relation: name, parameters: Vec::new() }),
        Item::Clause(Clause { heads: vec![head], dominating: None, body, plans: Vec::new(), span: goal.span }),
    ]);
}
