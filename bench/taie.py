"""Runs Tai-e. TAIE_CLASSPATH is the class path of a build of it."""

import os
from pathlib import Path

from corpus import Program
from measure import Run, java, run


def is_available() -> bool:
    return "TAIE_CLASSPATH" in os.environ


def taie(program: Program, options: list[str], work: Path, unless: str | None = None) -> Run:
    command = [java(), "-Xmx16g", "-cp", os.environ["TAIE_CLASSPATH"], "pascal.taie.Main"]
    return run([*command, "-cp", program.path, "-m", program.main, *options], work, unless)
