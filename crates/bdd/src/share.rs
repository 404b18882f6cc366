//! Which strata this engine evaluates, and what it cannot.

use rustc_hash::FxHashSet;
use whither_compiler::ir::{self, Function, Literal, Operator, Program, Rule};
use whither_syntax::Diagnostic;

use crate::{Refusal, paths};

/// The strata that the native engine evaluates first, and those that this one does. In a program
/// without paths that is none and all. Otherwise this one takes each stratum that touches their
/// numbers, and whatever lies between two of those.
pub(crate) fn divide(program: &Program) -> Result<(Vec<usize>, Vec<usize>), Refusal> {
    let all = 0..program.strata.len();
    if !crate::is_needed(program) {
        return Ok((Vec::new(), all.collect()));
    }
    // Facts on demand come no earlier than the demand for them.
    let drivers =
        |stratum: usize| program.strata[stratum].relations.iter().filter_map(|&it| program.relations[it].driver);
    let used = all.clone().map(|stratum| whither_engine::used_by(program, stratum).into_iter().chain(drivers(stratum)));
    let used: Vec<Vec<_>> = used.map(Iterator::collect).collect();
    let has_numbers = numbered_relations(program);
    let is_numbering =
        |stratum: usize| program.strata[stratum].relations.iter().any(|&it| program.relations[it].paths().is_some());
    let touches: Vec<bool> =
        all.clone().map(|it| is_numbering(it) || used[it].iter().any(|&it| has_numbers[it])).collect();
    let (mut is_late, mut is_wanted) = (vec![false; has_numbers.len()], vec![false; has_numbers.len()]);
    let first = |stratum: usize| program.strata[stratum].relations[0];
    for stratum in all.clone() {
        let late = touches[stratum] || used[stratum].iter().any(|&it| is_late[it]);
        program.strata[stratum].relations.iter().for_each(|&it| is_late[it] = late);
    }
    for stratum in all.clone().rev() {
        if touches[stratum] || program.strata[stratum].relations.iter().any(|&it| is_wanted[it]) {
            used[stratum].iter().for_each(|&it| is_wanted[it] = true);
        }
    }
    for relation in program.strata.iter().flat_map(|it| &it.relations).map(|&it| &program.relations[it]) {
        if let (Some(directive), Some(graph)) = (relation.paths(), relation.driver) {
            paths::Settings::of(program, relation)?;
            if is_late[graph] {
                return Err(Diagnostic::error(directive.span, "this graph depends on the numbers of paths").into());
            }
        }
    }
    let (late, early): (Vec<usize>, Vec<usize>) = all.partition(|&stratum| is_late[first(stratum)]);
    Ok((early, late.into_iter().filter(|&stratum| is_wanted[first(stratum)]).collect()))
}

/// Marks the relations that have a column whose type is that of the numbers of paths.
fn numbered_relations(program: &Program) -> Vec<bool> {
    let numbering = program.relations.iter().filter(|relation| relation.paths().is_some());
    let types: Vec<&String> =
        numbering.flat_map(|it| paths::numbers(it).map(|column| &it.type_names[column])).collect();
    let has = |it: &ir::Relation| it.type_names.iter().any(|name| types.contains(&name));
    program.relations.iter().map(has).collect()
}

/// Refuses, by name, each construct that depends on the order of tuples or removes some, in `strata` and in the
/// functions that they call.
pub(crate) fn check(program: &Program, strata: &[usize]) -> Result<(), Refusal> {
    let mut faults = Vec::new();
    let mut refuse = |span, what: &str| {
        let fault = Diagnostic::error(span, format!("the BDD engine cannot run {what}"));
        faults.push(fault.note("the native engine can"));
    };
    let (mut rules, mut called) = (Vec::<&Rule>::new(), FxHashSet::default());
    for stratum in strata.iter().map(|&stratum| &program.strata[stratum]) {
        for relation in stratum.relations.iter().map(|&it| &program.relations[it]) {
            (!relation.choice_domains.is_empty()).then(|| refuse(relation.span, "`choice-domain`"));
            relation.size_limit.is_some().then(|| refuse(relation.span, "`.limitsize`"));
            relation.deferral.is_some().then(|| refuse(relation.span, "a negation within its own recursion"));
        }
        rules.extend(stratum.rules.iter().map(|&it| &program.rules[it]));
    }
    while let Some(rule) = rules.pop() {
        rule.removes.then(|| refuse(rule.span, "subsumption"));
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
    if faults.is_empty() { Ok(()) } else { Err(Refusal::Program(faults)) }
}
