"""Measures `-a sharp` beside `ci`: time, memory, recall, cast findings and variables with many objects.

`ci` is that of the executable in WHITHER_RELEASE, or else of the same build. The two take turns.
"""

import argparse
import json
import os
import re
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from corpus import CORPUS
from measure import ROOT, Run, header, java, median, row, run, whither
from parts import recall

EXAMPLE = "example"
CROWDED = """
.decl Own(var: Var)
Own(v) :- VariableName(m, _, v), Application(m).
Tally("crowded", n) :- n = count : { Own(v), count : VarPointsTo(v, _) > 100 }.
Finding("none", m, 0, "", "") :- Root(m), !Root(m).
"""


@dataclass
class Side:
    executable: str
    analysis: str

    def analyze(self, arguments: list[str], work: Path) -> Run:
        return run([self.executable, "analyze", *arguments, "-a", self.analysis, "-o", self.analysis], work)

    def ask(self, command: str, work: Path, *arguments: str) -> str:
        return run([self.executable, command, self.analysis, *arguments], work).output

    def counts(self, work: Path) -> list[float]:
        """Reachable methods, cast findings and crowded variables, all of the application."""
        (work / "crowded.dl").write_text(CROWDED)
        summary = json.loads((work / self.analysis / "summary.json").read_text())
        casts = re.findall(r"(?m)^findings: (\d+)", self.ask("check", work, "casts", "--exit-zero").replace(",", ""))
        crowded = re.findall(r"crowded: (\d+)", self.ask("check", work, "crowded.dl").replace(",", ""))
        return [summary["reachable_application_methods"], int(casts[0]), int(crowded[0])]

    def found(self, name: str, work: Path) -> str:
        """The share of the application's methods that the workload in `work` ran."""
        own, _ = recall.classes(CORPUS[name], work)
        ran = {it for it in (work / "ran.txt").read_text().splitlines() if recall.owner(it) in own}
        return f"{len(ran.intersection(self.ask('query', work, 'reachable').splitlines())) / len(ran):.2%}"


def arguments_of(name: str, work: Path) -> list[str]:
    if name == EXAMPLE:
        run([java("javac"), "-g", "-d", "classes", ROOT / "examples" / "shapes" / "Shapes.java"], work)
        return ["classes"]
    recall.executed(name, work)
    return CORPUS[name].arguments


def measure(name: str, sides: list[Side], runs: int) -> list[float]:
    """Prints the program's row, and returns the ratios of its figures."""
    # The lists of methods are large, and would count into the memory of later runs.
    with tempfile.TemporaryDirectory() as directory, ProcessPoolExecutor(1) as pool:
        work = Path(directory)
        arguments = pool.submit(arguments_of, name, work).result()
        turns = [[side.analyze(arguments, work) for side in sides] for _ in range(runs)]
        costs = [median(it) for it in zip(*turns, strict=True)]
        figures = [
            [it.seconds, it.mebibytes, *pool.submit(side.counts, work).result()]
            for side, it in zip(sides, costs, strict=True)
        ]
        found = "-" if name == EXAMPLE else " / ".join(pool.submit(it.found, name, work).result() for it in sides)
    pairs = list(zip(*figures, strict=True))
    row(name, "{:.2g} / {:.2g}".format(*pairs[0]), *(f"{old:,.0f} / {new:,.0f}" for old, new in pairs[1:]), found)
    return [new / old if old else 1 for old, new in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "programs", nargs="*", default=[EXAMPLE, *CORPUS], help=f"any of {EXAMPLE}, {', '.join(CORPUS)}"
    )
    parser.add_argument("--runs", type=int, default=3, help="of each side (default 3)")
    options = parser.parse_args()
    if unknown := set(options.programs) - {EXAMPLE, *CORPUS}:
        parser.error(f"there is no program {min(unknown)}")
    if options.runs < 1:
        parser.error("--runs must be positive")
    sides = [Side(str(Path(os.environ.get("WHITHER_RELEASE", whither())).resolve()), "ci"), Side(whither(), "sharp")]
    header("ci / sharp", "seconds", "MiB", "reachable methods", "cast findings", "variables over 100 objects", "recall")
    ratios = {name: measure(name, sides, options.runs) for name in options.programs}
    if corpus := [it for name, it in ratios.items() if name != EXAMPLE]:
        means = [statistics.geometric_mean(it) if all(it) else 0 for it in zip(*corpus, strict=True)]
        row("sharp over ci, mean of the corpus", *(f"{it:.2f}" for it in means), "")


if __name__ == "__main__":
    main()
