//! The two ends of a dataflow: where facts go in, and where results arrive.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::input::InputSession;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::vec::{Broadcast, Partition};
use timely::dataflow::operators::{Exchange, Probe};
use timely::worker::Worker;
use whither_compiler::ids::{IdSlice, IdVec};
use whither_compiler::ir::RelationId;
use whither_store::{Repr, Set};

use crate::bundles::Roots;
use crate::exchange::with_bundles;
use crate::graph::Graph;
use crate::ids::Ids;
use crate::{Row, Rows};

/// The tuples of a relation that have arrived.
#[derive(Default)]
pub(crate) struct Tuples {
    /// By the other columns in the database's ids, the values of the last one.
    pub(crate) rows: FxHashMap<SmallVec<[u32; 4]>, Set>,
    /// What is not in those yet.
    changes: Vec<(Row, isize)>,
}

impl Roots for Tuples {
    fn list(&self, sets: &mut Vec<Set>) {
        sets.extend(self.rows.values());
    }
}

impl Tuples {
    /// Applies the changes, once they are complete.
    pub(crate) fn settle(&mut self, reprs: &[Repr], ids: &mut Ids) {
        let (mut changes, width) = (std::mem::take(&mut self.changes), reprs.len().saturating_sub(1));
        consolidate(&mut changes);
        for group in changes.chunk_by(|a, b| a.0[..width] == b.0[..width]) {
            let key = group[0].0[..width].iter().zip(reprs).map(|(&it, &repr)| ids.own(repr, it)).collect();
            let values = self.rows.entry(key).or_default();
            let repr = reprs.last().copied().unwrap_or(Repr::Number);
            let mut parts = vec![(*values, 1)];
            parts.extend(group.iter().map(|(row, count)| (ids.open(repr, row.last().copied().unwrap_or(0)), *count)));
            *values = ids.bundles.present(&parts);
        }
    }
}

/// An input, and what tells when its effects are complete.
pub(crate) struct Inlet {
    pub(crate) input: InputSession<u32, (usize, Row), isize>,
    pub(crate) probe: ProbeHandle<u32>,
}

/// What a program has derived.
#[derive(Clone)]
pub(crate) struct Derived {
    /// How many tuples of each relation this process holds.
    pub(crate) sizes: Rc<[Cell<i64>]>,
    /// The outputs, in the first process, and in each what facts are demanded for.
    pub(crate) tuples: IdVec<RelationId, Rc<RefCell<Tuples>>>,
}

impl Derived {
    pub(crate) fn new(relations: usize) -> Self {
        Self {
            sizes: (0..relations).map(|_| Cell::new(0)).collect(),
            tuples: (0..relations).map(|_| Rc::default()).collect(),
        }
    }

    fn receive<'scope>(&self, rows: Rows<'scope>, relation: RelationId) -> Rows<'scope> {
        let tuples = self.tuples[relation].clone();
        rows.inspect(move |(row, _, change)| tuples.borrow_mut().changes.push((row.clone(), *change)))
    }
}

impl Inlet {
    fn new() -> Self {
        Self { input: InputSession::new(), probe: ProbeHandle::new() }
    }

    /// Whatever a process puts in, with its number, arrives in the `inbox` of all.
    pub(crate) fn of_messages(worker: &mut Worker, inbox: Rc<RefCell<Vec<(u32, usize, Row)>>>) -> Self {
        let mut inlet = Self::new();
        worker.dataflow::<u32, _, _>(|scope| {
            let messages = inlet.input.to_collection(scope).inner.broadcast().as_collection();
            let keep = move |((process, row), time, _): &((usize, Row), u32, isize)| {
                inbox.borrow_mut().push((*time, *process, row.clone()))
            };
            messages.inspect(keep).inner.probe_with(&inlet.probe);
        });
        inlet
    }

    /// Each row goes in with its relation. The number after the last relation's is for the empty row.
    pub(crate) fn of_program(
        worker: &mut Worker,
        ids: &Rc<RefCell<Ids>>,
        derived: &Derived,
        takes_facts: &IdSlice<RelationId, bool>,
        is_incremental: bool,
    ) -> Self {
        let (mut inlet, program) = (Self::new(), ids.borrow().database.program().clone());
        for it in derived.tuples.iter() {
            ids.borrow_mut().bundles.keep_sets_of(Rc::downgrade(it) as _);
        }
        let (count, all) = (program.relations.len(), Vec::from_iter(program.strata.keys()));
        worker.dataflow::<u32, _, _>(|outer| {
            let input = inlet.input.to_collection(outer);
            let end = outer.iterative::<u32, _, _>(|inner| {
                let route = |((relation, row), time, change)| (relation as u64, (row, time, change));
                let parts = input.enter(inner).inner.partition(count as u64 + 1, route);
                let parts: Vec<Rows<'_>> = parts.into_iter().map(AsCollection::as_collection).collect();
                let mut graph = Graph::new(ids.clone(), is_incremental, parts[count].clone(), derived.sizes.clone());
                let given =
                    parts.iter().zip(takes_facts).map(|(rows, &takes)| if takes { Some(rows.clone()) } else { None });
                graph.build(&program, &IdVec::from_iter(given));
                let ends = program.needed().map(|relation| {
                    let source = graph.source(relation, false);
                    // Every process supplies what is demanded, so each needs all of the demand.
                    let arriving = match program.relations.iter().any(|it| it.demand == Some(relation)) {
                        true => graph.rows(source.unbundled()).inner.broadcast(),
                        false if ids.borrow().database.is_read_after(relation, &all) => {
                            with_bundles(graph.rows(source), ids, |_| 0).inner.exchange(|_| 0)
                        }
                        false => return graph.rows(source),
                    };
                    derived.receive(arriving.as_collection(), relation)
                });
                let ends: Vec<Rows<'_>> = ends.map(|rows| rows.filter(|_| false)).collect();
                parts[count].clone().concatenate(ends).leave(outer)
            });
            end.inner.probe_with(&inlet.probe);
        });
        inlet
    }

    /// Ends the present round of input, and returns the next.
    pub(crate) fn advance(&mut self) -> u32 {
        let next = self.input.time() + 1;
        self.input.advance_to(next);
        self.input.flush();
        next
    }
}
