//! A running dataflow: its inputs, and what it has derived.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::time::Duration;

use differential_dataflow::AsCollection;
use differential_dataflow::input::InputSession;
use rustc_hash::{FxHashMap, FxHashSet};
use timely::communication::Allocator;
use timely::communication::allocator::zero_copy::initialize::CommsGuard;
use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::vec::{Broadcast, Partition};
use timely::dataflow::operators::{Exchange, Probe};
use timely::worker::Worker;
use whither_compiler::ir::{Program, RelationId};
use whither_engine::{Engine, Error};
use whither_store::{SetOps, Table};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::graph::Graph;
use crate::ids::Ids;
use crate::{Cluster, Row, Rows, Time};

/// How to run.
#[derive(Default)]
pub struct Options {
    /// The processes that share the work, if there are several. The first gets the results.
    pub cluster: Option<Cluster>,
    /// A text of the rules, which all processes must have alike.
    pub rules: String,
}

/// The tuples of a relation in the engine's ids, as a map from the other columns to the last.
type Tuples = FxHashMap<Vec<u32>, FxHashSet<u32>>;

/// What has arrived from the dataflow.
#[derive(Default)]
struct Inbox {
    tuples: FxHashMap<RelationId, Tuples>,
    /// What each process has said to all.
    messages: Vec<Row>,
}

/// A program whose inputs can change. All of its processes must make the same calls.
pub struct Session {
    ids: Rc<RefCell<Ids>>,
    cluster: Option<Cluster>,
    /// Dropping these tells the other processes that all went well, so that happens only in [`Self::finish`].
    running: Option<(Worker, Option<CommsGuard>)>,
    /// Each row goes with its relation. After those come the empty row, and messages.
    input: InputSession<u32, (RelationId, Row), isize>,
    probe: ProbeHandle<u32>,
    /// This process's share of the facts that each relation is given, and of those that the program states.
    given: Vec<FxHashSet<Row>>,
    stated: Vec<FxHashSet<Row>>,
    sizes: Rc<[Cell<i64>]>,
    inbox: Rc<RefCell<Inbox>>,
}

fn hash(relation: RelationId, row: &[u64]) -> u64 {
    row.iter().fold(relation as u64, |seed, value| xxh3_64_with_seed(&value.to_le_bytes(), seed))
}

fn needed(program: &Program) -> Vec<RelationId> {
    program.strata.iter().flat_map(|it| it.relations.clone()).collect()
}

impl Session {
    /// Builds the dataflow of a program without [refusals](crate::refusals), once the other processes have come.
    pub fn new(engine: Engine, options: Options) -> Result<Self, Error> {
        let (allocator, guard) = match &options.cluster {
            Some(cluster) => {
                let rules = xxh3_64_with_seed((options.rules + env!("CARGO_PKG_VERSION")).as_bytes(), 0);
                cluster.connect(rules).map(|it| (it.0, Some(it.1))).map_err(Error::Program)?
            }
            None => (Allocator::Thread(Default::default()), None),
        };
        let (program, mut worker) = (engine.program().clone(), Worker::new(Default::default(), allocator, None));
        let count = program.relations.len();
        let mut session = Self {
            ids: Rc::new(RefCell::new(Ids::new(engine))),
            cluster: options.cluster,
            running: None,
            input: InputSession::new(),
            probe: ProbeHandle::new(),
            given: vec![FxHashSet::default(); count],
            stated: vec![FxHashSet::default(); count],
            sizes: (0..count).map(|_| Cell::new(0)).collect(),
            inbox: Rc::default(),
        };
        session.build(&mut worker, &program);
        session.running = Some((worker, guard));
        for rule in program.rules.iter().filter(|it| it.is_fact()) {
            let (ids, relation) = (session.ids.clone(), rule.head.relation);
            let ids = &mut *ids.borrow_mut();
            let row = ids
                .calculator
                .fact(&ids.engine, rule)?
                .map(|it| ids.agreed_row(&program.relations[relation].reprs(), &it));
            if let Some(row) =
                row.filter(|row| session.owns(relation, row) && session.stated[relation].insert(row.clone()))
            {
                session.input.insert((relation, row));
            }
        }
        if session.is_first() {
            session.input.insert((count, Row::new()));
        }
        Ok(session)
    }

    fn build(&mut self, worker: &mut Worker, program: &Program) {
        let (count, all) = (program.relations.len(), Vec::from_iter(0..program.strata.len()));
        worker.dataflow::<u32, _, _>(|outer| {
            let input = self.input.to_collection(outer);
            let results = outer.iterative::<u32, _, _>(|inner| {
                let route = |((relation, row), time, change)| (relation as u64, (row, time, change));
                let parts = input.enter(inner).inner.partition(count as u64 + 2, route);
                let parts: Vec<Rows<'_>> = parts.into_iter().map(AsCollection::as_collection).collect();
                let mut graph =
                    Graph::new(self.ids.clone(), self.cluster.is_some(), parts[count].clone(), self.sizes.clone());
                graph.build(program, &parts);
                let inbox = self.inbox.clone();
                let messages = parts[count + 1]
                    .inner
                    .clone()
                    .broadcast()
                    .as_collection()
                    .inspect(move |it| inbox.borrow_mut().messages.push(it.0.clone()));
                let mut ends = Vec::new();
                for relation in needed(program) {
                    let rows = graph.rows(graph.source(relation, false)).inner;
                    // Every process supplies what is demanded, so each needs all of the demand.
                    let rows = match program.relations.iter().any(|it| it.driver == Some(relation)) {
                        true => rows.broadcast(),
                        false if self.ids.borrow().engine.reads(relation, &all) => rows.exchange(|_| 0),
                        false => {
                            ends.push(rows.as_collection().filter(|_| false));
                            continue;
                        }
                    };
                    ends.push(rows.as_collection().inspect(self.receiver(program, relation)).filter(|_| false));
                }
                messages.concatenate(ends).leave(outer)
            });
            results.inner.probe_with(&self.probe);
        });
    }

    /// A tuple ends up once or not at all, so it is there if its changes add up to an odd number, in any order.
    fn receiver(&self, program: &Program, relation: RelationId) -> impl FnMut(&(Row, Time, isize)) + use<> {
        let (ids, inbox, reprs) = (self.ids.clone(), self.inbox.clone(), program.relations[relation].reprs());
        inbox.borrow_mut().tuples.insert(relation, Tuples::default());
        move |(row, _, change)| {
            let mut key: Vec<u32> = row.iter().zip(&reprs).map(|(&it, &repr)| ids.borrow_mut().own(repr, it)).collect();
            let (last, mut inbox) = (key.pop().unwrap_or(0), inbox.borrow_mut());
            let values = inbox.tuples.entry(relation).or_default().entry(key).or_default();
            if change % 2 != 0 && !values.insert(last) {
                values.remove(&last);
            }
        }
    }

    /// The engine, which has the values, and after [`Self::publish`] the results.
    pub fn engine(&self) -> Ref<'_, Engine> {
        Ref::map(self.ids.borrow(), |it| &it.engine)
    }

    /// Whether this process gets the results.
    pub fn is_first(&self) -> bool {
        self.cluster.as_ref().is_none_or(|it| it.process == 0)
    }

    fn owns(&self, relation: RelationId, row: &[u64]) -> bool {
        self.cluster.as_ref().is_none_or(|it| hash(relation, row) as usize % it.addresses.len() == it.process)
    }

    /// Gives a relation a fact, or takes it back.
    pub fn set(&mut self, relation: RelationId, tuple: &[u32], is_given: bool) {
        let reprs = self.engine().program().relations[relation].reprs();
        let row = self.ids.borrow_mut().agreed_row(&reprs, tuple);
        if self.owns(relation, &row) {
            self.change(relation, row, is_given);
        }
    }

    fn change(&mut self, relation: RelationId, row: Row, is_given: bool) -> bool {
        let given = &mut self.given[relation];
        let has_changed = if is_given { given.insert(row.clone()) } else { given.remove(&row) };
        if has_changed && !self.stated[relation].contains(&row) {
            self.input.update((relation, row), if is_given { 1 } else { -1 });
        }
        has_changed
    }

    /// Replaces all inputs by the tuples that `fill` gives the engine, and returns how many of this process's have changed.
    /// If `fill` fails, none has.
    pub fn load<E: From<Error>>(&mut self, fill: impl FnOnce(&mut Engine) -> Result<(), E>) -> Result<usize, E> {
        let (ids, relations) = (self.ids.clone(), needed(self.engine().program()));
        let (mut shares, mut digest) = (Vec::new(), 0_u64);
        let mut borrowed = ids.borrow_mut();
        relations.iter().for_each(|&it| _ = borrowed.engine.take(it));
        fill(&mut borrowed.engine)?;
        for &relation in &relations {
            let (table, reprs) =
                (borrowed.engine.take(relation), borrowed.engine.program().relations[relation].reprs());
            let (mut tuples, mut share) = (Vec::new(), FxHashSet::default());
            table.for_each(borrowed.engine.sets(), |tuple| {
                tuples.push(smallvec::SmallVec::<[u32; 4]>::from_slice(tuple))
            });
            for row in tuples.iter().map(|tuple| borrowed.agreed_row(&reprs, tuple)) {
                digest = digest.wrapping_add(hash(relation, &row));
                share.extend(self.owns(relation, &row).then_some(row));
            }
            shares.push((relation, share));
        }
        drop(borrowed);
        let digests = self.share(&[digest])?;
        if let Some((cluster, other)) = self.cluster.as_ref().zip(digests.iter().position(|it| it[0] != digest)) {
            return Err(Error::Program(format!("{} has other inputs", cluster.name(other))).into());
        }
        let mut changes = Vec::new();
        for (relation, share) in shares {
            let differences = share.symmetric_difference(&self.given[relation]);
            changes.extend(differences.map(|row| (relation, row.clone(), share.contains(row))));
        }
        Ok(changes.into_iter().map(|(relation, row, is_given)| usize::from(self.change(relation, row, is_given))).sum())
    }

    /// Brings all relations up to date. An error of `check`, which is called often, ends the session.
    pub fn commit(&mut self, check: &mut dyn FnMut() -> Result<(), Error>) -> Result<(), Error> {
        let next = self.input.time() + 1;
        self.input.advance_to(next);
        self.input.flush();
        loop {
            self.ids.borrow().fault.clone().map_or(Ok(()), |fault| Err(Error::Program(fault)))?;
            let Some((worker, _)) = self.running.as_mut().filter(|_| self.probe.less_than(&next)) else {
                return Ok(());
            };
            worker.step_or_park(Some(Duration::from_millis(100)));
            check()?;
        }
    }

    /// What each process says, in their order.
    fn share(&mut self, message: &[u64]) -> Result<Vec<Vec<u64>>, Error> {
        let Some(process) = self.cluster.as_ref().map(|it| it.process as u64) else {
            return Ok(vec![message.to_vec()]);
        };
        let (round, peers) = (u64::from(*self.input.time()), self.given.len() + 1);
        self.input.insert((peers, [round, process].iter().chain(message).copied().collect()));
        self.commit(&mut || Ok(()))?;
        let mut messages: Vec<Row> = self.inbox.borrow_mut().messages.extract_if(.., |it| it[0] == round).collect();
        messages.sort();
        Ok(messages.iter().map(|it| it[2..].to_vec()).collect())
    }

    /// The tuples, end to end, of a relation that facts are supplied for.
    pub fn demand(&self, driver: RelationId) -> Vec<u32> {
        let inbox = self.inbox.borrow();
        let rows = inbox.tuples.get(&driver).into_iter().flatten();
        rows.flat_map(|(key, values)| values.iter().flat_map(move |last| key.iter().chain([last]))).copied().collect()
    }

    /// The number of tuples of a relation that this process holds.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.sizes[relation].get() as u64
    }

    /// Puts the sizes and the outputs in the engine. Returns how many tuples each process holds.
    pub fn publish(&mut self) -> Result<Vec<u64>, Error> {
        let sizes = self.share(&(0..self.sizes.len()).map(|it| self.size(it)).collect::<Vec<_>>())?;
        let relations = needed(self.engine().program());
        relations.into_iter().try_for_each(|it| self.publish_one(it, sizes.iter().map(|sizes| sizes[it]).sum()))?;
        Ok(sizes.iter().map(|it| it.iter().sum()).collect())
    }

    /// The same for one relation, which has so many tuples in all.
    pub fn publish_one(&self, relation: RelationId, size: u64) -> Result<(), Error> {
        let (engine, inbox, mut operations) =
            (&mut self.ids.borrow_mut().engine, self.inbox.borrow(), SetOps::default());
        let mut table = Table::new(engine.program().relations[relation].columns.len());
        for (key, values) in inbox.tuples.get(&relation).into_iter().flatten().filter(|it| !it.1.is_empty()) {
            let row = table.row(key) as usize;
            table.sets_mut()[row] = operations.of_values(engine.sets(), &values.iter().copied().collect::<Vec<_>>());
        }
        engine.put(relation, Some(table), size)
    }

    /// Lets the other processes go. The engine stays readable.
    pub fn finish(&mut self) {
        let Some((mut worker, Some(guard))) = self.running.take_if(|it| it.1.is_some()) else { return };
        std::mem::replace(&mut self.input, InputSession::new()).close();
        while worker.has_dataflows() {
            worker.step_or_park(Some(Duration::from_millis(100)));
        }
        drop((worker, guard));
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        std::mem::forget(self.running.take_if(|it| it.1.is_some()));
    }
}
