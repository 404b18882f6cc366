"""Runs the sides of a case in turn, and logs each run."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import relations
from log import Log, Side
from measure import Command, Failed, Run, attempt, java, run, say, whither

Counts = dict[str, float]


def key(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]


@cache
def build() -> str:
    with open(whither(), "rb") as executable:
        return hashlib.file_digest(executable, "sha256").hexdigest()[:12]


@cache
def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    try:
        jdk = " ".join(run([java(), "--version"], Path()).output.split()[:2])
    except (SystemExit, Failed):
        jdk = "no JDK"
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else 'a processor'}, {memory:.0f} GiB, {jdk}"


@dataclass
class Contender:
    """A way to run a case. Its commands start in an empty directory."""

    command: Command
    counts: Callable[[Run, Path], Counts] = lambda outcome, _: relations.sizes(outcome.output)
    is_peer: bool = False
    # Writes the results as text into that directory.
    check: Command = field(default_factory=list)
    compiling: Run | None = None
    text: str = ""


@dataclass
class Harness:
    log: Log
    work: Path
    runs: int
    peer_runs: int
    cap: float
    only: list[str]
    prepare: bool
    shrink: int
    sips: str
    taie_recall: list[str]
    matched: set[str] = field(default_factory=set)

    def chosen(self, cases: Iterable[str], default: Iterable[str] | None = None) -> list[str]:
        """The cases that `--only` names: `antlr:ci` goes by that name, by `antlr` and by `ci`."""
        if not self.only:
            return list(cases if default is None else default)
        names = {case: {case, *case.split(":")}.intersection(self.only) for case in cases}
        self.matched.update(*names.values())
        usual = set(names if default is None else default)
        # A case that is no default needs the first part of its name.
        return [it for it, named in names.items() if named and (it in usual or named & {it, it.split(":")[0]})]

    def lacks(self, part: str, is_available: bool, variable: str) -> bool:
        """Whether a part is skipped for want of its peer."""
        if self.peer_runs and not is_available:
            say(f"{part}: skipped, as {variable} does not give the peer")
        return bool(self.peer_runs) and not is_available

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=self.work) as directory:
            yield Path(directory)

    def kept(self, name: str, made_from: str, make: Callable[[Path], object]) -> Path:
        """A directory under `--work` that is kept from run to run."""
        return kept(self.work, name, made_from, make)

    def record(self, part: str, case: str, name: str, side: Side) -> None:
        self.log.sides(part, case)[name] = side
        self.log.machines[part] = machine()
        self.log.save()

    def time(self, part: str, case: str, contenders: dict[str, Contender], made_from: str = "", least: int = 0) -> None:
        """Replaces the logged runs of these sides. Other sides stay if they had the same input."""
        if self.prepare:
            return
        logged = self.log.sides(part, case)
        for name in [name for name, it in logged.items() if it.input != made_from]:
            del logged[name]
        runs = {name: self.peer_runs if it.is_peer else max(self.runs, least) for name, it in contenders.items()}
        sides = {
            name: Side(text=it.text, input=made_from, build=build()) for name, it in contenders.items() if runs[name]
        }
        for turn in range(max(runs.values(), default=0)):
            for name, side in sides.items():
                if turn < runs[name] and not side.failure:
                    self.once(f"{part} {case}, {name}", contenders[name], side)
                    self.record(part, case, name, side)
        for name, side in sides.items():
            if contenders[name].check:
                self.check(f"{part} {case}, {name}", contenders[name], side)
                self.record(part, case, name, side)

    def once(self, title: str, contender: Contender, side: Side) -> None:
        compiling = contender.compiling
        side.compile_seconds = compiling.seconds if compiling else 0
        with self.scratch() as directory:
            if compiling and compiling.failure:
                outcome = Run(0, 0, compiling.output, f"its compiler {compiling.failure}")
            else:
                outcome = attempt(contender.command, directory, self.cap)
            side.counts = {} if outcome.failure else contender.counts(outcome, directory)
        side.times.append(outcome.seconds)
        side.peaks.append(outcome.mebibytes)
        side.failure = outcome.failure
        ending = f", {outcome.failure}\n{outcome.output[-1000:]}" if outcome.failure else ""
        say(f"{title}: {outcome.seconds:.3f} s, {outcome.mebibytes:,.0f} MiB{ending}")

    def check(self, title: str, contender: Contender, side: Side) -> None:
        if side.failure:
            return
        say(f"{title}: checking")
        with self.scratch() as directory:
            # Writing the text can take longer than deriving it.
            side.unchecked = attempt(contender.check, directory, 3 * self.cap).failure
            side.digests = {} if side.unchecked else relations.digests(directory)


def kept(work: Path, name: str, made_from: str, make: Callable[[Path], object]) -> Path:
    """A directory under `work`, which is made again if it is incomplete or was made from something else."""
    directory = work / name
    stamp = directory / "key"
    if not stamp.exists() or stamp.read_text() != made_from:
        say(f"making {name}")
        shutil.rmtree(directory, ignore_errors=True)
        directory.mkdir(parents=True)
        make(directory)
        stamp.write_text(made_from)
    return directory
