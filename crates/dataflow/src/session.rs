//! A running program: its inputs, and what it has derived.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use timely::communication::Allocator;
use timely::communication::allocator::zero_copy::initialize::CommsGuard;
use timely::dataflow::ProbeHandle;
use timely::worker::Worker;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{DirectiveKind, RelationId};
use whither_runtime::{Database, Error};
use whither_store::{SetOps, Table};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::ends::{Derived, Inlet};
use crate::ids::Ids;
use crate::{Cluster, Row};

/// How long a process that waits for the others may sleep, and so how late it may see an interruption.
const PAUSE: Option<Duration> = Some(Duration::from_millis(100));

/// Is called often with the database and this process's number of tuples.
type Watcher<'a> = dyn FnMut(&Database, u64) -> Result<(), Error> + 'a;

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
    takes_facts: IdVec<RelationId, bool>,
    /// This process's share of the facts that each relation is given, and of those that the program states.
    given: IdVec<RelationId, FxHashSet<Row>>,
    stated: IdVec<RelationId, FxHashSet<Row>>,
}

fn hash(relation: RelationId, row: &[u64]) -> u64 {
    row.iter().fold(relation.index() as u64, |seed, value| xxh3_64_with_seed(&value.to_le_bytes(), seed))
}

impl Session {
    /// Starts a program without [refusals](crate::refusals), once the other processes have come. The facts that the
    /// database has been given are its first inputs.
    pub fn new(database: Database, options: Options) -> Result<Self, Error> {
        let mut session = match &options.cluster {
            Some(cluster) => {
                let rules = format!("{}{}", database.program(), env!("CARGO_PKG_VERSION"));
                let (allocator, guard) =
                    cluster.connect(xxh3_64_with_seed(rules.as_bytes(), 0)).map_err(Error::Program)?;
                Self::connected(database, options, allocator, Some(guard))
            }
            None => Self::alone(database, options),
        };
        session.take_facts()?;
        Ok(session)
    }

    /// A session of one process, without facts so far.
    pub(crate) fn alone(database: Database, options: Options) -> Self {
        Self::connected(database, options, Allocator::Thread(Default::default()), None)
    }

    fn connected(database: Database, options: Options, allocator: Allocator, guard: Option<CommsGuard>) -> Self {
        let mut worker = Worker::new(Default::default(), allocator, None);
        let inbox = Rc::default();
        let relations = &database.program().relations;
        Self {
            messages: Some(Inlet::of_messages(&mut worker, Rc::clone(&inbox))),
            inbox,
            running: Some((worker, guard)),
            kept: None,
            derived: Derived::new(relations.len()),
            takes_facts: relations.iter().map(|it| options.is_open || it.has(DirectiveKind::Input)).collect(),
            given: id_vec![FxHashSet::default(); relations.len()],
            stated: id_vec![FxHashSet::default(); relations.len()],
            options,
            ids: Rc::new(RefCell::new(Ids::new(database))),
        }
    }

    /// Takes this process's share of the facts that the program states, and of those that the database was given.
    pub(crate) fn take_facts(&mut self) -> Result<(), Error> {
        let program = self.database().program().clone();
        let ids = self.ids.clone();
        let ids = &mut *ids.borrow_mut();
        for rule in program.rules.iter().filter(|it| it.is_fact()) {
            let relation = rule.head.relation;
            self.takes_facts[relation] = true;
            let Some(tuple) = ids.calculator.fact(ids.database.environment(), rule)? else { continue };
            let row = ids.agreed_row(&program.relations[relation].reprs(), &tuple);
            if self.owns(relation, &row) {
                self.stated[relation].insert(row);
            }
        }
        for relation in program.needed() {
            for row in ids.take_given(relation) {
                self.takes_facts[relation] = true;
                if self.owns(relation, &row) {
                    self.given[relation].insert(row);
                }
            }
        }
        Ok(())
    }

    /// Ends the session, and gives its database back.
    pub fn into_database(mut self) -> Database {
        self.finish();
        let ids = self.ids.clone();
        drop(self);
        std::mem::take(&mut ids.borrow_mut().database)
    }

    /// The database, which has the values, and after [`Self::publish`] the results.
    pub fn database(&self) -> Ref<'_, Database> {
        Ref::map(self.ids.borrow(), |it| &it.database)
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
        let reprs = self.database().program().relations[relation].reprs();
        let row = self.ids.borrow_mut().agreed_row(&reprs, tuple);
        if self.owns(relation, &row) {
            self.change(relation, row, is_given);
        }
    }

    fn change(&mut self, relation: RelationId, row: Row, is_given: bool) -> bool {
        let given = &mut self.given[relation];
        let has_changed = if is_given { given.insert(row.clone()) } else { given.remove(&row) };
        if let Some(kept) = &mut self.kept
            && has_changed
            && !self.stated[relation].contains(&row)
        {
            kept.input.update((relation.index(), row), if is_given { 1 } else { -1 });
        }
        has_changed
    }

    /// Replaces all inputs by the tuples that `fill` gives the database, and returns how many of this process's have changed.
    /// If `fill` fails, none has.
    pub fn load<E: From<Error>>(&mut self, fill: impl FnOnce(&mut Database) -> Result<(), E>) -> Result<usize, E> {
        self.take_in(fill, false)
    }

    /// Like [`Self::load`], but the inputs so far stay.
    pub fn add<E: From<Error>>(&mut self, fill: impl FnOnce(&mut Database) -> Result<(), E>) -> Result<usize, E> {
        self.take_in(fill, true)
    }

    fn take_in<E: From<Error>>(
        &mut self,
        fill: impl FnOnce(&mut Database) -> Result<(), E>,
        keeps: bool,
    ) -> Result<usize, E> {
        let relations: Vec<RelationId> = self.database().program().needed().collect();
        let (mut shares, mut digest) = (Vec::new(), 0_u64);
        let mut ids = self.ids.borrow_mut();
        // What is there was published, or left by a `fill` that failed.
        for &relation in &relations {
            ids.database.take_given(relation);
        }
        fill(&mut ids.database)?;
        for relation in relations {
            let mut share = FxHashSet::default();
            for row in ids.take_given(relation) {
                digest = digest.wrapping_add(hash(relation, &row));
                if self.owns(relation, &row) {
                    share.insert(row);
                }
            }
            shares.push((relation, share));
        }
        drop(ids);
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

    /// Brings all relations up to date. An error of `check`, which is called often, ends the session. So does an
    /// [interruption](whither_runtime::Activity::interrupt).
    pub fn commit(&mut self, check: &mut dyn FnMut() -> Result<(), Error>) -> Result<(), Error> {
        self.commit_watched(&mut |_, _| check())
    }

    pub(crate) fn commit_watched(&mut self, watch: &mut Watcher<'_>) -> Result<(), Error> {
        let Some(mut inlet) = self.kept.take().or_else(|| self.start()) else { return Ok(()) };
        let (next, probe) = (inlet.advance(), inlet.probe.clone());
        // Otherwise the input is closed now, which lets the dataflow free all that is complete.
        self.kept = Some(inlet);
        if !self.options.is_incremental {
            self.kept = None;
        }
        let activity = self.database().activity().clone();
        activity.begin();
        self.wait(&probe, next, watch)?;
        activity.end();
        let ids = &mut *self.ids.borrow_mut();
        for (relation, tuples) in self.derived.tuples.iter_enumerated() {
            tuples.borrow_mut().settle(&ids.database.program().relations[relation].reprs(), ids);
        }
        Ok(())
    }

    /// A new dataflow, with all facts so far.
    fn start(&mut self) -> Option<Inlet> {
        (self.derived, self.ids.borrow_mut().bundles) = (Derived::new(self.given.len()), Default::default());
        let mut inlet = Inlet::of_program(
            &mut self.running.as_mut()?.0,
            &self.ids,
            &self.derived,
            &self.takes_facts,
            self.options.is_incremental,
        );
        for (number, (given, stated)) in self.given.iter().zip(&self.stated).enumerate() {
            for row in given.union(stated) {
                inlet.input.insert((number, row.clone()));
            }
        }
        if self.is_first() {
            inlet.input.insert((self.given.len(), Row::new()));
        }
        Some(inlet)
    }

    fn wait(&mut self, probe: &ProbeHandle<u32>, time: u32, watch: &mut Watcher<'_>) -> Result<(), Error> {
        loop {
            // Operators drop their rows once the run is interrupted, so even a time that is complete may be wrong.
            self.database().activity().check()?;
            if let Some(fault) = &self.ids.borrow().fault {
                return Err(Error::Program(fault.clone()));
            }
            let Some((worker, _)) = &mut self.running else { return Ok(()) };
            if !probe.less_than(&time) {
                return Ok(());
            }
            worker.step_or_park(PAUSE);
            self.ids.borrow_mut().bundles.tidy();
            let tuples: i64 = self.derived.sizes.iter().map(Cell::get).sum();
            watch(&self.database(), tuples.try_into().unwrap_or(0))?;
        }
    }

    /// What each process says, in their order.
    fn share(&mut self, message: &[u64]) -> Result<Vec<Row>, Error> {
        let process = self.process();
        let Some(inlet) = &mut self.messages else { return Ok(Vec::new()) };
        inlet.input.insert((process, message.into()));
        let (next, probe) = (inlet.advance(), inlet.probe.clone());
        self.wait(&probe, next, &mut |_, _| Ok(()))?;
        let mut messages: Vec<_> = self.inbox.borrow_mut().extract_if(.., |it| it.0 < next).collect();
        messages.sort();
        Ok(messages.into_iter().map(|it| it.2).collect())
    }

    /// The tuples, end to end, of a relation that facts are supplied for.
    pub fn demand(&self, demand: RelationId) -> Vec<u32> {
        let (bundles, mut values) = (&self.ids.borrow().bundles, Vec::new());
        for (key, &set) in &self.derived.tuples[demand].borrow().rows {
            bundles.sets.for_each(set, |last| values.extend(key.iter().copied().chain([last])));
        }
        values
    }

    /// The number of tuples of a relation that this process holds.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.derived.sizes[relation.index()].get() as u64
    }

    /// Puts the sizes and the outputs in the database. Returns how many tuples each process holds.
    pub fn publish(&mut self) -> Result<Vec<u64>, Error> {
        let sizes = self.share(&self.given.keys().map(|it| self.size(it)).collect::<Vec<_>>())?;
        let relations: Vec<RelationId> = self.database().program().needed().collect();
        for relation in relations {
            self.publish_one(relation, sizes.iter().map(|sizes| sizes[relation.index()]).sum())?;
        }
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
        let Ids { database, bundles, .. } = &mut *self.ids.borrow_mut();
        let mut table = Table::new(database.program().relations[relation].columns.len());
        let (mut operations, mut copies, mut values) = (SetOps::default(), FxHashMap::default(), Vec::new());
        let tuples = self.derived.tuples[relation].borrow();
        for (key, &set) in tuples.rows.iter().filter(|it| !it.1.is_empty()) {
            let row = table.row(key) as usize;
            table.sets_mut()[row] = *copies.entry(set).or_insert_with(|| {
                values.clear();
                bundles.sets.for_each(set, |it| values.push(it));
                operations.of_values(database.sets(), &values)
            });
        }
        database.set_result(relation, Some(table), size)
    }

    /// Lets the other processes go. The database stays readable.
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
