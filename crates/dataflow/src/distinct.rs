//! Makes a relation of what its rules derive: each tuple once, with the last column [packed](crate::packs).

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use rustc_hash::FxHashMap;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::{Capability, Operator};
use whither_store::{Repr, Set};

use crate::exchange::{index, owner, with_packs};
use crate::ids::Ids;
use crate::packs::Packs;
use crate::{Row, Rows, Time};

/// For the other columns of each tuple so far, where the set of its last values is held.
pub(crate) type Totals = Rc<RefCell<FxHashMap<Row, usize>>>;

/// All columns but the last.
pub(crate) fn front(row: &[u64]) -> &[u64] {
    &row[..row.len() - 1]
}

pub(crate) fn joined(front: &[u64], last: u64) -> Row {
    front.iter().copied().chain([last]).collect()
}

impl Packs {
    fn union(&mut self, parts: impl Iterator<Item = Set>) -> Set {
        self.operations.union_all(&self.sets, &mut parts.collect())
    }

    /// The elements whose counts add up to each number but 0, among those of `within`.
    fn by_count(&mut self, parts: &[(Set, isize)], within: Set) -> Vec<(Set, isize)> {
        let (mut counts, mut classes) = (FxHashMap::<u32, isize>::default(), BTreeMap::<isize, Vec<u32>>::new());
        for &(part, count) in parts {
            let part = self.operations.intersection(&self.sets, part, within);
            self.sets.for_each(part, |it| *counts.entry(it).or_default() += count);
        }
        counts.into_iter().filter(|it| it.1 != 0).for_each(|(it, count)| classes.entry(count).or_default().push(it));
        classes.into_iter().map(|(count, class)| (self.operations.of_values(&self.sets, &class), count)).collect()
    }

    /// The elements whose counts add up to more than 0.
    pub(crate) fn present(&mut self, parts: &[(Set, isize)]) -> Set {
        let [added, removed] = [1, -1].map(|sign| self.union(parts.iter().filter(|it| it.1 * sign > 0).map(|it| it.0)));
        if removed.is_empty() {
            return added;
        }
        let (sure, counted) = (self.operations.difference(&self.sets, added, removed), self.by_count(parts, removed));
        self.union(counted.into_iter().filter(|it| it.1 > 0).map(|it| it.0).chain([sure]))
    }

    /// What to add to `parts` so that they have each element of `wanted` once, and no other.
    fn corrections(&mut self, mut parts: Vec<(Set, isize)>, wanted: Set) -> Vec<(Set, isize)> {
        let all = self.union(parts.iter().map(|it| it.0));
        let total: u64 = parts.iter().map(|it| u64::from(self.sets.len(it.0))).sum();
        if parts.iter().all(|it| it.1 == 1) && total == u64::from(self.sets.len(all)) {
            let mut without = |a, b| self.operations.difference(&self.sets, a, b);
            return vec![(without(wanted, all), 1), (without(all, wanted), -1)];
        }
        parts.iter_mut().for_each(|it| it.1 = -it.1);
        parts.push((wanted, 1));
        let all = self.operations.union(&self.sets, all, wanted);
        self.by_count(&parts, all)
    }
}

/// For tuples that come and go.
pub(crate) fn changing<'scope>(rows: Rows<'scope>, reprs: &[Repr], ids: &Rc<RefCell<Ids>>) -> Rows<'scope> {
    let (width, repr) = (reprs.len() - 1, reprs[reprs.len() - 1]);
    let (groups, ids) = (index(rows, (0..width).collect(), Some(ids)), ids.clone());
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
pub(crate) fn growing<'scope>(rows: Rows<'scope>, repr: Repr, ids: &Rc<RefCell<Ids>>, totals: Totals) -> Rows<'scope> {
    let processes = rows.scope().peers();
    let route = move |row: &Row| owner(front(row), processes);
    let (rows, ids) = (with_packs(rows, ids, route), ids.clone());
    let mut waiting = BTreeMap::<Time, (Capability<Time>, Vec<(Row, isize)>)>::new();
    let pact = Exchange::new(move |(row, _, _): &(Row, Time, isize)| route(row));
    let news = rows.inner.unary_frontier(pact, "distinct", |_, _| {
        move |(input, frontier), output| {
            input.for_each(|capability, updates| {
                for (row, time, count) in updates.drain(..) {
                    let (_, rows) = waiting.entry(time).or_insert_with(|| (capability.delayed(&time, 0), Vec::new()));
                    if rows.len() == rows.capacity() && rows.len() >= 1 << 16 {
                        differential_dataflow::consolidation::consolidate(rows);
                        rows.reserve(rows.len());
                    }
                    rows.push((row, count));
                }
            });
            while let Some(entry) = waiting.first_entry().filter(|it| !frontier.less_equal(it.key())) {
                let (time, (capability, mut rows)) = entry.remove_entry();
                let (ids, mut totals) = (&mut *ids.borrow_mut(), totals.borrow_mut());
                let mut session = output.session(&capability);
                differential_dataflow::consolidation::consolidate(&mut rows);
                for group in rows.chunk_by(|a, b| front(&a.0) == front(&b.0)) {
                    let key = front(&group[0].0);
                    let parts: Vec<_> = group.iter().map(|(row, count)| (ids.open(repr, row[key.len()]), *count)).collect();
                    let packs = &mut ids.packs;
                    let (found, place) = (packs.present(&parts), *totals.entry(key.into()).or_insert_with(|| packs.hold()));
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
pub(crate) fn in_all<'scope>(
    news: Rows<'scope>,
    repr: Repr,
    ids: &Rc<RefCell<Ids>>,
    totals: Totals,
    end: u32,
) -> Rows<'scope> {
    let (ids, time) = (ids.clone(), Time::new(0, end));
    let all = news.inner.unary_frontier(Pipeline, "totals", |capability, _| {
        let mut capability = Some(capability.delayed(&time));
        move |(input, frontier), output| {
            input.for_each(|_, _| {});
            let Some(capability) = capability.take_if(|_| !frontier.less_than(&time)) else { return };
            let ids = &mut *ids.borrow_mut();
            output.session(&capability).give_iterator(totals.take().into_iter().filter_map(|(key, place)| {
                let set = std::mem::take(&mut ids.packs.held[place]);
                Some((joined(&key, ids.pack(repr, set)?), time, 1))
            }));
        }
    });
    all.as_collection()
}
