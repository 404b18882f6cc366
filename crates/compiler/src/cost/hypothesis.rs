//! Core rules as the paper sees them: atoms over terms, and conditions that cost a constant.

use super::Measure;
use crate::binding::{distinct, ground};
use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{Atom, Comparison, Literal, RelationId, Rule, Var};

#[derive(Clone)]
pub(super) struct Hypothesis {
    pub(super) relation: RelationId,
    pub(super) arguments: Vec<Var>,
    /// The variables inside each argument. A constant has none.
    pub(super) contents: Vec<Vec<Var>>,
    /// Its position among the rule's atoms, or that of the first that it was made from.
    pub(super) position: usize,
}

/// The variables inside the term that `variable` is.
pub(super) fn contents(rule: &Rule, variable: Var) -> Vec<Var> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![variable], Vec::new());
    while let Some(next) = pending.pop() {
        let parts = rule.body.iter().find_map(|literal| match literal {
            Literal::Construct { term, fields, .. } if *term == next => Some(&fields[..]),
            Literal::Constant(it, _) if *it == next => Some(&[][..]),
            _ => None,
        });
        match parts {
            _ if seen.contains(&next) => {}
            Some(parts) => pending.extend(parts.iter().rev()),
            None => found.push(next),
        }
        seen.push(next);
    }
    found
}

impl Hypothesis {
    pub(super) fn new(rule: &Rule, relation: RelationId, arguments: Vec<Var>, position: usize) -> Self {
        Self { relation, contents: arguments.iter().map(|&it| contents(rule, it)).collect(), arguments, position }
    }

    /// The atoms of `body`. A count of tuples is no column of its atom.
    pub(super) fn all(rule: &Rule, body: &[Literal]) -> Vec<Self> {
        let atoms = body.iter().filter_map(|literal| Some((literal.atom()?, matches!(literal, Literal::Size(_)))));
        let new = |(position, (atom, counts)): (usize, (&Atom, bool))| {
            Self::new(
                rule,
                atom.relation,
                atom.arguments[..atom.arguments.len() - usize::from(counts)].to_vec(),
                position,
            )
        };
        atoms.enumerate().map(new).collect()
    }

    pub(super) fn variables(&self) -> Vec<Var> {
        distinct(self.contents.iter().flatten().copied())
    }

    /// How many of its tuples fit values of the `known` variables.
    pub(super) fn measure(&self, known: &IdSlice<Var, bool>) -> Measure {
        let is_given = |&column: &usize| self.contents[column].iter().all(|&variable| known[variable]);
        let (given, columns) = (0..self.arguments.len()).partition(is_given);
        Measure { relation: self.relation, columns, given }
    }
}

/// Marks `variables`, and those that functions among `conditions` compute from them.
pub(super) fn determined(rule: &Rule, conditions: &[Literal], variables: &[Var]) -> IdVec<Var, bool> {
    let mut known = id_vec![false; rule.variables.len()];
    for &variable in variables.iter() {
        known[variable] = true;
    }
    ground(conditions, &mut known);
    known
}

/// The literals of `body` that have at most one solution for values of what they need.
pub(super) fn functions(body: &[Literal]) -> Vec<Literal> {
    body.iter().filter(|literal| literal.atom().is_none() && !literal.is_range()).cloned().collect()
}

/// A bound on the solutions of a nested body for one value of `known`: its atoms, the best known first.
pub(super) fn solutions(rule: &Rule, body: &[Literal], known: &[Var]) -> Vec<Measure> {
    let inner = Rule { body: body.to_vec(), ..rule.clone() };
    let (mut waiting, functions, mut known) = (Hypothesis::all(&inner, body), functions(body), known.to_vec());
    let mut product = Vec::new();
    while !waiting.is_empty() {
        let marks = determined(rule, &functions, &known);
        let next = (0..waiting.len()).min_by_key(|&it| {
            let measure = waiting[it].measure(&marks);
            (measure.given.is_empty(), measure.columns.len())
        });
        let next = waiting.remove(next.unwrap_or(0));
        product.extend(Some(next.measure(&marks)).filter(|measure| !measure.columns.is_empty()));
        known.extend(next.variables());
    }
    product.extend(body.iter().flat_map(|literal| nested_cost(rule, literal)));
    product
}

/// What one evaluation of a negation or aggregate costs. Negating one atom is a lookup.
pub(super) fn nested_cost(rule: &Rule, literal: &Literal) -> Vec<Measure> {
    match literal {
        Literal::Nested(nested) if nested.aggregate.is_some() || nested.body.len() > 1 => {
            solutions(rule, &nested.body, &nested.inputs)
        }
        _ => Vec::new(),
    }
}

/// `r(k, x), x != y` takes constant time if nothing else uses `x`: it asks whether the set of `k` has
/// more than `y`. For such a `literal`, returns the atom's position, the atom, and `k` and `y`.
pub(super) fn inequality<'a>(rule: &'a Rule, literal: &Literal) -> Option<(usize, &'a Atom, Vec<Var>)> {
    let &Literal::Compare(Comparison::NotEqual, left, right) = literal else { return None };
    let uses = |variable: Var| {
        let all = rule.body.iter().flat_map(Literal::variables).chain(rule.head.arguments.iter().copied());
        all.filter(|&it| it == variable).count()
    };
    rule.atoms().enumerate().find_map(|(position, (_, atom))| {
        let (&last, key) = atom.arguments.split_last().filter(|it| [left, right].contains(it.0) && uses(*it.0) == 2)?;
        let inputs = [key, &[if last == left { right } else { left }]].concat();
        // What it needs must come from atoms that are not tests themselves.
        let is_compared = |it: &Var| {
            uses(*it) == 2
                && rule.body.iter().any(|test| matches!(test, Literal::Compare(..)) && test.variables().contains(it))
        };
        let sources = rule.atoms().map(|it| it.1).filter(|other| !other.arguments.last().is_some_and(is_compared));
        let bound: Vec<Var> = sources.flat_map(|other| other.arguments.clone()).collect();
        if inputs.iter().all(|it| bound.contains(it)) { Some((position, atom, inputs)) } else { None }
    })
}
