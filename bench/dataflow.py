"""Measures the dataflow engine beside the native one: on several processes, or over edits of one method each."""

import argparse
import json
import random
import re
import socket
import statistics
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from corpus import PROGRAMS
from measure import Command, Run, header, java, row, run, whither

EDITS = 20
THIS_GETFIELD, NULL = b"\x2a\xb4", b"\x01\x00\x00\x00"


def digests(results: str, work: Path) -> dict[str, str]:
    """A checksum of each stored relation."""
    listing = run([whither(), "query", results, "relation", "?"], work, "there are:").output
    script = 'set -o pipefail; "$0" query "$1" relation "$2" | cksum'
    names = listing.split(":")[-1].split()
    with ThreadPoolExecutor(2) as pool:
        sums = pool.map(lambda it: run(["bash", "-c", script, whither(), results, it], work).output, names)
        return dict(zip(names, sums, strict=True))


def loopback_bytes() -> int:
    return int(Path("/proc/net/dev").read_text().split("lo:")[1].split()[0])


def together(command: Command, count: int, work: Path) -> list[Run]:
    with ExitStack() as stack:
        ports = [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
    (work / "hosts").write_text("".join(f"{port}\n" for port in ports))
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda it: run([*command, "--hosts", "hosts", "--process", str(it)], work), range(count)))


def spread(command: Command, counts: list[int], work: Path) -> None:
    native = run([*command, "-o", "native"], work)
    expected = digests("native", work)
    facts = json.loads((work / "native" / "summary.json").read_text())["context_sensitive_facts"]
    print(f"{facts:,} points-to facts\n")
    spreading = ["million rows routed", "busiest of 4, 16, 64"]
    header("processes", "seconds", "MiB of each", "MiB sent", *spreading, "same as native")
    row("native", f"{native.seconds:.1f}", f"{native.mebibytes:,.0f}", "", "", "", "")
    for count in counts:
        before, dataflow = loopback_bytes(), [*command, "--engine", "dataflow"]
        runs = together(dataflow, count, work) if count > 1 else [run(dataflow, work)]
        sent, memory = (loopback_bytes() - before) / 2**20, " / ".join(f"{it.mebibytes:,.0f}" for it in runs)
        line = re.search("rows routed: ([0-9,]+);.* would get (.*) times", runs[0].output)
        traffic = [f"{sent:,.0f}", f"{int(line[1].replace(',', '')) / 1e6:,.0f}", line[2]] if line else ["", "", ""]
        row(count, f"{runs[0].seconds:.1f}", memory, *traffic, "yes" if digests("out", work) == expected else "NO")


def edits(work: Path) -> Iterator[tuple[Path, bytes]]:
    """Classes in which one `this.field` has become `null`, each followed by its original."""
    reads = run([whither(), "query", "native", "relation", "ReachableApplication"], work).output
    classes, rng = sorted(set(re.findall("^<([^:]+):", reads, re.MULTILINE))), random.Random(0)
    for name in rng.sample(classes, len(classes)):
        path = work / "classes" / f"{name.replace('.', '/')}.class"
        original, code = path.read_bytes(), run([java("javap"), "-p", "-c", path], work).output
        loads = [THIS_GETFIELD + int(it).to_bytes(2) for it in re.findall(r"getfield +#([0-9]+) .*:[L\[]", code)]
        if places := [found.start() for load in sorted(set(loads)) for found in re.finditer(re.escape(load), original)]:
            at = rng.choice(places)
            yield path, original[:at] + NULL + original[at + len(NULL) :]
            yield path, original


def follow(command: Command, work: Path) -> None:
    native = run([*command, "-o", "native"], work)
    fresh = run([*command, "--engine", "dataflow"], work)
    times: list[float] = []
    watch = [*command, "--engine", "dataflow", "--watch"]
    with subprocess.Popen(watch, cwd=work, stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = iter(process.stderr or [""])
            start = time.monotonic()
            next(it for it in lines if it.startswith("watching"))
            first = time.monotonic() - start
            for path, contents in edits(work):
                path.write_bytes(contents)
                line = next(it for it in lines if it.startswith(("updated", "error")))
                changed, _, seconds = re.findall("[0-9][0-9,.]*", line)
                # An edit of a method that is not reached changes nothing, and is not counted.
                times += [float(seconds)] if changed != "0" else []
                if len(times) == EDITS:
                    break
            peak = int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
            print(f"With --watch the first run takes {first:.0f} s, and all take {peak:,.0f} MiB")
        finally:
            process.kill()
    print(f"Seconds of each update: {', '.join(map(str, sorted(times)))}\n")
    median, is_same = statistics.median(times), "yes" if digests("out", work) == digests("native", work) else "NO"
    header("native", "fresh dataflow", "edits", "median update", "slowest", "fresh over median", "same as native after")
    seconds = [f"{it:.2f} s" for it in [native.seconds, fresh.seconds, median, max(times)]]
    row(*seconds[:2], len(times), *seconds[2:], f"{fresh.seconds / median:.1f}", is_same)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["processes", "edits"])
    parser.add_argument("program", choices=PROGRAMS)
    parser.add_argument("-a", "--analysis", default="ci")
    parser.add_argument("--counts", type=int, nargs="+", default=[1, 3, 4], help="of processes")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        work, inputs = Path(directory), PROGRAMS[arguments.program].arguments
        start = [whither(), "analyze", "-a", arguments.analysis]
        if arguments.part == "processes":
            spread([*start, *inputs], arguments.counts, work)
            return
        for jar in reversed([it for it in inputs if it.endswith(".jar")]):
            zipfile.ZipFile(jar).extractall(work / "classes")
        follow([*start, "classes", *(it for it in inputs if not it.endswith(".jar"))], work)


if __name__ == "__main__":
    main()
