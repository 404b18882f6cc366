//! The `whither` command, in a Python process that has been started to be it.

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// The exit status of a Rust program that panics.
const PANICKED: u8 = 101;

/// Does what the binary's `main` does, and returns the exit status. The process is of no other use afterwards.
#[pyfunction]
#[allow(unsafe_code)]
pub fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    crate::allocator::serve_the_command();
    // SAFETY: only `whither.__main__` calls this, as the first thing that a new interpreter does. So no thread uses the
    // allocator or reads the environment.
    unsafe { whither::process::prepare() };
    let status = py.detach(|| std::panic::catch_unwind(|| whither::cli::main(words)).unwrap_or(PANICKED));
    // Rust does this at the end of a `main` of its own, and ignores a failure there too.
    let _ = std::io::stdout().flush();
    status
}
