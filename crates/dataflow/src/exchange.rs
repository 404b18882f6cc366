//! Sends rows to the processes that need them, along with the definitions of the values that those may not know.
//!
//! Definitions and rows take different streams, which meet again. A row is next used only once its time is complete,
//! and by then the definitions have been learnt.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::hashable::Hashable;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::{ValBatcher, ValSpine};
use rustc_hash::FxHashMap;
use timely::PartialOrder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact;
use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::{Broadcast, Map};
use whither_store::Repr;

use crate::bundles::BUNDLE;
use crate::ids::{Definition, Ids};
use crate::{Row, Rows, Time};

/// Rows as a map from some columns to the others.
pub(crate) type Index<'scope> = Arranged<'scope, TraceAgent<ValSpine<Row, Row, Time, isize>>>;

/// The process that gets the rows with a key.
pub(crate) fn owner(key: &[u64], processes: usize) -> u64 {
    owner_of_hash(key.hashed(), processes)
}

fn owner_of_hash(hash: u64, processes: usize) -> u64 {
    hash % processes as u64
}

/// How many rows this process has routed, by the one of [`Traffic::PARTS`] processes that would get them.
#[derive(Clone)]
pub(crate) struct Traffic(pub(crate) Rc<[Cell<u64>]>);

impl Traffic {
    const PARTS: usize = 64;

    pub(crate) fn new() -> Self {
        Self(vec![Cell::new(0); Self::PARTS].into())
    }

    /// Counts a row, and returns its [`owner`].
    pub(crate) fn route(&self, key: &[u64], processes: usize) -> u64 {
        let hash = key.hashed();
        self.0[owner_of_hash(hash, Self::PARTS) as usize].update(|it| it + 1);
        owner_of_hash(hash, processes)
    }
}

/// Whether something has to be sent at a time, as it has not been at an earlier one.
fn is_unsent<K: Eq + std::hash::Hash>(sent: &mut FxHashMap<K, Time>, key: K, time: Time) -> bool {
    !sent.get(&key).is_some_and(|it| it.less_equal(&time)) && sent.insert(key, time) != Some(time)
}

/// The rows, once the definitions that have arrived for their time are learnt.
fn after_learning<'scope>(
    rows: Rows<'scope>,
    definitions: StreamVec<'scope, Time, Definition>,
    ids: Rc<RefCell<Ids>>,
) -> Rows<'scope> {
    let nothing = definitions.flat_map(move |definition| {
        ids.borrow_mut().learn(&definition);
        None
    });
    rows.concat(nothing.as_collection())
}

/// Sends all processes the symbols and terms that the rows hold.
pub(crate) fn with_values<'scope>(rows: Rows<'scope>, reprs: Vec<Repr>, ids: Rc<RefCell<Ids>>) -> Rows<'scope> {
    let (mut sent, learner) = (FxHashMap::default(), ids.clone());
    let definitions = rows.inner.clone().flat_map(move |(row, time, _)| {
        let mut is_new = |repr, value| is_unsent(&mut sent, (repr, value), time);
        let mut out: Vec<Definition> = Vec::new();
        for (&value, &repr) in row.iter().zip(&reprs) {
            ids.borrow_mut().define(repr, value, &mut is_new, &mut out);
        }
        out
    });
    after_learning(rows, definitions.broadcast(), learner)
}

/// Sends the bundles of each row to the process that `route` will send the row to.
pub(crate) fn with_bundles<'scope>(
    rows: Rows<'scope>,
    ids: &Rc<RefCell<Ids>>,
    route: impl Fn(&Row) -> u64 + 'static,
) -> Rows<'scope> {
    let (process, processes) = (rows.scope().index() as u64, rows.scope().peers());
    if processes == 1 {
        return rows;
    }
    let (mut sent, teacher) = (FxHashMap::default(), ids.clone());
    let definitions = rows.inner.clone().flat_map(move |(row, time, _)| {
        let bundles = row.iter().filter(|&it| it & BUNDLE != 0).map(|&it| (route(&row), it));
        let unsent = bundles.filter(|&it| it.0 != process && is_unsent(&mut sent, it, time));
        Vec::from_iter(unsent.map(|(to, bundle)| (to, teacher.borrow_mut().define_bundle(bundle))))
    });
    after_learning(rows, definitions.exchange(|it| it.0).map(|it| it.1), ids.clone())
}

/// The columns of `key` must hold no bundles.
pub(crate) fn index<'scope>(
    rows: Rows<'scope>,
    key: Vec<usize>,
    has_bundles: bool,
    ids: &Rc<RefCell<Ids>>,
) -> Index<'scope> {
    let (processes, columns) = (rows.scope().peers(), key.clone());
    let key_of = move |row: &Row| columns.iter().map(|&it| row[it]).collect::<Row>();
    let (key_of_bundle, traffic) = (key_of.clone(), ids.borrow().traffic.clone());
    let rows =
        if has_bundles { with_bundles(rows, ids, move |row| owner(&key_of_bundle(row), processes)) } else { rows };
    let split = move |row: Row| {
        (key_of(&row), (0..row.len()).filter(|it| !key.contains(it)).map(|it| row[it]).collect::<Row>())
    };
    let route = pact::Exchange::new(move |((key, _), _, _): &((Row, Row), Time, isize)| traffic.route(key, processes));
    arrange_core(rows.map(split).inner, route, "index", ValBatcher::new)
}
