//! How the caller of a long job hears of it, and stops it.

use std::sync::{Arc, OnceLock, Weak};

use anyhow::{Result, bail};
use parking_lot::Mutex;
use whither_runtime::Activity;

use crate::message::grouped;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Something is odd about the analysed program's files.
    Inputs,
    /// Something is odd about the user's rules or models.
    Rules,
    /// The results are of an earlier version of the program.
    Stale,
    /// The answer may be wrong or incomplete, since the analysis could not follow something.
    NotFollowed,
    /// The answer leaves out the JDK's own code, which is summarised.
    NotAnalysed,
    /// The method that was asked about never runs.
    NotReachable,
    /// The answer is coarser or shorter than was asked for.
    Approximate,
    /// A check says that its findings may be wrong or incomplete.
    Caveat,
    /// What was written will not be read back as it is.
    Output,
    /// The engine could not work as usual.
    Engine,
}

/// What the user should know beside an answer. It prints as `warning: ...` or `note: ...`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// A sentence for the user, which may quote the source on further lines.
    pub message: String,
    /// Whether it only says how to read the answer, and calls for no change.
    pub is_note: bool,
}

impl std::fmt::Display for Warning {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", if self.is_note { "note" } else { "warning" }, self.message)
    }
}

/// How far a run has got. It prints as `1,234 methods, 56,789 points-to facts`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is counted, and how many there are so far. An analysis on the native engine has `methods` and
    /// `points-to facts`. There is no total, since none is known before the end.
    pub counts: Vec<(String, u64)>,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = self.counts.iter().map(|(noun, count)| format!("{} {noun}", grouped(*count)));
        out.write_str(&Vec::from_iter(parts).join(", "))
    }
}

/// Stops jobs from another thread. Clones stop the same jobs.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<Switch>);

#[derive(Default)]
struct Switch {
    stop: OnceLock<Stop>,
    /// The runs that have begun under it.
    runs: Mutex<Vec<Weak<Activity>>>,
}

struct Stop {
    reason: String,
    is_limit: bool,
}

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the jobs that have it fail soon, and all later ones at once. Results that were stored before stay.
    pub fn cancel(&self) {
        self.stop(Stop { reason: "cancelled".to_owned(), is_limit: false });
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.stop.get().is_some()
    }

    fn stop(&self, stop: Stop) {
        let Stop { reason, .. } = self.0.stop.get_or_init(|| stop);
        for run in self.0.runs.lock().iter().filter_map(Weak::upgrade) {
            match run.rule() {
                Some(rule) => run.interrupt(&format!("{reason}, in {rule}")),
                None => run.interrupt(reason),
            }
        }
    }
}

/// Hears what happens in a job, from any of its threads.
pub trait Observer: Send + Sync {
    /// Is called as soon as there is a warning.
    fn warning(&self, warning: Warning);

    /// Is called about ten times a second while rules run.
    fn progress(&self, _progress: &Progress) {}

    /// Is called when rules have stopped running, well or not.
    fn evaluated(&self) {}

    /// Gets whole lines about a run that are no answer: profiles, plans, and what a watching run does.
    fn report(&self, _lines: &str) {}

    /// Is called often. If it says yes, [`Self::last_words`] follows.
    fn wants_last_words(&self) -> bool {
        false
    }

    /// Gets what the run would say of itself if it were stopped now, in case the process has to end before it can.
    fn last_words(&self, _lines: &str) {}
}

struct WithoutWarnings(Arc<dyn Observer>);

impl Observer for WithoutWarnings {
    fn warning(&self, _warning: Warning) {}

    fn progress(&self, progress: &Progress) {
        self.0.progress(progress);
    }

    fn evaluated(&self) {
        self.0.evaluated();
    }

    fn wants_last_words(&self) -> bool {
        self.0.wants_last_words()
    }

    fn last_words(&self, lines: &str) {
        self.0.last_words(lines);
    }
}

/// A job's line to its caller.
#[derive(Clone)]
pub struct Monitor {
    observer: Arc<dyn Observer>,
    cancellation: Cancellation,
}

impl Monitor {
    /// One that tells `observer` everything, and heeds `cancellation`.
    pub fn new(observer: Arc<dyn Observer>, cancellation: Cancellation) -> Self {
        Self { observer, cancellation }
    }

    /// One that tells the same observer all but warnings and notes.
    pub fn without_warnings(&self) -> Self {
        Self { observer: Arc::new(WithoutWarnings(self.observer.clone())), ..self.clone() }
    }

    /// Gives a warning.
    pub fn warn(&self, kind: WarningKind, message: impl Into<String>) {
        self.observer.warning(Warning { kind, message: message.into(), is_note: false });
    }

    /// Gives a [note](Warning::is_note).
    pub fn note(&self, kind: WarningKind, message: impl Into<String>) {
        self.observer.warning(Warning { kind, message: message.into(), is_note: true });
    }

    /// Who hears it.
    pub fn observer(&self) -> &dyn Observer {
        &*self.observer
    }

    /// Cancels the job because it has used too much, as `reason` says. It then explains what grew.
    pub fn stop_at_limit(&self, reason: &str) {
        self.cancellation.stop(Stop { reason: reason.to_owned(), is_limit: true });
    }

    /// Whether the job has been [stopped at a limit](Self::stop_at_limit).
    pub fn is_at_limit(&self) -> bool {
        self.cancellation.0.stop.get().is_some_and(|stop| stop.is_limit)
    }

    /// Why the job is to stop, if it is.
    pub(crate) fn reason_to_stop(&self) -> Option<&str> {
        self.cancellation.0.stop.get().map(|stop| stop.reason.as_str())
    }

    /// Fails if the job is to stop.
    pub fn check(&self) -> Result<()> {
        match self.reason_to_stop() {
            Some(reason) => bail!("{reason}"),
            None => Ok(()),
        }
    }

    /// Lets a cancellation interrupt this run. It fails if there has been one already.
    pub(crate) fn watch(&self, run: &Arc<Activity>) -> Result<()> {
        let mut runs = self.cancellation.0.runs.lock();
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Arc::downgrade(run));
        drop(runs);
        self.check()
    }
}
