"""The ways in which the benchmark runs Whither."""

import json
from pathlib import Path

import rule_text
from corpus import Program
from harness import Contender, Counts, Harness, build, key
from measure import Command, Run, run, whither


def program_file(harness: Harness, name: str, text: str) -> Path:
    path = harness.work / "rules" / f"{name}.dl"
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def engine(harness: Harness, name: str, text: str, facts: Path, checked: Path | None, threads: int = 2) -> Contender:
    """`whither run` without `.plan`s. It is timed printing sizes, and writes its results for the `checked` facts."""

    def command(directive: str, suffix: str, directory: Path) -> Command:
        path = program_file(harness, name + suffix, rule_text.with_results(rule_text.unplanned(text), directive))
        return [whither(), "run", path, "-w", f"-j{threads}", "-F", directory, "-D", "."]

    return Contender(command(".printsize", "", facts), check=command(".output", "-writing", checked) if checked else [])


def summary(_: Run, directory: Path) -> Counts:
    """The numbers of `summary.json`. Those of its phases are named `phase NAME`."""
    saved = json.loads((directory / "out" / "summary.json").read_text())
    phases = {f"phase {name}": seconds for name, seconds in saved.get("phases", {}).items()}
    return {name: it for name, it in saved.items() if type(it) in (int, float)} | phases


def analysis(program: Program, name: str = "ci", threads: int = 2) -> Contender:
    return Contender([whither(), "analyze", *program.arguments, "-a", name, f"-j{threads}"], summary)


def exported_rules(name: str) -> str:
    return rule_text.bare(run([whither(), "rules", name], Path()).output)


def exported_facts(harness: Harness, name: str, program: Program) -> Path:
    command = [whither(), "facts", *program.arguments, "--reachable", "-o", "."]
    return harness.kept(f"facts/{name}", key(command, build()), lambda directory: run(command, directory))
