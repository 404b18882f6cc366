//! A running program: its inputs, and what it has derived.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use timely::communication::Allocator;
use timely::communication::allocator::zero_copy::initialize::CommsGuard;
use timely::dataflow::ProbeHandle;
use timely::worker::Worker;
use whither_compiler::ir::{DirectiveKind, RelationId};
use whither_engine::{Engine, Error};
use whither_store::{SetOps, Table};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::ends::{Derived, Inlet, needed};
use crate::ids::Ids;
use crate::{Cluster, Row};

const PAUSE: Option<Duration> = Some(Duration::from_millis(100));

/// How to run.
#[derive(Default)]
pub struct Options {
    /// The processes that share the work, if there are several. The first gets the results.
    pub cluster: Option<Cluster>,
    /// Keep the history that makes a change cheap. Otherwise each commit starts afresh, in much less memory.
    pub is_incremental: bool,
    /// Let any relation be given facts, and not only those with an `.input`.
    pub is_open: bool,
}

/// A program whose inputs can change. All of its processes must make the same calls.
pub struct Session {
    ids: Rc<RefCell<Ids>>,
    options: Options,
    /// Dropping these tells the other processes that all went well, so that happens only in [`Self::finish`].
    running: Option<(Worker, Option<CommsGuard>)>,
    /// The dataflow of the program, once there is one to keep.
    kept: Option<Inlet>,
    derived: Derived,
    messages: Option<Inlet>,
    inbox: Rc<RefCell<Vec<(u32, usize, Row)>>>,
    takes_facts: Vec<bool>,
    /// This process's share of the facts that each relation is given, and of those that the program states.
    given: Vec<FxHashSet<Row>>,
    stated: Vec<FxHashSet<Row>>,
}

fn hash(relation: RelationId, row: &[u64]) -> u64 {
    row.iter().fold(relation as u64, |seed, value| xxh3_64_with_seed(&value.to_le_bytes(), seed))
}

impl Session {
    /// Starts a program without [refusals](crate::refusals), once the other processes have come.
    pub fn new(engine: Engine, options: Options) -> Result<Self, Error> {
        let program = engine.program().clone();
        let (allocator, guard) = match &options.cluster {
            Some(cluster) => {
                let rules = xxh3_64_with_seed(format!("{program}{}", env!("CARGO_PKG_VERSION")).as_bytes(), 0);
                cluster.connect(rules).map(|it| (it.0, Some(it.1))).map_err(Error::Program)?
            }
            None => (Allocator::Thread(Default::default()), None),
        };
        let (mut worker, inbox, count) =
            (Worker::new(Default::default(), allocator, None), Rc::default(), program.relations.len());
        let mut session = Self {
            ids: Rc::new(RefCell::new(Ids::new(engine))),
            messages: Some(Inlet::of_messages(&mut worker, Rc::clone(&inbox))),
            inbox,
            running: Some((worker, guard)),
            kept: None,
            derived: Derived::new(count),
            takes_facts: program.relations.iter().map(|it| options.is_open || it.has(DirectiveKind::Input)).collect(),
            given: vec![FxHashSet::default(); count],
            stated: vec![FxHashSet::default(); count],
            options,
        };
        for rule in program.rules.iter().filter(|it| it.is_fact()) {
            let (ids, relation) = (session.ids.clone(), rule.head.relation);
            let ids = &mut *ids.borrow_mut();
            let tuple = ids.calculator.fact(&ids.engine, rule)?;
            let row = tuple.map(|it| ids.agreed_row(&program.relations[relation].reprs(), &it));
            let own = row.filter(|row| session.owns(relation, row));
            session.stated[relation].extend(own);
            session.takes_facts[relation] = true;
        }
        Ok(session)
    }

    /// The engine, which has the values, and after [`Self::publish`] the results.
    pub fn engine(&self) -> Ref<'_, Engine> {
        Ref::map(self.ids.borrow(), |it| &it.engine)
    }

    fn process(&self) -> usize {
        self.options.cluster.as_ref().map_or(0, |it| it.process)
    }

    /// Whether this process gets the results.
    pub fn is_first(&self) -> bool {
        self.process() == 0
    }

    fn owns(&self, relation: RelationId, row: &[u64]) -> bool {
        self.options.cluster.as_ref().is_none_or(|it| hash(relation, row) as usize % it.addresses.len() == it.process)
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
        if let Some(kept) = self.kept.as_mut().filter(|_| has_changed && !self.stated[relation].contains(&row)) {
            kept.input.update((relation, row), if is_given { 1 } else { -1 });
        }
        has_changed
    }

    /// Replaces all inputs by the tuples that `fill` gives the engine, and returns how many of this process's have changed.
    /// If `fill` fails, none has.
    pub fn load<E: From<Error>>(&mut self, fill: impl FnOnce(&mut Engine) -> Result<(), E>) -> Result<usize, E> {
        self.take_in(fill, false)
    }

    /// Like [`Self::load`], but the inputs so far stay.
    pub fn add<E: From<Error>>(&mut self, fill: impl FnOnce(&mut Engine) -> Result<(), E>) -> Result<usize, E> {
        self.take_in(fill, true)
    }

    fn take_in<E: From<Error>>(
        &mut self,
        fill: impl FnOnce(&mut Engine) -> Result<(), E>,
        keeps: bool,
    ) -> Result<usize, E> {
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
        if let Some((cluster, other)) = self.options.cluster.as_ref().zip(digests.iter().position(|it| it[0] != digest))
        {
            return Err(Error::Program(format!("{} has other inputs", cluster.name(other))).into());
        }
        let mut changes = Vec::new();
        for (relation, share) in shares {
            let given = &self.given[relation];
            let new: Vec<&Row> = share.difference(given).collect();
            if !keeps && share.len() - new.len() < given.len() {
                changes.extend(given.difference(&share).map(|row| (relation, row.clone(), false)));
            }
            changes.extend(new.into_iter().map(|row| (relation, row.clone(), true)));
        }
        Ok(changes.into_iter().map(|(relation, row, is_given)| usize::from(self.change(relation, row, is_given))).sum())
    }

    /// Brings all relations up to date. An error of `check`, which is called often, ends the session.
    pub fn commit(&mut self, check: &mut dyn FnMut() -> Result<(), Error>) -> Result<(), Error> {
        let Some(mut inlet) = self.kept.take().or_else(|| self.start()) else { return Ok(()) };
        let (next, probe) = (inlet.advance(), inlet.probe.clone());
        self.kept = Some(inlet).filter(|_| self.options.is_incremental);
        let activity = self.engine().activity().clone();
        activity.begin();
        self.wait(&probe, next, check)?;
        activity.end();
        let ids = &mut *self.ids.borrow_mut();
        for (relation, tuples) in self.derived.tuples.iter().enumerate() {
            tuples.borrow_mut().settle(&ids.engine.program().relations[relation].reprs(), ids);
        }
        Ok(())
    }

    /// A new dataflow, with all facts so far.
    fn start(&mut self) -> Option<Inlet> {
        (self.derived, self.ids.borrow_mut().packs) = (Derived::new(self.given.len()), Default::default());
        let mut inlet = Inlet::of_program(
            &mut self.running.as_mut()?.0,
            &self.ids,
            &self.derived,
            &self.takes_facts,
            self.options.is_incremental,
        );
        for (relation, (given, stated)) in self.given.iter().zip(&self.stated).enumerate() {
            given.union(stated).for_each(|row| inlet.input.insert((relation, row.clone())));
        }
        if self.is_first() {
            inlet.input.insert((self.given.len(), Row::new()));
        }
        Some(inlet)
    }

    fn wait(
        &mut self,
        probe: &ProbeHandle<u32>,
        time: u32,
        check: &mut dyn FnMut() -> Result<(), Error>,
    ) -> Result<(), Error> {
        loop {
            self.ids.borrow().fault.clone().map_or(Ok(()), |fault| Err(Error::Program(fault)))?;
            let Some((worker, _)) = self.running.as_mut().filter(|_| probe.less_than(&time)) else { return Ok(()) };
            worker.step_or_park(PAUSE);
            self.ids.borrow_mut().packs.tidy();
            check()?;
        }
    }

    /// What each process says, in their order.
    fn share(&mut self, message: &[u64]) -> Result<Vec<Row>, Error> {
        let process = self.process();
        let Some(inlet) = &mut self.messages else { return Ok(Vec::new()) };
        inlet.input.insert((process, message.into()));
        let (next, probe) = (inlet.advance(), inlet.probe.clone());
        self.wait(&probe, next, &mut || Ok(()))?;
        let mut messages: Vec<_> = self.inbox.borrow_mut().extract_if(.., |it| it.0 < next).collect();
        messages.sort();
        Ok(messages.into_iter().map(|it| it.2).collect())
    }

    /// The tuples, end to end, of a relation that facts are supplied for.
    pub fn demand(&self, driver: RelationId) -> Vec<u32> {
        let (packs, mut values) = (&self.ids.borrow().packs, Vec::new());
        for (key, &set) in &self.derived.tuples[driver].borrow().rows {
            packs.sets.for_each(set, |last| values.extend(key.iter().copied().chain([last])));
        }
        values
    }

    /// The number of tuples of a relation that this process holds.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.derived.sizes[relation].get() as u64
    }

    /// Puts the sizes and the outputs in the engine. Returns how many tuples each process holds.
    pub fn publish(&mut self) -> Result<Vec<u64>, Error> {
        let sizes = self.share(&(0..self.given.len()).map(|it| self.size(it)).collect::<Vec<_>>())?;
        let relations = needed(self.engine().program());
        relations.into_iter().try_for_each(|it| self.publish_one(it, sizes.iter().map(|sizes| sizes[it]).sum()))?;
        Ok(sizes.iter().map(|it| it.iter().sum()).collect())
    }

    /// The rows that all processes have routed by key, split as they would be between 64 processes. Of a number that
    /// divides 64, process `n` would get every such part from the `n`th on. A single process routes none.
    pub fn traffic(&mut self) -> Result<Vec<u64>, Error> {
        let own: Vec<u64> = self.ids.borrow().traffic.0.iter().map(Cell::get).collect();
        let all = self.share(&own)?;
        Ok((0..own.len()).map(|part| all.iter().map(|it| it[part]).sum()).collect())
    }

    /// Like [`Self::publish`] for one relation, which has so many tuples in all.
    pub fn publish_one(&self, relation: RelationId, size: u64) -> Result<(), Error> {
        let Ids { engine, packs, .. } = &mut *self.ids.borrow_mut();
        let mut table = Table::new(engine.program().relations[relation].columns.len());
        let (mut operations, mut copies, mut values) = (SetOps::default(), FxHashMap::default(), Vec::new());
        let tuples = self.derived.tuples[relation].borrow();
        for (key, &set) in tuples.rows.iter().filter(|it| !it.1.is_empty()) {
            let row = table.row(key) as usize;
            table.sets_mut()[row] = *copies.entry(set).or_insert_with(|| {
                values.clear();
                packs.sets.for_each(set, |it| values.push(it));
                operations.of_values(engine.sets(), &values)
            });
        }
        engine.put(relation, Some(table), size)
    }

    /// Lets the other processes go. The engine stays readable.
    pub fn finish(&mut self) {
        let Some((mut worker, Some(guard))) = self.running.take_if(|it| it.1.is_some()) else { return };
        (self.kept, self.messages) = (None, None);
        while worker.has_dataflows() {
            worker.step_or_park(PAUSE);
        }
        drop((worker, guard));
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        std::mem::forget(self.running.take_if(|it| it.1.is_some()));
    }
}
