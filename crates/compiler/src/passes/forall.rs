//! Lowers `forall` to a comparison of two counts, after Tekle and Liu.
//!
//! ```text
//! done(p) :- task(p), forall q : { needs(p, q) => done(q) }.
//!
//! guard(p, q) :- needs(p, q).
//! holds(p, q) :- guard(p, q), done(q).
//! done(p) :- task(p), size guard(p) = n, size holds(p) = n.
//! done(p) :- task(p), !guard(p, _).
//! ```
//!
//! A row knows its size, so a new fact costs a constant. The conclusion may be recursive, since
//! `holds` only grows towards `guard`. The guard may not: the last rule negates it.

use whither_store::{Notation, Repr, TermType, Variant};
use whither_syntax::Diagnostic;

use crate::binding::{bound_by, variables_of};
use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{self, Atom, Forall, Literal, Nested, Program, RelationId, Rule, Var};

pub(crate) fn run(program: &mut Program, errors: &mut Vec<Diagnostic>) {
    let open = open_relations(program);
    let mut pending: Vec<Rule> = std::mem::take(&mut program.rules).into_iter().rev().collect();
    while let Some(mut rule) = pending.pop() {
        if let Some(position) = rule.body.iter().position(|literal| matches!(literal, Literal::Forall(_)))
            && let Literal::Forall(forall) = rule.body.remove(position)
        {
            pending.extend(lower(rule, forall, &open, program).into_iter().rev());
            continue;
        }
        let mut inside = None;
        ir::walk(&rule.body, &mut |literal| {
            inside = if let Literal::Forall(forall) = literal { Some(forall.span) } else { inside }
        });
        match inside {
            Some(span) => errors.push(Diagnostic::error(span, "a `forall` cannot be inside an aggregate")),
            None => program.rules.push(rule),
        }
    }
}

/// Marks the inline relations that may leave a column without a value.
fn open_relations(program: &Program) -> IdVec<RelationId, bool> {
    let mut open = id_vec![false; program.relations.len()];
    let inline = program.rules.iter().filter(|rule| program.relations[rule.head.relation].is_unfolded());
    while let Some(rule) = inline.clone().find(|rule| !open[rule.head.relation] && !stands_alone(rule, &open)) {
        open[rule.head.relation] = true;
    }
    open
}

/// Whether the rule gives all of its variables values without help from `open` relations.
fn stands_alone(rule: &Rule, open: &IdSlice<RelationId, bool>) -> bool {
    let closed: Vec<Literal> = rule.body.iter().filter(|it| !is_open(it, open)).cloned().collect();
    let bound = bound_by(&closed, &[], rule.variables.len());
    variables_of(&rule.body).iter().chain(&rule.head.arguments).all(|&variable| bound[variable])
}

fn is_open(literal: &Literal, open: &IdSlice<RelationId, bool>) -> bool {
    literal.atom().is_some_and(|atom| open.get(atom.relation) == Some(&true))
}

fn lower(mut rule: Rule, forall: Forall, open: &IdSlice<RelationId, bool>, program: &mut Program) -> Vec<Rule> {
    let Forall { quantified, guard, conclusion, span } = forall;
    rule.orders.clear();
    // The rest of the rule gives values to the free variables that a side cannot bind itself.
    let context = evaluable(&rule, open);
    let outside = [variables_of(&rule.body), rule.head.arguments.clone()].concat();
    let free = |side: &[Vec<Literal>]| {
        let all = variables_of(side.iter().flatten());
        all.into_iter().filter(|it| outside.contains(it) && !quantified.contains(it)).collect::<Vec<Var>>()
    };
    let guard_key = free(&guard);
    let holds_key = crate::binding::distinct([guard_key.clone(), free(&conclusion)].concat());
    let (each, record) = one_variable_for(&quantified, &mut rule, program);

    let earlier = program.relations.iter().filter(|relation| relation.is_guard()).count();
    let [guard_name, holds_name] = [ir::GUARD, ir::HOLDS].map(|name| format!("{name}{}", earlier + 1));
    let guard_columns = [&guard_key[..], &[each]].concat();
    let holds_columns = [&holds_key[..], &[each]].concat();
    let typed = rule.derive(
        rule.head.relation,
        rule.head.arguments.clone(),
        [rule.body.clone(), guard.concat(), conclusion.concat()].concat(),
    );
    let guard_relation = program.add_helper(guard_name, &typed, &guard_columns);
    let holds_relation = program.add_helper(holds_name, &typed, &holds_columns);
    let atom =
        |relation: RelationId, key: &[Var], last: Var| Atom { relation, arguments: [key, &[last]].concat(), span };

    let mut rules = Vec::new();
    let mut define = |relation, columns: &[Var], body: Vec<Literal>| {
        let mut helper = rule.derive(relation, columns.to_vec(), body);
        helper.body.extend(record.clone());
        if !stands_alone(&helper, open) {
            helper.body.extend(context.iter().cloned());
        }
        rules.push(helper);
    };
    for case in guard {
        define(guard_relation, &guard_columns, case);
    }
    for mut case in conclusion {
        case.insert(0, Literal::Atom(atom(guard_relation, &guard_key, each)));
        define(holds_relation, &holds_columns, case);
    }

    // Where only the conclusion binds a variable, there must be at least one case to bind it.
    let bound = bound_by(&rule.body, &[], rule.variables.len());
    let any = rule.temporary(rule.variables[each].repr);
    let size = rule.temporary(Repr::Number);
    let (mut some, mut none) = (rule.clone(), rule);
    let absent = |key: &[Var]| vec![Literal::Atom(atom(guard_relation, key, any))];
    some.body.extend([
        Literal::Size(atom(holds_relation, &holds_key, size)),
        Literal::Size(atom(guard_relation, &guard_key, size)),
    ]);
    rules.push(some);
    if holds_key.iter().all(|&variable| bound[variable]) {
        none.body.push(Literal::Nested(Nested { aggregate: None, body: absent(&guard_key), inputs: guard_key }));
        rules.push(none);
    }
    rules
}

/// The literals of the rule's body that can be evaluated, other than further `forall`s.
fn evaluable(rule: &Rule, open: &IdSlice<RelationId, bool>) -> Vec<Literal> {
    let plain: Vec<Literal> =
        rule.body.iter().filter(|it| !matches!(it, Literal::Forall(_)) && !is_open(it, open)).cloned().collect();
    let order = crate::binding::ground(&plain, &mut id_vec![false; rule.variables.len()]);
    order.into_iter().map(|position| plain[position].clone()).collect()
}

/// One variable for all of `quantified`, and the literal that relates them if there are several.
fn one_variable_for(quantified: &[Var], rule: &mut Rule, program: &mut Program) -> (Var, Option<Literal>) {
    if let [only] = quantified {
        return (*only, None);
    }
    let fields = quantified.iter().map(|&it| (rule.variables[it].name.clone(), rule.variables[it].repr)).collect();
    let variants = [Vec::new(), fields].map(|fields| Variant { name: String::new(), fields }).to_vec();
    program.schema.terms.push(TermType { name: "record".to_owned(), notation: Notation::Record, variants });
    let term = rule.temporary(Repr::Term(program.schema.terms.len() as u32 - 1));
    (term, Some(Literal::Construct { term, family: None, variant: TermType::RECORD, fields: quantified.to_vec() }))
}
