//! Sets the process up, and ends it with one message if the system refuses it memory or a thread.
//!
//! The allocator, the C library and the threads all reserve far more address space than they use. That
//! costs nothing unless the space is limited, as by `ulimit -v`. Then each is told to reserve less.

#![allow(unsafe_code)]

mod allocator;

use std::fmt::Arguments;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use libmimalloc_sys::{mi_option_set_default, mi_option_t};
use whither_runtime::{Activity, STACK_BYTES};

pub use self::allocator::Allocator;

/// `mi_option_purge_delay` and `mi_option_arena_reserve` of `mimalloc.h`.
const PURGE_DELAY: mi_option_t = 15;
const ARENA_RESERVE: mi_option_t = 23;
/// How many kibibytes the allocator reserves at a time in a limited address space. It would take a gibibyte.
const SMALL_ARENA: std::ffi::c_long = 32 << 10;

/// Tells the allocator how much to reserve at a time. It is best called before the first allocation.
///
/// # Safety
/// No other thread may be running.
pub unsafe extern "C" fn size_arenas() {
    if address_space().is_some() {
        // SAFETY: as required of the caller.
        unsafe { mi_option_set_default(ARENA_RESERVE, SMALL_ARENA) };
    }
}

/// Sets the allocator and the C library up for the command.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn prepare() {
    // Freed memory is soon needed again, and the kernel would have to clear it each time.
    // SAFETY: options may be set while there is only one thread.
    unsafe { mi_option_set_default(PURGE_DELAY, -1) };
    if let Some(limit) = address_space() {
        // SAFETY: as required of the caller.
        unsafe { economise(limit) };
    }
    report_refused_threads();
}

/// The limit on the address space, or on its writable part, if there is one.
fn address_space() -> Option<u64> {
    cfg_select! {
        unix => {
            use rustix::process::{Resource, getrlimit};
            [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
        }
        _ => None,
    }
}

/// # Safety
/// No other thread may be running.
unsafe fn economise(limit: u64) {
    // SAFETY: options and the environment may be changed while there is only one thread.
    unsafe {
        size_arenas();
        // The C library would reserve 64 MiB for each thread.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        libc::mallopt(libc::M_ARENA_MAX, 1);
        // By default there are only as many threads as have their stacks in a quarter of the space.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = (limit / 4 / STACK_BYTES as u64).clamp(1, cores as u64);
        for (name, value) in [("RAYON_NUM_THREADS", threads), ("OXIDD_STACK_SIZE", STACK_BYTES as u64)] {
            if std::env::var_os(name).is_none() {
                std::env::set_var(name, value.to_string());
            }
        }
    }
}

/// OxiDD, rayon and the standard library panic if a thread cannot get its stacks. Only the text of the panic tells.
fn report_refused_threads() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let text = panic.payload_as_str().unwrap_or_default();
        let signs = ["kind: WouldBlock", "kind: OutOfMemory", "alternative stack"];
        if signs.iter().any(|sign| text.contains(sign)) {
            give_up(format_args!("cannot start threads: the system has no room for them"));
        }
        usual(panic);
    }));
}

/// Prints an error and exits, without allocating. Outputs are replaced only at the end, so this loses nothing.
fn give_up(cause: Arguments<'_>) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Relaxed) {
        loop {
            std::thread::sleep(std::time::Duration::MAX);
        }
    }
    let mut out = std::io::stderr().lock();
    let _ = write!(out, "error: {cause}");
    if let Some(activity) = Activity::latest()
        && let Some(rule) = activity.rule()
    {
        let _ = write!(out, ", in {rule}");
    }
    if let Some(limit) = address_space() {
        let _ = write!(out, "; `ulimit -v` or `-d` allows {} MiB", limit >> 20);
    }
    let _ = writeln!(out);
    cfg_select! {
        all(target_os = "linux", target_env = "gnu") => {
            // The allocator's own exit handler needs memory.
            // SAFETY: nothing is left to be flushed or cleaned up.
            unsafe { libc::_exit(1) }
        }
        _ => std::process::exit(1),
    }
}
