//! The `whither` command.

mod process;

#[global_allocator]
static ALLOCATOR: process::Allocator = process::Allocator;

#[allow(unsafe_code)]
fn main() -> std::process::ExitCode {
    // SAFETY: there is only one thread so far.
    unsafe { process::prepare() };
    whither::cli::main()
}
