"""`whither analyze` against Tai-e, from jar to result."""

import ours
import report
from corpus import CORPUS, PROGRAMS
from harness import Harness
from log import OURS, Log
from parts import recall
from peers import taie
from ratios import Goal, Ratio, ratio
from report import Section, both

ANALYSES = ["ci", "1-call+H", "2-type+H", "2-obj+H"]
CASES = [f"{program}:{analysis}" for analysis in ANALYSES for program in PROGRAMS]
ABOUT = """\
Whither runs from jar to stored result on two threads, with no cache. Tai-e has its defaults and `-Xmx16g`, on the same JDK. A
cell with two figures has Whither's and then Tai-e's. Recall is that of the application's methods. Where Whither reaches more,
[recall](recall.md) says why."""


def measure(harness: Harness) -> None:
    chosen = harness.chosen(CASES, [it for it in CASES if it.split(":")[0] in CORPUS])
    for case in [] if harness.lacks("taie", taie.is_available(), "TAIE_CLASSPATH") else chosen:
        name, analysis = case.split(":")
        contenders = {OURS: ours.analysis(PROGRAMS[name], analysis)} | taie.contenders(PROGRAMS[name], analysis)
        harness.time("taie", case, contenders)


def section(log: Log) -> Section:
    rows = []
    times: dict[bool, dict[str, Ratio]] = {True: {}, False: {}}
    memories: dict[bool, dict[str, Ratio]] = {True: {}, False: {}}
    for case, sides in log.ordered("taie", CASES):
        name, analysis = case.split(":")
        pair, is_ci = [sides.get(OURS), sides.get(taie.NAME)], analysis == "ci"
        time = times[is_ci][case] = ratio(pair[1], pair[0])
        memory = memories[is_ci][case] = ratio(pair[1], pair[0], "mebibytes")
        counts = [both(*(report.count(it, label) for it in pair)) for label in taie.LABELS]
        recalls = [recall.share(log.cases("recall").get(name, {}).get(it), "application") for it in [OURS, taie.NAME]]
        cost = [both(*map(report.seconds, pair)), time, both(*map(report.mebibytes, pair)), memory]
        rows.append([name, analysis, *cost, *counts, both(*recalls) if is_ci else "", both(*map(report.runs, pair))])
    header = ["program", "analysis", "seconds", "× time", "MiB", "× memory", "methods", "call edges", "recall", "runs"]
    goals = [
        Goal("ci: time of Tai-e", times[True], 10),
        Goal("ci: memory of Tai-e", memories[True], 4, is_charted=False),
        Goal("With contexts: time of Tai-e", times[False], 5),
        Goal("With contexts: memory of Tai-e", memories[False], 3, is_charted=False),
    ]
    return Section("Beside Tai-e", [ABOUT, report.table(header, rows)], goals)
