"""Seeded generators of the benchmark's inputs."""

from collections.abc import Iterator

# Each fact is the name of a relation and a tuple.
Facts = Iterator[tuple[str, tuple[int, ...]]]
