"""Builds the crate in `bench/ascent`, which has the Datalog cases for Ascent."""

import shutil
from functools import cache
from pathlib import Path

from harness import Contender
from measure import ROOT, Run, attempt, say

THREADS = {"Ascent": 1, "Ascent, parallel": 2}


def is_available() -> bool:
    return shutil.which("cargo") is not None


@cache
def built(target: Path) -> Run:
    say("building the cases for Ascent")
    return attempt(["cargo", "build", "--release", "--locked", "--target-dir", target], ROOT / "bench" / "ascent")


def contenders(work: Path, case: str, facts: Path, checked: Path) -> dict[str, Contender]:
    compiling, program = built(work / "ascent"), work / "ascent" / "release" / "ascent-cases"
    return {
        name: Contender(
            [program, case, str(threads), facts],
            check=[program, case, str(threads), checked, "."],
            is_peer=True,
            compiling=compiling if compiling.failure else None,
        )
        for name, threads in THREADS.items()
    }
