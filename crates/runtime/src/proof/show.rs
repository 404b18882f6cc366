//! Puts a proof in the terms of the program as written: split relations whole, and `forall` and `.early` without their helpers.

use rustc_hash::{FxHashMap, FxHashSet};
use whither_compiler::ids::{IdSlice, IdVec};
use whither_compiler::ir::{Rule, Var};
use whither_store::Repr;
use whither_store::text::Style;

use super::lookup::Lookup;
use super::{Derivations, Fact, Inference, Reason};
use crate::Database;

/// `order` has each fact before its premises.
pub(super) fn steps(lookup: &Lookup<'_>, order: &[Fact], chosen: &Derivations) -> Vec<Inference> {
    let (database, program) = (lookup.database, lookup.database.program());
    let shown = || order.iter().filter(|fact| !program.relations[fact.relation].holds_cases());
    let numbers: FxHashMap<&Fact, usize> = shown().zip(0..).collect();
    let step = |fact: &Fact| {
        let (mut premises, mut conditions) = (Vec::new(), Vec::new());
        let (mut pending, mut seen) = (vec![fact], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match numbers.get(next) {
                _ if !seen.insert(next) => {}
                Some(&number) if next != fact => premises.push(number),
                _ => {
                    let derivation = &chosen[next];
                    pending.extend(derivation.premises.iter().rev());
                    if let Reason::Rule(rule) = derivation.reason
                        && !derivation.bindings.values.is_empty()
                    {
                        let rule = &program.rules[rule];
                        let values = texts(database, rule, &derivation.bindings.values);
                        conditions.extend(rule.conditions(program, &values));
                    }
                }
            }
        }
        let mut seen = FxHashSet::default();
        conditions.retain(|it: &String| seen.insert(it.clone()));
        Inference {
            fact: whole(database, fact),
            reason: chosen[fact].reason,
            premises,
            conditions,
            is_subsumed: !lookup.holds(fact),
        }
    };
    shown().map(step).collect()
}

impl Fact {
    /// The fact as a program would state it.
    pub fn text(&self, database: &Database) -> String {
        let relation = &database.program().relations[self.relation];
        let values = self.tuple.iter().zip(&relation.columns).map(|(&value, column)| text(database, column.1, value));
        format!("{}({})", relation.name, values.collect::<Vec<_>>().join(", "))
    }
}

/// The text of each variable of `rule` that has a value.
pub(super) fn texts(
    database: &Database,
    rule: &Rule,
    values: &IdSlice<Var, Option<u32>>,
) -> IdVec<Var, Option<String>> {
    let known = values.iter().zip(&rule.variables);
    known.map(|(value, variable)| Some(text(database, variable.repr, (*value)?))).collect()
}

pub(super) fn text(database: &Database, repr: Repr, value: u32) -> String {
    let shown = database.values().show(repr, value, Style::Quoted);
    if let Repr::Symbol(_) = repr { format!("{shown:?}") } else { shown }
}

/// The tuple of a split relation that a tuple of one of its parts stands for.
fn whole(database: &Database, fact: &Fact) -> Fact {
    let part = &database.program().relations[fact.relation];
    let Some(relation) = part.part_of else { return fact.clone() };
    let mut leaves: Vec<(Repr, u32)> = part.reprs().into_iter().zip(fact.tuple.iter().copied()).rev().collect();
    let (declared, mut shape) = (&database.program().relations[relation], part.shape.iter().copied());
    let column = |(column, repr): (usize, Repr)| {
        rebuild(database, repr, declared.split.iter().any(|it| it.0 == column), &mut shape, &mut leaves)
    };
    Fact { relation, tuple: declared.reprs().into_iter().enumerate().map(column).collect() }
}

/// The next value, from the variants of a `shape` and from `leaves`, which are in reverse and may be packed.
fn rebuild(
    database: &Database,
    repr: Repr,
    is_split: bool,
    shape: &mut dyn Iterator<Item = u32>,
    leaves: &mut Vec<(Repr, u32)>,
) -> u32 {
    let values = database.values();
    let fields = |ty: u32, variant: u32| values.schema().terms[ty as usize].variants[variant as usize].fields.iter();
    if is_split && let Repr::Term(ty) = repr {
        let variant = shape.next().expect("a shape has a variant for each split term");
        let parts: Vec<u32> =
            fields(ty, variant).map(|field| rebuild(database, field.1, true, shape, leaves)).collect();
        return values.construct(ty, variant, &parts);
    }
    match leaves.pop().expect("a part has a column for each leaf") {
        (Repr::Term(packed), term) if is_split => {
            leaves.extend(fields(packed, 0).map(|field| field.1).zip(values.destruct(packed, term).1).rev());
            rebuild(database, repr, is_split, shape, leaves)
        }
        (_, value) => value,
    }
}
