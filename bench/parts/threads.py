"""Whither on one thread against two."""

import cases
import ours
import report
from corpus import CORPUS
from harness import Harness
from log import Log
from ratios import Goal, ratio
from report import Section, both

CASES = [*(f"{it}:ci" for it in CORPUS), *cases.CASES]
THREADS = {"one thread": 1, "two threads": 2}
ONE, TWO = THREADS
LONG = 5  # seconds
ABOUT = f"`ci` on the corpus, and the Datalog cases. Only those that take over {LONG} s on one thread count."


def measure(harness: Harness) -> None:
    for case in harness.chosen(CASES):
        if case in cases.CASES:
            text, facts = cases.rules(case), cases.facts(harness, case)
            contenders = {name: ours.engine(harness, case, text, facts, None, it) for name, it in THREADS.items()}
            made_from = cases.identity(harness, case)
        else:
            program = CORPUS[case.removesuffix(":ci")]
            contenders = {name: ours.analysis(program, "ci", it) for name, it in THREADS.items()}
            made_from = ""
        harness.time("threads", case, contenders, made_from)


def section(log: Log) -> Section:
    rows, ratios = [], {}
    for case, sides in log.ordered("threads", CASES):
        one, two = pair = sides.get(ONE), sides.get(TWO)
        title, gain = cases.title(case), ratio(one, two, is_ours_above=True)
        if gain.is_lost or (one and one.seconds > LONG):
            ratios[title] = gain
        others = [both(*map(report.mebibytes, pair)), both(*map(report.runs, pair))]
        rows.append([title, *map(report.seconds, pair), gain, "yes" if title in ratios else "no", *others])
    table = report.table(["case", *THREADS, "× time", "counts", "MiB", "runs"], rows)
    return Section("Two threads", [ABOUT, table], [Goal("Two threads: time of one", ratios, 1.6)])
