"""Runs an analysis's exported rules on its exported facts in Soufflé and in Whither.

It checks that every output relation is the same in Soufflé, in `whither run`, and in what
`whither analyze` stores. SOUFFLE is the souffle executable.
"""

import argparse
import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from corpus import PROGRAMS
from measure import header, required, row, run, whither


def digest(lines: Iterable[bytes]) -> tuple[int, int]:
    """The number of lines, and a hash that does not depend on their order."""
    count = total = 0
    for line in lines:
        count += 1
        total += int.from_bytes(hashlib.blake2b(line, digest_size=16).digest())
    return count, total


def of_file(path: Path) -> tuple[int, int]:
    with path.open("rb") as lines:
        return digest(lines)


def stored(work: Path, relation: str) -> tuple[int, int]:
    with subprocess.Popen([whither(), "query", work / "out", "relation", relation], stdout=subprocess.PIPE) as query:
        return digest(query.stdout or [])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", default="antlr", choices=PROGRAMS)
    program, souffle = PROGRAMS[parser.parse_args().program], required("SOUFFLE")
    with tempfile.TemporaryDirectory() as directory:
        work, subject = Path(directory), [*program.jars, "--main", program.main]
        run([whither(), "analyze", *subject], work)
        run([whither(), "facts", *subject, "--reachable", "-o", "facts"], work)
        (work / "ci.dl").write_text(run([whither(), "rules", "ci"], work).output)
        (work / "theirs").mkdir()
        compiling = run([souffle, "-w", "-j2", "ci.dl", "-o", "compiled"], work)
        theirs = run([work / "compiled", "-j2", "-F", "facts", "-D", "theirs"], work)
        ours = run([whither(), "run", "ci.dl", "-j2", "-F", "facts", "-D", "ours"], work)
        header("relation", "tuples", "the same in all three")
        agreements = []
        for path in sorted((work / "theirs").iterdir()):
            expected = of_file(path)
            agreements.append(expected == of_file(work / "ours" / path.name) == stored(work, path.stem))
            row(path.stem, f"{expected[0]:,}", "yes" if agreements[-1] else "NO")
    print(
        f"\nSoufflé: {theirs.seconds:.0f} s and {theirs.mebibytes:.0f} MiB, after {compiling.seconds:.0f} s of compiling"
    )
    print(f"Whither: {ours.seconds:.1f} s and {ours.mebibytes:.0f} MiB")
    return int(not agreements or not all(agreements))


if __name__ == "__main__":
    sys.exit(main())
