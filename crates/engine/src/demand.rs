//! Facts on demand: what the host is asked for, and its answers.

use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;
use whither_runtime::{Batch, Environment, Error, Host, Supply};

use crate::run::Run;

/// Tuples of a demand relation that the host has not seen.
pub(crate) struct Request {
    demand: RelationId,
    /// End to end.
    pub(crate) tuples: Vec<u32>,
}

impl Request {
    /// The tuples from `cursor` on in the relation's log, or all of them if it is `None`. Moves it to the log's end.
    pub(crate) fn new(run: &mut Run<'_>, demand: RelationId, cursor: &mut Option<u64>) -> Self {
        let table = run.database.table(demand);
        let sets = run.database.sets();
        let log = &mut run.relations[demand].log;
        let mut tuples = Vec::new();
        match *cursor {
            None => table.for_each(sets, |tuple| tuples.extend_from_slice(tuple)),
            Some(cursor) => {
                for change in log.rows_since(cursor) {
                    let new =
                        run.workers.with(|it| it.ops.difference(sets, table.sets()[change.row as usize], change.old));
                    sets.for_each(new, |last| tuples.extend(table.keys().key(change.row).iter().chain([&last])));
                }
            }
        }
        *cursor = Some(log.catch_up());
        Self { demand, tuples }
    }
}

/// What the host has supplied, and how long that took.
pub(crate) struct Answer {
    pub(crate) batches: Vec<(RelationId, Batch)>,
    pub(crate) time: Duration,
}

pub(crate) fn ask(host: &mut dyn Host, requests: &[Request], environment: &Environment) -> Result<Answer, Error> {
    let start = Instant::now();
    let mut supply = Supply::new(environment);
    for request in requests.iter().filter(|it| !it.tuples.is_empty()) {
        host.supply(request.demand, &request.tuples, &mut supply)?;
    }
    Ok(Answer { batches: supply.into_batches(), time: start.elapsed() })
}
