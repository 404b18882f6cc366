//! Collects relations, functions and directives.

use rustc_hash::FxHashMap;
use whither_syntax::ast::{self, DirectiveKind, HintKind, Item, Name};
use whither_syntax::{Diagnostic, Span};

use crate::ids::IdVec;
use crate::ir::{Directive, External, Function, Program, Relation, RelationId, RelationKind, Rule};
use crate::names::{duplicate, unknown};
use crate::types::{Type, Types};

/// A `.function`, before it is specialised to types.
pub(crate) struct Generic {
    pub(crate) name: Name,
    pub(crate) parameters: usize,
    /// The types of its arguments and then of its result.
    pub(crate) signature: Vec<Type>,
    pub(crate) equations: Vec<Rule>,
}

/// What the names of a program mean.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) types: Types,
    pub(crate) relations: FxHashMap<String, RelationId>,
    /// The declared types of each relation's columns.
    pub(crate) columns: IdVec<RelationId, Vec<Type>>,
    pub(crate) functions: FxHashMap<String, (Function, Span)>,
    pub(crate) generics: Vec<Generic>,
    /// The declared types of each external function.
    pub(crate) externals: Vec<Vec<Type>>,
    /// The target types of casts.
    pub(crate) casts: Vec<Type>,
}

impl Scope {
    pub(crate) fn relation(&self, name: &Name) -> Result<RelationId, Diagnostic> {
        self.relations.get(&name.text).copied().ok_or_else(|| unknown("relation", name, self.relations.keys()))
    }
}

pub(crate) fn run(items: &[Item], program: &mut Program, errors: &mut Vec<Diagnostic>) -> Scope {
    let mut scope = Scope { types: Types::declare(items, errors), ..Scope::default() };
    for item in items {
        let outcome = match item {
            Item::Relation(declared) => relation(declared, &mut scope, program, errors),
            Item::Functor(declared) => functor(declared, &mut scope, program, errors),
            Item::Function(declared) => function(declared, &mut scope, errors),
            Item::Pragma(key, value) => {
                program.pragmas.push((key.text.clone(), value.clone(), key.span));
                Ok(())
            }
            _ => Ok(()),
        };
        errors.extend(outcome.err());
    }
    for item in items {
        let outcome = match item {
            Item::Directive(written) => directive(written, &scope, program),
            Item::Hint(written) => hint(written, &scope, program),
            _ => Ok(()),
        };
        errors.extend(outcome.err());
    }
    for relation in program.relations.iter().filter(|relation| relation.kind == RelationKind::Inline) {
        let message = format!("`{}` is inline or split, so it cannot be read or written", relation.name);
        errors.extend(relation.directives.first().map(|directive| Diagnostic::error(directive.span, message)));
        if !relation.split.is_empty() && (!relation.keys.is_empty() || relation.size_limit.is_some()) {
            let message = format!("`{}` is split, so it cannot have `.key` or `.limitsize`", relation.name);
            errors.push(Diagnostic::error(relation.span, message));
        }
        if relation.is_early {
            let message = format!("`{}` is inline or split, so it cannot be `.early`", relation.name);
            errors.push(Diagnostic::error(relation.span, message));
        }
    }
    scope
}

fn relation(
    declared: &ast::Relation,
    scope: &mut Scope,
    program: &mut Program,
    errors: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    let Name { text: name, span } = &declared.name;
    if let Some(&first) = scope.relations.get(name) {
        return Err(duplicate("relation", &declared.name, program.relations[first].span));
    }
    let attributes = scope.types.attributes(&declared.attributes, &[], errors);
    let mut relation = Relation { name: name.clone(), span: *span, ..Relation::default() };
    for ((column, ty), written) in attributes.iter().zip(&declared.attributes) {
        relation.columns.push((column.clone(), scope.types.repr(ty, &[], written.ty.name.span)?));
        relation.type_names.push(written.ty.name.text.clone());
    }
    scope.columns.push(attributes.into_iter().map(|(_, ty)| ty).collect());
    scope.relations.insert(name.clone(), program.relations.next_key());
    errors.extend(qualifiers(declared, &mut relation, &scope.columns[program.relations.next_key()]).err());
    for domain in &declared.choice_domains {
        match columns(&relation, domain) {
            Ok(domain) => relation.choice_domains.push(domain),
            Err(error) => errors.push(error),
        }
    }
    program.relations.push(relation);
    Ok(())
}

fn qualifiers(declared: &ast::Relation, relation: &mut Relation, types: &[Type]) -> Result<(), Diagnostic> {
    let mut seen = FxHashMap::default();
    for qualifier in &declared.qualifiers {
        let group = match qualifier.text.as_str() {
            "btree" | "btree_delete" | "brie" | "eqrel" => "representation",
            other => other,
        };
        if let Some(earlier) = seen.insert(group, &qualifier.text) {
            return Err(Diagnostic::error(qualifier.span, format!("this relation is already `{earlier}`")));
        }
        let mut direct =
            |kind| relation.directives.push(Directive { kind, parameters: Vec::new(), span: qualifier.span });
        match qualifier.text.as_str() {
            "input" => direct(DirectiveKind::Input),
            "output" => direct(DirectiveKind::Output),
            "printsize" => direct(DirectiveKind::PrintSize),
            "eqrel" if matches!(types, [a, b] if a == b) => relation.kind = RelationKind::Equivalence,
            "eqrel" => return Err(Diagnostic::error(qualifier.span, "an `eqrel` needs two columns of one type")),
            _ => {}
        }
    }
    if seen.contains_key("inline")
        && !seen.contains_key("no_inline")
        && relation.kind == RelationKind::Plain
        && declared.choice_domains.is_empty()
    {
        relation.kind = RelationKind::Inline;
    }
    Ok(())
}

fn columns(relation: &Relation, names: &[Name]) -> Result<Vec<usize>, Diagnostic> {
    let known = || relation.columns.iter().map(|column| &column.0);
    let position =
        |name: &Name| known().position(|it| *it == name.text).ok_or_else(|| unknown("attribute", name, known()));
    let mut positions = names.iter().map(position).collect::<Result<Vec<_>, _>>()?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}

fn name_function(name: &Name, function: Function, scope: &mut Scope) -> Result<(), Diagnostic> {
    if let Some(&(_, first)) = scope.functions.get(&name.text) {
        return Err(duplicate("function", name, first));
    }
    scope.functions.insert(name.text.clone(), (function, name.span));
    Ok(())
}

fn functor(
    declared: &ast::Functor,
    scope: &mut Scope,
    program: &mut Program,
    errors: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    let Name { text, span } = declared.name.clone();
    let written = declared.parameters.iter().chain([&declared.result]);
    let types: Vec<Type> = written.map(|ty| scope.types.resolve(ty, &[], errors)).collect();
    let signature = types.iter().map(|ty| scope.types.repr(ty, &[], span)).collect::<Result<_, _>>()?;
    name_function(&declared.name, Function::External(program.externals.len()), scope)?;
    program.externals.push(External { name: text, span, signature, stateful: declared.stateful });
    scope.externals.push(types);
    Ok(())
}

fn function(declared: &ast::Function, scope: &mut Scope, errors: &mut Vec<Diagnostic>) -> Result<(), Diagnostic> {
    let ast::Applied { name, arguments } = &declared.head;
    let mut signature: Vec<Type> =
        scope.types.attributes(&declared.parameters, arguments, errors).into_iter().map(|it| it.1).collect();
    signature.push(scope.types.resolve(&declared.result, arguments, errors));
    name_function(name, Function::Generic(scope.generics.len()), scope)?;
    scope.generics.push(Generic { name: name.clone(), parameters: arguments.len(), signature, equations: Vec::new() });
    Ok(())
}

fn directive(written: &ast::Directive, scope: &Scope, program: &mut Program) -> Result<(), Diagnostic> {
    let span = written.relation.span;
    let relation = &mut program.relations[scope.relation(&written.relation)?];
    let parameters = written.parameters.iter().map(|(key, value)| (key.text.clone(), value.clone())).collect();
    let directive = Directive { kind: written.kind, parameters, span };
    match written.kind {
        DirectiveKind::PrintSize if relation.has(DirectiveKind::PrintSize) => {
            return Err(Diagnostic::error(span, format!("`{}` already has a `.printsize`", relation.name)));
        }
        DirectiveKind::LimitSize => {
            let limit = directive.get("n").and_then(|limit| limit.parse().ok());
            relation.size_limit =
                Some(limit.ok_or_else(|| Diagnostic::error(span, "`.limitsize` needs a size, as in `(n=100)`"))?);
            return Ok(());
        }
        DirectiveKind::Input if let Some(demand) = directive.get("demand").or(directive.get("paths")) => {
            relation.demand = Some(scope.relation(&Name { text: demand.to_owned(), span })?);
        }
        _ => {}
    }
    relation.directives.push(directive);
    Ok(())
}

fn hint(written: &ast::Hint, scope: &Scope, program: &mut Program) -> Result<(), Diagnostic> {
    let relation = &mut program.relations[scope.relation(&written.relation)?];
    let columns = columns(relation, &written.columns)?;
    match written.kind {
        HintKind::Key => relation.keys.push(columns),
        HintKind::Split | HintKind::Pack => {
            let is_plain = relation.kind == RelationKind::Plain || !relation.split.is_empty();
            if !is_plain || !relation.choice_domains.is_empty() {
                return Err(Diagnostic::error(written.relation.span, "only a plain relation can be split"));
            }
            relation.kind = RelationKind::Inline;
            relation.split.extend(columns.into_iter().map(|column| (column, written.kind == HintKind::Pack)));
        }
        HintKind::Early => relation.is_early = true,
        HintKind::Index(layout) => relation.indexes.push((columns, layout)),
    }
    Ok(())
}
