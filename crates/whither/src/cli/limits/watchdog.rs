//! The thread that holds a run to its limits.
//!
//! At a limit it interrupts the engine, so that the command can say what grew. Much cannot be interrupted,
//! such as reading a file or one operation on diagrams. So if the run goes on for long, or its memory
//! keeps growing, the watchdog names the rule itself and ends the process.

use std::io::IsTerminal;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use whither_datalog::Monitor;

use super::system::Gauge;
use super::{CLOSENESS, EXCEEDED, Exceeded, IS_EXPLAINING, LAST_WORDS};

/// How long a run has to stop by itself, and how long if it has stopped evaluating and is saying what grew.
const GRACE: Duration = Duration::from_millis(500);
const GRACE_TO_EXPLAIN: Duration = Duration::from_millis(1200);
/// The process is ended once it is over its memory by one part in this many. It grows a little more as it ends.
const MEMORY_GRACE: u64 = 32;

const LONGEST_PAUSE: Duration = Duration::from_millis(100);
const SHORTEST_PAUSE: Duration = Duration::from_micros(300);
/// More bytes than a process can fill in a second. It says how long memory may go unwatched.
const FASTEST_GROWTH: f64 = 32e9;

pub(super) struct Watchdog {
    pub(super) start: Instant,
    pub(super) time: Option<Duration>,
    /// The limit, and what measures against it.
    pub(super) memory: Option<(u64, Gauge)>,
    pub(super) monitor: Monitor,
}

impl Watchdog {
    pub(super) fn run(mut self) -> ! {
        let mut exceeded_at = None;
        loop {
            let (used, allowed) = match &mut self.memory {
                Some((limit, gauge)) => (gauge.resident().unwrap_or(0), *limit),
                None => (0, u64::MAX),
            };
            let (elapsed, time) = (self.start.elapsed(), self.time.unwrap_or(Duration::MAX));
            let closeness = elapsed.div_duration_f64(time).max(used as f64 / allowed as f64);
            CLOSENESS.store((100.0 * closeness) as u32, Relaxed);
            if used > allowed {
                EXCEEDED.get_or_init(|| Exceeded::Memory(allowed));
            } else if elapsed > time {
                EXCEEDED.get_or_init(|| Exceeded::Time(time));
            }

            let ceiling = allowed.saturating_add(allowed / MEMORY_GRACE);
            if let Some(exceeded) = EXCEEDED.get() {
                self.monitor.stop_at_limit(&exceeded.cause());
                let grace = if IS_EXPLAINING.load(Relaxed) { GRACE_TO_EXPLAIN } else { GRACE };
                if used > ceiling || exceeded_at.get_or_insert_with(Instant::now).elapsed() > grace {
                    end(exceeded);
                }
            }
            let safe_pause = Duration::from_secs_f64((ceiling - used) as f64 / FASTEST_GROWTH);
            let until_timeout = time.checked_sub(elapsed).unwrap_or(LONGEST_PAUSE);
            std::thread::sleep(safe_pause.min(until_timeout).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
    }
}

fn end(exceeded: &Exceeded) -> ! {
    // The lock is never given back, so the command cannot add a message of its own.
    let stderr = std::io::stderr().lock();
    let clear_progress = if stderr.is_terminal() { "\r\x1b[K" } else { "" };
    let last_words = LAST_WORDS.lock().map(|words| words.clone()).unwrap_or_default();
    tell!("{clear_progress}error: {exceeded}{last_words}");
    std::process::exit(1);
}
