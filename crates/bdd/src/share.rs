//! Which strata this engine evaluates, and what it cannot.

use rustc_hash::FxHashSet;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{self, Function, Literal, Operator, Program, RelationId, Rule, StratumId};
use whither_syntax::Diagnostic;

use crate::columns::path_numbers;
use crate::paths;

/// The strata that this engine evaluates. In a program without paths that is all. Otherwise it is each stratum that
/// touches their numbers, and whatever lies between two of those.
pub(crate) fn strata(program: &Program) -> Result<Vec<StratumId>, Diagnostic> {
    if !crate::is_needed(program) {
        return Ok(program.strata.keys().collect());
    }
    let prerequisites: IdVec<StratumId, _> = program.strata.keys().map(|it| program.prerequisites(it)).collect();
    let has_numbers = numbered_relations(program);
    let touches_numbers = |stratum: StratumId| {
        program.strata[stratum].relations.iter().any(|&it| program.relations[it].paths().is_some())
            || prerequisites[stratum].iter().any(|&it| has_numbers[it])
    };
    let mut follows_numbers = id_vec![false; program.relations.len()];
    for (id, stratum) in program.strata.iter_enumerated() {
        let follows = touches_numbers(id) || prerequisites[id].iter().any(|&it| follows_numbers[it]);
        for &relation in &stratum.relations {
            follows_numbers[relation] = follows;
        }
    }
    let mut leads_to_numbers = id_vec![false; program.relations.len()];
    for (id, stratum) in program.strata.iter_enumerated().rev() {
        if touches_numbers(id) || stratum.relations.iter().any(|&it| leads_to_numbers[it]) {
            for &relation in &prerequisites[id] {
                leads_to_numbers[relation] = true;
            }
        }
    }
    for relation in program.needed().map(|it| &program.relations[it]) {
        if let (Some(directive), Some(graph)) = (relation.paths(), relation.demand) {
            paths::Settings::of(program, relation)?;
            if follows_numbers[graph] {
                return Err(Diagnostic::error(directive.span, "this graph depends on the numbers of paths"));
            }
        }
    }
    let lies_between = |&stratum: &StratumId| {
        let relation = program.strata[stratum].relations[0];
        follows_numbers[relation] && leads_to_numbers[relation]
    };
    Ok(program.strata.keys().filter(lies_between).collect())
}

/// Marks the relations that have a column whose type is that of the numbers of paths.
fn numbered_relations(program: &Program) -> IdVec<RelationId, bool> {
    let numbering = program.relations.iter().filter(|relation| relation.paths().is_some());
    let types: Vec<&String> = numbering.flat_map(|it| path_numbers(it).map(|column| &it.type_names[column])).collect();
    let has = |it: &ir::Relation| it.type_names.iter().any(|name| types.contains(&name));
    program.relations.iter().map(has).collect()
}

/// Refuses, by name, each construct that depends on the order of tuples or removes some, in `strata` and in the
/// functions that they call.
pub(crate) fn refusals(program: &Program, strata: &[StratumId]) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut refuse = |span, what: &str| {
        let fault = Diagnostic::error(span, format!("the BDD engine cannot run {what}"));
        faults.push(fault.note("the native engine can"));
    };
    let (mut rules, mut called) = (Vec::<&Rule>::new(), FxHashSet::default());
    for stratum in strata.iter().map(|&stratum| &program.strata[stratum]) {
        for relation in stratum.relations.iter().map(|&it| &program.relations[it]) {
            if !relation.choice_domains.is_empty() {
                refuse(relation.span, "`choice-domain`");
            }
            if relation.size_limit.is_some() {
                refuse(relation.span, "`.limitsize`");
            }
            if relation.deferral.is_some() {
                refuse(relation.span, "a negation within its own recursion");
            }
        }
        rules.extend(stratum.rules.iter().map(|&it| &program.rules[it]));
    }
    while let Some(rule) = rules.pop() {
        if rule.removes {
            refuse(rule.span, "subsumption");
        }
        ir::walk(&rule.body, &mut |literal| {
            let Literal::Apply { function, .. } = literal else { return };
            match *function {
                Function::Operator(it @ (Operator::Counter | Operator::Ord)) => {
                    refuse(rule.span, &format!("`{}`", it.spelling()));
                }
                Function::Defined(it) if called.insert(it) => rules.extend(program.relations[it].equations.iter()),
                _ => {}
            }
        });
    }
    faults.sort();
    faults.dedup();
    faults
}
