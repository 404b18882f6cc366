"""Measures what --must adds to ci, how that grows with length and depth, and its gain over explicit alias pairs."""

import argparse
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from corpus import CORPUS, PROGRAMS
from measure import ROOT, Run, header, row, run, whither

PAIRS = ROOT / "crates" / "whither" / "tests" / "must" / "pairs.dl"
BOUNDS = [(2, 0), (3, 0), (2, 2), (3, 2), (3, 4), (5, 2), (5, 4)]
STOPPED = "stopped at the"

Analyse = Callable[..., Run]


def seconds(profile: str, pattern: str) -> float:
    """The time of the rules whose place and head match."""
    return sum(float(it) for it in re.findall(rf"^ *([0-9.]+) +[0-9,]+ +[0-9,]+ .*?{pattern}", profile, re.MULTILINE))


def tuples(profile: str, relation: str) -> str:
    found = re.search(rf"([0-9,]+)  {re.escape(relation)}$", profile, re.MULTILINE)
    return found[1] if found else "-"


def cost(analyse: Analyse) -> list[str]:
    plain, must = analyse(), analyse("--must")
    added = (must.seconds - plain.seconds) / plain.seconds
    return [f"{plain.seconds:.1f}", f"{must.seconds:.1f}", f"{added:.2f}", f"{must.mebibytes:,.0f}"]


def growth(analyse: Analyse) -> list[str]:
    runs = [
        analyse("--must", f"--must-length={length}", f"--must-depth={depth}", "--profile") for length, depth in BOUNDS
    ]
    return [f"{seconds(it.output, '<rules>/must/'):.1f} s, {tuples(it.output, 'must.Holds')}" for it in runs]


def gain(analyse: Analyse) -> list[str]:
    both = analyse("--must", "--must-depth=0", "--profile", "--rules", PAIRS)
    pairs = seconds(both.output, r"pairs.dl:[0-9]+: (?:Pair|Seen|Chosen|Comes|Survives|PathOf|[?])")
    classes = seconds(both.output, r"<rules>/must/(?:alias|joins|calls).dl")
    at_least = "over " if both.failure else ""
    sizes = [tuples(both.output, "must.Holds"), at_least + tuples(both.output, "Pair")]
    return [*sizes, f"{classes:.1f}", f"{at_least}{pairs:.1f}", f"{at_least}{pairs / classes:.1f}"]


PARTS: dict[str, tuple[Callable[[Analyse], list[str]], list[str]]] = {
    "cost": (cost, ["seconds of ci", "with --must", "added, as a share of ci", "MiB"]),
    "growth": (growth, [f"length {length}, depth {depth}" for length, depth in BOUNDS]),
    "gain": (gain, ["facts with origins", "pairs", "seconds with origins", "with pairs", "gain"]),
}


def measure(part: str, name: str) -> None:
    with tempfile.TemporaryDirectory() as directory:

        def analyse(*options: str | Path) -> Run:
            limits = ["--timeout", "5m", "--max-memory", "8G"]
            command = [whither(), "analyze", *PROGRAMS[name].arguments, *limits, *options]
            return run(command, Path(directory), STOPPED if part == "gain" else None)

        row(name, *PARTS[part][0](analyse))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    arguments = parser.parse_args()
    if unknown := [it for it in arguments.programs if it not in PROGRAMS]:
        parser.error(f"there is no program {unknown[0]}")
    header("program", *PARTS[arguments.part][1])
    for name in arguments.programs:
        measure(arguments.part, name)


if __name__ == "__main__":
    main()
