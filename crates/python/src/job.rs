//! Does long work without the GIL, and stops it at Ctrl-C.
//!
//! The work runs on a thread of its own, which never touches Python. The caller's thread waits for it, and takes the
//! GIL now and then to run signal handlers and the progress callback. If either raises, the work is cancelled.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use whither::{Cancellation, Control, Progress};

use crate::answers::Converter;
use crate::errors::{CancelledError, Error, describe_panic, exception, no_threads};

/// How long a signal may wait for its handler. A person does not notice that.
const TICK: Duration = Duration::from_millis(25);
/// How long cancelled work gets to stop. Rules stop well within that, but compiling and sorting go on to their end.
const GRACE: Duration = Duration::from_millis(500);
/// That of a main thread, on which the command answers the same questions.
const STACK_BYTES: usize = 8 << 20;

/// `whither._arguments.Settings`.
pub struct Settings<'py> {
    py: Python<'py>,
    jobs: Option<usize>,
    timeout: Option<f64>,
    progress: Option<Bound<'py, PyAny>>,
}

impl<'py> FromPyObject<'_, 'py> for Settings<'py> {
    type Error = PyErr;

    fn extract(settings: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self {
            py: settings.py(),
            jobs: settings.getattr("jobs")?.extract()?,
            timeout: settings.getattr("timeout")?.extract()?,
            progress: Some(settings.getattr("progress")?).filter(|callback| !callback.is_none()),
        })
    }
}

impl<'py> Settings<'py> {
    pub fn py(&self) -> Python<'py> {
        self.py
    }
}

/// One call from Python. It may do several pieces of work, which share its time limit.
pub struct Job<'py> {
    py: Python<'py>,
    settings: Settings<'py>,
    start: Instant,
    /// How long to wait for cancelled work. After that it is left to end by itself.
    grace: Duration,
}

enum Event<T> {
    Progress(Progress),
    Done(PyResult<T>),
}

impl<'py> Job<'py> {
    pub fn new(settings: Settings<'py>) -> Self {
        Self { py: settings.py, settings, start: Instant::now(), grace: GRACE }
    }

    /// For work that writes files. That must not go on once the call has returned, unless a second Ctrl-C insists.
    pub fn writing(self) -> Self {
        Self { grace: Duration::MAX, ..self }
    }

    pub fn py(&self) -> Python<'py> {
        self.py
    }

    /// The number of threads, or 0 for one on each core.
    fn threads(&self) -> usize {
        self.settings.jobs.unwrap_or(0)
    }

    /// Fails if a signal handler raises, or if the time is up.
    pub fn check(&self) -> PyResult<()> {
        self.py.check_signals()?;
        match self.settings.timeout {
            Some(seconds) if self.start.elapsed().as_secs_f64() >= seconds => {
                Err(CancelledError::new_err(format!("stopped at the timeout of {seconds} s")))
            }
            _ => Ok(()),
        }
    }

    /// Does `work`, which should heed the control that it gets.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Control) -> Result<T, whither::Error> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut events) = sync_channel(1);
        let cancellation = Cancellation::new();
        let mut control = Control::new().threads(self.threads()).cancellation(cancellation.clone());
        if self.settings.progress.is_some() {
            let sender = sender.clone();
            // A slow callback misses reports, and does not hold the work up.
            control = control.on_progress(move |progress| _ = sender.try_send(Event::Progress(progress.clone())));
        }
        let worker = move || {
            let outcome = match catch_unwind(AssertUnwindSafe(|| work(control))) {
                Ok(outcome) => outcome.map_err(exception),
                Err(panic) => Err(Error::new_err(describe_panic(&*panic))),
            };
            // Nobody listens to work that has been left to end by itself.
            let _ = sender.send(Event::Done(outcome));
        };
        std::thread::Builder::new().name("whither".into()).stack_size(STACK_BYTES).spawn(worker).map_err(no_threads)?;

        loop {
            let heard = match self.next(&mut events)? {
                Some(Event::Done(outcome)) => return outcome,
                Some(Event::Progress(progress)) => self.report(&progress),
                None => Ok(()),
            };
            if let Err(reason) = heard.and_then(|()| self.check()) {
                cancellation.cancel();
                self.wait_for_the_end(&mut events)?;
                return Err(reason);
            }
        }
    }

    /// Waits a tick for an event.
    fn next<T: Send>(&self, events: &mut Receiver<Event<T>>) -> PyResult<Option<Event<T>>> {
        match self.py.detach(move || events.recv_timeout(TICK)) {
            Ok(event) => Ok(Some(event)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::new_err("internal error: the work gave no answer")),
        }
    }

    fn report(&self, progress: &Progress) -> PyResult<()> {
        if let Some(callback) = &self.settings.progress {
            callback.call1((Converter::new(self.py)?.convert(progress)?,))?;
        }
        Ok(())
    }

    fn wait_for_the_end<T: Send>(&self, events: &mut Receiver<Event<T>>) -> PyResult<()> {
        let cancelled = Instant::now();
        while cancelled.elapsed() < self.grace && !matches!(self.next(events)?, Some(Event::Done(_))) {
            self.py.check_signals()?;
        }
        Ok(())
    }
}
