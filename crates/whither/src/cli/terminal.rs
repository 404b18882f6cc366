//! Shows on standard error what the library has to say: warnings, reports, and that a long run is getting on.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use whither_datalog::{Cancellation, Monitor, Observer, Progress, Warning};

use super::limits;

/// At how many percent of a limit an analysis first notes what has grown, and after how many more it does so again.
const FIRST_NOTE: u32 = 40;
const NOTE_EVERY: u32 = 15;

struct Terminal {
    /// There is one while rules run.
    bar: Mutex<Option<ProgressBar>>,
    /// How close to a limit the run must come for the next note.
    next_note: AtomicU32,
}

/// One that shows everything.
pub(super) fn monitor() -> Monitor {
    Monitor::new(
        Arc::new(Terminal { bar: Mutex::new(None), next_note: AtomicU32::new(FIRST_NOTE) }),
        Cancellation::new(),
    )
}

/// Prints whole lines to standard error, if anybody still reads it.
pub(super) fn show(lines: &str) {
    let _ = std::io::Write::write_all(&mut std::io::stderr(), lines.as_bytes());
}

impl Observer for Terminal {
    fn warning(&self, warning: Warning) {
        tell!("{warning}");
    }

    fn report(&self, lines: &str) {
        show(lines);
    }

    fn progress(&self, progress: &Progress) {
        let spinner = || {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        };
        self.bar
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert_with(spinner)
            .set_message(progress.to_string());
    }

    fn evaluated(&self) {
        if let Some(bar) = self.bar.lock().unwrap_or_else(PoisonError::into_inner).take() {
            bar.finish_and_clear();
        }
        limits::begin_explaining();
    }

    /// The watchdog cannot look into the engine, and may have to end the process before the engine stops.
    fn wants_last_words(&self) -> bool {
        limits::closeness() >= self.next_note.load(Relaxed)
    }

    fn last_words(&self, lines: &str) {
        self.next_note.store(limits::closeness() + NOTE_EVERY, Relaxed);
        limits::leave_last_words(lines);
    }
}
