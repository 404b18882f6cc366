//! Makes a relation of what its rules derive: each tuple once, with the last column [packed](crate::packs).

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use rustc_hash::FxHashMap;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Capability, Operator};
use whither_store::Repr;

use crate::exchange::{index, owner, with_packs};
use crate::ids::Ids;
use crate::{Row, Rows, Time};

/// The tuples so far. If the last column is packed, the others, with where the set of its values is held.
pub(crate) type Totals = Rc<RefCell<FxHashMap<Row, usize>>>;

/// All columns but the last.
pub(crate) fn front(row: &[u64]) -> &[u64] {
    &row[..row.len() - 1]
}

pub(crate) fn joined(front: &[u64], last: u64) -> Row {
    front.iter().copied().chain([last]).collect()
}

/// The tuples of one relation.
pub(crate) struct Distinct {
    pub(crate) ids: Rc<RefCell<Ids>>,
    pub(crate) is_incremental: bool,
    /// The type of the last column, if it is to be packed.
    pub(crate) packed: Option<Repr>,
    pub(crate) width: usize,
    pub(crate) totals: Totals,
}

impl Distinct {
    /// Each tuple of the rows once, in the first round that has it.
    pub(crate) fn of<'scope>(&self, rows: Rows<'scope>) -> Rows<'scope> {
        match (self.is_incremental, self.packed) {
            (true, Some(repr)) => changing(rows, self.width - 1, repr, &self.ids),
            (true, None) => rows.distinct(),
            (false, _) => growing(rows, self.packed, &self.ids, self.totals.clone()),
        }
    }

    /// The tuples that [`Self::of`] has given before round `end`, in that round.
    pub(crate) fn at_end<'scope>(self, news: Rows<'scope>, end: u32) -> Rows<'scope> {
        if self.is_incremental { until(news, end) } else { in_all(news, self.packed, &self.ids, self.totals, end) }
    }
}

/// Holds rows back until a round.
pub(crate) fn until(rows: Rows<'_>, round: u32) -> Rows<'_> {
    rows.delay(move |time| Time::new(time.outer, time.inner.max(round)))
}

/// For tuples that come and go.
fn changing<'scope>(rows: Rows<'scope>, width: usize, repr: Repr, ids: &Rc<RefCell<Ids>>) -> Rows<'scope> {
    let (groups, ids) = (index(rows, (0..width).collect(), true, ids), ids.clone());
    let reduced = groups.reduce_core::<_, ValBuilder<_, _, _, _>, ValSpine<Row, u64, Time, isize>, _, _>(
        "distinct",
        move |_, input: &[(&Row, isize)], output: &mut Vec<(u64, isize)>, changes: &mut Vec<(u64, isize)>| {
            let ids = &mut *ids.borrow_mut();
            let input: Vec<_> = input.iter().map(|&(row, count)| (ids.open(repr, row[0]), count)).collect();
            let output = output.drain(..).map(|(value, count)| (ids.open(repr, value), count)).collect();
            let wanted = ids.packs.present(&input);
            let corrections = ids.packs.corrections(output, wanted);
            changes.extend(corrections.into_iter().filter_map(|(set, count)| Some((ids.pack(repr, set)?, count))));
            changes.sort_unstable();
        },
        |batch: &mut Vec<_>, key: &Row, updates| {
            batch.clear();
            batch.extend(updates.drain(..).map(|(value, time, count)| ((key.clone(), value), time, count)));
        },
    );
    reduced.as_collection(|key, &last| joined(key, last))
}

/// For inputs that never change. What is there in one round stays, so it need not be known how often it was derived.
fn growing<'scope>(rows: Rows<'scope>, packed: Option<Repr>, ids: &Rc<RefCell<Ids>>, totals: Totals) -> Rows<'scope> {
    let processes = rows.scope().peers();
    let width = move |row: &Row| row.len() - usize::from(packed.is_some());
    let route = move |row: &Row| owner(&row[..width(row)], processes);
    let (rows, ids) = (if packed.is_some() { with_packs(rows, ids, route) } else { rows }, ids.clone());
    let mut waiting = BTreeMap::<Time, (Capability<Time>, Vec<(Row, isize)>)>::new();
    let traffic = ids.borrow().traffic.clone();
    let pact = Exchange::new(move |(row, _, _): &(Row, Time, isize)| traffic.route(&row[..width(row)], processes));
    let news = rows.inner.unary_frontier(pact, "distinct", |_, _| {
        move |(input, frontier), output| {
            input.for_each(|capability, updates| {
                for (row, time, count) in updates.drain(..) {
                    let (_, rows) = waiting.entry(time).or_insert_with(|| (capability.delayed(&time, 0), Vec::new()));
                    if rows.len() == rows.capacity() && rows.len() >= 1 << 16 {
                        consolidate(rows);
                        rows.reserve(rows.len());
                    }
                    rows.push((row, count));
                }
            });
            while let Some(entry) = waiting.first_entry().filter(|it| !frontier.less_equal(it.key())) {
                let (time, (capability, mut rows)) = entry.remove_entry();
                let (ids, mut totals) = (&mut *ids.borrow_mut(), totals.borrow_mut());
                let mut session = output.session(&capability);
                consolidate(&mut rows);
                let Some(repr) = packed else {
                    let news =
                        rows.into_iter().filter(|(row, count)| *count > 0 && totals.insert(row.clone(), 0).is_none());
                    session.give_iterator(news.map(|(row, _)| (row, time, 1)));
                    continue;
                };
                for group in rows.chunk_by(|a, b| front(&a.0) == front(&b.0)) {
                    let key = front(&group[0].0);
                    let parts: Vec<_> =
                        group.iter().map(|(row, count)| (ids.open(repr, row[key.len()]), *count)).collect();
                    let packs = &mut ids.packs;
                    let (found, place) =
                        (packs.present(&parts), *totals.entry(key.into()).or_insert_with(|| packs.hold()));
                    let new = packs.operations.difference(&packs.sets, found, packs.held[place]);
                    packs.held[place] = packs.operations.union(&packs.sets, packs.held[place], new);
                    session.give_iterator(ids.pack(repr, new).map(|last| (joined(key, last), time, 1)).into_iter());
                }
            }
        }
    });
    news.as_collection()
}

/// What [`growing`] has let through before round `end`, in that round and in one row for each key.
fn in_all<'scope>(
    news: Rows<'scope>,
    packed: Option<Repr>,
    ids: &Rc<RefCell<Ids>>,
    totals: Totals,
    end: u32,
) -> Rows<'scope> {
    let (ids, time) = (ids.clone(), Time::new(0, end));
    let mut builder = OperatorBuilder::new("totals".to_owned(), news.scope());
    let mut input = builder.new_input(news.inner, Pipeline);
    // The output is not connected to the input, so later strata are not told of every round of this one.
    let (output, all) = builder.new_output_connection([]);
    let mut output = OutputBuilder::<_, CapacityContainerBuilder<Vec<_>>>::from(output);
    builder.build(move |mut capabilities| {
        let mut capability = capabilities.pop().map(|it| it.delayed(&time));
        move |frontiers| {
            input.for_each(|_, _| {});
            let Some(capability) = capability.take_if(|_| !frontiers[0].less_than(&time)) else { return };
            let ids = &mut *ids.borrow_mut();
            let rows = totals.take().into_iter().filter_map(|(key, place)| {
                let Some(repr) = packed else { return Some((key, time, 1)) };
                let set = std::mem::take(&mut ids.packs.held[place]);
                Some((joined(&key, ids.pack(repr, set)?), time, 1))
            });
            output.activate().session(&capability).give_iterator(rows);
        }
    });
    all.as_collection()
}
