//! The two ends of a dataflow: where facts go in, and where results arrive.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::input::InputSession;
use rustc_hash::{FxHashMap, FxHashSet};
use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::vec::{Broadcast, Partition};
use timely::dataflow::operators::{Exchange, Probe};
use timely::worker::Worker;
use whither_compiler::ir::{Program, RelationId};
use whither_store::Repr;

use crate::graph::Graph;
use crate::ids::Ids;
use crate::{Row, Rows};

/// The tuples of a relation in the engine's ids, as a map from the other columns to the last.
pub(crate) type Tuples = FxHashMap<Vec<u32>, FxHashSet<u32>>;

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
    pub(crate) tuples: Rc<[RefCell<Tuples>]>,
}

pub(crate) fn needed(program: &Program) -> Vec<RelationId> {
    program.strata.iter().flat_map(|it| it.relations.clone()).collect()
}

impl Derived {
    pub(crate) fn new(relations: usize) -> Self {
        Self {
            sizes: (0..relations).map(|_| Cell::new(0)).collect(),
            tuples: (0..relations).map(|_| RefCell::default()).collect(),
        }
    }

    /// A tuple ends up once or not at all, so it is there if its changes add up to an odd number, in any order.
    fn receive<'scope>(
        &self,
        rows: Rows<'scope>,
        relation: RelationId,
        reprs: Vec<Repr>,
        ids: Rc<RefCell<Ids>>,
    ) -> Rows<'scope> {
        let tuples = self.tuples.clone();
        rows.inspect(move |(row, _, change)| {
            let mut key: Vec<u32> = row.iter().zip(&reprs).map(|(&it, &repr)| ids.borrow_mut().own(repr, it)).collect();
            let (last, mut tuples) = (key.pop().unwrap_or(0), tuples[relation].borrow_mut());
            let values = tuples.entry(key).or_default();
            if change % 2 != 0 && !values.insert(last) {
                values.remove(&last);
            }
        })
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
        takes_facts: &[bool],
    ) -> Self {
        let (mut inlet, program, is_shared) = (Self::new(), ids.borrow().engine.program().clone(), worker.peers() > 1);
        let (count, all) = (program.relations.len(), Vec::from_iter(0..program.strata.len()));
        worker.dataflow::<u32, _, _>(|outer| {
            let input = inlet.input.to_collection(outer);
            let end = outer.iterative::<u32, _, _>(|inner| {
                let route = |((relation, row), time, change)| (relation as u64, (row, time, change));
                let parts = input.enter(inner).inner.partition(count as u64 + 1, route);
                let parts: Vec<Rows<'_>> = parts.into_iter().map(AsCollection::as_collection).collect();
                let mut graph = Graph::new(ids.clone(), is_shared, parts[count].clone(), derived.sizes.clone());
                graph.build(
                    &program,
                    &Vec::from_iter(parts.iter().zip(takes_facts).map(|(rows, takes)| takes.then(|| rows.clone()))),
                );
                let ends = needed(&program).into_iter().map(|relation| {
                    let rows = graph.rows(graph.source(relation, false));
                    // Every process supplies what is demanded, so each needs all of the demand.
                    let arriving = match program.relations.iter().any(|it| it.driver == Some(relation)) {
                        true => rows.inner.broadcast(),
                        false if ids.borrow().engine.reads(relation, &all) => rows.inner.exchange(|_| 0),
                        false => return rows,
                    };
                    derived.receive(
                        arriving.as_collection(),
                        relation,
                        program.relations[relation].reprs(),
                        ids.clone(),
                    )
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
