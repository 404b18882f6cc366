"""Compiles programs with Soufflé. SOUFFLE is its executable."""

import json
import os
import shutil
from pathlib import Path

import rule_text
from harness import Contender, Harness, key
from measure import Failed, Run, run

NAME = "Soufflé"


def is_available() -> bool:
    return shutil.which(os.environ.get("SOUFFLE", "")) is not None


def compiled(harness: Harness, name: str, text: str, options: list[str]) -> tuple[Path, Run]:
    """The executable, and what compiling it took when that was done."""

    def make(directory: Path) -> None:
        (directory / "program.dl").write_text(text)
        souffle = os.path.abspath(shutil.which(os.environ["SOUFFLE"]) or "")
        outcome = run([souffle, "-w", "-j2", *options, "program.dl", "-o", "program"], directory)
        (directory / "cost.json").write_text(json.dumps([outcome.seconds, outcome.mebibytes]))

    made_from = key(text, options)
    try:
        directory = harness.kept(f"souffle/{name}-{made_from}", made_from, make)
    except Failed as failed:
        return Path(), failed.outcome
    seconds, mebibytes = json.loads((directory / "cost.json").read_text())
    return directory / "program", Run(seconds, mebibytes, "")


def with_switch(facts: Path, is_on: bool) -> Path:
    """A directory of links to the facts, with the switch of `rule_text.switchable` beside them."""
    directory = facts / ("writing" if is_on else "quiet")
    directory.mkdir(exist_ok=True)
    for path in facts.glob("*.facts"):
        if not (directory / path.name).exists():
            (directory / path.name).symlink_to(Path("..", path.name))
    (directory / f"{rule_text.SWITCH}.facts").write_text("1\n" if is_on else "")
    return directory


def contender(harness: Harness, name: str, text: str, facts: Path, checked: Path, options: list[str]) -> Contender:
    program, compiling = compiled(harness, name, rule_text.switchable(rule_text.bare(text)), options)
    return Contender(
        [program, "-j2", "-F", with_switch(facts, False), "-D", "."],
        check=[program, "-j2", "-F", with_switch(checked, True), "-D", "."],
        is_peer=True,
        compiling=compiling,
    )
