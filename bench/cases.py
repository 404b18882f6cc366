"""The general Datalog cases: the rules in `datalog/`, with generated facts."""

import inspect
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

import relations
from harness import Harness, key
from inputs import Facts, c, graphs, rust
from log import Sides
from measure import ROOT


@dataclass
class Case:
    title: str
    generator: Callable[[Random, int], Facts]
    size: int  # The faster peer takes 10 to 15 seconds.
    checked_part: int = 1  # Results are compared in full at the size divided by this.


CASES = {
    "closure": Case("transitive closure", graphs.dependencies, 44_000, checked_part=4),
    "generation": Case("same generation", graphs.pedigree, 135_000, checked_part=4),
    "triangles": Case("triangles", graphs.friendships, 560_000, checked_part=4),
    "andersen": Case("Andersen for C", c.constraints, 105_000, checked_part=4),
    "alias": Case("alias analysis for C", c.expressions, 120, checked_part=4),
    "borrow": Case("borrow checking", rust.functions, 350_000, checked_part=4),
    "shortest": Case("shortest paths", graphs.roads, 400_000, checked_part=4),
}


def rules(name: str) -> str:
    return (ROOT / "bench" / "datalog" / f"{name}.dl").read_text()


def write_facts(name: str, size: int, directory: Path) -> None:
    declared = [line.removeprefix(".input ") for line in rules(name).splitlines() if line.startswith(".input ")]
    lines: dict[str, dict[str, None]] = {it: {} for line in declared for it in line.split(", ")}
    for relation, fact in CASES[name].generator(Random(1), size):
        lines[relation]["\t".join(map(str, fact)) + "\n"] = None
    for relation, distinct in lines.items():
        (directory / f"{relation}.facts").write_text("".join(distinct))


def facts(harness: Harness, name: str, divisor: int = 1) -> Path:
    size = max(1, CASES[name].size // divisor // harness.shrink)

    def make(directory: Path) -> None:
        # In another process, whose memory does not count into that of the measured ones.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_facts, name, size, directory).result()

    source = Path(inspect.getfile(CASES[name].generator)).read_text()
    return harness.kept(f"facts/{name}-{size}", key(source, size), make)


def checked_facts(harness: Harness, name: str) -> Path:
    return facts(harness, name, CASES[name].checked_part)


def identity(harness: Harness, name: str) -> str:
    return key(rules(name), [(it / "key").read_text() for it in [facts(harness, name), checked_facts(harness, name)]])


def agreement(name: str, sides: Sides) -> str:
    verdict, part = relations.agreement(sides), CASES[name].checked_part if name in CASES else 1
    is_partial = part > 1 and verdict.startswith(relations.IDENTICAL)
    return f"same sizes; at 1/{part} of the input, {verdict}" if is_partial else verdict


def title(name: str) -> str:
    return CASES[name].title if name in CASES else name
