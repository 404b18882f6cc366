"""What the benchmarks share: finding programs, and timing whole processes."""

import os
import re
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CAPPED = "stopped at the cap"
NO_MEMORY = "OutOfMemoryError|bad_alloc|memory allocation of|stopped at the memory"

Command = Sequence[str | Path]


def required(variable: str) -> str:
    return os.environ.get(variable) or sys.exit(f"set {variable}: see bench/README.md")


def whither() -> str:
    path = Path(os.environ.get("WHITHER", ROOT / "target" / "release" / "whither")).resolve()
    return str(path) if path.is_file() else sys.exit(f"{path} is missing: run `cargo build --release`, or set WHITHER")


def java(tool: str = "java") -> str:
    """A tool of the JDK that Whither uses too."""
    found = shutil.which(tool, path=Path(os.environ["JAVA_HOME"], "bin") if "JAVA_HOME" in os.environ else None)
    return found or sys.exit(f"found no `{tool}`: set JAVA_HOME")


@dataclass
class Run:
    seconds: float
    mebibytes: float
    output: str
    failure: str = ""


def attempt(command: Command, directory: Path, cap: float | None = None) -> Run:
    """The wall time, peak memory and output of a process, which is killed after `cap` seconds.

    Linux counts this script's own peak into that of a child, so whatever needs much memory belongs in another process.
    """
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=directory, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        timer = threading.Timer(cap or threading.TIMEOUT_MAX, os.kill, [process.pid, signal.SIGKILL])
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            timer.cancel()
            process.kill()
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode == 0:
        failure = ""
    elif cap and seconds >= cap:
        failure = CAPPED
    elif process.returncode == -signal.SIGKILL or re.search(NO_MEMORY, output):
        failure = "out of memory"
    else:
        failure = f"crashed, status {process.returncode}"
    return Run(seconds, usage.ru_maxrss / 1024, output, failure)


class Failed(Exception):
    """A process that had to succeed did not."""

    def __init__(self, command: Command, outcome: Run) -> None:
        super().__init__(command, outcome)
        self.command, self.outcome = command, outcome

    def __str__(self) -> str:
        return f"{self.command[0]}: {self.outcome.failure}\n{self.outcome.output[-2000:]}"


def run(command: Command, directory: Path, unless: str | None = None) -> Run:
    """A process that must succeed, `unless` it says this."""
    outcome = attempt(command, directory)
    if outcome.failure and (unless is None or unless not in outcome.output):
        raise Failed(command, outcome)
    return outcome


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def replace(path: Path, text: str) -> None:
    """Writes a file so that a reader sees all of the old text or all of the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_text(text)
    draft.replace(path)


def median(runs: Sequence[Run]) -> Run:
    seconds, mebibytes = statistics.median(r.seconds for r in runs), statistics.median(r.mebibytes for r in runs)
    return Run(seconds, mebibytes, runs[-1].output)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))
