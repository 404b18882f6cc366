//! The allocator of the extension's own memory. Python's is not touched.
//!
//! It is the command's allocator, except that it ends the process for lack of memory only when the process is the
//! command. In a user's program a refusal goes back to whoever asked.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use mimalloc::MiMalloc;
use whither::process;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

static IS_COMMAND: AtomicBool = AtomicBool::new(false);

/// The first allocation reserves the first arena, so the loader calls this. It sets an option of this library's own
/// copy of mimalloc, which no thread can be using yet.
#[cfg(target_os = "linux")]
#[unsafe(link_section = ".init_array")]
#[used]
static WHEN_LOADED: unsafe extern "C" fn() = process::size_arenas;

/// From now on a lack of memory ends the process with the command's message.
pub fn serve_the_command() {
    IS_COMMAND.store(true, Relaxed);
}

/// Lets the command's allocator ask once more for what was refused. That gives up if it is refused too.
#[inline(always)]
fn or_as_command(memory: *mut u8, retry: impl FnOnce() -> *mut u8) -> *mut u8 {
    if memory.is_null() && IS_COMMAND.load(Relaxed) { retry() } else { memory }
}

// SAFETY: each call is passed on unchanged to mimalloc, which is what `process::Allocator` does too.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as required of the caller.
        unsafe { or_as_command(MiMalloc.alloc(layout), || process::Allocator.alloc(layout)) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as required of the caller.
        unsafe { or_as_command(MiMalloc.alloc_zeroed(layout), || process::Allocator.alloc_zeroed(layout)) }
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as required of the caller. A refusal leaves the block as it was.
        unsafe {
            or_as_command(MiMalloc.realloc(memory, layout, bytes), || process::Allocator.realloc(memory, layout, bytes))
        }
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as required of the caller.
        unsafe { MiMalloc.dealloc(memory, layout) }
    }
}
