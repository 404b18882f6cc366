//! Waits for files to change, by looking at their sizes and times.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use walkdir::WalkDir;

use crate::Monitor;
use crate::protect::{RELATIONS_FILE, SUMMARY_FILE};

const INTERVAL: Duration = Duration::from_millis(200);

type Listing = Vec<(PathBuf, u64, Option<SystemTime>)>;

pub(super) struct Watcher {
    roots: Vec<PathBuf>,
    seen: Listing,
}

/// Of a directory, which may hold the results too, only what a class path can use.
fn list(roots: &[PathBuf]) -> Listing {
    let entries = roots.iter().flat_map(|root| WalkDir::new(root).follow_links(true).sort_by_file_name()).flatten();
    let is_result = |name: &str| name.starts_with('.') || [RELATIONS_FILE, SUMMARY_FILE].contains(&name);
    let files = entries
        .filter(|it| it.file_type().is_file() && (it.depth() == 0 || !is_result(&it.file_name().to_string_lossy())));
    files
        .filter_map(|it| it.metadata().ok().map(|about| (it.into_path(), about.len(), about.modified().ok())))
        .collect()
}

impl Watcher {
    pub(super) fn new(roots: Vec<PathBuf>) -> Self {
        Self { seen: list(&roots), roots }
    }

    /// Returns once something has changed and then stood still, as a compiler writes many files.
    pub(super) fn wait(&mut self, monitor: &Monitor) -> Result<()> {
        let mut last = self.seen.clone();
        loop {
            std::thread::sleep(INTERVAL);
            monitor.check()?;
            let before = std::mem::replace(&mut last, list(&self.roots));
            if last == before && last != self.seen {
                self.seen = last;
                return Ok(());
            }
        }
    }
}
