#!/usr/bin/env python3
"""Measures Whither's speed, logs each run, and writes speed.md and speed.svg from the whole log."""

import argparse
import sys
from pathlib import Path

import report
from chart import chart
from harness import Harness
from log import Log
from measure import ROOT, Failed, replace, say
from parts import datalog, kernels, phases, recall, scaling, shuffle, souffle, startup, taie, threads

MODULES = [taie, recall, souffle, datalog, threads, startup, shuffle, scaling, phases, kernels]
PARTS = {it.__name__.removeprefix("parts."): it for it in MODULES}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    add("--only", nargs="+", default=[], metavar="NAME", help="cases such as closure, antlr:ci, antlr or ci")
    add("--runs", type=int, default=3, help="of Whither on each case (default 3)")
    add("--peer-runs", type=int, metavar="N", help="by default as --runs; 0 keeps the peers' logged runs")
    add("--cap", type=float, default=1800, metavar="SECONDS", help="stops a run (default 1800)")
    add("--work", type=Path, default=ROOT / "target" / "speed", metavar="DIR", help="keeps facts and compiled peers")
    add("--log", type=Path, metavar="FILE", help="by default log.json in --work")
    add("--out", type=Path, default=ROOT / "docs", metavar="DIR", help="gets speed.md and speed.svg")
    add("--shrink", type=int, default=1, metavar="N", help="divides the sizes of generated inputs, for a trial")
    add("--sips", default="delta-max-bound", help="how Soufflé orders the joins of the Java analyses")
    add("--taie-recall", nargs="*", choices=["solar"], help="also measure Tai-e's recall, and that of its Solar")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--prepare", action="store_true", help="only generate facts and compile the peers' programs")
    mode.add_argument("--report", action="store_true", help="only write the outputs from the log")
    parsed = parser.parse_args()
    if unknown := [it for it in parsed.parts if it not in PARTS]:
        parser.error(f"there is no part {unknown[0]}: choose from {', '.join(PARTS)}")
    if min(parsed.runs, parsed.shrink) < 1 or parsed.cap <= 0 or (parsed.peer_runs or 0) < 0:
        parser.error("--runs, --shrink and --cap must be positive, and --peer-runs not negative")
    return parsed


def measure(options: argparse.Namespace, log: Log) -> bool:
    """Whether all that was asked for could be set up."""
    options.work.mkdir(parents=True, exist_ok=True)
    harness = Harness(
        log,
        options.work.resolve(),
        runs=options.runs,
        peer_runs=options.runs if options.peer_runs is None else options.peer_runs,
        cap=options.cap,
        only=options.only,
        prepare=options.prepare,
        shrink=options.shrink,
        sips=options.sips,
        taie_recall=[] if options.taie_recall is None else ["default", *options.taie_recall],
    )
    is_complete = True
    for name in options.parts or PARTS:
        try:
            PARTS[name].measure(harness)
        except (Failed, OSError) as error:
            say(f"{name}: could not be set up: {error}")
            is_complete = False
    if unmatched := set(options.only) - harness.matched:
        say(f"no case that was measured is called {', '.join(sorted(unmatched))}")
    return is_complete and not unmatched


def main() -> int:
    options = arguments()
    log = Log(options.log or options.work / "log.json")
    is_complete = options.report or measure(options, log)
    if options.prepare:
        return int(not is_complete)
    sections = [part.section(log) for name, part in PARTS.items() if log.cases(name)]
    if not sections:
        sys.exit(f"{log.path} has no measurements, so nothing is written")
    replace(options.out / "speed.md", report.page(sections, log.machines))
    replace(options.out / "speed.svg", chart([it for s in sections for it in s.goals if it.is_charted and it.ratios]))
    say(f"wrote {options.out / 'speed.md'}")
    for section in sections:
        if section.is_wrong:
            say(f"results differ: see {section.title}")
    return int(not is_complete or any(it.is_wrong for it in sections))


if __name__ == "__main__":
    sys.exit(main())
