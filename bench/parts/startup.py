"""The cost of small jobs: analysing hello world, and asking about a stored result."""

import ours
import report
from corpus import CORPUS
from generated import jar
from harness import Contender, Harness, build
from inputs import java
from log import OURS, Log, Sides
from measure import run, whither
from peers import taie
from ratios import Goal, ratio
from report import Section, both

BARE = "--version"
QUERIES = [
    ["callers", "antlr.Tool.fatalError"],
    ["callees", "antlr.Tool.doEverything"],
    ["points-to", "antlr.Tool.doEverything", "this"],
]
QUERY_RUNS = 21  # They take milliseconds, so a few runs would measure noise.
ALLOWED = 50  # milliseconds


def measure(harness: Harness) -> None:
    chosen = harness.chosen(["hello", "query"])
    if "hello" in chosen and not harness.lacks("startup hello", taie.is_available(), "TAIE_CLASSPATH"):
        hello = jar(harness, "hello", java.hello())
        harness.time("startup", "hello", {OURS: ours.analysis(hello)} | taie.contenders(hello, "ci"))
    if "query" in chosen and not harness.prepare:
        stored = harness.kept("stored/antlr", build(), lambda it: run(ours.analysis(CORPUS["antlr"]).command, it))
        queries = {" ".join(it): Contender([whither(), "query", stored / "out", *it]) for it in QUERIES}
        harness.time("startup", "query", {BARE: Contender([whither(), BARE])} | queries, least=QUERY_RUNS)


def queries(sides: Sides) -> str:
    rows = []
    for name, side in sides.items():
        extra = ["", ""] if name == BARE else [f"{1000 * (side.seconds - sides[BARE].seconds):.1f}", f"below {ALLOWED}"]
        time = [side.failure, "-", extra[1]] if side.failure else [f"{1000 * side.seconds:.1f}", *extra]
        rows.append([f"`whither {name}`" if name == BARE else f"`{name}`", *time, report.runs(side)])
    return report.table(["command", "ms", "ms over a bare start", "target", "runs"], rows)


def section(log: Log) -> Section:
    made = Section("Starting up", [])
    if sides := log.cases("startup").get("hello"):
        pair = [sides.get(OURS), sides.get(taie.NAME)]
        time = ratio(pair[1], pair[0])
        counts = [both(*(report.count(it, label) for it in pair)) for label in taie.LABELS]
        cost = [both(*map(report.seconds, pair)), time, both(*map(report.mebibytes, pair))]
        header = ["seconds", "× time", "MiB", "methods", "call edges", "runs"]
        table = report.table(header, [[*cost, *counts, both(*map(report.runs, pair))]])
        made.blocks += ["`ci` on hello world, with the JDK's start-up. Figures are Whither's and then Tai-e's.", table]
        made.goals.append(Goal("Hello world: time of Tai-e", {"hello world": time}, 20))
    if sides := log.cases("startup").get("query"):
        made.blocks += ["`whither query` on antlr's stored result:", queries(sides)]
    return made
