//! Lowers the negation of an `.early` relation within its own recursion.
//!
//! ```text
//! .early wall
//! open(y) :- open(x), next(x, y), !wall(x).
//!
//! asked(y, x) :- open(x), next(x, y).
//! absent(y, x) :- asked(y, x), !wall(x).
//! open(y) :- absent(y, x).
//! late(x) :- absent(y, x), wall(x).
//! ```
//!
//! The engine runs the rules of `absent` only when all others are at their fixpoint, so what they see does not depend
//! on the schedule. It fails if `late` gets a tuple. Otherwise each negation that was used still holds at the end,
//! which makes the result a stable model.
//!
//! A negation that is in no cycle stays as it is. So does one that cannot be lowered, which `stratify` then refuses.

use super::{simplify, stratify};
use crate::binding::distinct;
use crate::ids::{IdSlice, IdVec};
use crate::ir::{self, Atom, Deferral, Literal, Nested, Program, RelationId, Rule, Var};

/// A negation that has to wait, and its one atom of the rule's own recursion.
struct Deferred {
    negation: Nested,
    early: Atom,
}

pub(crate) fn run(program: &mut Program) {
    if !program.relations.iter().any(|relation| relation.is_early) {
        return;
    }
    let group_of = stratify::group_of_each(program);
    let can_wait = can_wait(program, &group_of);
    for mut rule in std::mem::take(&mut program.rules) {
        let (group, mut deferred) = (group_of[rule.head.relation], Vec::new());
        rule.body.retain(|literal| {
            let Literal::Nested(negation @ Nested { aggregate: None, .. }) = literal else { return true };
            match only_atom(negation, |atom| group_of[atom.relation] == group) {
                Some(early) if can_wait[early.relation] && !rule.removes => {
                    deferred.push(Deferred { negation: negation.clone(), early: early.clone() });
                    false
                }
                _ => true,
            }
        });
        if deferred.is_empty() {
            program.rules.push(rule);
        } else {
            lower(&rule, &deferred, program);
        }
    }
}

/// Marks the `.early` relations for which a search for late tuples is enough. It is not if subsumption can make a
/// tuple absent again, or if `.limitsize` can stop the search.
fn can_wait(program: &Program, group_of: &IdSlice<RelationId, usize>) -> IdVec<RelationId, bool> {
    let limited = program.relations.iter().zip(group_of).filter(|(relation, _)| relation.size_limit.is_some());
    let limited: Vec<usize> = limited.map(|(_, &group)| group).collect();
    let mut can_wait = IdVec::new();
    for (relation, group) in program.relations.iter().zip(group_of) {
        can_wait.push(relation.is_early && !limited.contains(group));
    }
    for rule in program.rules.iter().filter(|rule| rule.removes) {
        can_wait[rule.head.relation] = false;
    }
    can_wait
}

/// The atom of a negation that passes `test`, if no other does and it is not nested more deeply.
fn only_atom(negation: &Nested, test: impl Fn(&Atom) -> bool) -> Option<&Atom> {
    let mut count = 0;
    ir::walk(&negation.body, &mut |literal| count += usize::from(literal.atom().is_some_and(&test)));
    negation.body.iter().find_map(|literal| match literal {
        Literal::Atom(atom) if count == 1 && test(atom) => Some(atom),
        _ => None,
    })
}

/// Adds the rules that stand for `rest` with the `deferred` negations.
fn lower(rest: &Rule, deferred: &[Deferred], program: &mut Program) {
    let inputs = deferred.iter().flat_map(|it| &it.negation.inputs);
    let case = distinct(rest.head.arguments.iter().chain(inputs).copied());
    let number = program.relations.iter().filter(|it| it.deferral == Some(Deferral::Asked)).count() + 1;
    let mut helper = |name: String, columns: &[Var], deferral| {
        let relation = program.add_helper(name, rest, columns);
        program.relations[relation].deferral = Some(deferral);
        relation
    };
    let asked = helper(format!("?asked{number}"), &case, Deferral::Asked);
    let absent = helper(format!("?absent{number}"), &case, Deferral::Absent);
    let has_case = |relation| Literal::Atom(Atom { relation, arguments: case.clone(), span: rest.head.span });

    let negations = deferred.iter().map(|it| Literal::Nested(it.negation.clone()));
    let mut rules = vec![
        Rule { orders: rest.orders.clone(), ..rest.derive(asked, case.clone(), rest.body.clone()) },
        rest.derive(absent, case.clone(), [has_case(asked)].into_iter().chain(negations).collect()),
        rest.derive(rest.head.relation, rest.head.arguments.clone(), vec![has_case(absent)]),
    ];
    for (position, Deferred { negation, early }) in (1..).zip(deferred) {
        let deferral = Deferral::Late { early: early.relation, absent };
        let late = helper(format!("?late{number}_{position}"), &early.arguments, deferral);
        rules.push(rest.derive(late, early.arguments.clone(), [&[has_case(absent)], &negation.body[..]].concat()));
    }
    for mut rule in rules {
        simplify::tidy(&mut rule);
        program.rules.push(rule);
    }
}
