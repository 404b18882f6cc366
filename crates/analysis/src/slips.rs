//! Finds the mistakes in a user's rules that compile, and would silently give wrong answers. `rules/slips` has those
//! that only show in a run.

use std::collections::BTreeSet;

use anyhow::Result;
use whither_compiler::ir::{self, Atom, Constant, Literal, Program, RelationId, Rule, Var};
use whither_datalog::message::grouped;
use whither_datalog::{Input, Monitor};
use whither_jvm::ClassPath;
use whither_runtime::Database;
use whither_syntax::{Diagnostic, Span, ast};

use crate::Store;
use crate::names::signature::{PROXY, Signature};
use crate::relations::analysis::{FLAVOUR, Inspected, Reached};
use crate::relations::checks::Unread;
use crate::relations::{Relation, running};

/// What the built-in relations call their columns that hold methods.
const METHOD_COLUMNS: [&str; 4] = ["method", "target", "caller", "callee"];
/// The methods that are not named by a signature.
const NAMELESS: [&str; 3] = ["", "<outside>", "<JVM>"];

fn users_rules(program: &Program) -> impl Iterator<Item = &Rule> {
    program.rules.iter().filter(|rule| !rule.span.is_built_in())
}

/// The relations that a flavour must give and for which `tree` has no clause.
pub(crate) fn missing_from_flavour(tree: &ast::Program) -> Vec<&'static str> {
    let lacks = |name: &&str| !has_clause(&tree.items, name);
    FLAVOUR.iter().map(|relation| relation.name).filter(lacks).collect()
}

/// Whether some clause is for the built-in relation `name`. One of the user's is not, if the user declares that name.
fn has_clause(items: &[ast::Item], name: &str) -> bool {
    let is_users_own = |item: &ast::Item| matches!(item, ast::Item::Relation(it) if it.name.text == name && !it.name.span.is_built_in());
    let is_hidden = items.iter().any(is_users_own);
    items.iter().any(|item| match item {
        ast::Item::Clause(clause) => {
            clause.heads.iter().any(|head| head.relation.text == name) && (clause.span.is_built_in() || !is_hidden)
        }
        ast::Item::Component(component) => has_clause(&component.items, name),
        _ => false,
    })
}

/// A constant of the user's rules that should name a method or a field.
pub(crate) struct Member<'a> {
    pub(crate) text: &'a str,
    span: Span,
}

/// The constants that look like signatures, or stand where a method belongs.
pub(crate) fn members(program: &Program) -> Vec<Member<'_>> {
    let method = <Reached>::DECLARATION.id(program).map(|id| program.relations[id].reprs()[0]).ok();
    let holds_method = |atom: &Atom, var: Var| {
        let relation = &program.relations[atom.relation];
        let mut columns = relation.columns.iter().zip(&atom.arguments);
        relation.span.is_built_in()
            && columns
                .any(|((name, repr), &it)| it == var && Some(*repr) == method && METHOD_COLUMNS.contains(&&**name))
    };
    let (mut members, mut seen) = (Vec::new(), BTreeSet::new());
    for rule in users_rules(program) {
        ir::walk(&rule.body, &mut |literal| {
            let Literal::Constant(var, Constant::Symbol(text)) = literal else { return };
            let is_method = rule.reads().into_iter().chain([&rule.head]).any(|atom| holds_method(atom, *var));
            if (is_method || Signature::parse(text).is_some()) && !NAMELESS.contains(&&**text) && seen.insert(text) {
                members.push(Member { text, span: rule.variables[*var].span });
            }
        });
    }
    members
}

impl Member<'_> {
    /// Warns if it names nothing in `path`.
    pub(crate) fn check(&self, path: &ClassPath, input: &Input, monitor: &Monitor) {
        let warning = |cause: &str| Diagnostic::warning(self.span, format!("{:?} names nothing: {cause}", self.text));
        let Some(signature) = Signature::parse(self.text) else {
            return input.warn_of(&warning("a method is written as `<a.B: void m(int,a.C)>`"), monitor);
        };
        // Rules and the front end make these classes up.
        if signature.class.contains("$$Lambda$") || signature.class.starts_with(PROXY) || signature.class == "the JDK" {
            return;
        }
        let Some(class) = path.get(&signature.class.replace('.', "/")) else {
            let cause = format!("neither the inputs nor the JDK have a class `{}`", signature.class);
            return input.warn_of(&warning(&cause), monitor);
        };
        let declared = || class.methods().iter().chain(class.fields()).map(|member| class.signature(member));
        if declared().any(|it| it == self.text) {
            return;
        }
        let mut warning = warning(&format!("`{}` declares no such member", signature.class));
        let namesakes = declared().filter(|it| Signature::parse(it).is_some_and(|it| it.name == signature.name));
        let distance = |it: &&str| strsim::osa_distance(it, self.text);
        warning =
            match namesakes.min_by_key(distance).or(declared().filter(|it| distance(it) <= 2).min_by_key(distance)) {
                Some(nearest) => warning.note(format!("did you mean {nearest:?}?")),
                None => warning.note("an inherited member is named by the class that declares it"),
            };
        input.warn_of(&warning, monitor);
    }
}

/// The atoms of the user's rules that read facts which come only for what is in `demand`, in rules that do not ask for
/// that themselves. `is_whole` says that a relation has its facts anyway.
fn partial_reads(program: &Program, demand: RelationId, is_whole: impl Fn(&str) -> bool) -> Vec<&Atom> {
    let is_partial = |atom: &&Atom| {
        let relation = &program.relations[atom.relation];
        relation.demand == Some(demand) && !is_whole(&relation.name)
    };
    let unguarded = users_rules(program).filter(|rule| rule.reads().iter().all(|atom| atom.relation != demand));
    unguarded.flat_map(Rule::reads).filter(is_partial).collect()
}

/// Warns if the user's rules read what reflection sees of classes, and ask for no class.
pub(crate) fn warn_of_uninspected(program: &Program, input: &Input, monitor: &Monitor) -> Result<()> {
    let inspected = <Inspected>::DECLARATION.id(program)?;
    if users_rules(program).all(|rule| rule.head.relation != inspected)
        && let Some(atom) = partial_reads(program, inspected, |_| false).first()
    {
        let name = &program.relations[atom.relation].name;
        let message = format!("`{name}` has facts only for the classes in `Inspected`, and these rules add none");
        let warning =
            Diagnostic::warning(atom.span, message).note("ask for them, as in `Inspected(c) :- ApplicationClass(c).`");
        input.warn_of(&warning, monitor);
    }
    Ok(())
}

/// What to say beside the findings of a user's check that has read facts of methods, and has not asked for all methods.
pub(crate) fn unread_methods(database: &Database, input: &Input, store: &Store) -> Result<Option<String>> {
    if !running::declares::<Unread>(database)? {
        return Ok(None);
    }
    let program = database.program();
    let mut reads = partial_reads(program, running::id::<Reached>(database)?, |name| store.has(name));
    reads.retain(|atom| database.needs(atom.relation));
    let (Some(atom), Some(example)) = (reads.first(), running::tuples::<Unread>(database)?.next()) else {
        return Ok(None);
    };
    Ok(Some(format!(
        "{}: `{}` has facts only for the methods in `Reached`, which lacks {} of those that are checked, such as {}; \
         add `Reached(m) :- Shown(m).`, or put `Reached(m)` in this rule if that is meant",
        input.sources.place(atom.span),
        program.relations[atom.relation].name,
        grouped(running::size(database, <Unread>::DECLARATION)?),
        example.method,
    )))
}
