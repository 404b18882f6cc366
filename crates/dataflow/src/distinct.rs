//! Makes a relation of what its rules derive: each tuple once, with the last column [bundled](crate::bundles).
//!
//! A *key* is all columns but the bundled one. Where none is bundled, the key is the whole tuple, and its only value is 0.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate;
use rustc_hash::FxHashSet;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Capability, Operator};
use whither_store::Repr;

use crate::exchange::{owner, with_bundles};
use crate::ids::Ids;
use crate::ledger::{Change, Changing, Growing, Ledger};
use crate::{Row, Rows, Time};

/// All columns but the last.
pub(crate) fn front(row: &[u64]) -> &[u64] {
    &row[..row.len() - 1]
}

pub(crate) fn joined(front: &[u64], last: u64) -> Row {
    front.iter().copied().chain([last]).collect()
}

/// The tuples of one relation.
#[derive(Clone)]
pub(crate) struct Distinct {
    ids: Rc<RefCell<Ids>>,
    /// The type of the last column, if it is to be bundled.
    bundled: Option<Repr>,
    ledger: Rc<RefCell<dyn Ledger>>,
    rounds: Range<u32>,
}

/// The work of a round that is not complete yet.
struct Waiting {
    capability: Capability<Time>,
    rows: Vec<(Row, isize)>,
    /// The keys that asked to be looked at again.
    keys: FxHashSet<Row>,
}

fn waiting_at<'a>(
    all: &'a mut BTreeMap<Time, Waiting>,
    time: Time,
    take: &dyn Fn() -> Capability<Time>,
) -> &'a mut Waiting {
    all.entry(time).or_insert_with(|| Waiting { capability: take(), rows: Vec::new(), keys: FxHashSet::default() })
}

impl Distinct {
    /// A recursive relation has `rounds`, and then [`Self::at_end`] must be called.
    pub(crate) fn new(
        ids: &Rc<RefCell<Ids>>,
        bundled: Option<Repr>,
        is_incremental: bool,
        rounds: Option<Range<u32>>,
    ) -> Self {
        let ledger: Rc<RefCell<dyn Ledger>> = match is_incremental {
            true => Rc::new(RefCell::new(Changing::new(rounds.is_some()))),
            false => Rc::new(RefCell::new(Growing::default())),
        };
        ids.borrow_mut().bundles.keep_sets_of(Rc::downgrade(&ledger) as _);
        Self { ids: ids.clone(), bundled, ledger, rounds: rounds.unwrap_or(0..u32::MAX) }
    }

    fn key<'a>(&self, row: &'a [u64]) -> &'a [u64] {
        if self.bundled.is_some() { front(row) } else { row }
    }

    fn emit(&self, ids: &mut Ids, key: &[u64], change: Change, give: &mut dyn FnMut(Row, isize)) {
        for (set, count) in [(change.added, 1), (change.removed, -1)].into_iter().filter(|it| !it.0.is_empty()) {
            let last = self.bundled.and_then(|repr| ids.bundle(repr, set));
            give(key.iter().copied().chain(last).collect(), count);
        }
    }

    /// Each tuple of the rows once, in a round that has it or a later one.
    pub(crate) fn of<'scope>(&self, rows: Rows<'scope>) -> Rows<'scope> {
        let (processes, traffic) = (rows.scope().peers(), self.ids.borrow().traffic.clone());
        let rows = match self.bundled {
            Some(_) => with_bundles(rows, &self.ids, move |row| owner(front(row), processes)),
            None => rows,
        };
        let (this, router, mut waiting) = (self.clone(), self.clone(), BTreeMap::new());
        let pact = Exchange::new(move |(row, _, _): &(Row, Time, isize)| traffic.route(router.key(row), processes));
        let delta = rows.inner.unary_frontier(pact, "distinct", |_, _| {
            move |(input, frontier), output| {
                input.for_each(|capability, updates| {
                    for (row, time, count) in updates.drain(..) {
                        let time = Time::new(time.outer, time.inner.max(this.rounds.start));
                        let rows = &mut waiting_at(&mut waiting, time, &|| capability.delayed(&time, 0)).rows;
                        if rows.len() == rows.capacity() && rows.len() >= 1 << 16 {
                            consolidate(rows);
                            rows.reserve(rows.len());
                        }
                        rows.push((row, count));
                    }
                });
                while let Some(entry) = waiting.first_entry().filter(|it| !frontier.less_equal(it.key())) {
                    let (time, work) = entry.remove_entry();
                    let capability = work.capability.clone();
                    let mut session = output.session(&capability);
                    this.complete(work, &mut waiting, &mut |row, count| session.give((row, time, count)));
                }
            }
        });
        delta.as_collection()
    }

    fn complete(&self, work: Waiting, later: &mut BTreeMap<Time, Waiting>, give: &mut dyn FnMut(Row, isize)) {
        let Waiting { capability, mut rows, mut keys } = work;
        let (ids, mut ledger, now) = (&mut *self.ids.borrow_mut(), self.ledger.borrow_mut(), *capability.time());
        if now.inner >= self.rounds.end {
            ids.fault = Some("a recursion has more rounds than the dataflow engine can count".to_owned());
        }
        let mut visit = |key: &[u64], rows: &[(Row, isize)]| {
            let mut open =
                |row: &Row| ids.open(self.bundled.unwrap_or(Repr::Number), row.get(key.len()).copied().unwrap_or(0));
            let parts: Vec<_> = rows.iter().map(|(row, count)| (open(row), *count)).collect();
            let (change, next) = ledger.enter(&mut ids.bundles, key, now.inner, &parts);
            self.emit(ids, key, change, give);
            if let Some(time) = next.map(|round| Time::new(now.outer, round)) {
                waiting_at(later, time, &|| capability.delayed(&time)).keys.insert(key.into());
            }
        };
        consolidate(&mut rows);
        for group in rows.chunk_by(|a, b| self.key(&a.0) == self.key(&b.0)) {
            keys.remove(self.key(&group[0].0));
            visit(self.key(&group[0].0), group);
        }
        for key in keys.iter() {
            visit(key, &[]);
        }
    }

    /// What the `delta` of [`Self::of`] come to, right after its rounds and in few rows.
    pub(crate) fn at_end<'scope>(self, delta: Rows<'scope>) -> Rows<'scope> {
        let end = self.rounds.end;
        let mut builder = OperatorBuilder::new("totals".to_owned(), delta.scope());
        let mut input = builder.new_input(delta.inner, Pipeline);
        // The output is not connected to the input, so later strata are not told of every round of this one.
        let (output, all) = builder.new_output_connection([]);
        let mut output = OutputBuilder::<_, CapacityContainerBuilder<Vec<_>>>::from(output);
        builder.build(move |mut capabilities| {
            let mut next = capabilities.pop().map(|it| it.delayed(&Time::new(0, end)));
            move |frontiers| {
                input.for_each(|_, _| {});
                while let Some(capability) = next.take_if(|it| !frontiers[0].less_than(it.time())) {
                    let (ids, time, mut output) = (&mut *self.ids.borrow_mut(), *capability.time(), output.activate());
                    let mut session = output.session(&capability);
                    for (key, change) in self.ledger.borrow_mut().close(&mut ids.bundles) {
                        self.emit(ids, &key, change, &mut |row, count| session.give((row, time, count)));
                    }
                    if !frontiers[0].is_empty() {
                        next = Some(capability.delayed(&Time::new(time.outer + 1, end)));
                    }
                }
            }
        });
        all.as_collection()
    }
}
