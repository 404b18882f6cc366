"""How time and memory grow at ten times the input, beside how the results grow."""

from collections.abc import Callable

import cases
import ours
import report
from generated import jar
from harness import Contender, Harness
from inputs import java, rules
from log import Log, Side, Sides
from ratios import Goal, Ratio
from report import Section, both

SCALES = {"empty": 0, "1×": 1, "10×": 10}
RESULTS = ["reachable_methods", "call_edges", "var_points_to"]
ABOUT = """\
Each cell has the figures of an empty input, of one and of ten times as much. The empty one is the fixed cost: a program without
facts or rules, or hello world with the JDK's start-up. Growth is from 1× to 10×, after taking that off; it is not given
where 1× is within 5% of the fixed cost. The results of a Java program are its reachable methods, call edges and pairs
of variable and object."""


def facts(harness: Harness, scale: int) -> Contender:
    directory = cases.facts(harness, "borrow", 10 // scale if scale else cases.CASES["borrow"].size)
    return ours.engine(harness, "borrow", cases.rules("borrow"), directory, None)


def rule_count(harness: Harness, scale: int) -> Contender:
    return ours.engine(harness, f"layers{scale}", rules.layers(1000 * scale // harness.shrink), harness.work, None)


def jar_size(harness: Harness, scale: int) -> Contender:
    sources = java.many_classes(scale * max(1, 250 // harness.shrink)) if scale else java.hello()
    return ours.analysis(jar(harness, f"classes{scale}" if scale else "hello", sources))


def method_length(harness: Harness, scale: int) -> Contender:
    sources = java.long_methods(max(1, 150 // harness.shrink), 400 * scale) if scale else java.hello()
    return ours.analysis(jar(harness, f"methods{scale}" if scale else "hello", sources))


CASES: dict[str, tuple[str, Callable[[Harness, int], Contender]]] = {
    "facts": ("facts of borrow checking", facts),
    "rules": ("rules", rule_count),
    "jar": ("classes in a jar", jar_size),
    "method": ("length of methods", method_length),
}


def measure(harness: Harness) -> None:
    for case in harness.chosen(CASES):
        harness.time("scaling", case, {name: CASES[case][1](harness, it) for name, it in SCALES.items()})


def results(side: Side) -> float:
    return sum(side.counts[it] for it in (RESULTS if RESULTS[0] in side.counts else side.counts))


def growth(sides: Sides, of: Callable[[Side], float], noise: float = 0.05) -> Ratio:
    if any(it.failure for it in sides.values()):
        return Ratio(is_lost=True)
    if sides.keys() != SCALES.keys():
        return Ratio()
    empty, small, large = (of(sides[it]) for it in SCALES)
    return Ratio((large - empty) / (small - empty) if min(small, large) > empty * (1 + noise) else None)


def relative(cost: Ratio, gain: Ratio) -> Ratio:
    return Ratio(cost.value / gain.value) if cost.value and gain.value else Ratio(is_lost=cost.is_lost)


def section(log: Log) -> Section:
    rows, times, memories = [], {}, {}
    for case, sides in log.ordered("scaling", CASES):
        title, every = CASES[case][0], [sides.get(it) for it in SCALES]
        time, memory = growth(sides, lambda it: it.seconds), growth(sides, lambda it: it.mebibytes)
        gain, sizes = (
            growth(sides, results, 0),
            [f"{results(it):,.0f}" if it and not it.failure else "-" for it in every],
        )
        times[title], memories[title] = relative(time, gain), relative(memory, gain)
        cost = [both(*map(report.seconds, every)), time, both(*map(report.mebibytes, every)), memory]
        rows.append([title, both(*sizes), gain, *cost, both(*map(report.runs, every))])
    table = report.table(["input", "results", "× growth", "seconds", "× growth", "MiB", "× growth", "runs"], rows)
    goals = [
        Goal(f"Ten times the input: growth of {name} over that of results", ratios, 1, is_limit=True, is_charted=False)
        for name, ratios in [("time", times), ("memory", memories)]
    ]
    return Section("Ten times the input", [ABOUT, table], goals)
