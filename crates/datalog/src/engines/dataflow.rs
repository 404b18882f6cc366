//! A session on the dataflow engine: on several processes, or again after each change.

use std::time::Instant;

use anyhow::Result;
use whither_dataflow::Options;
use whither_runtime::Database;
use whither_store::text::Style;

use super::changes::Watcher;
use super::{Execution, Kept, Session, Task, Watch};
use crate::message::grouped;
use crate::{Input, Monitor};

impl Session for whither_dataflow::Session {
    fn replace_inputs(&mut self, fill: &mut dyn FnMut(&mut Database) -> Result<()>) -> Result<usize> {
        self.load(fill)
    }

    fn add_inputs(&mut self, fill: &mut dyn FnMut(&mut Database) -> Result<()>) -> Result<usize> {
        self.add(fill)
    }

    fn demanded(&self, relation: &str) -> Vec<String> {
        let database = self.database();
        let Some(id) = database.program().find(relation) else { return Vec::new() };
        let columns = database.program().relations[id].reprs().into_iter().cycle();
        let values = self.demand(id).into_iter().zip(columns);
        values.map(|(value, repr)| database.values().show(repr, value, Style::Plain)).collect()
    }
}

pub(super) fn run(
    execution: &Execution,
    database: Database,
    input: &Input,
    monitor: &Monitor,
    task: &mut dyn Task,
) -> Result<()> {
    let (start, report) = (Instant::now(), |line: &str| monitor.observer().report(&format!("{line}\n")));
    input.reject_any(&whither_dataflow::refusals(database.program()))?;
    Watch::new(input, monitor).register(&database)?;
    let watcher = if execution.watch { Some(Watcher::new(task.sources(&database))) } else { None };
    let options = Options { cluster: execution.cluster.clone(), is_incremental: execution.watch, is_open: false };
    let mut session = Kept::new(whither_dataflow::Session::new(database, options)?, false);
    update(&mut session, task)??;
    let (held, traffic) = (session.publish()?, session.traffic()?);
    session.finish();
    if held.len() > 1 {
        report(&format!("tuples in each process: {}", Vec::from_iter(held.into_iter().map(grouped)).join("; ")));
        report(&skew(&traffic));
    }
    if session.is_first() {
        task.write(&session.database(), start)?;
    }
    let Some(mut watcher) = watcher else {
        session.is_last = execution.is_last;
        return Ok(());
    };
    report("watching for changes; stop with Ctrl-C");
    loop {
        watcher.wait(monitor)?;
        let start = Instant::now();
        let outcome = update(&mut session, task)?.and_then(|changes| {
            let computed = start.elapsed().as_secs_f64();
            session.publish()?;
            task.write(&session.database(), start)?;
            Ok(format!("{} facts changed; computed in {computed:.2} s", grouped(changes as u64)))
        });
        match outcome {
            Ok(done) => report(&format!("updated: {done}, and written after {:.2} s", start.elapsed().as_secs_f64())),
            Err(error) => report(&format!("error: {error:#}\nthe results stay as they were until the next change")),
        }
    }
}

/// How evenly the rows that were routed would be spread over more processes.
fn skew(traffic: &[u64]) -> String {
    let total: u64 = traffic.iter().sum();
    let over_mean = |count: usize| {
        let shares = (0..count).map(|process| traffic.iter().skip(process).step_by(count).sum::<u64>());
        (shares.max().unwrap_or(0) * count as u64) as f64 / total.max(1) as f64
    };
    let [few, some, many] = [4, 16, 64].map(over_mean);
    format!(
        "rows routed: {}; the busiest of 4, 16 or 64 processes would get {few:.2}, {some:.2} or {many:.2} times the mean",
        grouped(total)
    )
}

/// Returns how many facts have changed. After the inner error, which is in the inputs, the session can go on.
fn update(session: &mut whither_dataflow::Session, task: &mut dyn Task) -> Result<Result<usize>> {
    let (mut changes, mut loaded) = (0, task.load(session).map(Some));
    while let Ok(Some(count)) = loaded {
        changes += count;
        // A cancellation interrupts it.
        session.commit(&mut || Ok(()))?;
        loaded = task.follow(session);
    }
    Ok(loaded.map(|_| changes))
}

#[cfg(test)]
mod tests {
    #[test]
    fn one_heavy_key_weighs_more_among_more_processes() {
        let mut traffic = [1; 64];
        traffic[21] = 65;
        assert!(
            super::skew(&traffic)
                .ends_with("128; the busiest of 4, 16 or 64 processes would get 2.50, 8.50 or 32.50 times the mean")
        );
    }
}
