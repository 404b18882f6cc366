//! How much memory this process has, and may have, on Linux, macOS and Windows.

use std::path::Path;

use sysinfo::{MemoryRefreshKind, Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// The memory of the machine, or of the process's control group if that has less.
pub(super) fn available() -> Option<u64> {
    let mut machine = None;
    if let Ok(mut system) = System::new() {
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    }
    machine.into_iter().chain(super::cgroup::memory_limit(Path::new("/"))).min()
}

/// How many more bytes can be reserved, if `ulimit -v` or `-d` limits that.
pub(in crate::cli) fn address_space_left() -> Option<u64> {
    let limit: u64 = cfg_select! {
        unix => {{
            use rustix::process::{Resource, getrlimit};
            [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
        }}
        _ => None,
    }?;
    let reserved = Gauge::new().and_then(|mut gauge| Some(gauge.read()?.virtual_memory()));
    Some(limit.saturating_sub(reserved.unwrap_or(0)))
}

/// Measures this process.
pub(super) struct Gauge {
    system: System,
    process: Pid,
}

impl Gauge {
    pub(super) fn new() -> Option<Self> {
        Some(Self { system: System::new().ok()?, process: sysinfo::get_current_pid().ok()? })
    }

    fn read(&mut self) -> Option<&Process> {
        let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
        self.system.refresh_processes_specifics(ProcessesToUpdate::Some(&[self.process]), false, wanted);
        self.system.process(self.process)
    }

    /// The bytes that it has in memory.
    pub(super) fn resident(&mut self) -> Option<u64> {
        Some(self.read()?.memory())
    }
}
