//! `--engine dataflow`: on several processes, or again after each change.

mod hosts;
mod java;
mod watch;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use whither_dataflow::{Options, Session};
use whither_engine::{Engine, Error};

pub(super) use self::java::analyze;
use super::{grouped, limits};
use crate::load::Input;

#[derive(Default, clap::Args)]
pub(super) struct Flags {
    /// With the dataflow engine: share the work between the processes in this file, each a line of HOST:PORT or PORT
    #[arg(long, value_name = "FILE", requires = "process")]
    hosts: Option<PathBuf>,
    /// Which of them this is, from 0. Process 0 writes the results
    #[arg(long, value_name = "N", requires = "hosts")]
    process: Option<usize>,
    /// With the dataflow engine: keep running, and update the results whenever an input changes
    #[arg(long, conflicts_with = "hosts")]
    watch: bool,
}

/// What a command does with a session.
pub(super) trait Task {
    /// The files and directories that the inputs come from.
    fn sources(&self, engine: &Engine) -> Vec<PathBuf>;

    /// Gives the session the inputs as they are now. Returns how many facts have changed.
    fn load(&mut self, session: &mut Session) -> Result<usize>;

    /// Gives the session the other inputs that its results call for, if there are any.
    fn follow(&mut self, session: &mut Session) -> Result<Option<usize>> {
        let _ = session;
        Ok(None)
    }

    /// `start` is when this version of the inputs was first looked at.
    fn write(&mut self, engine: &Engine, start: Instant) -> Result<()>;
}

impl Flags {
    pub(super) fn are_given(&self) -> bool {
        self.hosts.is_some() || self.watch
    }

    pub(super) fn run(&self, engine: Engine, input: &Input, task: &mut dyn Task) -> Result<()> {
        let mut start = Instant::now();
        limits::locate_rules(&engine, &input.sources);
        input.reject_any(&whither_dataflow::refusals(engine.program()))?;
        let cluster =
            self.hosts.as_deref().zip(self.process).map(|(file, process)| hosts::read(file, process)).transpose()?;
        cluster.iter().cloned().for_each(hosts::exit_if_one_is_lost);
        let mut watcher = self.watch.then(|| watch::Watcher::new(task.sources(&engine)));
        let mut session = Session::new(engine, Options { cluster, is_incremental: self.watch, is_open: false })?;
        update(&mut session, task)??;
        let (held, traffic) = (session.publish()?, session.traffic()?);
        session.finish();
        if held.len() > 1 {
            tell!("tuples in each process: {}", held.into_iter().map(grouped).collect::<Vec<_>>().join("; "));
            tell!("{}", skew(&traffic));
        }
        if session.is_first() {
            task.write(&session.engine(), start)?;
        }
        let Some(watcher) = &mut watcher else {
            // The process is about to end, which frees everything faster.
            std::mem::forget(session);
            return Ok(());
        };
        tell!("watching for changes; stop with Ctrl-C");
        loop {
            watcher.wait()?;
            start = Instant::now();
            let outcome = update(&mut session, task)?.and_then(|changes| {
                let computed = start.elapsed().as_secs_f64();
                session.publish()?;
                task.write(&session.engine(), start)?;
                Ok(format!("{} facts changed; computed in {computed:.2} s", grouped(changes as u64)))
            });
            match outcome {
                Ok(report) => tell!("updated: {report}, and written after {:.2} s", start.elapsed().as_secs_f64()),
                Err(error) => tell!("error: {error:#}\nthe results stay as they were until the next change"),
            }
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
fn update(session: &mut Session, task: &mut dyn Task) -> Result<Result<usize>> {
    let (mut changes, mut loaded) = (0, task.load(session).map(Some));
    while let Ok(Some(count)) = loaded {
        changes += count;
        session.commit(&mut || within_limits().map_err(|error| Error::Host(error.into())))?;
        loaded = task.follow(session);
    }
    Ok(loaded.map(|_| changes))
}

fn within_limits() -> Result<()> {
    limits::exceeded().map_or(Ok(()), |limit| bail!("{limit}"))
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
