//! Bounds as numbers, from relations that have been read or computed.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use whither_store::{KeyMap, Sets, Table};

use super::{Measure, Model};
use crate::ids::{IdVec, id_vec};
use crate::ir::{Literal, Program, RelationId, RelationKind, Rule, RuleId, Var};

/// Where the values of a column come from.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Table(RelationId, usize),
    /// A variable of the rule at this index that is a constant or a term.
    Built(RuleId, Var),
    Computed,
}

type Origins = BTreeSet<Origin>;

/// The model of some tables.
pub struct Counts<'a> {
    program: &'a Program,
    tables: IdVec<RelationId, &'a Table>,
    sets: &'a Sets,
    /// Whether each table has all of its relation's tuples.
    complete: IdVec<RelationId, bool>,
    origins: IdVec<RelationId, Vec<Origins>>,
    measures: RefCell<FxHashMap<Measure, f64>>,
    domains: RefCell<std::collections::BTreeMap<Origins, f64>>,
}

/// The measures of a relation that its keys and choice domains make 1.
pub(super) fn keys(program: &Program, relation: RelationId) -> impl Iterator<Item = Measure> {
    let declared = &program.relations[relation];
    declared.keys.iter().chain(&declared.choice_domains).map(move |key| Measure {
        relation,
        columns: (0..declared.columns.len()).filter(|it| !key.contains(it)).collect(),
        given: key.clone(),
    })
}

impl<'a> Counts<'a> {
    /// `tables` holds each relation's facts or, if the program `has_run`, all of its tuples.
    pub fn new(program: &'a Program, tables: IdVec<RelationId, &'a Table>, sets: &'a Sets, has_run: bool) -> Self {
        let mut complete = id_vec![true; tables.len()];
        let rules = || program.rules.iter_enumerated().filter(|(_, rule)| !has_run && !rule.is_fact());
        for (_, rule) in rules() {
            complete[rule.head.relation] = false;
        }
        let own =
            |id: RelationId| (0..tables[id].arity()).map(|column| Origins::from([Origin::Table(id, column)])).collect();
        let origins = tables.keys().map(own).collect();
        let mut it = Self {
            program,
            tables,
            sets,
            complete,
            origins,
            measures: Default::default(),
            domains: Default::default(),
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, rule) in rules() {
                let is_symmetric = program.relations[rule.head.relation].kind == RelationKind::Equivalence;
                for (column, &variable) in rule.head.arguments.iter().enumerate() {
                    for origin in it.origins_of(Some(index), rule, variable) {
                        changed |= is_symmetric && it.origins[rule.head.relation][1 - column].insert(origin.clone());
                        changed |= it.origins[rule.head.relation][column].insert(origin);
                    }
                }
            }
        }
        it
    }

    /// Any column that a variable is read from bounds its values. One that is complete is preferred.
    fn origins_of(&self, index: Option<RuleId>, rule: &Rule, variable: Var) -> Origins {
        let atoms =
            rule.body.iter().filter_map(|literal| if let Literal::Atom(atom) = literal { Some(atom) } else { None });
        let columns =
            atoms.filter_map(|atom| Some((atom.relation, atom.arguments.iter().position(|&it| it == variable)?)));
        let builds = |literal: &Literal| matches!(*literal, Literal::Constant(it, _) | Literal::Construct { term: it, .. } if it == variable);
        match (columns.min_by_key(|&(relation, _)| !self.complete[relation]), index) {
            (Some((relation, column)), _) => self.origins[relation][column].clone(),
            (None, Some(index)) if rule.body.iter().any(builds) => Origins::from([Origin::Built(index, variable)]),
            _ => Origins::from([Origin::Computed]),
        }
    }

    fn count(&self, origins: &Origins) -> f64 {
        if let Some(&known) = self.domains.borrow().get(origins) {
            return known;
        }
        // A term that is built from its own kind has no bound.
        self.domains.borrow_mut().insert(origins.clone(), f64::INFINITY);
        let (mut values, mut others) = (FxHashSet::default(), 0.0);
        for origin in origins {
            match *origin {
                Origin::Table(relation, column) => {
                    let (table, mut seen) = (self.tables[relation], FxHashSet::default());
                    for (row, &set) in (0..).zip(table.sets()).filter(|(_, set)| !set.is_empty()) {
                        match table.keys().key(row).get(column) {
                            Some(&value) => _ = values.insert(value),
                            None if seen.insert(set.bits()) => {
                                self.sets.for_each(set, |value| _ = values.insert(value))
                            }
                            None => {}
                        }
                    }
                }
                Origin::Built(index, variable) => {
                    let rule = &self.program.rules[index];
                    others += super::hypothesis::contents(rule, variable)
                        .iter()
                        .map(|&it| self.variable(rule, it))
                        .fold(1.0, times);
                }
                Origin::Computed => others = f64::INFINITY,
            }
        }
        self.domains.borrow_mut().insert(origins.clone(), values.len() as f64 + others);
        values.len() as f64 + others
    }

    /// The most tuples of a table that agree in the `given` columns.
    fn largest_group(&self, Measure { relation, given, .. }: &Measure) -> f64 {
        let table = self.tables[*relation];
        let (mut groups, mut sizes, mut key) = (KeyMap::with_layout(given.len(), false), Vec::new(), Vec::new());
        let mut add = |tuple: &[u32], count: u64| {
            key.clear();
            key.extend(given.iter().map(|&column| tuple[column]));
            let group = groups.intern(&key) as usize;
            sizes.resize(groups.len(), 0u64);
            sizes[group] += count;
        };
        if given.contains(&table.keys().width()) {
            // Many rows share a set, whose elements are then listed once.
            let mut alike: FxHashMap<_, (u32, u64)> = FxHashMap::default();
            for (row, &set) in (0..).zip(table.sets()) {
                let fixed: Vec<u32> =
                    given.iter().filter_map(|&column| table.keys().key(row).get(column)).copied().collect();
                alike.entry((fixed, set)).or_insert((row, 0)).1 += 1;
            }
            for ((_, set), (row, count)) in alike {
                let mut tuple = [table.keys().key(row), &[0]].concat();
                self.sets.for_each(set, |value| {
                    tuple[table.keys().width()] = value;
                    add(&tuple, count);
                });
            }
        } else {
            for (row, &set) in (0..).zip(table.sets()) {
                add(table.keys().key(row), self.sets.len(set).into());
            }
        }
        sizes.into_iter().max().unwrap_or(0) as f64
    }
}

/// Nothing, times what has no bound, is nothing.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Model for Counts<'_> {
    type Bound = f64;

    fn constant(&self, value: Option<f64>) -> f64 {
        value.unwrap_or(f64::INFINITY)
    }

    fn add(&self, a: &f64, b: &f64) -> f64 {
        a + b
    }

    fn multiply(&self, a: &f64, b: &f64) -> f64 {
        times(*a, *b)
    }

    fn better(&self, a: f64, b: f64) -> f64 {
        a.min(b)
    }

    fn column(&self, relation: RelationId, column: usize) -> f64 {
        self.count(&self.origins[relation][column])
    }

    fn variable(&self, rule: &Rule, variable: Var) -> f64 {
        // A field has no more values than the term that it is read from.
        let enclosing = rule.body.iter().find_map(|literal| match literal {
            Literal::Construct { term, fields, .. } if fields.contains(&variable) => Some(*term),
            _ => None,
        });
        [variable]
            .into_iter()
            .chain(enclosing)
            .map(|it| self.count(&self.origins_of(None, rule, it)))
            .fold(f64::INFINITY, f64::min)
    }

    fn given(&self, relation: RelationId) -> f64 {
        match self.program.relations[relation].kind {
            RelationKind::Equivalence if !self.complete[relation] => f64::INFINITY,
            _ => self.tables[relation].count(self.sets) as f64,
        }
    }

    fn known(&self, measure: &Measure) -> Vec<(Measure, f64)> {
        if !self.complete[measure.relation] {
            return keys(self.program, measure.relation).map(|key| (key, 1.0)).collect();
        }
        let count = *self.measures.borrow_mut().entry(measure.clone()).or_insert_with(|| self.largest_group(measure));
        vec![(measure.clone(), count)]
    }
}
