//! Stops a run that takes too long, or before the system runs out of memory.
//!
//! A watchdog thread asks the run to stop, so that it can say what grew. If it does not stop soon,
//! the watchdog ends the process. Outputs are replaced only at the end, so neither loses anything.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(20);
/// How long a run has to stop by itself and say what grew, for each started 2 GiB that it must look through.
const GRACE: Duration = Duration::from_secs(10);

static EXCEEDED: OnceLock<Exceeded> = OnceLock::new();

/// A limit that has been passed.
#[derive(Clone, Debug)]
pub(super) struct Exceeded(String);

impl std::fmt::Display for Exceeded {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "stopped at the {}", self.0)
    }
}

pub(super) fn exceeded() -> Option<&'static Exceeded> {
    EXCEEDED.get()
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

/// A field of a file of `/proc` that counts kibibytes, in bytes.
fn kibibytes(file: &str, field: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    Some(text.lines().find_map(|line| line.strip_prefix(field))?.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// The memory of the machine, or of the container if that has less.
fn available() -> Option<u64> {
    let container =
        std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|limit| limit.trim().parse().ok());
    kibibytes("/proc/meminfo", "MemTotal:").into_iter().chain(container).min()
}

/// The limit on memory, if `asked` is what the command line says.
pub(super) fn memory(asked: Option<u64>) -> Option<u64> {
    asked.or_else(|| Some(available()? / 100 * 85))
}

/// Starts the watchdog. It sees resident memory only on systems that have `/proc`.
pub(super) fn watch(memory: Option<u64>, time: Option<Duration>) {
    let memory = self::memory(memory).unwrap_or(u64::MAX);
    let (start, mut asked) = (Instant::now(), None);
    let watch = move || loop {
        let used = kibibytes("/proc/self/status", "VmRSS:").unwrap_or(0);
        let limit = match time {
            _ if used > memory => Some(format!("memory limit of {} (--max-memory)", indicatif::HumanBytes(memory))),
            Some(time) if start.elapsed() > time => Some(format!("time limit of {time:?} (--timeout)")),
            _ => None,
        };
        if let Some(limit) = limit.map(|limit| EXCEEDED.get_or_init(|| Exceeded(limit))).or(exceeded()) {
            let has_had_time = asked.get_or_insert_with(Instant::now).elapsed() > GRACE * (1 + (used >> 31) as u32);
            if has_had_time || used.saturating_sub(memory) > (memory / 8).max(256 << 20) {
                tell!("error: {limit}");
                std::process::exit(1);
            }
        }
        std::thread::sleep(INTERVAL);
    };
    let _ = std::thread::Builder::new().spawn(watch);
}
