//! Rewrites a program so that it computes only what one relation needs (Tekle and Liu, 2010).
//!
//! ```text
//! goal(z) :- path("a", z).
//! path(x, z) :- edge(x, y), path(y, z).
//!
//! path?bf("a").
//! path?bf(y) :- path?bf(x), edge(x, y).
//! path(x, z) :- path?bf(x), edge(x, y), path(y, z).
//! ```
//!
//! Demand passes through negations and aggregates too. Where that makes a cycle through one, the
//! relation under it is computed whole instead. No value is computed from a demanded one alone, so
//! the result finishes if the program does.

use rustc_hash::FxHashMap;

use super::{simplify, stratify};
use crate::binding::{bound_by, ground, needs};
use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{Atom, Literal, Program, RelationId, RelationKind, Rule, Var};

/// How many sets of bound columns a relation is specialised for.
const MAX_PATTERNS: usize = 8;

pub(crate) fn run(program: &mut Program, goal: RelationId) {
    let mut rules_of: IdVec<RelationId, Vec<&Rule>> = id_vec![Vec::new(); program.relations.len()];
    let original = std::mem::take(&mut program.rules);
    for rule in original.iter() {
        rules_of[rule.head.relation].push(rule);
    }
    // What these hold depends on tuples that nobody asks for.
    let is_special = |&id: &RelationId| {
        let relation = &program.relations[id];
        relation.kind == RelationKind::Equivalence
            || relation.size_limit.is_some()
            || relation.deferral.is_some()
            || !relation.choice_domains.is_empty()
            || rules_of[id].iter().any(|rule| rule.removes || rule.counts())
    };
    let mut pending: Vec<RelationId> = rules_of.keys().filter(is_special).collect();
    pending.extend(program.relations.iter().filter_map(|relation| relation.demand));
    let mut whole: IdVec<RelationId, bool> =
        rules_of.iter().map(|rules| rules.iter().all(|rule| rule.is_fact())).collect();
    loop {
        while let Some(relation) = pending.pop() {
            if relation < whole.next_key() && !std::mem::replace(&mut whole[relation], true) {
                pending.extend(rules_of[relation].iter().flat_map(|rule| rule.reads()).map(|atom| atom.relation));
            }
        }
        program.relations.truncate(rules_of.len());
        program.rules = original.iter().filter(|it| it.is_fact() || whole[it.head.relation]).cloned().collect();
        let mut demands = Demands { program, whole: &whole, patterns: FxHashMap::default(), unvisited: Vec::new() };
        for rule in rules_of[goal].iter() {
            demands.specialise(rule, None);
        }
        while let Some((relation, columns, demand)) = demands.unvisited.pop() {
            for rule in rules_of[relation].iter().filter(|rule| !rule.is_fact()) {
                let arguments = columns.iter().map(|&column| rule.head.arguments[column]).collect();
                demands.specialise(rule, Some(Atom { relation: demand, arguments, span: rule.head.span }));
            }
        }
        pending = stratify::incomplete(program);
        if pending.is_empty() {
            return;
        }
    }
}

struct Demands<'a> {
    program: &'a mut Program,
    whole: &'a IdSlice<RelationId, bool>,
    /// For each relation, its sets of bound columns and the relations that hold their values.
    patterns: FxHashMap<RelationId, Vec<(Vec<usize>, RelationId)>>,
    unvisited: Vec<(RelationId, Vec<usize>, RelationId)>,
}

impl Demands<'_> {
    fn specialise(&mut self, rule: &Rule, guard: Option<Atom>) {
        let guard: Vec<Literal> = guard.into_iter().map(Literal::Atom).collect();
        self.pass(rule, &rule.body, &guard, Vec::new());
        self.program.rules.push(rule.derive(
            rule.head.relation,
            rule.head.arguments.clone(),
            [&guard[..], &rule.body].concat(),
        ));
    }

    /// Demands each atom of `body`, with what `guard`, `before` and the atoms before it bind.
    fn pass(&mut self, rule: &Rule, body: &[Literal], guard: &[Literal], mut before: Vec<Literal>) {
        let mut waiting: Vec<&Literal> = body.iter().collect();
        loop {
            let bound = take_ready(rule, &mut waiting, guard, &mut before);
            let promise = |literal: &Literal| {
                let atom = literal.atom()?;
                let count = atom.arguments.iter().filter(|&&argument| bound[argument]).count();
                Some((matches!(literal, Literal::Atom(_)), count > 0, self.whole[atom.relation], count))
            };
            let best =
                (0..waiting.len()).rev().filter_map(|it| Some((it, promise(waiting[it])?))).max_by_key(|it| it.1);
            let Some((literal, atom)) = best.map(|(it, _)| waiting.remove(it)).and_then(|it| Some((it, it.atom()?)))
            else {
                break;
            };
            let keys = atom.arguments.len() - usize::from(matches!(literal, Literal::Size(_)));
            let columns = (0..keys).filter(|&column| bound[atom.arguments[column]]).collect();
            self.demand(rule, atom, columns, [guard, &before].concat());
            if let Literal::Atom(_) = literal {
                before.push(literal.clone());
            }
        }
        for inner in waiting.into_iter().flat_map(Literal::bodies) {
            self.pass(rule, inner, guard, before.clone());
        }
    }

    fn demand(&mut self, rule: &Rule, atom: &Atom, mut columns: Vec<usize>, body: Vec<Literal>) {
        if self.whole[atom.relation] {
            return;
        }
        let patterns = self.patterns.entry(atom.relation).or_default();
        // A pattern that binds no column serves too.
        let served =
            patterns.iter().find(|known| known.0.is_empty() || known.0 == columns).map(|known| known.0.clone());
        columns = served.unwrap_or(if patterns.len() < MAX_PATTERNS { columns } else { Vec::new() });
        let arguments: Vec<Var> = columns.iter().map(|&column| atom.arguments[column]).collect();
        let relation = patterns.iter().find(|known| known.0 == columns).map(|known| known.1).unwrap_or_else(|| {
            let letters: String =
                (0..atom.arguments.len()).map(|it| if columns.contains(&it) { 'b' } else { 'f' }).collect();
            let name = format!("{}?{letters}", self.program.relations[atom.relation].name);
            let relation = self.program.add_helper(name, rule, &arguments);
            patterns.push((columns.clone(), relation));
            self.unvisited.push((atom.relation, columns, relation));
            relation
        });
        let repeats_guard =
            matches!(body.first(), Some(Literal::Atom(it)) if it.relation == relation && it.arguments == arguments);
        let mut derived = rule.derive(relation, arguments, body);
        simplify::tidy(&mut derived);
        if !repeats_guard {
            self.program.rules.push(derived);
        }
    }
}

/// Moves to `before` what can be evaluated there, other than atoms and nested bodies. Returns the
/// variables that have values then.
fn take_ready(
    rule: &Rule,
    waiting: &mut Vec<&Literal>,
    guard: &[Literal],
    before: &mut Vec<Literal>,
) -> IdVec<Var, bool> {
    let mut by_data = bound_by(before, &[], rule.variables.len());
    let mut bound = bound_by(&[guard, before].concat(), &[], rule.variables.len());
    loop {
        let is_ready = |literal: &&Literal| match literal {
            Literal::Construct { term, .. } if bound[*term] => true,
            Literal::Compare(..) => needs(literal, |variable| bound[variable]).is_some(),
            Literal::Constant(..) | Literal::Apply { .. } | Literal::Construct { .. } => {
                needs(literal, |variable| by_data[variable]).is_some()
            }
            Literal::Atom(_) | Literal::Size(_) | Literal::Nested(_) | Literal::Forall(_) => false,
        };
        let Some(next) = waiting.iter().position(is_ready) else { return bound };
        let literal = std::slice::from_ref(waiting.remove(next));
        ground(literal, &mut by_data);
        ground(literal, &mut bound);
        before.extend_from_slice(literal);
    }
}
