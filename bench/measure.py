"""What the benchmarks share: finding programs, and timing whole processes."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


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


def run(command: Sequence[str | Path], directory: Path, unless: str | None = None) -> Run:
    """The wall time, peak memory and output of a process. It must succeed, `unless` it says this."""
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=directory, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode != 0 and (unless is None or unless not in output):
        sys.exit(f"{command[0]} ended with status {process.returncode}:\n{output[-2000:]}")
    return Run(seconds, usage.ru_maxrss / 1024, output)


def median(runs: Sequence[Run]) -> Run:
    seconds, mebibytes = statistics.median(r.seconds for r in runs), statistics.median(r.mebibytes for r in runs)
    return Run(seconds, mebibytes, runs[-1].output)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))
