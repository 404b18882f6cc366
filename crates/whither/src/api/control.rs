//! Threads, progress and cancellation for a job, and the warnings that come back with its answer.

use std::sync::{Arc, Mutex, PoisonError};

use whither_datalog::{Cancellation, Monitor, Observer, Progress, Warning};

use super::Error;

type Listener = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How a job runs: on how many threads, who hears of its progress, and what can stop it.
///
/// ```
/// use whither::{Cancellation, Control, Database, ErrorKind};
///
/// let mut endless = Database::from_text(".decl n(x: number)  n(0).  n(x + 1) :- n(x).")?;
/// let cancellation = Cancellation::new();
/// let control = Control::new().cancellation(cancellation.clone());
/// endless.set_control(control.on_progress(move |_| cancellation.cancel()));
/// assert_eq!(endless.run().err().map(|error| error.kind()), Some(ErrorKind::Cancelled));
/// # Ok::<(), whither::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Control {
    pub(super) threads: usize,
    listener: Option<Listener>,
    cancellation: Cancellation,
}

/// A value, and what its reader should know beside it. It dereferences to the value, and iterates over a list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer<T> {
    /// What was asked for.
    pub value: T,
    /// Such as that the value may be incomplete. The command line prints these to standard error.
    pub warnings: Vec<Warning>,
}

impl<T> std::ops::Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: IntoIterator> IntoIterator for Answer<T> {
    type Item = T::Item;
    type IntoIter = T::IntoIter;

    fn into_iter(self) -> Self::IntoIter {
        self.value.into_iter()
    }
}

struct Collector {
    warnings: Mutex<Vec<Warning>>,
    listener: Option<Listener>,
}

impl Observer for Collector {
    fn warning(&self, warning: Warning) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    fn progress(&self, progress: &Progress) {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
    }
}

impl Control {
    /// A thread for each core, no progress, and nothing to stop the job.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads. With 0 there is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `listener` about ten times a second while rules run, on one of the job's threads.
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Lets `cancellation` stop the job, which then fails with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    /// Does a job that runs no rules, on the calling thread.
    pub(super) fn read<T>(&self, job: impl FnOnce(&Monitor) -> anyhow::Result<T>) -> Result<Answer<T>, Error> {
        let collector = Arc::new(Collector { warnings: Mutex::default(), listener: self.listener.clone() });
        let monitor = Monitor::new(collector.clone(), self.cancellation.clone());
        match monitor.check().and_then(|()| job(&monitor)) {
            Ok(value) => {
                let warnings = std::mem::take(&mut *collector.warnings.lock().unwrap_or_else(PoisonError::into_inner));
                Ok(Answer { value, warnings })
            }
            Err(cause) if self.cancellation.is_cancelled() => Err(Error::cancelled(cause)),
            Err(cause) => Err(Error::new(cause)),
        }
    }

    /// Does a job that compiles or runs rules, on threads of its own.
    pub(super) fn run<T: Send>(
        &self,
        job: impl FnOnce(&Monitor) -> anyhow::Result<T> + Send,
    ) -> Result<Answer<T>, Error> {
        self.read(|monitor| whither_datalog::thread_pool(self.threads)?.install(|| job(monitor)))
    }
}
