"""A relation, as Python's tuples and as Arrow's columns."""

from collections.abc import Iterator
from typing import Any

from . import _native
from ._answers import Column
from ._arguments import Settings


class Relation:
    """A set of tuples in order, which are made as they are asked for. It may be read any number of times.

    It has Arrow's PyCapsule interface, so `pyarrow.table`, `polars.DataFrame` and `pandas.DataFrame.from_arrow` take it.
    """

    def __init__(self, name: str, native: _native.Relation, settings: Settings) -> None:
        self._name = name
        self._native = native
        self._settings = settings

    @property
    def name(self) -> str:
        """The name by which it was asked for."""
        return self._name

    @property
    def columns(self) -> tuple[Column, ...]:
        """The name and the kind of each column."""
        return self._native.columns()

    def __len__(self) -> int:
        return self._native.size()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        rows = self._native.rows(self._settings)
        while batch := rows.batch():
            yield from batch

    def __arrow_c_schema__(self) -> object:
        return self._native.arrow_schema()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        # The interface lets a producer keep to its own schema. The reader then casts.
        return self._native.arrow_stream(self._settings)

    def __repr__(self) -> str:
        columns = ", ".join(f"{column.name}: {column.kind}" for column in self.columns)
        return f"<Relation {self.name}({columns}) with {len(self):,} {'tuple' if len(self) == 1 else 'tuples'}>"
