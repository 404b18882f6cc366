"""Measures cloning beside ci: its contexts, nodes, time and memory, and the precision of type refinement.

With --checks it runs every check on the results of ci instead.
"""

import argparse
import json
import re
import tempfile
from pathlib import Path

from corpus import CORPUS, PROGRAMS
from measure import header, row, run, whither

ANALYSES = ["ci", "cloning-types", "cloning", "cloning-types --clone all", "cloning --clone all"]
CHECKS = ["leak", "secret-from-string", "refine-types", "mod-ref", "escape"]
STOPPED = "stopped at the"
FOUND = 3  # the exit status of a check with findings


def check(name: str, work: Path, options: list[str]) -> tuple[float, dict[str, int]]:
    """The time of a check, and the counts that it ends with. One that a limit stops has none."""
    # The findings can be far more than this script should hold.
    command = ["sh", "-c", f'"$@" > /dev/null || test $? = {FOUND}', "sh", whither(), "check", "out", name, *options]
    timed = run(command, work, unless=STOPPED)
    counts = re.findall(r"([a-z][a-z -]*): ([0-9,]+)", "" if timed.failure else timed.output)
    return timed.seconds, {what: int(count.replace(",", "")) for what, count in counts}


def analyse(name: str, analysis: str, work: Path, limits: list[str]) -> None:
    timed = run([whither(), "analyze", *PROGRAMS[name].arguments, "-a", *analysis.split(), *limits], work, STOPPED)
    cost = [f"{timed.seconds:.0f}", f"{timed.mebibytes:,.0f}"]
    if timed.failure:
        row(name, analysis, "stopped", "", *cost, *"---")
        return
    summary = json.loads((work / "out" / "summary.json").read_text())
    size = [f"{int(summary['clones']):.1e}", f"{summary['bdd_nodes'] / 1e6:.1f}"] if "clones" in summary else ["", ""]
    _, counts = check("refine-types", work, ["--all", *limits])
    shares = [f"{counts[it] / counts['variables with objects']:.1%}" for it in ["multi-typed", "refinable"]]
    row(name, analysis, *size, *cost, f"{summary['var_points_to'] / 1e6:.1f}", *shares)


def check_all(name: str, work: Path, limits: list[str]) -> None:
    run([whither(), "analyze", *PROGRAMS[name].arguments, *limits], work)
    results = [check(it, work, limits) for it in CHECKS]
    row(name, *(f"{counts['findings']:,} in {seconds:.0f} s" if counts else "stopped" for seconds, counts in results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    parser.add_argument("-a", "--analysis", action="append", choices=ANALYSES, help="the default is all of them")
    parser.add_argument("--checks", action="store_true")
    parser.add_argument("-j", "--threads", default="auto")
    arguments = parser.parse_args()
    if unknown := [it for it in arguments.programs if it not in PROGRAMS]:
        parser.error(f"there is no program {unknown[0]}")
    limits = ["--timeout", "10m", "--max-memory", "8G", "-j", arguments.threads]
    measures = ["clones", "million nodes", "seconds", "MiB", "million facts", "multi-typed", "refinable"]
    header("program", *(CHECKS if arguments.checks else ["analysis", *measures]))
    for name in arguments.programs:
        with tempfile.TemporaryDirectory() as directory:
            if arguments.checks:
                check_all(name, Path(directory), limits)
                continue
            for analysis in arguments.analysis or ANALYSES:
                analyse(name, analysis, Path(directory), limits)


if __name__ == "__main__":
    main()
