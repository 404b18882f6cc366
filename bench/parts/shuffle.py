"""Rules as they are written against the same with their bodies in random orders."""

import cases
import ours
import relations
import report
import rule_text
from corpus import PROGRAMS
from harness import Harness, key
from log import Log
from ratios import Goal, Ratio, ratio
from report import Section, both

CASES = ["antlr:ci", *cases.CASES]
WRITTEN = "as written"
SEEDS = {f"seed {it}": it for it in [1, 2, 3]}
ABOUT = """\
`whither run` with the body of every rule shuffled, for `whither rules ci` on antlr's facts and for the Datalog cases. The
change is the largest of the three, whether slower or faster."""


def measure(harness: Harness) -> None:
    for case in harness.chosen(CASES):
        if case in cases.CASES:
            text, facts, checked = cases.rules(case), cases.facts(harness, case), cases.checked_facts(harness, case)
            made_from = cases.identity(harness, case)
        else:
            name, analysis = case.split(":")
            text, facts = ours.exported_rules(analysis), ours.exported_facts(harness, name, PROGRAMS[name])
            checked, made_from = facts, key(text)
        texts = {WRITTEN: text} | {name: rule_text.shuffled(text, seed) for name, seed in SEEDS.items()}
        contenders = {
            name: ours.engine(harness, f"{case.split(':')[-1]}-shuffle{at}", it, facts, checked)
            for at, (name, it) in enumerate(texts.items())
        }
        harness.time("shuffle", case, contenders, made_from)


def largest(ratios: list[Ratio]) -> Ratio:
    if lost := [it for it in ratios if it.is_lost]:
        return lost[0]
    changes = [max(it.value, 1 / it.value) for it in ratios if it.value]
    return Ratio(max(changes, default=None), any(it.is_bound for it in ratios))


def section(log: Log) -> Section:
    rows, changes = [], {}
    for case, sides in log.ordered("shuffle", CASES):
        title, every = cases.title(case), [sides.get(it) for it in [WRITTEN, *SEEDS]]
        changes[title] = largest([ratio(it, every[0], is_ours_above=True) for it in every[1:]])
        others = [both(*map(report.runs, every)), cases.agreement(case, sides)]
        rows.append([title, *map(report.seconds, every), changes[title], *others])
    table = report.table(["case", WRITTEN, *SEEDS, "× change", "runs", "results"], rows)
    goal = Goal("Shuffled bodies: change of time", changes, 1.5, is_limit=True, is_charted=False)
    return Section(
        "The order of atoms", [ABOUT, table], [goal], any(map(relations.differ, log.cases("shuffle").values()))
    )
