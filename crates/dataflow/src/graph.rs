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
use whither_compiler::ir::{Atom, Literal, Program, RelationId, Rule, Stratum, Var};
use whither_store::Repr;

use crate::distinct::{Distinct, front, joined, until};
use crate::exchange::{Index, index};
use crate::ids::Ids;
use crate::joins::Chain;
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
    /// Whether the last column may hold packs.
    pub(crate) is_packed: bool,
}

impl Source {
    pub(crate) fn unpacked(self) -> Self {
        Self { is_packed: false, ..self }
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
    pub(crate) fn build(&mut self, program: &Program, given: &[Option<Rows<'scope>>]) {
        let strata = program.strata.iter().map(|stratum| {
            let rules: Vec<Rule> = program.derivations(stratum).into_iter().map(|it| it.1).collect();
            let is_derived = |atom: &&Atom| rules.iter().any(|it| it.head.relation == atom.relation);
            (rules.iter().any(|rule| rule.reads().iter().any(is_derived)), stratum, rules.clone())
        });
        let strata: Vec<_> = strata.collect();
        let span = u32::MAX / (strata.iter().filter(|it| it.0).count() as u32 + 1);
        let mut ranges = (0..).map(|number| number * span..(number + 1) * span);
        for (is_recursive, stratum, rules) in strata {
            let rounds = is_recursive.then(|| ranges.next()).flatten();
            self.stratum(program, stratum, rules, rounds.clone(), given);
            self.horizon = rounds.map_or(self.horizon, |it| it.end);
        }
    }

    fn stratum(
        &mut self,
        program: &Program,
        stratum: &Stratum,
        rules: Vec<Rule>,
        rounds: Option<Range<u32>>,
        given: &[Option<Rows<'scope>>],
    ) {
        let (mut derived, scope) = (Vec::new(), self.unit.scope());
        // With one column, all tuples would meet in one process.
        let can_pack = |relation: RelationId| program.relations[relation].columns.len() > 1;
        for &relation in &stratum.relations {
            if rules.iter().all(|it| it.head.relation != relation) {
                self.complete(relation, concatenate(scope, given[relation].clone()), false);
                continue;
            }
            let variable = rounds.is_some().then(|| Variable::new(scope, Time::new(0, 1))).map(|(variable, rows)| {
                self.offer(
                    Source { relation, is_size: false, is_complete: false, is_packed: can_pack(relation) },
                    rows,
                );
                variable
            });
            derived.push((relation, variable, Vec::new()));
        }
        let has_no_repeats =
            matches!(&rules[..], [only] if given[only.head.relation].is_none() && keeps_all_values(only));
        for rule in rules.into_iter().map(Rc::new) {
            let heads =
                Chain::new(self, rule.clone()).solve(&rule.body, &rule.head.arguments, can_pack(rule.head.relation));
            derived.iter_mut().filter(|it| it.0 == rule.head.relation).for_each(|it| it.2.push(heads.clone()));
        }
        for (relation, variable, heads) in derived {
            let all = concatenate(scope, heads.into_iter().chain(given[relation].clone()));
            let columns = &program.relations[relation].columns;
            let distinct = self.distinct(columns.len(), columns.last().map(|it| it.1).filter(|_| can_pack(relation)));
            let Some((variable, rounds)) = variable.zip(rounds.clone()) else {
                let rows = if has_no_repeats { all } else { distinct.of(all) };
                self.complete(relation, rows, can_pack(relation));
                continue;
            };
            let ids = self.ids.clone();
            let rows = distinct.of(until(all, rounds.start)).inspect(move |(_, time, _)| {
                if time.inner >= rounds.end {
                    ids.borrow_mut().fault =
                        Some("a recursion has more rounds than the dataflow engine can count".to_owned());
                }
            });
            variable.set(rows.clone());
            self.complete(relation, distinct.at_end(rows, rounds.end), can_pack(relation));
        }
    }

    pub(crate) fn distinct(&self, width: usize, packed: Option<Repr>) -> Distinct {
        Distinct { ids: self.ids.clone(), is_incremental: self.is_incremental, packed, width, totals: Rc::default() }
    }

    fn complete(&mut self, relation: RelationId, rows: Rows<'scope>, is_packed: bool) {
        let (sizes, ids) = (self.sizes.clone(), self.ids.clone());
        let counted = rows.inspect(move |(row, _, change)| {
            let weight = row.last().map_or(1, |&it| ids.borrow_mut().weight(it));
            sizes[relation].update(|size| size + (change * weight) as i64);
        });
        self.offer(Source { relation, is_size: false, is_complete: true, is_packed }, counted);
    }

    fn offer(&mut self, source: Source, rows: Rows<'scope>) {
        self.latest.insert(source.relation, source);
        self.sources.insert(source, rows);
    }

    /// Holds rows back until the strata so far are complete, so that nothing is concluded from what they still lack.
    pub(crate) fn settled(&self, rows: Rows<'scope>) -> Rows<'scope> {
        if self.horizon == 0 { rows } else { until(rows, self.horizon) }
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
        Source { is_size, is_packed: latest.is_packed && !is_size, ..latest }
    }

    pub(crate) fn rows(&mut self, source: Source) -> Rows<'scope> {
        if !self.sources.contains_key(&source) {
            let (tuples, ids) = (self.sources[&self.latest[&source.relation]].clone(), self.ids.clone());
            let width = ids.borrow().engine.program().relations[source.relation].columns.len() - 1;
            let rows = if source.is_size {
                let size = |group: &[(&Row, isize)]| Some(Row::from_slice(&[group[0].1 as u64]));
                reduce(self.settled(self.project(tuples, width)), width, Box::new(size))
            } else {
                tuples.flat_map(move |row| {
                    let values = ids.borrow_mut().unpack(row[width]);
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
            .or_insert_with(|| index(rows, key, source.is_packed, &self.ids))
            .clone()
    }
}
