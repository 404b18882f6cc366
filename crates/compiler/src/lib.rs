//! From a parsed program to core rules, and from a core rule to a join plan.
//!
//! The compiler does no I/O. It reports as many errors as it can in one run, but stops after faulty
//! declarations, and inlining stops at its first error.

mod binding;
pub mod cost;
pub mod ids;
pub mod ir;
mod names;
mod passes;
pub mod plan;
mod print;
mod souffle;
mod types;

use crate::ids::IdVec;
use whither_syntax::{Diagnostic, ast};

use self::ir::{DirectiveKind, Program, RelationId, RelationKind, Rule};
pub use self::passes::goal::ANSWER;
use self::passes::{
    aggregates, components, declare, demand, domains, early, flatten, floats, forall, goal, growth, infer, inline,
    namespaces, ranking, restrictions, safety, simplify, split, stratify, subtypes,
};

/// What to compile a program for.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Compute every relation, and not only what the outputs need.
    pub keep_all: bool,
    /// Compute only the tuples that match this, as the relation [`ANSWER`], in place of the outputs.
    pub goal: Option<ast::Atom>,
}

/// Checks `tree` and lowers it to core rules.
pub fn compile(tree: ast::Program, options: &Options) -> Result<Program, Vec<Diagnostic>> {
    lower(tree, options, true)
}

/// Compiles for a [goal](Options::goal), but leaves its rules as written, so that proofs can name them.
pub fn compile_for_proofs(tree: ast::Program, goal: ast::Atom) -> Result<Program, Vec<Diagnostic>> {
    lower(tree, &Options { keep_all: false, goal: Some(goal) }, false)
}

fn lower(tree: ast::Program, options: &Options, on_demand: bool) -> Result<Program, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut program = Program::default();

    let mut items = components::run(tree.items, &mut errors);
    let mut asked = options.goal.clone();
    let mut warnings = tree.warnings;
    let names = namespaces::separate(&mut items, asked.as_mut(), &mut warnings);
    if let Some(asked) = &asked {
        goal::run(&mut items, asked, &mut errors);
    }
    let mut scope = declare::run(&items, &mut program, &mut errors);
    let declarations_failed = !errors.is_empty();
    flatten::run(&items, &mut scope, &mut program, &mut errors);
    drop(items);
    if declarations_failed {
        return Err(sorted(errors));
    }
    program.rules.iter_mut().for_each(aggregates::run);
    infer::run(&mut scope, &mut program, &mut errors);
    errors.extend(program.rules.iter().filter_map(|rule| subtypes::check(rule, 0, &scope).err()));
    let equations = program.relations.iter().flat_map(|it| &it.equations);
    errors.extend(equations.filter_map(|it| subtypes::check(it, it.head.arguments.len() - 1, &scope).err()));
    program.field_types = scope.types.field_types();
    program.schema.terms = std::mem::take(&mut scope.types.terms);
    domains::run(&mut program, scope.types.scalars.len());
    restrictions::check(&program, &mut errors);
    forall::run(&mut program, &mut errors);
    program.rules.iter_mut().for_each(floats::run);
    check_and_simplify(&mut program, &mut errors);
    if errors.is_empty() {
        errors.extend(unfold(&mut program).err());
        check_and_simplify(&mut program, &mut errors);
    }
    early::run(&mut program);
    stratify::check(&program, &mut errors);
    if !errors.is_empty() {
        return Err(sorted(errors));
    }

    if on_demand && let Some(answer) = program.find(ANSWER) {
        demand::run(&mut program, answer);
    }
    let is_wanted = |relation: &ir::Relation| match relation.kind {
        RelationKind::Inline | RelationKind::Function => false,
        _ => options.keep_all || relation.has(DirectiveKind::Output) || relation.has(DirectiveKind::PrintSize),
    };
    let wanted: Vec<_> = program.relations.keys().filter(|&id| is_wanted(&program.relations[id])).collect();
    stratify::run(&mut program, &wanted);
    for rule in program.rules.iter_mut().filter(|rule| rule.is_fact()) {
        safety::order(rule, 0);
    }
    ranking::run(&mut program);
    warnings.extend(growth::check(&program));
    program.warnings = warnings;
    names.publish(&mut program, tree.is_built_in);
    Ok(program)
}

/// Replaces the atoms of inline and split relations. The two passes take turns, as each can give the other more to do.
fn unfold(program: &mut Program) -> Result<(), Diagnostic> {
    let mut inliner = inline::Inliner::define(program)?;
    let rules = split::run(program, &mut inliner)?;
    inliner.finish(rules, program)?;
    split::pack(program);
    Ok(())
}

/// Checks the safety of each rule that inlining will not change, and simplifies all.
fn check_and_simplify(program: &mut Program, errors: &mut Vec<Diagnostic>) {
    let is_inline: IdVec<RelationId, bool> =
        program.relations.iter().map(|relation| relation.kind == RelationKind::Inline).collect();
    let mut prepare = |rule: &mut Rule, given: Option<usize>| {
        errors.extend(given.and_then(|given| safety::check(rule, given).err()));
        let possible = simplify::run(rule);
        simplify::tidy(rule);
        possible
    };
    program.rules.retain_mut(|rule| {
        let waits = is_inline[rule.head.relation] || rule.atoms().any(|(_, atom)| is_inline[atom.relation]);
        prepare(rule, if waits { None } else { Some(0) })
    });
    for function in &mut program.relations {
        let given = function.columns.len().saturating_sub(1);
        function.equations.retain_mut(|rule| prepare(rule, Some(given)));
        for rule in function.equations.iter_mut() {
            safety::order(rule, given);
        }
    }
}

fn sorted(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort();
    errors.dedup();
    errors
}
