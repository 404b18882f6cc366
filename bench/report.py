"""Writes the page of results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from log import Side
from measure import CAPPED
from ratios import Goal, figure

INTRODUCTION = """\
# Speed

[`bench/speed.py`](../bench/README.md) writes this page. Times are wall seconds of whole processes and memory is their peak
resident size; each is the median of the runs shown. A peer's ratio is its figure over Whither's, so more is better. Means
are geometric. They leave out runs that did not finish: one that was stopped at the cap gives only a bound.
"""


@dataclass
class Section:
    title: str
    blocks: list[str]
    goals: list[Goal] = field(default_factory=list)
    is_wrong: bool = False  # Results that should be identical are not.


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(it).replace("|", r"\|") for it in line) + " |" for line in lines)


def seconds(side: Side | None) -> str:
    if side is None:
        return "not run"
    if side.failure == CAPPED:
        return f"stopped at {figure(side.seconds)}"
    return f"{side.failure}, after {figure(side.seconds)}" if side.failure else figure(side.seconds)


def mebibytes(side: Side | None) -> str:
    return f"{side.mebibytes:,.0f}" if side else "-"


def count(side: Side | None, name: str) -> str:
    return f"{side.counts[name]:,.0f}" if side and name in side.counts else "-"


def tuples(side: Side | None) -> str:
    return f"{sum(side.counts.values()):,.0f}" if side and side.counts else "-"


def runs(side: Side | None) -> str:
    return str(len(side.times) if side else 0)


def both(*cells: str) -> str:
    return " / ".join(cells)


def goals(listed: Iterable[Goal]) -> str:
    def cells(goal: Goal) -> list[str]:
        target = f"{'each below' if goal.is_limit else 'at least'} {goal.target:g}"
        return [goal.title, goal.mean, goal.worst, target, f"{len(goal.exact)} of {len(goal.ratios)}"]

    return table(["ratio", "mean", "worst case", "target", "cases in the mean"], map(cells, listed))


def page(sections: list[Section], machines: dict[str, str]) -> str:
    parts = {machine: [part for part in machines if machines[part] == machine] for machine in machines.values()}
    blocks = [INTRODUCTION.rstrip()]
    for machine, names in parts.items():
        blocks.append(f"Machine: {machine}." if len(parts) == 1 else f"Machine of {', '.join(names)}: {machine}.")
    if every := [goal for section in sections for goal in section.goals if goal.ratios]:
        blocks += [goals(every), "![Ratios of time, with their targets](speed.svg)"]
    for section in sections:
        blocks += [f"## {section.title}", *section.blocks]
        if own := [it for it in section.goals if it.ratios]:
            blocks.append(goals(own))
    return "\n\n".join(blocks) + "\n"
