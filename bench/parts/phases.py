"""Where the time of an analysis goes."""

import ours
import report
from corpus import CORPUS
from harness import Harness
from log import OURS, Log
from ratios import figure
from report import Section

CASE = "antlr:ci"


def measure(harness: Harness) -> None:
    for case in harness.chosen([CASE]):
        harness.time("phases", case, {OURS: ours.analysis(CORPUS["antlr"], threads=1)})


def section(log: Log) -> Section:
    side, title = log.cases("phases")[CASE][OURS], "Where the time goes"
    phases = {name.removeprefix("phase "): it for name, it in side.counts.items() if name.startswith("phase ")}
    if not phases:
        return Section(title, [f"`ci` on antlr gave no phases: {side.failure or 'its summary has none'}."])
    whole = side.times[-1]
    phases |= {"outside these": max(0, whole - sum(phases.values())), "whole process": whole}
    rows = [[name, figure(it), f"{it / whole:.0%}"] for name, it in phases.items()]
    about = f"`ci` on antlr on one thread, from `summary.json` of the last of {report.runs(side)} runs."
    return Section(title, [about, report.table(["phase", "seconds", "share"], rows)])
