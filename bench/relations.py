"""Compares the results of engines: by the sizes that they print, and by digests of the text that they write."""

import re
import zlib
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from log import Sides

IDENTICAL, DIFFERENT = "identical", "DIFFERENT"
LEFT_OUT = "left out"  # In place of a digest that cannot be compared.


def sizes(output: str) -> dict[str, float]:
    """What `.printsize` printed."""
    return {name: int(size) for name, size in re.findall(r"(?m)^(\S+)\t(\d+)$", output)}


def digest(text: IO[bytes] | BufferedIOBase) -> str:
    """The number of lines and the sum of their checksums, which do not depend on their order."""
    count = total = 0
    while lines := text.readlines(1 << 18):
        count += len(lines)
        total += sum(map(zlib.crc32, lines))
    return f"{count}:{total:x}"


def digests(directory: Path) -> dict[str, str]:
    found = {}
    for path in sorted(directory.glob("*.csv")):
        with path.open("rb") as text:
            found[path.stem] = digest(text)
    return found


def agreement(sides: Sides) -> str:
    """Whether the sides that finished have the same results."""
    finished = {name: it for name, it in sides.items() if not it.failure}
    for results in ([it.counts for it in finished.values()], [it.digests for it in finished.values()]):
        known = [it for it in results if it]
        values = {name: {it.get(name) for it in known} - {LEFT_OUT} for name in set().union(*known)}
        if differing := [name for name, it in values.items() if len(it) > 1]:
            return f"{DIFFERENT}: {', '.join(sorted(differing))}"
    if len(finished) < 2:
        return "not compared"
    if missing := [f"{name} ({it.unchecked or 'no output'})" for name, it in finished.items() if not it.digests]:
        return f"no digests of {', '.join(missing)}"
    return IDENTICAL if len(finished) == len(sides) else f"{IDENTICAL} in those that finished"


def differ(sides: Sides) -> bool:
    return agreement(sides).startswith(DIFFERENT)
