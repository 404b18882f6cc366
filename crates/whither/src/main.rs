//! The `whither` command.

use whither::process;

#[global_allocator]
static ALLOCATOR: process::Allocator = process::Allocator;

/// Rust allocates before `main`, and by then the allocator has reserved its first arena. So the loader calls this.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_MAIN: unsafe extern "C" fn() = process::size_arenas;

#[allow(unsafe_code)]
fn main() -> std::process::ExitCode {
    // SAFETY: there is only one thread so far.
    unsafe { process::prepare() };
    whither::cli::main(std::env::args_os().collect()).into()
}
