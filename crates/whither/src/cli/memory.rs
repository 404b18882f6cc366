//! Stops the process with a message before the system runs out of memory.

use std::sync::Mutex;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(20);

/// What the process is doing, for the message.
static ACTIVITY: Mutex<String> = Mutex::new(String::new());

pub(super) fn set_activity(activity: String) {
    if let Ok(mut current) = ACTIVITY.lock() {
        *current = activity;
    }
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

/// Watches the process's resident memory from another thread, on systems that have `/proc`.
/// Outputs are replaced only at the end, so stopping loses nothing.
pub(super) fn watch(limit: Option<u64>) {
    let Some(limit) = limit.or_else(|| Some(available()? / 10 * 9)) else { return };
    let watch = move || {
        while let Some(used) = kibibytes("/proc/self/status", "VmRSS:") {
            if used > limit {
                let activity = ACTIVITY.lock().map(|activity| activity.clone()).unwrap_or_default();
                eprintln!(
                    "error: stopped at the memory limit of {}{activity}; --max-memory sets the limit",
                    indicatif::HumanBytes(limit)
                );
                std::process::exit(1);
            }
            std::thread::sleep(INTERVAL);
        }
    };
    let _ = std::thread::Builder::new().spawn(watch);
}
