//! Facts on demand: what the host is asked for, and how it answers.

use std::time::{Duration, Instant};

use whither_compiler::ir::{Program, RelationId};
use whither_store::Values;

use crate::crew::Crew;
use crate::relation::Relation;
use crate::worker::Output;
use crate::{Error, Host, Shared};

/// Takes facts from a [`Host`]. Rules may run meanwhile, and add to the tables of values.
pub struct Supply<'a> {
    shared: &'a Shared,
    /// By relation.
    outputs: Vec<Output>,
}

impl<'a> Supply<'a> {
    pub(crate) fn new(shared: &'a Shared) -> Self {
        Self { shared, outputs: Vec::new() }
    }

    /// The program.
    pub fn program(&self) -> &'a Program {
        &self.shared.program
    }

    /// The tables of symbols and terms.
    pub fn values(&self) -> &'a Values {
        &self.shared.values
    }

    /// Adds a tuple.
    #[inline]
    pub fn insert(&mut self, relation: RelationId, tuple: &[u32]) {
        if self.outputs.len() <= relation {
            self.outputs.resize_with(relation + 1, Output::default);
        }
        let (&last, key) = tuple.split_last().unwrap_or((&0, &[]));
        self.outputs[relation].push_new(key, self.shared.sets.single(last));
    }

    pub(crate) fn into_outputs(self) -> Vec<(RelationId, Output)> {
        self.outputs.into_iter().enumerate().filter(|it| it.1.len() > 0).collect()
    }
}

/// Tuples of a driving relation that the host has not seen, end to end.
pub(crate) struct Request {
    driver: RelationId,
    pub(crate) tuples: Vec<u32>,
}

impl Request {
    /// Moves `cursor`, which is `None` the first time, to the end of the relation's log.
    pub(crate) fn new(
        driver: RelationId,
        cursor: &mut Option<u64>,
        relation: &mut Relation,
        shared: &Shared,
        crew: &Crew,
    ) -> Self {
        let (Relation { table, log, .. }, sets, mut tuples) = (relation, &shared.sets, Vec::new());
        match *cursor {
            None => table.for_each(sets, |tuple| tuples.extend_from_slice(tuple)),
            Some(cursor) => {
                for change in log.rows_since(cursor) {
                    let new = crew.with(|it| it.ops.difference(sets, table.sets()[change.row as usize], change.old));
                    sets.for_each(new, |last| tuples.extend(table.keys().key(change.row).iter().chain([&last])));
                }
            }
        }
        *cursor = Some(log.catch_up());
        Self { driver, tuples }
    }
}

/// The host's facts for `requests`, and how long they took.
pub(crate) fn ask(
    host: &mut dyn Host,
    requests: &[Request],
    shared: &Shared,
) -> Result<(Vec<(RelationId, Output)>, Duration), Error> {
    let (start, mut supply) = (Instant::now(), Supply::new(shared));
    for Request { driver, tuples } in requests.iter().filter(|it| !it.tuples.is_empty()) {
        host.supply(*driver, tuples, &mut supply)?;
    }
    Ok((supply.into_outputs(), start.elapsed()))
}
