//! Where the tuples of each relation come from: its inputs, its facts and its other rules.

use rustc_hash::FxHashMap;
use whither_compiler::ir::{RelationId, RelationKind};

use super::{Fact, Reason};
use crate::worker::Worker;
use crate::{Engine, functions};

pub(super) struct Sources<'a> {
    engine: &'a Engine,
    /// For each relation, the indexes of the rules that add to it and are not among `stated`.
    pub(super) rules: Vec<Vec<usize>>,
    /// The facts of the program, with the indexes of their rules.
    stated: FxHashMap<Fact, usize>,
    /// For each member of an equivalence, the pairs with it that are given or stated.
    pairs: FxHashMap<(RelationId, u32), Vec<(Fact, Reason)>>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(engine: &'a Engine) -> Self {
        let (program, mut worker) = (engine.program(), Worker::default());
        let rules = vec![Vec::new(); program.relations.len()];
        let mut sources = Self { engine, rules, stated: FxHashMap::default(), pairs: FxHashMap::default() };
        for (index, rule) in program.rules.iter().enumerate().filter(|(_, rule)| !rule.removes) {
            // `autoinc` would give another number if it were evaluated again.
            if !rule.is_fact() || rule.counts() {
                sources.rules[rule.head.relation].push(index);
            } else if let Some(tuple) = functions::evaluate(&engine.shared, &mut worker, rule, &[]) {
                let fact = Fact { relation: rule.head.relation, tuple: tuple[..].into() };
                sources.add_pair(&fact, Reason::Rule(index));
                sources.stated.entry(fact).or_insert(index);
            }
        }
        for relation in (0..program.relations.len()).filter(|&it| is_equivalence(engine, it)) {
            for &(row, set) in &engine.relations[relation].history.given {
                let left = engine.table(relation).keys().key(row)[0];
                let add = |right| sources.add_pair(&Fact { relation, tuple: [left, right][..].into() }, Reason::Input);
                engine.sets().for_each(set, add);
            }
        }
        sources
    }

    fn add_pair(&mut self, fact: &Fact, reason: Reason) {
        for &member in fact.tuple.iter().filter(|_| is_equivalence(self.engine, fact.relation)) {
            self.pairs.entry((fact.relation, member)).or_default().push((fact.clone(), reason));
        }
    }

    /// The reason for a fact that needs no premises, as it is given or stated.
    pub(super) fn axiom(&self, fact: &Fact) -> Option<Reason> {
        let (relation, (&last, key)) =
            (&self.engine.relations[fact.relation], fact.tuple.split_last().unwrap_or((&0, &[])));
        let (row, given) = (relation.table.keys().find(key)?, &relation.history.given);
        match given.binary_search_by_key(&row, |it| it.0) {
            Ok(found) if self.engine.sets().contains(given[found].1, last) => Some(Reason::Input),
            _ => self.stated.get(fact).copied().map(Reason::Rule),
        }
    }

    pub(super) fn pairs(&self, relation: RelationId, member: u32) -> &[(Fact, Reason)] {
        self.pairs.get(&(relation, member)).map_or(&[], Vec::as_slice)
    }
}

pub(super) fn is_equivalence(engine: &Engine, relation: RelationId) -> bool {
    engine.program().relations[relation].kind == RelationKind::Equivalence
}
