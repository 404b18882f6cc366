"""Compares Whither's answers about services and their dependencies with what a JVM runs. See docs/services.md.

The exit status is 1 if an own method or a dependency's method is missed, or if a pair gets a wrong verdict.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from measure import ROOT, Command, Failed, header, row, run, whither
from subjects import PAIRS, SERVICES, Subjects, classes_with_constructors, name_of, traced

PARTS = ["recall", "reaches", "pairs", "scale"]
LEAST_RECALL = 0.99
FOUND = 3
# How many misses are printed. The file that is named with them has all.
SHOWN = 25
SAMPLE = 500
SCOPES = {"below": "below an own call", "handed": "after a handover"}


def methods_asked(names: Iterable[str]) -> list[str]:
    return [f"--method={it}" for it in sorted(names)]


@dataclass
class Judge:
    subjects: Subjects
    out: Path
    analysis: str
    options: list[str]
    is_satisfied: bool = True

    def analyze(self, name: str, *arguments: str | Path) -> list[str | Path]:
        """The command that stores its results as `name`."""
        return [whither(), "analyze", *arguments, "-a", self.analysis, "-o", name, *self.options]

    def verdicts(self, results: str, names: set[str]) -> dict[str, str]:
        """For each method: `high`, `low`, `unknown`, `not reached`, or `no answer`."""
        command = [whither(), "check", results, "reaches", "--format=json", *self.options, *methods_asked(names)]
        check = subprocess.run(command, cwd=self.out, capture_output=True, text=True)
        if check.returncode not in (0, FOUND):
            sys.exit(f"check {self.out / results} reaches: {check.stderr[-2000:]}")
        verdicts = dict.fromkeys(names, "no answer")
        verdicts |= dict.fromkeys(re.findall(r"(?m)not reached: (\S+)", check.stderr), "not reached")
        verdicts |= dict.fromkeys(re.findall(r"whether the application reaches ([^\s,]+)", check.stderr), "unknown")
        findings = json.loads(check.stdout)
        for confidence in ["low", "high"]:
            verdicts |= {it["target"]: confidence for it in findings if it["confidence"] == confidence}
        return verdicts

    def list_misses(self, title: str, lines: list[str]) -> None:
        path = self.out / f"{re.sub(r'[^a-z]+', '-', title)}.txt"
        path.write_text("".join(f"{it}\n" for it in lines))
        if lines:
            print(f"\n{title} ({path}):", *lines[:SHOWN], sep="\n  ")

    def recall(self, names: list[str]) -> None:
        header("service", "jars", "own methods that ran", "reachable of those", "recall", "own methods reachable")
        misses = {}
        for name in names:
            folder = self.subjects.service(name)
            ran, own = traced(folder, "own"), set((folder / "own.txt").read_text().split())
            for side, jars in {"with": ["--classpath", str(folder / "lib")], "without": []}.items():
                results = f"{name}-{side}"
                run(self.analyze(results, folder / "app", *jars), self.out)
                reachable = set(run([whither(), "query", results, "reachable"], self.out).output.splitlines())
                missed = sorted(ran.keys() - reachable)
                recall = 1 - len(missed) / len(ran)
                count = sum(it[1:].split(":")[0] in own for it in reachable)
                row(name, side, len(ran), len(ran) - len(missed), f"{recall:.1%}", count)
                self.is_satisfied &= recall >= LEAST_RECALL
                misses[f"missed in {name} {side} jars"] = missed
        for title, lines in misses.items():
            self.list_misses(title, lines)

    def reaches(self, names: list[str]) -> None:
        kinds = ["high", "low", "unknown", "not reached", "no answer"]
        header("service", "dependencies' methods", "asked", *kinds)
        misses = {}
        for name in names:
            folder = self.subjects.service(name)
            run(self.analyze(f"{name}-with", folder / "app", "--classpath", folder / "lib"), self.out)
            ran = {scope: self.askable(traced(folder, scope)) for scope in SCOPES}
            ran["handed"] = {it: callers for it, callers in ran["handed"].items() if it not in ran["below"]}
            idle = self.idle_constructors(folder)
            verdicts = self.verdicts(f"{name}-with", {*ran["below"], *ran["handed"], *idle})
            for scope, title in SCOPES.items():
                counts = Counter(verdicts[it] for it in ran[scope])
                row(name, title, len(ran[scope]), *(counts[it] for it in kinds))
                wrong = {it for it in ran[scope] if verdicts[it] in kinds[-2:]}
                self.is_satisfied &= not wrong
                misses[f"not reached in {name} {title}"] = self.first_misses(wrong, ran[scope])
            counts = Counter(verdicts[it] for it in idle)
            row(name, "a sample of those that never ran", len(idle), *(counts[it] for it in kinds))
        for title, lines in misses.items():
            self.list_misses(title, lines)

    @staticmethod
    def idle_constructors(folder: Path) -> list[str]:
        """Of classes of which nothing ran. They show how often an answer says more than "unknown"."""
        used = {name_of(it).rpartition(".")[0] for scope in [*SCOPES, "outside"] for it in traced(folder, scope)}
        idle = sorted(classes_with_constructors((folder / "lib").iterdir()) - used)
        return [f"{it}.<init>" for it in idle[:: max(len(idle) // SAMPLE, 1)][:SAMPLE]]

    @staticmethod
    def askable(ran: dict[str, list[str]]) -> dict[str, list[str]]:
        """By their names. Classes that are made at run time are in no jar."""
        named = {name_of(it): [name_of(caller) for caller in callers] for it, callers in reversed(ran.items())}
        return {it: callers for it, callers in named.items() if not re.search(r"\$Proxy\d|\$JaxbAccessor", it)}

    @staticmethod
    def first_misses(wrong: set[str], callers: dict[str, list[str]]) -> list[str]:
        """The outermost miss of each stack, with how many misses lie below it and its nearest callers."""
        below = Counter([it for it in [name, *callers[name]] if it in wrong][-1] for name in sorted(wrong))
        return [f"{count:4} {' <- '.join([name, *callers[name][:4]])}" for name, count in below.most_common()]

    def pairs(self, names: list[str]) -> None:
        header("pair", "method", "uses it", "harmless", "as it should be")
        for name in names:
            folder, method = self.subjects.pair(name), PAIRS[name].method
            verdicts = []
            for program in ["Uses", "Harmless"]:
                results = f"{name}-{program}"
                run(self.analyze(results, folder / program / "classes", "--classpath", folder / "lib"), self.out)
                verdicts.append(self.verdicts(results, {method})[method])
            is_right = verdicts[0] == "high" and verdicts[1] in ("not reached", "unknown")
            self.is_satisfied &= is_right
            row(name, ".".join(method.split(".")[-2:]), *verdicts, "yes" if is_right else "NO")

    def scale(self) -> None:
        jars = self.subjects.large()
        header(f"the Spring service with {len(list(jars.iterdir()))} jars", "seconds", "MiB")
        commands: dict[str, Command] = {
            f"analyze -a {self.analysis}": self.analyze(
                "large", self.subjects.service("spring") / "app", "--classpath", jars
            ),
            "check dependencies": [whither(), "check", "large", "dependencies", "--exit-zero", *self.options],
        }
        shutil.rmtree(self.out / "large", ignore_errors=True)
        for title, command in commands.items():
            outcome = run(command, self.out)
            row(title, f"{outcome.seconds:.1f}", f"{outcome.mebibytes:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--only", nargs="+", default=[*SERVICES, *PAIRS], help="these services or pairs")
    parser.add_argument("-a", "--analysis", default="sharp", help="(default sharp)")
    parser.add_argument("--rules-from", type=Path, help="a copy of the rules")
    parser.add_argument("--work", type=Path, default=ROOT / "target" / "services", help="keeps programs and traces")
    parser.add_argument("--out", type=Path, help="for results and lists of misses (default: `out` in --work)")
    options = parser.parse_args()
    if unknown := {*options.parts} - {*PARTS} | {*options.only} - {*SERVICES, *PAIRS}:
        parser.error(f"there is no part, service or pair {min(unknown)}")
    out = (options.out or options.work / "out").absolute()
    out.mkdir(parents=True, exist_ok=True)
    rules = ["--rules-from", str(options.rules_from.absolute())] if options.rules_from else []
    judge = Judge(Subjects(options.work.absolute()), out, options.analysis, ["--max-memory=4G", *rules])
    services, pairs = ([it for it in names if it in options.only] for names in [list(SERVICES), list(PAIRS)])
    try:
        # Linux counts this script's memory into that of a child, so the measuring comes before any trace is read.
        if "scale" in options.parts:
            judge.scale()
        for part, names in [(judge.recall, services), (judge.reaches, services), (judge.pairs, pairs)]:
            if part.__name__ in options.parts and names:
                print()
                part(names)
    except Failed as failure:
        sys.exit(str(failure))
    sys.exit(not judge.is_satisfied)


if __name__ == "__main__":
    main()
