"""Compiles a generated Java program into a jar."""

from pathlib import Path

from corpus import Program
from harness import Harness, key
from measure import java, run


def jar(harness: Harness, name: str, sources: list[str]) -> Program:
    def make(directory: Path) -> None:
        files = {f"Source{at}.java": it for at, it in enumerate(sources)}
        for file, text in files.items():
            (directory / file).write_text(text)
        with harness.scratch() as classes:
            run([java("javac"), "-g", "-d", classes, *files], directory)
            run([java("jar"), "cf", "program.jar", "-C", classes, "."], directory)

    return Program("", "Main", "program", harness.kept(f"java/{name}", key(sources, java()), make))
