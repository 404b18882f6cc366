//! What the engine keeps beside the database while it evaluates some strata.

use std::time::Instant;

use whither_compiler::ids::IdVec;
use whither_compiler::ir::{RelationId, StratumId};
use whither_runtime::{Batch, Database, Detail, Error, Host, Parts, Progress};
use whither_store::Set;

use crate::Options;
use crate::jit::Jit;
use crate::relation::Relation;
use crate::term_index::TermIndexes;
use crate::workers::Workers;

/// A collection reads every row's handle too, which costs about as much as marking this many bytes of sets.
const BYTES_PER_ROW: usize = 8;

pub(crate) struct Run<'a> {
    pub(crate) database: &'a mut Database,
    pub(crate) options: &'a Options,
    pub(crate) relations: IdVec<RelationId, Relation>,
    pub(crate) terms: TermIndexes,
    pub(crate) workers: Workers,
    pub(crate) jit: Jit,
    /// How many tags have been given to jobs.
    tags: u64,
    /// How many merges the running stratum has had, if proofs are wanted.
    clock: u32,
    /// The size of the pool of sets at which to collect it.
    collect_at: usize,
}

impl<'a> Run<'a> {
    pub(crate) fn new(database: &'a mut Database, options: &'a Options) -> Self {
        Self {
            relations: database.program().relations.iter().map(Relation::new).collect(),
            terms: TermIndexes::default(),
            workers: Workers::new(options.parallel_work),
            jit: Jit::new(options.code_bytes),
            tags: 0,
            clock: 0,
            collect_at: options.collect_bytes,
            database,
            options,
        }
    }

    /// Notes that a stratum is complete, and frees what no other will read.
    pub(crate) fn complete(&mut self, stratum: StratumId) {
        for relation in self.database.complete(stratum) {
            self.relations[relation].indexes.clear();
        }
    }

    /// A number that no job has had.
    pub(crate) fn next_tag(&mut self) -> u64 {
        self.tags += 1;
        self.tags
    }

    pub(crate) fn report(&self, host: &mut dyn Host) -> Result<(), Error> {
        let rule = self.database.profile().current_rule.map(|rule| &self.database.program().rules[rule]);
        host.progress(Progress { database: self.database, rule, detail: Detail::Tables })
    }

    /// If proofs are wanted, sets the inputs of a stratum apart from what it will derive, and restarts the clock.
    pub(crate) fn start_histories(&mut self, stratum: StratumId) {
        let Parts { environment, contents, .. } = self.database.parts_mut();
        if !environment.options.proofs {
            return;
        }
        let stratum = &environment.program.strata[stratum];
        let mut atoms = stratum.rules.iter().flat_map(|&rule| environment.program.rules[rule].atoms());
        let is_recursive = atoms.any(|(_, atom)| stratum.relations.contains(&atom.relation));
        for &relation in &stratum.relations {
            self.workers.with(|it| contents[relation].note_pending_as_given(&environment.sets, &mut it.ops));
            if is_recursive {
                contents[relation].history.start_recording();
            }
        }
        self.clock = 0;
    }

    /// Makes the host's facts pending, and returns their relations. If proofs are wanted they are noted as inputs, so
    /// this must come before anything that rules have derived is pending.
    pub(crate) fn receive_supplied(&mut self, batches: Vec<(RelationId, Batch)>) -> Vec<RelationId> {
        let Parts { environment, contents, .. } = self.database.parts_mut();
        let mut relations = Vec::with_capacity(batches.len());
        for (relation, batch) in batches {
            relations.push(relation);
            contents[relation].receive(batch);
            if environment.options.proofs {
                self.workers.with(|it| contents[relation].note_pending_as_given(&environment.sets, &mut it.ops));
            }
        }
        relations
    }

    /// If proofs are wanted, gives one time to all that has just been merged into `relations`.
    pub(crate) fn date(&mut self, relations: impl IntoIterator<Item = RelationId>) {
        let Parts { environment, contents, .. } = self.database.parts_mut();
        if !environment.options.proofs {
            return;
        }
        self.clock = self.clock.saturating_add(1);
        for relation in relations {
            self.workers.with(|it| contents[relation].history.date(self.clock, &environment.sets, &mut it.ops));
        }
    }

    /// Frees unused sets once there are enough new ones to pay for looking. The caller still uses those in `kept`.
    pub(crate) fn collect_sets(&mut self, kept: impl Iterator<Item = Set>) {
        if self.database.parts_mut().environment.sets.bytes() < self.collect_at {
            return;
        }
        let start = Instant::now();
        self.workers.forget();
        let logged = self.relations.iter().flat_map(|relation| relation.log.roots());
        self.database.collect_sets(logged.chain(self.terms.roots()).chain(kept));

        // The next collection waits for garbage in proportion to its own cost, so collecting is linear in all.
        let Parts { environment, contents, profile } = self.database.parts_mut();
        let live = environment.sets.bytes();
        let rows: usize = contents.iter().map(|it| it.table.sets().len()).sum();
        self.collect_at = live + self.options.collect_bytes.max(live / 2 + BYTES_PER_ROW * rows);
        profile.collecting += start.elapsed();
    }
}
