"""Checks the arguments of public functions, so that a message names the argument as its caller knows it."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from ._answers import Progress

T = TypeVar("T")
StrPath: TypeAlias = str | os.PathLike[str]
OneOrMany: TypeAlias = T | Iterable[T]

# More is surely a slip, and each thread reserves a large stack.
MOST_JOBS = 1024


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"`{name}` takes a str, not {type(value).__name__}")
    return value


def path(name: str, value: StrPath) -> str:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"`{name}` takes a str or a path, not {type(value).__name__}")
    return os.fsdecode(value)


def flag(name: str, value: bool) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"`{name}` takes a bool, not {type(value).__name__}")
    return value


def whole(name: str, value: int, least: int, most: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"`{name}` takes an int, not {type(value).__name__}")
    if not least <= value <= most:
        raise ValueError(f"`{name}` is from {least} to {most}, not {value}")
    return int(value)


def optional_whole(name: str, value: int | None, least: int, most: int) -> int | None:
    return None if value is None else whole(name, value, least, most)


def optional_text(name: str, value: str | None) -> str | None:
    return None if value is None else text(name, value)


def optional_path(name: str, value: StrPath | None) -> str | None:
    return None if value is None else path(name, value)


def texts(name: str, values: OneOrMany[str]) -> list[str]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return [text(name, values)]
    return [text(name, value) for value in values]


def paths(name: str, values: OneOrMany[StrPath]) -> list[str]:
    if isinstance(values, str | bytes | os.PathLike) or not isinstance(values, Iterable):
        return [path(name, values)]
    return [path(name, value) for value in values]


@dataclass(frozen=True)
class Settings:
    """How a call runs."""

    jobs: int | None
    timeout: float | None
    progress: Callable[[Progress], object] | None

    def __post_init__(self) -> None:
        optional_whole("jobs", self.jobs, 1, MOST_JOBS)
        if self.timeout is not None:
            if isinstance(self.timeout, bool) or not isinstance(self.timeout, int | float):
                raise TypeError(f"`timeout` takes a number of seconds, not {type(self.timeout).__name__}")
            if not self.timeout > 0:
                raise ValueError(f"`timeout` is more than 0 seconds, not {self.timeout}")
        if self.progress is not None and not callable(self.progress):
            raise TypeError(f"`progress` takes a function, not {type(self.progress).__name__}")
