"""General Datalog, against the faster of compiled Soufflé and Ascent."""

import cases
import ours
import relations
import report
from cases import CASES
from harness import Harness
from log import OURS, Log, Side, Sides
from measure import CAPPED, say
from peers import ascent, souffle
from ratios import Goal, figure, ratio
from report import Section, both

PEERS = [souffle.NAME, *ascent.THREADS]
ABOUT = """\
The [rules](../bench/datalog) are the same for all, on generated facts and two threads. Soufflé is compiled, and has `.plan`s
that Whither does not get. Ascent runs as `ascent!` and as `ascent_par!`, with a lattice for shortest paths. Ratios are to the
fastest of the three. Timed runs read the facts and print sizes; runs apart write all tuples, whose digests are compared.
Soufflé's subsumption scans a whole relation in each round under either order of its atoms, which slows its shortest paths."""


def measure(harness: Harness) -> None:
    if not souffle.is_available():
        say("datalog: skipping Soufflé, as SOUFFLE names no executable")
    if not ascent.is_available():
        say("datalog: skipping Ascent, as there is no cargo")
    names = harness.chosen(CASES)
    if harness.peer_runs and not souffle.is_available() and not ascent.is_available():
        return
    for name in names:
        text, facts, checked = cases.rules(name), cases.facts(harness, name), cases.checked_facts(harness, name)
        contenders = {OURS: ours.engine(harness, name, text, facts, checked)}
        if harness.peer_runs and souffle.is_available():
            contenders[souffle.NAME] = souffle.contender(harness, name, text, facts, checked, [])
        if harness.peer_runs and ascent.is_available():
            contenders |= ascent.contenders(harness.work, name, facts, checked)
        harness.time("datalog", name, contenders, cases.identity(harness, name))


def fastest(sides: Sides) -> Side | None:
    usable = [sides[it] for it in PEERS if it in sides and sides[it].failure in ("", CAPPED)]
    return min(usable, key=lambda it: it.seconds, default=None)


def section(log: Log) -> Section:
    rows, ratios = [], {}
    for name, sides in log.ordered("datalog", CASES):
        title, every = CASES[name].title, [sides.get(it) for it in [OURS, *PEERS]]
        ratios[title] = ratio(fastest(sides), sides.get(OURS))
        compiling = figure(sides[souffle.NAME].compile_seconds) if souffle.NAME in sides else "-"
        memory = [both(*map(report.mebibytes, every)), ratio(fastest(sides), sides.get(OURS), "mebibytes")]
        size = report.tuples(next((it for it in sides.values() if it.counts), None))
        timing = [*map(report.seconds, every), ratios[title]]
        rows.append(
            [title, size, *timing, *memory, both(*map(report.runs, every)), compiling, cases.agreement(name, sides)]
        )
    header = ["case", "tuples", OURS, *PEERS, "× time", "MiB", "× memory", "runs", "Soufflé compiles", "results"]
    goal = Goal("General Datalog: time of the faster peer", ratios, 2)
    is_wrong = any(map(relations.differ, log.cases("datalog").values()))
    return Section("General Datalog", [ABOUT, report.table(header, rows)], [goal], is_wrong)
