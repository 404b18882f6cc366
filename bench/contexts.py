"""Measures each flavour of context sensitivity in both representations, and selectively.

The whole corpus takes hours. Each run is added to a log, and a run that is in the log is not repeated.
"""

import argparse
import json
import math
import re
import tempfile
from pathlib import Path

from corpus import CORPUS, PROGRAMS
from measure import ROOT, header, row, run, whither

ANALYSES = ["1-call", "1-call+H", "1-obj", "2-obj+H", "2-type+H"]
LIMITS = ["--timeout", "10m", "--max-memory", "16G"]
SELECTIVE = "2-obj+H --selective"
MEASURES = ["may_fail_casts", "poly_calls"]

# The numbers of a summary, with the time and memory. A run that a limit stopped has only those two.
Result = dict[str, float]


def measure(name: str, options: str) -> Result:
    program = PROGRAMS[name]
    with tempfile.TemporaryDirectory() as directory:
        command = [whither(), "analyze", *program.jars, "--main", program.main, "-a", *options.split(), *LIMITS]
        timed = run(command, Path(directory), unless="stopped at the")
        path = Path(directory, "out", "summary.json")
        summary = json.loads(path.read_text()) if path.exists() else {}
    numbers = {key: value for key, value in summary.items() if isinstance(value, int)}
    return numbers | {"seconds": timed.seconds, "mebibytes": timed.mebibytes}


def cells(result: Result) -> list[str]:
    cost = [f"{result['seconds']:.0f}", f"{result['mebibytes']:,.0f}"]
    if "poly_calls" not in result:
        return ["stopped", *cost, "", "", ""]
    counts = [f"{result[key]:,}" for key in ["call_edges", *MEASURES]]
    return [f"{result['context_sensitive_facts'] / 1e6:,.1f}", *cost, *counts]


def report(results: dict[str, dict[str, Result]]) -> None:
    header("program", "analysis", "million facts", "seconds", "MiB", "call edges", "may-fail casts", "poly calls")
    for name, runs in results.items():
        for options in sorted(runs, key=lambda options: (options != "ci", options)):
            row(name, options.replace(" --contexts", ","), *cells(runs[options]))
    finished = {name: {key: it for key, it in runs.items() if "poly_calls" in it} for name, runs in results.items()}
    print()
    header("analysis", "programs", "fewer facts with transformer strings", "less time")
    for analysis in ANALYSES:
        keys = [f"{analysis} --contexts {it}" for it in ["explicit", "transformer"]]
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
    every = [f"{analysis} --contexts {it}" for analysis in ANALYSES for it in ["explicit", "transformer"]]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the analyses that match")
    parser.add_argument("--log", type=Path, default=ROOT / "target" / "contexts.json")
    arguments = parser.parse_args()
    results: dict[str, dict[str, Result]] = json.loads(arguments.log.read_text()) if arguments.log.exists() else {}
    for name in arguments.programs:
        for options in ["ci", SELECTIVE, *every]:
            if options not in results.setdefault(name, {}) and re.search(arguments.only, options):
                results[name][options] = measure(name, options)
                arguments.log.write_text(json.dumps(results))
    report(results)


if __name__ == "__main__":
    main()
