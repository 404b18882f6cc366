"""Counts may-fail casts and polymorphic calls in Whither and in Tai-e, overall and in the methods that both reach.

Both count a cast that some object fails, which a primitive cast never is, and a virtual or interface call with several
targets. The common counts leave out whatever Whither's models make up. Two differences remain. Tai-e's front end adds
casts where it cannot type a variable, and its dump does not mark them. And a call's targets include what each tool's
models call from it, as for reflection.
"""

import argparse
import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import ours
from corpus import CORPUS, PROGRAMS, Program
from measure import Failed, header, required, row, run, whither
from peers import taie

CLIENTS = ["may-fail-cast", "poly-call"]
DUMP = f"process-result=analyses:[{','.join(CLIENTS)}];only-app:false;action-file:clients.txt"


@dataclass
class Findings:
    reachable: set[str]
    totals: list[int]
    # For each client, how many instructions of each method it reports.
    by_method: list[Counter[str]]


def of_whither(program: Program, analysis: str, work: Path) -> Findings:
    def listed(relation: str) -> list[str]:
        lines = run([whither(), "query", "out", "relation", relation], work).output.splitlines()
        return [it.split("\t")[0] for it in lines]

    run(ours.analysis(program, analysis).command, work)
    casts, calls = listed("MayFailCast"), listed("PolymorphicCall")
    # A variable or instruction is named after its method. What models make up has a further `/`.
    places = [[re.fullmatch(r"(<[^/]*>)/[^/]*", it) for it in names] for names in [casts, calls]]
    by_method = [Counter(it[1] for it in found if it) for found in places]
    return Findings(set(listed("Reachable")), [len(casts), len(calls)], by_method)


def of_taie(program: Program, analysis: str, options: str, work: Path) -> Findings:
    clients = [word for it in ["cg=dump-methods:true", *CLIENTS, DUMP] for word in ["-a", it]]
    run(taie.command(program, analysis, options, clients), work)
    found: dict[str, Counter[str]] = {it: Counter() for it in CLIENTS}
    method, client = "", CLIENTS[0]
    for line in (work / "clients.txt").read_text(errors="replace").splitlines():
        if heading := re.fullmatch(r"-+ (<.*>) \((.*)\) -+", line):
            method, client = heading.groups()
        elif line.endswith(" true"):
            found[client][method] += 1
    return Findings(taie.reachable(work), [it.total() for it in found.values()], list(found.values()))


def compare(name: str, program: Program, analysis: str, options: str, work: Path) -> None:
    try:
        tools = {"Whither": of_whither(program, analysis, work), taie.NAME: of_taie(program, analysis, options, work)}
    except Failed as failed:
        row(name, analysis, f"{Path(failed.command[0]).name}: {failed.outcome.failure}", *"------")
        return
    common = set.intersection(*(it.reachable for it in tools.values()))
    for tool, findings in tools.items():
        shared = [sum(counts[it] for it in common) for counts in findings.by_method]
        row(
            name,
            analysis,
            tool,
            *(f"{it:,}" for it in [len(findings.reachable), *findings.totals, len(common), *shared]),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(PROGRAMS)}")
    parser.add_argument("-a", "--analysis", action="append", choices=taie.ANALYSES, help="the default is ci")
    parser.add_argument("--no-reflection", action="store_true", help="in Tai-e")
    arguments = parser.parse_args()
    if unknown := [it for it in arguments.programs if it not in PROGRAMS]:
        parser.error(f"there is no program {unknown[0]}")
    required("TAIE_CLASSPATH")
    options = ";reflection-inference:null" if arguments.no_reflection else ""
    counts = ["may-fail casts", "polymorphic calls"]
    header("program", "analysis", "tool", "methods", *counts, "methods of both", *(f"{it} there" for it in counts))
    for name in arguments.programs:
        for analysis in arguments.analysis or ["ci"]:
            with tempfile.TemporaryDirectory() as directory:
                compare(name, PROGRAMS[name], analysis, options, Path(directory))


if __name__ == "__main__":
    main()
