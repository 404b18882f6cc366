"""Measures each flavour of context sensitivity in both representations, and selectively.

The whole corpus takes hours. Each run is added to a log, and a run that is in the log is not repeated.
"""

import argparse
import json
import math
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from corpus import CORPUS, PROGRAMS
from measure import ROOT, header, row, run, whither

ANALYSES = ["1-call", "1-call+H", "1-obj", "2-obj+H", "2-type+H"]
REPRESENTATIONS = ["explicit", "transformer"]
SELECTIVE = "2-obj+H --selective"
MEASURES = ["may_fail_casts", "poly_calls"]

# The numbers of a summary, with the time and memory. A run that a limit stopped has only those two.
Result = dict[str, float]


def variants(analysis: str) -> list[str]:
    return [f"{analysis} --contexts {it}" for it in REPRESENTATIONS] if analysis in ANALYSES else [analysis]


def measure(name: str, options: str, limits: list[str]) -> Result:
    program = PROGRAMS[name]
    with tempfile.TemporaryDirectory() as directory:
        command = [whither(), "analyze", *program.arguments, "-a", *options.split(), *limits]
        timed = run(command, Path(directory), unless="stopped at the")
        path = Path(directory, "out", "summary.json")
        summary = json.loads(path.read_text()) if path.exists() else {}
    numbers = {key: value for key, value in summary.items() if isinstance(value, int)}
    return numbers | {"seconds": timed.seconds, "mebibytes": timed.mebibytes}


def cells(result: Result) -> list[str]:
    cost = [f"{result['seconds']:.0f}", f"{result['mebibytes']:,.0f}"]
    if "poly_calls" not in result:
        return ["stopped", *cost, "-", "-"]
    counts = [f"{result[key]:,}" for key in MEASURES]
    return [f"{result['context_sensitive_facts'] / 1e6:,.1f}", *cost, *counts]


def report(results: dict[str, dict[str, Result]]) -> None:
    """A cell with two figures has that of explicit strings, and then that of transformer strings."""
    header("program", "analysis", "million facts", "seconds", "MiB", "may-fail casts", "poly calls")
    for name, runs in results.items():
        for analysis in ["ci", *ANALYSES, SELECTIVE]:
            if any(key in runs for key in variants(analysis)):
                sides = [cells(runs[key]) if key in runs else ["not run", *"----"] for key in variants(analysis)]
                row(name, analysis, *map(" / ".join, zip(*sides, strict=True)))
    finished = {name: {key: it for key, it in runs.items() if "poly_calls" in it} for name, runs in results.items()}
    print()
    header("analysis", "programs", "fewer facts with transformer strings", "less time")
    for analysis in ANALYSES:
        keys = variants(analysis)
        pairs = [[runs[key] for key in keys] for runs in finished.values() if all(key in runs for key in keys)]
        if pairs:
            means = [math.prod(b[it] / a[it] for a, b in pairs) for it in ["context_sensitive_facts", "seconds"]]
            row(analysis, len(pairs), *[f"{1 - mean ** (1 / len(pairs)):.0%}" for mean in means])
    print()
    header("program", "selective keeps of the gain in casts", "in calls", "times faster")
    for name, runs in finished.items():
        none, full, some = (runs.get(key) for key in ["ci", "2-obj+H --contexts explicit", SELECTIVE])
        if none and full and some:
            kept = [f"{(none[it] - some[it]) / (none[it] - full[it]):.1%}" for it in MEASURES]
            row(name, *kept, f"{full['seconds'] / some['seconds']:.1f}")


def main() -> None:
    every = [it for analysis in ["ci", SELECTIVE, *ANALYSES] for it in variants(analysis)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the analyses that match")
    parser.add_argument("--log", type=Path, default=ROOT / "target" / "contexts.json")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, which share the cores")
    parser.add_argument("--memory", default="16G", help="the limit of each run")
    arguments = parser.parse_args()
    threads = max(1, len(os.sched_getaffinity(0)) // arguments.jobs)
    limits = ["--timeout", "10m", "--max-memory", arguments.memory, "-j", str(threads)]
    results: dict[str, dict[str, Result]] = json.loads(arguments.log.read_text()) if arguments.log.exists() else {}
    wanted = [(name, options) for name in arguments.programs for options in every if re.search(arguments.only, options)]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        missing = [(name, options) for name, options in wanted if options not in results.setdefault(name, {})]
        running = {pool.submit(measure, name, options, limits): (name, options) for name, options in missing}
        for done in as_completed(running):
            name, options = running[done]
            if done.exception():
                pool.shutdown(wait=False, cancel_futures=True)
            results[name][options] = done.result()
            arguments.log.write_text(json.dumps(results))
    report(results)


if __name__ == "__main__":
    main()
