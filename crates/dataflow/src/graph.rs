//! The dataflow of a program.
//!
//! All strata share one loop, so that they can share indexes. Each recursive one has its own range of rounds: nothing
//! enters it before that range, and others see its relations only after. By then what it negates is complete.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::trace::implementations::ValSpine;
use rustc_hash::FxHashMap;
use whither_compiler::ir::{self, Atom, Literal, Program, RelationId, RelationKind, Rule, Stratum, Var};

use crate::ids::Ids;
use crate::joins::Chain;
use crate::{Row, Rows, Time};

/// Rows as a map from some columns to the others.
pub(crate) type Index<'scope> = Arranged<'scope, TraceAgent<ValSpine<Row, Row, Time, isize>>>;
/// What a group of rows, each with its count, comes to.
type Total = Box<dyn Fn(&[(&Row, isize)]) -> Option<Row>>;

/// What an atom reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    relation: RelationId,
    /// The size of each row in place of its last column.
    is_size: bool,
    is_complete: bool,
}

pub(crate) struct Graph<'scope> {
    pub(crate) ids: Rc<RefCell<Ids>>,
    /// Whether there are other processes.
    pub(crate) is_shared: bool,
    /// One empty row.
    pub(crate) unit: Rows<'scope>,
    /// How many tuples of each relation this process holds.
    sizes: Rc<[Cell<i64>]>,
    sources: FxHashMap<Source, Rows<'scope>>,
    indexes: FxHashMap<(Source, Vec<usize>), Index<'scope>>,
}

pub(crate) fn index(rows: Rows<'_>, key: Vec<usize>) -> Index<'_> {
    let split = move |row: Row| {
        let rest = (0..row.len()).filter(|it| !key.contains(it));
        (key.iter().map(|&it| row[it]).collect::<Row>(), rest.map(|it| row[it]).collect::<Row>())
    };
    rows.map(split).arrange_by_key()
}

/// For each value of the first `width` columns, those and the total of the other columns.
pub(crate) fn reduce(rows: Rows<'_>, width: usize, total: Total) -> Rows<'_> {
    let groups = rows.map(move |row| (Row::from_slice(&row[..width]), Row::from_slice(&row[width..])));
    let totals = groups.reduce(move |_, group, out| out.extend(total(group).map(|row| (row, 1_isize))));
    totals.map(|(key, total)| key.into_iter().chain(total).collect())
}

fn until(rows: Rows<'_>, round: u32) -> Rows<'_> {
    rows.delay(move |time| Time::new(time.outer, time.inner.max(round)))
}

/// The rules of a stratum that are not facts, and those that close its equivalences.
fn rules(program: &Program, stratum: &Stratum) -> Vec<Rule> {
    let mut rules: Vec<Rule> =
        stratum.rules.iter().map(|&it| &program.rules[it]).filter(|it| !it.is_fact()).cloned().collect();
    for &relation in stratum.relations.iter().filter(|&&it| program.relations[it].kind == RelationKind::Equivalence) {
        let (span, repr) = (program.relations[relation].span, program.relations[relation].columns[0].1);
        let atom = |pair: &[usize; 2]| Atom { relation, arguments: pair.to_vec(), span };
        let rule = |head, body: &[[usize; 2]]| Rule {
            head: atom(head),
            body: body.iter().map(atom).map(Literal::Atom).collect(),
            variables: vec![ir::Variable { name: String::new(), span, repr }; 3],
            removes: false,
            orders: Vec::new(),
            span,
        };
        rules.extend([rule(&[1, 0], &[[0, 1]]), rule(&[0, 2], &[[0, 1], [1, 2]])]);
    }
    rules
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
    pub(crate) fn new(ids: Rc<RefCell<Ids>>, is_shared: bool, unit: Rows<'scope>, sizes: Rc<[Cell<i64>]>) -> Self {
        Self { ids, is_shared, unit, sizes, sources: FxHashMap::default(), indexes: FxHashMap::default() }
    }

    /// `given` has the tuples that each relation gets from outside, if it can get any, and none of them twice.
    pub(crate) fn build(&mut self, program: &Program, given: &[Option<Rows<'scope>>]) {
        let strata = program.strata.iter().map(|stratum| {
            let rules = rules(program, stratum);
            let is_derived = |atom: &&Atom| rules.iter().any(|it| it.head.relation == atom.relation);
            (rules.iter().any(|rule| rule.reads().iter().any(is_derived)), stratum, rules.clone())
        });
        let strata: Vec<_> = strata.collect();
        let span = u32::MAX / (strata.iter().filter(|it| it.0).count() as u32 + 1);
        let mut ranges = (0..).map(|number| number * span..(number + 1) * span);
        for (is_recursive, stratum, rules) in strata {
            let rounds = is_recursive.then(|| ranges.next()).flatten();
            self.stratum(stratum, rules, rounds, given);
        }
    }

    fn stratum(
        &mut self,
        stratum: &Stratum,
        rules: Vec<Rule>,
        rounds: Option<Range<u32>>,
        given: &[Option<Rows<'scope>>],
    ) {
        let (mut derived, scope) = (Vec::new(), self.unit.scope());
        for &relation in &stratum.relations {
            if rules.iter().all(|it| it.head.relation != relation) {
                self.complete(relation, concatenate(scope, given[relation].clone()), u32::MAX);
                continue;
            }
            let variable = rounds.is_some().then(|| Variable::new(scope, Time::new(0, 1))).map(|(variable, rows)| {
                self.sources.insert(Source { relation, is_size: false, is_complete: false }, rows);
                variable
            });
            derived.push((relation, variable, Vec::new()));
        }
        let has_no_repeats =
            matches!(&rules[..], [only] if given[only.head.relation].is_none() && keeps_all_values(only));
        for rule in rules.into_iter().map(Rc::new) {
            let heads = Chain::new(self, rule.clone()).solve(&rule.body, &rule.head.arguments);
            derived.iter_mut().filter(|it| it.0 == rule.head.relation).for_each(|it| it.2.push(heads.clone()));
        }
        for (relation, variable, heads) in derived {
            let all = concatenate(scope, heads.into_iter().chain(given[relation].clone()));
            let Some((variable, rounds)) = variable.zip(rounds.clone()) else {
                self.complete(relation, if has_no_repeats { all } else { all.distinct() }, u32::MAX);
                continue;
            };
            let rows = until(all, rounds.start).distinct();
            variable.set(rows.clone());
            self.complete(relation, until(rows, rounds.end), rounds.end);
        }
    }

    fn complete(&mut self, relation: RelationId, rows: Rows<'scope>, last_round: u32) {
        let (sizes, ids) = (self.sizes.clone(), self.ids.clone());
        let counted = rows.inspect(move |(_, time, change)| {
            sizes[relation].update(|size| size + *change as i64);
            if time.inner > last_round {
                ids.borrow_mut().fault =
                    Some("a recursion has more rounds than the dataflow engine can count".to_owned());
            }
        });
        self.sources.insert(Source { relation, is_size: false, is_complete: true }, counted);
    }

    pub(crate) fn source(&self, relation: RelationId, is_size: bool) -> Source {
        let is_complete = self.sources.contains_key(&Source { relation, is_size: false, is_complete: true });
        Source { relation, is_size, is_complete }
    }

    pub(crate) fn rows(&mut self, source: Source) -> Rows<'scope> {
        if !self.sources.contains_key(&source) {
            let tuples = self.sources[&Source { is_size: false, ..source }].clone();
            let width = self.ids.borrow().engine.program().relations[source.relation].columns.len() - 1;
            self.sources
                .insert(source, reduce(tuples, width, Box::new(|group| Some(Row::from_slice(&[group.len() as u64])))));
        }
        self.sources[&source].clone()
    }

    pub(crate) fn index(&mut self, source: Source, key: Vec<usize>) -> Index<'scope> {
        let rows = self.rows(source);
        self.indexes.entry((source, key.clone())).or_insert_with(|| index(rows, key)).clone()
    }
}
