//! What an engine is doing, for a thread that watches it and may stop it.
//!
//! One rule can run for hours without the host hearing of it. So each thread notes the rule that it
//! works on, and every loop looks whether the run has been interrupted before it starts.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;
use whither_compiler::ids::IdVec;
use whither_compiler::ir::{Program, RelationId, RuleId};

use crate::Error;

const NO_RULE: usize = usize::MAX;
/// If there are more threads than this, some share a slot.
const SLOTS: usize = 64;

/// That of the database that began to evaluate last. A watcher need not know who made it.
static LATEST: Mutex<Weak<Activity>> = Mutex::new(Weak::new());

/// The rule that a thread is working on. It has a cache line of its own.
#[repr(align(64))]
struct Slot(AtomicUsize);

/// The part of a [`Database`](crate::Database) that other threads can use while it runs.
pub struct Activity {
    /// The relation of each rule's head, and the names of the relations.
    heads: IdVec<RuleId, RelationId>,
    names: IdVec<RelationId, String>,
    /// Where each rule is written, if the host has said.
    places: OnceLock<Vec<Option<String>>>,
    slots: [Slot; SLOTS],
    /// The rule to name while no thread is in one, as when what it derived is being merged.
    leading: AtomicUsize,
    /// All ones, and zero once the run is interrupted. Generated code masks the length of each loop with it.
    mask: AtomicU64,
    reason: OnceLock<String>,
}

/// A rule that is being evaluated. It prints as a phrase that names its head, and its place if that is known.
pub struct RunningRule<'a> {
    head: &'a str,
    place: Option<&'a str>,
}

impl std::fmt::Display for RunningRule<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.place {
            Some(place) => write!(out, "the rule at {place}, which derives `{}`", self.head),
            None => write!(out, "a rule that derives `{}`", self.head),
        }
    }
}

impl Activity {
    pub(crate) fn new(program: &Program) -> Arc<Self> {
        Arc::new(Self {
            heads: program.rules.iter().map(|rule| rule.head.relation).collect(),
            names: program.relations.iter().map(|relation| relation.name.clone()).collect(),
            places: OnceLock::new(),
            slots: std::array::from_fn(|_| Slot(AtomicUsize::new(NO_RULE))),
            leading: AtomicUsize::new(NO_RULE),
            mask: AtomicU64::new(u64::MAX),
            reason: OnceLock::new(),
        })
    }

    /// That of the database of this process that began to run last, if it still exists. This is for a program that runs
    /// one at a time, to report from an allocator or a watchdog. Others should keep each database's own.
    pub fn latest() -> Option<Arc<Self>> {
        LATEST.lock().upgrade()
    }

    /// Makes this the [latest](Self::latest).
    pub fn begin(self: &Arc<Self>) {
        *LATEST.lock() = Arc::downgrade(self);
    }

    /// Notes that no rule is running any more.
    pub fn end(&self) {
        self.leading.store(NO_RULE, Relaxed);
    }

    /// Says where each of the program's rules is written. Only the first call counts.
    pub fn locate(&self, places: impl FnOnce() -> Vec<Option<String>>) {
        self.places.get_or_init(places);
    }

    /// Notes that the work from now on is mainly for this rule.
    #[inline]
    pub fn lead(&self, rule: RuleId) {
        self.leading.store(rule.index(), Relaxed);
    }

    /// Does a part of one rule's work, beside which other threads may work on other rules.
    pub fn during<R>(&self, rule: RuleId, work: impl FnOnce() -> R) -> R {
        let Slot(slot) = &self.slots[rayon::current_thread_index().unwrap_or(0) % SLOTS];
        slot.store(rule.index(), Relaxed);
        let result = work();
        slot.store(NO_RULE, Relaxed);
        result
    }

    /// The id of a rule that is being evaluated now.
    pub fn rule_id(&self) -> Option<RuleId> {
        let slots = self.slots.iter().map(|Slot(slot)| slot).chain([&self.leading]);
        slots.map(|slot| slot.load(Relaxed)).find(|&rule| rule != NO_RULE).map(RuleId::new)
    }

    /// A rule that is being evaluated now. This allocates nothing, so it works when memory has run out.
    pub fn rule(&self) -> Option<RunningRule<'_>> {
        let rule = self.rule_id()?;
        let place = self.places.get().and_then(|places| places[rule.index()].as_deref());
        Some(RunningRule { head: &self.names[self.heads[rule]], place })
    }

    /// Makes any engine stop soon, with [`Error::Interrupted`] unless its host has an error of its own. It cannot be undone.
    pub fn interrupt(&self, reason: &str) {
        self.reason.get_or_init(|| reason.to_owned());
        self.mask.store(0, Relaxed);
    }

    /// Whether the run has been interrupted. If so, loops may have been cut short, and their results are wrong.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.mask.load(Relaxed) == 0
    }

    /// A word that is all ones until the run is interrupted, and zero from then on.
    pub fn mask(&self) -> &AtomicU64 {
        &self.mask
    }

    /// Fails if the run has been interrupted.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if !self.is_interrupted() {
            return Ok(());
        }
        Err(Error::Interrupted(self.reason.get().map_or("interrupted", String::as_str).to_owned()))
    }
}
