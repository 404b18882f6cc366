"""Scores `whither check DIR taint` on Securibench Micro, whose checkout is at SECURIBENCH_SOURCE.

A flow is a line that the suite marks as bad. A finding on any other line is false. All servlets are analysed as one
program, with the built-in sources and sinks. The exit status is 1 below 95% recall or 85% precision.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import header, java, required, row, run, whither

RECALL, PRECISION = 0.95, 0.85
FOUND = 3

# A category, a file and a line.
Line = tuple[str, str, int]


def marked(sources: list[Path]) -> set[Line]:
    return {
        (path.parent.name, path.name, number)
        for path in sources
        for number, text in enumerate(path.read_text("latin-1").split("\n"), 1)
        if re.search(r"/\*\s*BAD\s*\*/", text)
    }


def reported(work: Path) -> set[Line]:
    check = subprocess.run([whither(), "check", "out", "taint", "--format", "json"], cwd=work, capture_output=True)
    if check.returncode not in (0, FOUND):
        sys.exit(check.stderr.decode())
    return {(it["method"].split(":")[0].split(".")[-2], it["file"], it["line"]) for it in json.loads(check.stdout)}


def score(name: str, flows: set[Line], findings: set[Line]) -> tuple[float, float]:
    found = len(flows & findings)
    recall, precision = found / max(len(flows), 1), found / max(len(findings), 1)
    row(name, len(flows), found, len(findings - flows), f"{recall:.1%}", f"{precision:.1%}")
    return recall, precision


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-a", "--analysis", default="ci", help="with its options, as in '2-obj+H --selective'")
    parser.add_argument("--with-jars", action="store_true", help="analyse the suite's libraries too")
    arguments = parser.parse_args()
    suite = Path(required("SECURIBENCH_SOURCE")).resolve()
    sources = sorted((suite / "src").rglob("*.java"))
    if not sources:
        sys.exit(f"{suite}: found no Java files below src; SECURIBENCH_SOURCE must be a checkout of the suite")
    jars = [str(suite / "lib" / it) for it in ["j2ee.jar", "cos.jar"]]
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)
        options = ["-g", "-nowarn", "-encoding", "ISO-8859-1", "-cp", os.pathsep.join(jars), "-d", "classes"]
        run([java("javac"), *options, *sources], work)
        inputs = ["classes", *(jars if arguments.with_jars else [])]
        run([whither(), "analyze", *inputs, "-a", *arguments.analysis.split()], work)
        flows, findings = marked(sources), reported(work)
    header("category", "marked flows", "found", "false findings", "recall", "precision")
    for name in sorted({it[0] for it in flows | findings}):
        score(name, {it for it in flows if it[0] == name}, {it for it in findings if it[0] == name})
    recall, precision = score("all", flows, findings)
    for title, lines in [("missed", flows - findings), ("false", findings - flows)]:
        print(f"\n{title}:", *(f"{file}:{line}" for _, file, line in sorted(lines)))
    sys.exit(recall < RECALL or precision < PRECISION)


if __name__ == "__main__":
    main()
