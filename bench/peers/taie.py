"""Runs Tai-e. TAIE_CLASSPATH is the class path of a build of it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from corpus import Program
from harness import Contender, Counts
from measure import Command, Run, java

NAME = "Tai-e"
# Tai-e's heap contexts are one shorter than those of methods, unless it is told otherwise.
ANALYSES = {
    "ci": "ci",
    "1-call": "1-call",
    "1-call+H": "1-call-1h",
    "1-obj": "1-obj",
    "2-type+H": "2-type",
    "2-obj+H": "2-obj",
}
LABELS = {"reachable_methods": "reachable methods", "call_edges": "call graph edges"}


def is_available() -> bool:
    return bool(os.environ.get("TAIE_CLASSPATH"))


def command(program: Program, analysis: str, options: str = "", clients: Sequence[str] = ()) -> Command:
    start = [java(), "-Xmx16g", "-cp", os.environ["TAIE_CLASSPATH"], "pascal.taie.Main"]
    return [*start, "-cp", program.path, "-m", program.main, "-a", f"pta=cs:{ANALYSES[analysis]}{options}", *clients]


def statistics(outcome: Run, _: Path) -> Counts:
    """The counts without contexts, under the names of Whither's summary."""
    found = {name: re.search(rf"#{label}: +(\d[\d,]*)", outcome.output) for name, label in LABELS.items()}
    return {name: int(it[1].replace(",", "")) for name, it in found.items() if it}


def contenders(program: Program, analysis: str) -> dict[str, Contender]:
    return {NAME: Contender(command(program, analysis), statistics, is_peer=True)} if is_available() else {}


def reachable(work: Path) -> set[str]:
    """What `-a cg=dump-methods:true` wrote."""
    return set((work / "output" / "reachable-methods.txt").read_text().splitlines())
