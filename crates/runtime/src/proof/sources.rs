//! Where the tuples of each relation come from: its inputs, its facts and its other rules.

use rustc_hash::FxHashMap;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{RelationId, RelationKind, RuleId};

use super::{Fact, Reason};
use crate::{Calculator, Database};

pub(super) struct Sources<'a> {
    database: &'a Database,
    /// For each relation, the indexes of the rules that add to it and are not among `stated`.
    pub(super) rules: IdVec<RelationId, Vec<RuleId>>,
    /// The facts of the program, with the indexes of their rules.
    stated: FxHashMap<Fact, RuleId>,
    /// For each member of an equivalence, the pairs with it that are given or stated.
    pairs: FxHashMap<(RelationId, u32), Vec<(Fact, Reason)>>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(database: &'a Database) -> Self {
        let (program, mut calculator) = (database.program(), Calculator::default());
        let rules = id_vec![Vec::new(); program.relations.len()];
        let mut sources = Self { database, rules, stated: FxHashMap::default(), pairs: FxHashMap::default() };
        for (index, rule) in program.rules.iter_enumerated().filter(|(_, rule)| !rule.removes) {
            // `autoinc` would give another number if it were evaluated again.
            if !rule.is_fact() || rule.counts() {
                sources.rules[rule.head.relation].push(index);
            } else if let Ok(Some(tuple)) = calculator.fact(database.environment(), rule) {
                let fact = Fact { relation: rule.head.relation, tuple: tuple[..].into() };
                sources.add_pair(&fact, Reason::Rule(index));
                sources.stated.entry(fact).or_insert(index);
            }
        }
        for relation in program.relations.keys().filter(|&it| is_equivalence(database, it)) {
            for (row, &set) in (0..).zip(&database.contents()[relation].history.given) {
                let left = database.table(relation).keys().key(row)[0];
                let add = |right| sources.add_pair(&Fact { relation, tuple: [left, right][..].into() }, Reason::Input);
                database.sets().for_each(set, add);
            }
        }
        sources
    }

    fn add_pair(&mut self, fact: &Fact, reason: Reason) {
        if !is_equivalence(self.database, fact.relation) {
            return;
        }
        for &member in &fact.tuple {
            self.pairs.entry((fact.relation, member)).or_default().push((fact.clone(), reason));
        }
    }

    /// The reason for a fact that needs no premises, as it is given or stated.
    pub(super) fn axiom(&self, fact: &Fact) -> Option<Reason> {
        let contents = &self.database.contents()[fact.relation];
        let (key, last) = whither_store::Table::split(&fact.tuple);
        let row = contents.table.keys().find(key)?;
        match contents.history.given.get(row as usize) {
            Some(&given) if self.database.sets().contains(given, last) => Some(Reason::Input),
            _ => self.stated.get(fact).copied().map(Reason::Rule),
        }
    }

    pub(super) fn pairs(&self, relation: RelationId, member: u32) -> &[(Fact, Reason)] {
        self.pairs.get(&(relation, member)).map_or(&[], Vec::as_slice)
    }
}

pub(super) fn is_equivalence(database: &Database, relation: RelationId) -> bool {
    database.program().relations[relation].kind == RelationKind::Equivalence
}
