"""The `whither` command. It is the extension's, in a process that is made to behave as a Rust program's does."""

# `signal` wraps this module in enums, which take longer to load than many commands take to run.
import _signal  # type: ignore[import-not-found]
import os
import sys

from . import _native


def main() -> int:
    """Runs the command that `sys.argv` spells, and returns its exit status. It takes over the process."""
    # Python's handler would run only once the command has ended. A signal that the parent ignored stays ignored.
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
    if hasattr(_signal, "SIGXFSZ"):
        _signal.signal(_signal.SIGXFSZ, _signal.SIG_DFL)
    # Otherwise the first file to be opened would take the place of a closed stream, and get what is printed.
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if stream is None:
            os.open(os.devnull, os.O_RDWR)
    return _native.command(["whither", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
