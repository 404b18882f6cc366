"""Compiles a generated Java program into a jar."""

from pathlib import Path

from corpus import Program
from harness import Harness, key
from measure import java, run


def jar(harness: Harness, name: str, source: str) -> Program:
    def make(directory: Path) -> None:
        (directory / "Main.java").write_text(source)
        with harness.scratch() as classes:
            run([java("javac"), "-g", "-d", classes, "Main.java"], directory)
            run([java("jar"), "cf", "program.jar", "-C", classes, "."], directory)

    return Program("", "Main", "program", harness.kept(f"java/{name}", key(source, java()), make))
