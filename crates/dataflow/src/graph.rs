//! The dataflow of a program.
//!
//! All strata share one loop, so that they can share indexes. Each recursive one has its own range of rounds: nothing
//! enters it before that range, and others see its relations only after. By then what it negates is complete.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::iterate::Variable;
use rustc_hash::FxHashMap;
use timely::dataflow::operators::vec::Map;
use whither_compiler::ids::IdSlice;
use whither_compiler::ir::{Literal, Program, RelationId, Rule, Var};
use whither_store::Repr;

use crate::cycles::{Cut, cut};
use crate::distinct::{Distinct, front, joined};
use crate::exchange::{Index, index};
use crate::ids::Ids;
use crate::joins::Chain;
use crate::steps::Derivation;
use crate::{Row, Rows, Time};

/// What a group of rows, each with its count, comes to.
type Total = Box<dyn Fn(&[(&Row, isize)]) -> Option<Row>>;

/// What an atom reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    relation: RelationId,
    /// The size of each row in place of its last column.
    is_size: bool,
    is_complete: bool,
    /// Whether the last column may hold bundles.
    pub(crate) is_bundled: bool,
}

impl Source {
    pub(crate) fn unbundled(self) -> Self {
        Self { is_bundled: false, ..self }
    }
}

pub(crate) struct Graph<'scope> {
    pub(crate) ids: Rc<RefCell<Ids>>,
    /// Whether the inputs can change.
    is_incremental: bool,
    /// The round by which the strata so far are complete.
    horizon: u32,
    /// One empty row.
    pub(crate) unit: Rows<'scope>,
    /// How many tuples of each relation this process holds.
    sizes: Rc<[Cell<i64>]>,
    /// What an atom of each relation reads at this point of building.
    latest: FxHashMap<RelationId, Source>,
    sources: FxHashMap<Source, Rows<'scope>>,
    indexes: FxHashMap<(Source, Vec<usize>), Index<'scope>>,
}

/// For each value of the first `width` columns, those and the total of the other columns.
pub(crate) fn reduce(rows: Rows<'_>, width: usize, total: Total) -> Rows<'_> {
    let groups = rows.map(move |row| (Row::from_slice(&row[..width]), Row::from_slice(&row[width..])));
    let totals = groups.reduce(move |_, group, out| out.extend(total(group).map(|row| (row, 1_isize))));
    totals.map(|(key, total)| key.into_iter().chain(total).collect())
}

/// What the relations of a stratum are made of.
struct Parts<'a, 'scope> {
    program: &'a Program,
    rules: &'a [Derivation],
    given: &'a IdSlice<RelationId, Option<Rows<'scope>>>,
}

impl Parts<'_, '_> {
    fn rules_of(&self, relation: RelationId) -> impl Iterator<Item = &Derivation> {
        self.rules.iter().filter(move |it| it.rule.head.relation == relation)
    }

    /// The type of the last column, if it is bundled. Of an only column, all tuples would meet in one process.
    fn bundled(&self, relation: RelationId) -> Option<Repr> {
        self.program.relations[relation].columns.iter().skip(1).next_back().map(|it| it.1)
    }
}

/// Whether a rule only joins and tests, and its head has all that it reads. Then it derives no tuple twice.
fn keeps_all_values(rule: &Rule) -> bool {
    let is_constant =
        |variable: &Var| rule.body.iter().any(|it| matches!(it, Literal::Constant(known, _) if known == variable));
    rule.body.iter().all(|literal| match literal {
        Literal::Atom(atom) => atom.arguments.iter().all(|it| rule.head.arguments.contains(it) || is_constant(it)),
        other => matches!(other, Literal::Constant(..) | Literal::Compare(..)),
    })
}

impl<'scope> Graph<'scope> {
    pub(crate) fn new(ids: Rc<RefCell<Ids>>, is_incremental: bool, unit: Rows<'scope>, sizes: Rc<[Cell<i64>]>) -> Self {
        let (latest, sources, indexes) = Default::default();
        Self { ids, is_incremental, horizon: 0, unit, sizes, latest, sources, indexes }
    }

    /// `given` has the tuples that each relation gets from outside, if it can get any, and none of them twice.
    pub(crate) fn build(&mut self, program: &Program, given: &IdSlice<RelationId, Option<Rows<'scope>>>) {
        let activity = self.ids.borrow().database.activity().clone();
        let strata = program.strata.iter().map(|stratum| {
            let derivation = |(index, rule)| Derivation { rule: Rc::new(rule), index, activity: activity.clone() };
            let rules: Vec<Derivation> = program.derivations(stratum).into_iter().map(derivation).collect();
            let outline = |Derivation { rule, .. }: &Derivation| {
                (rule.head.relation, rule.reads().iter().map(|it| it.relation).collect())
            };
            (cut(&Vec::from_iter(rules.iter().map(outline))), stratum, rules)
        });
        let strata: Vec<_> = strata.collect();
        let span = u32::MAX / (strata.iter().filter(|it| !it.0.fed_back.is_empty()).count() as u32 + 1);
        for (cut, stratum, rules) in strata {
            let scope = self.unit.scope();
            for &relation in stratum.relations.iter().filter(|it| !cut.order.contains(it)) {
                self.complete(relation, concatenate(scope, given[relation].clone()), false);
            }
            let stratum = Parts { program, rules: &rules, given };
            if cut.fed_back.is_empty() {
                for &it in cut.order.iter() {
                    self.straight(&stratum, it);
                }
            } else {
                self.recursive(&stratum, &cut, self.horizon..self.horizon + span);
                self.horizon += span;
            }
        }
    }

    /// What a relation is given or its rules derive, with repeats.
    fn derivations(&mut self, parts: &Parts<'_, 'scope>, relation: RelationId) -> Rows<'scope> {
        let (mut all, may_bundle) = (Vec::from_iter(parts.given[relation].clone()), parts.bundled(relation).is_some());
        for derivation in parts.rules_of(relation) {
            let rule = &derivation.rule;
            all.push(Chain::new(self, derivation.clone()).solve(&rule.body, &rule.head.arguments, may_bundle));
        }
        if all.len() == 1 { all.remove(0) } else { concatenate(self.unit.scope(), all) }
    }

    fn straight(&mut self, parts: &Parts<'_, 'scope>, relation: RelationId) {
        let (all, bundled) = (self.derivations(parts, relation), parts.bundled(relation));
        let has_no_repeats = parts.given[relation].is_none()
            && matches!(Vec::from_iter(parts.rules_of(relation))[..], [only] if keeps_all_values(&only.rule));
        let rows = if has_no_repeats { all } else { self.distinct(bundled, None).of(all) };
        self.complete(relation, rows, bundled.is_some());
    }

    fn recursive(&mut self, parts: &Parts<'_, 'scope>, cut: &Cut, rounds: Range<u32>) {
        let source = |relation| Source {
            relation,
            is_size: false,
            is_complete: false,
            is_bundled: parts.bundled(relation).is_some(),
        };
        let (mut variables, mut ends) = (FxHashMap::default(), Vec::new());
        for &relation in &cut.fed_back {
            let (variable, rows) = Variable::new(self.unit.scope(), Time::new(0, 1));
            self.offer(source(relation), rows);
            variables.insert(relation, variable);
        }
        for &relation in &cut.order {
            let distinct = self.distinct(parts.bundled(relation), Some(rounds.clone()));
            let delta = distinct.of(self.derivations(parts, relation));
            match variables.remove(&relation) {
                Some(variable) => variable.set(delta.clone()),
                None => self.offer(source(relation), delta.clone()),
            }
            ends.push((relation, distinct.at_end(delta)));
        }
        for (relation, rows) in ends {
            self.complete(relation, rows, source(relation).is_bundled);
        }
    }

    pub(crate) fn distinct(&self, bundled: Option<Repr>, rounds: Option<Range<u32>>) -> Distinct {
        Distinct::new(&self.ids, bundled, self.is_incremental, rounds)
    }

    fn complete(&mut self, relation: RelationId, rows: Rows<'scope>, is_bundled: bool) {
        let (sizes, ids) = (self.sizes.clone(), self.ids.clone());
        let counted = rows.inspect(move |(row, _, change)| {
            let weight = row.last().map_or(1, |&it| ids.borrow_mut().weight(it));
            sizes[relation.index()].update(|size| size + (change * weight) as i64);
        });
        self.offer(Source { relation, is_size: false, is_complete: true, is_bundled }, counted);
    }

    fn offer(&mut self, source: Source, rows: Rows<'scope>) {
        self.latest.insert(source.relation, source);
        self.sources.insert(source, rows);
    }

    /// Holds rows back until the strata so far are complete, so that nothing is concluded from what they still lack.
    pub(crate) fn settled(&self, rows: Rows<'scope>) -> Rows<'scope> {
        let horizon = self.horizon;
        if horizon == 0 { rows } else { rows.delay(move |time| Time::new(time.outer, time.inner.max(horizon))) }
    }

    /// The first `width` columns, once for each tuple.
    pub(crate) fn project(&self, rows: Rows<'scope>, width: usize) -> Rows<'scope> {
        let ids = self.ids.clone();
        let updates = rows.inner.map(move |(row, time, count)| {
            let weight: isize = row[width..].iter().map(|&it| ids.borrow_mut().weight(it)).product();
            (Row::from_slice(&row[..width]), time, count * weight)
        });
        updates.as_collection()
    }

    pub(crate) fn source(&self, relation: RelationId, is_size: bool) -> Source {
        let latest = self.latest[&relation];
        Source { is_size, is_bundled: latest.is_bundled && !is_size, ..latest }
    }

    pub(crate) fn rows(&mut self, source: Source) -> Rows<'scope> {
        if !self.sources.contains_key(&source) {
            let (tuples, ids) = (self.sources[&self.latest[&source.relation]].clone(), self.ids.clone());
            let width = ids.borrow().database.program().relations[source.relation].columns.len() - 1;
            let rows = if source.is_size {
                let size = |group: &[(&Row, isize)]| Some(Row::from_slice(&[group[0].1 as u64]));
                reduce(self.settled(self.project(tuples, width)), width, Box::new(size))
            } else {
                tuples.flat_map(move |row| {
                    let values = ids.borrow_mut().unbundle(row[width]);
                    values.into_iter().map(move |last| joined(front(&row), last))
                })
            };
            self.sources.insert(source, rows);
        }
        self.sources[&source].clone()
    }

    pub(crate) fn index(&mut self, source: Source, key: Vec<usize>) -> Index<'scope> {
        let rows = self.rows(source);
        self.indexes
            .entry((source, key.clone()))
            .or_insert_with(|| index(rows, key, source.is_bundled, &self.ids))
            .clone()
    }
}
