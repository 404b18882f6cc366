"""Runs any Datalog program on Python's rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from . import _native
from ._answers import Notice, Progress, announce
from ._arguments import Settings, StrPath, path, text
from ._relation import Relation

Facts: TypeAlias = Mapping[str, Iterable[Sequence[int | float | str]]]


class Database:
    """The relations that a program computed."""

    def __init__(self, native: _native.Database, warnings: tuple[Notice, ...], settings: Settings) -> None:
        self._native = native
        self._warnings = warnings
        self._settings = settings

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What the compiler had to say of the program, and what went wrong in the run without stopping it."""
        return self._warnings

    def relation(self, name: str) -> Relation:
        """Any relation of the program that is not inline."""
        return Relation(name, self._native.relation(text("name", name)), self._settings)


def run(
    program: str,
    facts: Facts | None = None,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Database:
    """Computes every relation of the program with this text. `.input` and `.output` are not acted on.

    `facts` maps the name of a relation to its rows. `jobs` is the number of threads, `timeout` is in seconds, and
    `progress` is called about ten times a second while rules run.
    """
    if not isinstance(program, str):
        raise TypeError(f"`program` takes the text of a program, not {type(program).__name__}; `run_file` takes a path")
    settings = Settings(jobs, timeout, progress)
    native, notices = _native.run(settings, program, False, _listed(facts))
    announce(notices)
    return Database(native, notices, settings)


def run_file(
    file: StrPath,
    facts: Facts | None = None,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Database:
    """As `run`, for the program in a file."""
    settings = Settings(jobs, timeout, progress)
    native, notices = _native.run(settings, path("file", file), True, _listed(facts))
    announce(notices)
    return Database(native, notices, settings)


def _listed(facts: Facts | None) -> list[tuple[str, object]]:
    if facts is None:
        return []
    if not isinstance(facts, Mapping) or not all(isinstance(name, str) for name in facts):
        raise TypeError("`facts` takes a mapping from the name of a relation to its rows")
    return list(facts.items())
