"""Times how long Doop's analyses take to compile to plans, and a 20-rule program to answer.

DOOP_SOURCE is a checkout of Doop.
"""

import tempfile
from pathlib import Path

from measure import header, median, required, row, run, whither

ANALYSES = {
    "context-insensitive": "ContextInsensitiveConfiguration",
    "2-object-sensitive+heap": "TwoObjectSensitivePlusHeapConfiguration",
}

# The files that Doop joins into one program by default.
PARTS = [
    "facts/facts.dl",
    "basic/basic.dl",
    "analyses/{}/analysis.dl",
    "main/mocking/mocking-representative-subtypes.dl",
    "addons/statistics/statistics-simple.dl",
    "addons/statistics/statistics.dl",
]


def small_program() -> str:
    """Ten closures, each of two rules and each over the one before."""
    text = ".decl r0(x: number, y: number) r0(1, 2). r0(2, 3). r0(3, 1).\n.printsize r10\n"
    for n in range(1, 11):
        text += f".decl r{n}(x: number, y: number)\n"
        text += f"r{n}(x, y) :- r{n - 1}(x, y).\nr{n}(x, z) :- r{n}(x, y), r{n - 1}(y, z).\n"
    return text


def main() -> None:
    logic = Path(required("DOOP_SOURCE"), "souffle-logic").resolve()
    header("program", "result", "seconds")
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)
        for name, configuration in ANALYSES.items():
            (work / "doop.dl").write_text("".join(f'#include "{part.format(name)}"\n' for part in PARTS))
            flags = ["-I", str(logic), "-M", f"CONFIGURATION={configuration} X_STATS_DEFAULT", "--dry-run"]
            timed = median([run([whither(), "run", "doop.dl", *flags], work) for _ in range(3)])
            row(f"Doop, {name}", timed.output.splitlines()[-1], f"{timed.seconds:.2f}")
        (work / "small.dl").write_text(small_program())
        timed = median([run([whither(), "run", "small.dl"], work) for _ in range(9)])
        row("20 rules", f"{timed.output.split()[-1]} tuples", f"{timed.seconds:.3f}")


if __name__ == "__main__":
    main()
