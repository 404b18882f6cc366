"""Runs Soufflé's own test cases through `whither run`, and lists those that differ.

SOUFFLE_SOURCE is a checkout of Soufflé. A case that needs functors looks for their library in
its own directory, and then under SOUFFLE_BUILD if that is set.
"""

import argparse
import gzip
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from measure import required, whither

CATEGORIES = ["evaluation", "syntactic", "semantic"]


@dataclass
class Case:
    directory: Path
    is_negative: bool
    words: list[str]

    @property
    def name(self) -> str:
        return f"{self.directory.parent.name}/{self.directory.name}"


def cases(category: Path) -> Iterator[Case]:
    """The cases that the category's CMakeLists.txt registers."""
    text = re.sub(r"#.*", "", (category / "CMakeLists.txt").read_text())
    text = re.sub(r"(?s)function\(.*?endfunction\(\)|if \(FALSE\).*?endif", "", text)
    for command, arguments in re.findall(r"(\w+_test)\(([^)]*)\)", text):
        words = [word for word in arguments.split() if word != "TEST_NAME"]
        yield Case(category / words[0], command == "negative_test" or "NEGATIVE" in words, [command, *words[1:]])


def lines(text: bytes) -> list[bytes]:
    return sorted(text.splitlines())


def unordered(text: bytes) -> list[str]:
    """The rows of one JSON array or of several in a row."""
    arrays = json.loads(b"[" + re.sub(rb"\]\s*\n\[", b"],[", text) + b"]")
    return sorted(json.dumps(sorted(json.dumps(row, sort_keys=True) for row in array)) for array in arrays)


def produced(expected: Path, work: Path) -> bytes | None:
    """The text that stands for the file `expected` among the outputs."""
    if (work / expected.name).exists():
        return (work / expected.name).read_bytes()
    if (packed := work / f"{expected.name}.gz.output").exists():
        return gzip.decompress(packed.read_bytes())
    if (database := work / f"{expected.stem}.sqlite.output").exists():
        script = (expected.parent / f"{database.name}.script").read_text()
        with closing(sqlite3.connect(database)) as connection:
            rows = [row for query in re.findall(r"(?i)select[^;]*", script) for row in connection.execute(query)]
        separator = re.search(r'\.separator "?([^"\n]*)', script)
        between = separator[1].replace("\\t", "\t") if separator else "|"
        return "\n".join(between.join(map(str, row)) for row in rows).encode()
    return None


def difference(case: Case, work: Path) -> str | None:
    """Why the case fails, if it does."""
    directory = case.directory
    command = [whither(), "run", f"{directory / directory.name}.dl", "-F", str(directory / "facts")]
    command += ["-D", "-" if case.words[0] == "positive_output_stdout_test" else ".", "-L", str(directory)]
    if build := os.environ.get("SOUFFLE_BUILD"):
        command += ["-L", str(Path(build, "tests", case.name))]
    if "INCLUDE_DIRS" in case.words:
        command += [f"-I{directory / word}" for word in case.words if (directory / word).is_dir()]
    try:
        run = subprocess.run(command, cwd=work, capture_output=True, stdin=subprocess.DEVNULL, timeout=60, check=False)
    except subprocess.TimeoutExpired:
        return "no answer in 60 s"
    if case.is_negative:
        return None if run.returncode == 1 else f"exit status {run.returncode}, and not a rejection"
    if run.returncode != 0:
        errors = [line for line in run.stderr.decode(errors="replace").splitlines() if line.startswith("error")]
        return errors[0] if errors else f"exit status {run.returncode}"
    printed = unordered if "json" in case.words else lines
    if printed(run.stdout) != printed((directory / f"{directory.name}.out").read_bytes()):
        return "standard output differs"
    for extra in {path.name for path in work.glob("*.csv")} - {path.name for path in directory.glob("*.csv")}:
        return f"{extra} is not expected"
    for expected in sorted([*directory.glob("*.csv"), *directory.glob("*.json")]):
        found, normal = produced(expected, work), unordered if expected.suffix == ".json" else lines
        if found is None or normal(found) != normal(expected.read_bytes()):
            return f"{expected.name} {'is missing' if found is None else 'differs'}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="run only the cases with these names")
    names = parser.parse_args().names
    tests = Path(required("SOUFFLE_SOURCE"), "tests").resolve()
    outcomes: dict[bool, list[bool]] = {False: [], True: []}
    for case in (case for category in CATEGORIES for case in cases(tests / category)):
        if names and case.directory.name not in names:
            continue
        with tempfile.TemporaryDirectory() as work:
            why = difference(case, Path(work))
        outcomes[case.is_negative].append(why is None)
        if why:
            print(f"{case.name}: {why}")
    positive, negative = outcomes[False], outcomes[True]
    print(f"{sum(positive)} of {len(positive)} positive cases give the expected relations")
    print(f"{sum(negative)} of {len(negative)} negative cases are rejected")
    return int(sum(positive) < 0.98 * len(positive) or not all(negative))


if __name__ == "__main__":
    sys.exit(main())
