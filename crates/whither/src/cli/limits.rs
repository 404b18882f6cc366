//! Stops a run that takes too long, or before the system runs out of memory.
//!
//! Outputs are replaced only at the end, so a run that is stopped loses nothing.

mod cgroup;
mod system;
mod watchdog;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use whither_datalog::Monitor;
use whither_runtime::Activity;

use self::system::Gauge;
pub(super) use self::system::address_space_left;
use self::watchdog::Watchdog;

static EXCEEDED: OnceLock<Exceeded> = OnceLock::new();
static CLOSENESS: AtomicU32 = AtomicU32::new(0);
static IS_EXPLAINING: AtomicBool = AtomicBool::new(false);
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());

/// A limit that has been passed. It prints with the rule that is running, if there is one.
#[derive(Clone, Debug)]
enum Exceeded {
    Memory(u64),
    Time(Duration),
}

impl Exceeded {
    /// The message without the rule.
    fn cause(&self) -> String {
        match *self {
            Self::Memory(bytes) => {
                format!("stopped at the memory limit of {} (--max-memory)", indicatif::HumanBytes(bytes))
            }
            Self::Time(time) => format!("stopped at the time limit of {time:?} (--timeout)"),
        }
    }
}

impl std::fmt::Display for Exceeded {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.cause())?;
        match Activity::latest().as_deref().and_then(Activity::rule) {
            Some(rule) => write!(out, ", in {rule}"),
            None => Ok(()),
        }
    }
}

/// How many percent of its nearest limit the run has used.
pub(super) fn closeness() -> u32 {
    CLOSENESS.load(Relaxed)
}

/// Leaves lines to print after the message, in case the watchdog has to end the process.
pub(super) fn leave_last_words(lines: &str) {
    if let Ok(mut words) = LAST_WORDS.lock() {
        *words = format!("\n{}", lines.trim_end());
    }
}

/// If a limit has stopped evaluation, asks for a little more time, as only the explanation is left to do.
pub(super) fn begin_explaining() {
    IS_EXPLAINING.store(EXCEEDED.get().is_some(), Relaxed);
}

pub(super) fn parse_duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds =
        units.iter().find_map(|(unit, seconds)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds));
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).filter(|it| !it.is_zero());
    duration.ok_or_else(|| "expected a time such as 90s, 10m or 2h".to_owned())
}

pub(super) fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let number = lower.trim_end_matches('b').trim_end_matches('i');
    let unit = number.chars().last().and_then(|last| "kmgt".find(last));
    let size: Option<f64> = number[..number.len() - usize::from(unit.is_some())].trim().parse().ok();
    let bytes =
        size.map(|size| size * 1024f64.powi(unit.map_or(0, |unit| unit as i32 + 1))).filter(|&bytes| bytes >= 1.0);
    bytes.map(|bytes| bytes as u64).ok_or_else(|| "expected a size such as 8G or 500M".to_owned())
}

/// The limit on memory, if `asked` is what the command line says.
pub(super) fn memory(asked: Option<u64>) -> Option<u64> {
    asked.or_else(|| Some(system::available()? / 100 * 85))
}

/// Starts the watchdog of the job that has `monitor`.
pub(super) fn watch(asked_memory: Option<u64>, time: Option<Duration>, monitor: Monitor) {
    let start = Instant::now();
    let mut gauge = Gauge::new();
    if gauge.as_mut().and_then(Gauge::resident).is_none() && asked_memory.is_some() {
        tell!("warning: --max-memory has no effect, as this system does not say how much memory is in use");
    }
    let watchdog = Watchdog { start, time, memory: memory(asked_memory).zip(gauge), monitor };
    if let Err(cause) = std::thread::Builder::new().spawn(move || watchdog.run()) {
        // To go on would be to ignore the limits.
        tell!("error: cannot start threads: {cause}");
        std::process::exit(1);
    }
}
