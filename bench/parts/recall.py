"""Runs a workload of each program on the JVM, and counts the methods that ran and that `ci` finds reachable.

It needs JDK 17, whose JVM lists the methods that it has run. That list, and what Whither missed, are in `--work`.
"""

import re
import shutil
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import ours
import report
from corpus import CORPUS, Program
from harness import Counts, Harness, build, key
from log import OURS, Log, Side
from measure import ROOT, attempt, java, run, say, whither
from peers import taie
from report import Section

WORKLOADS = ROOT / "bench" / "workloads"
ARGUMENTS = {
    "antlr": ["calculator.g"],
    # Interpreted: by default rhino turns the script into classes, which no class path has.
    "rhino": ["-opt", "-1", "-version", "200", "ledger.js"],
    "checkstyle": ["-c", "/google_checks.xml", "Inventory.java"],
    "ecj": ["-1.8", "-proc:none", "-d", "classes", "Inventory.java"],
    "h2": [
        "-url",
        "jdbc:h2:./orders",
        "-user",
        "sa",
        "-password",
        "sa",
        "-sql",
        (WORKLOADS / "orders.sql").read_text(),
    ],
    "xalan": ["-IN", "catalogue.xml", "-XSL", "catalogue.xsl", "-OUT", "catalogue.html"],
    "fop": ["-fo", "letter.fo", "-pdf", "letter.pdf"],
}
LOGGING = ["-Xint", "-XX:+UnlockDiagnosticVMOptions", "-XX:+LogTouchedMethods", "-XX:+PrintTouchedMethodsAtExit"]
PRIMITIVES = dict(zip("BCDFIJSZV", "byte char double float int long short boolean void".split(), strict=True))
PEERS = {
    "default": (taie.NAME, ""),
    "solar": (f"{taie.NAME}, Solar", ";reflection-inference:solar;handle-invokedynamic:true"),
}
OWNERS = ["application", "JDK"]
ABOUT = "The share of the methods that a real run executes which `ci` finds reachable. See [recall](recall.md)."


def signature(owner: str, name: str, descriptor: str) -> str:
    parts = re.findall(r"(\[*)(?:L([^;]+);|([A-Z]))", descriptor)
    types = [(PRIMITIVES.get(primitive) or reference) + "[]" * len(array) for array, reference, primitive in parts]
    return f"<{owner}: {types[-1]} {name}({','.join(types[:-1])})>".replace("/", ".")


def owner(method: str) -> str:
    return method[1 : method.index(":")]


def executed(name: str, work: Path) -> None:
    shutil.copytree(WORKLOADS, work, dirs_exist_ok=True)
    program = CORPUS[name]
    log = run([java(), *LOGGING, f"-Duser.home={work}", "-cp", program.path, program.main, *ARGUMENTS[name]], work)
    methods = [signature(*found) for found in re.findall(r"^([^\s.]+)\.([^\s:]+):(\(\S+)$", log.output, re.M)]
    (work / "ran.txt").write_text("".join(f"{it}\n" for it in methods))


def classes(program: Program, work: Path) -> tuple[set[str], set[str]]:
    """The classes of the application and of the JDK. Those that the JVM generates are in neither."""
    listing = run([java("jimage"), "list", Path(java()).resolve().parent.parent / "lib" / "modules"], work).output
    files = [name for jar in program.closure for name in zipfile.ZipFile(jar).namelist()]
    own, jdk = ({it.removesuffix(".class").replace("/", ".") for it in names} for names in [files, listing.split()])
    return own - jdk, jdk


def compare(name: str, tool: str, workload: Path, work: Path) -> Counts:
    """Of the methods that ran, with those that the tool has left in `work`."""
    if tool == OURS:
        reachable = set(run([whither(), "query", "out", "reachable"], work).output.splitlines())
    else:
        reachable = taie.reachable(work)
    ran = set((workload / "ran.txt").read_text().splitlines())
    counts: Counts = {}
    (workload / f"missed by {tool}.txt").write_text("".join(f"{it}\n" for it in sorted(ran - reachable)))
    for side, owners in zip(OWNERS, classes(CORPUS[name], work), strict=True):
        wanted, have = ({it for it in methods if owner(it) in owners} for methods in [ran, reachable])
        counts |= {f"{side} ran": len(wanted), f"{side} found": len(wanted & have), f"{side} reachable": len(have)}
    return counts


def measure_program(harness: Harness, name: str, peers: list[str]) -> None:
    made_from = key(java(), CORPUS[name], ARGUMENTS[name])
    workload = harness.kept(f"recall/{name}", made_from, lambda directory: executed(name, directory))
    if harness.prepare:
        return
    commands = {OURS: ours.analysis(CORPUS[name]).command}
    for title, options in (PEERS[it] for it in peers):
        commands[title] = taie.command(CORPUS[name], "ci", options, ["-a", "cg=dump-methods:true"])
    for tool, command in commands.items():
        # The sets of methods are large, and would count into the memory of later runs.
        with harness.scratch() as work, ProcessPoolExecutor(1) as pool:
            outcome = attempt(command, work, harness.cap)
            counts = {} if outcome.failure else pool.submit(compare, name, tool, workload, work).result()
        side = Side([outcome.seconds], [outcome.mebibytes], outcome.failure, counts, build=build())
        harness.record("recall", name, tool, side)
        say(f"recall {name}, {tool}: {share(side, OWNERS[0])}")


def measure(harness: Harness) -> None:
    if harness.taie_recall and not taie.is_available():
        say("recall: skipping Tai-e, as TAIE_CLASSPATH is not set")
    for case in harness.chosen(f"{it}:ci" for it in CORPUS):
        measure_program(harness, case.removesuffix(":ci"), harness.taie_recall if taie.is_available() else [])


def share(side: Side | None, of: str) -> str:
    if side and side.failure:
        return side.failure
    return f"{side.counts[f'{of} found'] / side.counts[f'{of} ran']:.1%}" if side and side.counts[f"{of} ran"] else "-"


def section(log: Log) -> Section:
    def cells(side: Side, of: str) -> list[str]:
        return [report.count(side, f"{of} ran"), share(side, of), report.count(side, f"{of} reachable")]

    rows = [
        [name, tool, *(cell for it in OWNERS for cell in cells(side, it))]
        for name, sides in log.ordered("recall", CORPUS)
        for tool, side in sides.items()
    ]
    header = ["program", "tool", *(cell for it in OWNERS for cell in [f"{it}: ran", "recall", "reachable"])]
    return Section("Recall", [ABOUT, report.table(header, rows)])
