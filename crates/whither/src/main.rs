//! The `whither` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of `mimalloc.h`.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

#[allow(unsafe_code)]
fn main() -> std::process::ExitCode {
    // Freed memory is soon needed again, and the kernel would have to clear it each time.
    // SAFETY: options may be set while there is only one thread.
    unsafe { libmimalloc_sys::mi_option_set_default(PURGE_DELAY, -1) };
    whither::cli::main()
}
