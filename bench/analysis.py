"""Times `whither analyze` beside Tai-e: whole processes, on the same JDK, the median of some runs.

TAIE_CLASSPATH is the class path of a built Tai-e. Without it only Whither is measured.
"""

import argparse
import json
import re
import tempfile
from pathlib import Path

from corpus import CORPUS, PROGRAMS
from measure import Run, header, median, row, run, whither
from taie import is_available, taie

# Tai-e's `2-type` has a heap context unless it is told otherwise.
TAIE_NAMES = {"ci": "ci", "1-call": "1-call", "1-obj": "1-obj", "2-type+H": "2-type", "2-obj+H": "2-obj"}


def logged(pattern: str, log: str) -> str:
    found = re.search(pattern, log)
    return f"{int(found[1].replace(',', '')):,}" if found else ""


def compare(name: str, analysis: str, runs: int, peers: dict[str, str], work: Path) -> None:
    program = PROGRAMS[name]
    ours: list[Run] = []
    theirs: dict[str, list[Run]] = {title: [] for title in peers}
    for _ in range(runs):
        ours.append(run([whither(), "analyze", *program.jars, "--main", program.main, "-a", analysis], work))
        for title, options in peers.items():
            theirs[title].append(taie(program, ["-a", f"pta=cs:{TAIE_NAMES[analysis]}{options}"], work))
    best, summary = median(ours), json.loads((work / "out" / "summary.json").read_text())
    counts = [f"{summary[key]:,}" for key in ["reachable_methods", "call_edges"]]
    row(name, analysis, "Whither", f"{best.seconds:.1f}", f"{best.mebibytes:,.0f}", *counts, "", "")
    for title, measured in theirs.items():
        peer = median(measured)
        counts = [logged(rf"#{label}: +([\d,]+)", peer.output) for label in ["reachable methods", "call graph edges"]]
        ratios = [f"{peer.seconds / best.seconds:.1f}", f"{peer.mebibytes / best.mebibytes:.1f}"]
        row(name, analysis, title, f"{peer.seconds:.1f}", f"{peer.mebibytes:,.0f}", *counts, *ratios)


def precision(name: str, analysis: str, peers: dict[str, str], work: Path) -> None:
    """Tai-e's clients take time of their own, so this is apart from the timed runs."""
    program = PROGRAMS[name]
    run([whither(), "analyze", *program.jars, "--main", program.main, "-a", analysis], work)
    summary = json.loads((work / "out" / "summary.json").read_text())
    row(name, analysis, "Whither", f"{summary['may_fail_casts']:,}", f"{summary['poly_calls']:,}")
    for title, options in peers.items():
        clients = ["-a", "may-fail-cast", "-a", "poly-call"]
        log = taie(program, ["-a", f"pta=cs:{TAIE_NAMES[analysis]}{options}", *clients], work).output
        row(name, analysis, title, *[logged(rf"#{label}: found (\d+) in", log) for label in clients[1::2]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    parser.add_argument("-a", "--analysis", action="append", choices=TAIE_NAMES, help="the default is ci")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--reflection", choices=["on", "off", "both"], default="both", help="in Tai-e")
    parser.add_argument("--precision", action="store_true", help="count casts and calls instead of timing")
    arguments = parser.parse_args()
    peers = {"Tai-e": ""} if arguments.reflection != "off" else {}
    peers |= {"Tai-e, no reflection": ";reflection-inference:null"} if arguments.reflection != "on" else {}
    peers = peers if is_available() else {}
    if arguments.precision:
        header("program", "analysis", "tool", "may-fail casts", "polymorphic calls")
    else:
        header("program", "analysis", "tool", "seconds", "MiB", "methods", "call edges", "× time", "× memory")
    with tempfile.TemporaryDirectory() as directory:
        for name, analysis in ((name, it) for name in arguments.programs for it in arguments.analysis or ["ci"]):
            if arguments.precision:
                precision(name, analysis, peers, Path(directory))
            else:
                compare(name, analysis, arguments.runs, peers, Path(directory))


if __name__ == "__main__":
    main()
