"""Runs a workload of each program on the JVM, and says how many of the methods that ran are reachable.

It needs JDK 17, whose JVM lists the methods that it has run. With TAIE_CLASSPATH, Tai-e is measured too.
The JVM's and Tai-e's answers are kept in a directory, and are not computed again.
"""

import argparse
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from corpus import CORPUS, Program
from measure import ROOT, header, java, row, run, whither
from taie import is_available, taie

WORKLOADS = Path(__file__).parent / "workloads"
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
PEERS = {"Tai-e": "", "Tai-e, Solar": ";reflection-inference:solar;handle-invokedynamic:true;time-limit:300"}


def signature(owner: str, name: str, descriptor: str) -> str:
    parts = re.findall(r"(\[*)(?:L([^;]+);|([A-Z]))", descriptor)
    types = [(PRIMITIVES.get(primitive) or reference) + "[]" * len(array) for array, reference, primitive in parts]
    return f"<{owner}: {types[-1]} {name}({','.join(types[:-1])})>".replace("/", ".")


def owner(method: str) -> str:
    return method[1 : method.index(":")]


def executed(name: str, work: Path) -> list[str]:
    shutil.copytree(WORKLOADS, work, dirs_exist_ok=True)
    program = CORPUS[name]
    log = run([java(), *LOGGING, f"-Duser.home={work}", "-cp", program.path, program.main, *ARGUMENTS[name]], work)
    return [signature(*found) for found in re.findall(r"^([^\s.]+)\.([^\s:]+):(\(\S+)$", log.output, re.M)]


def classes(program: Program, work: Path) -> tuple[set[str], set[str]]:
    """The classes of the application and of the JDK. Those that the JVM generates are in neither."""
    listing = run([java("jimage"), "list", Path(java()).resolve().parent.parent / "lib" / "modules"], work).output
    files = [name for jar in program.closure for name in zipfile.ZipFile(jar).namelist()]
    own, jdk = ({it.removesuffix(".class").replace("/", ".") for it in names} for names in [files, listing.split()])
    return own - jdk, jdk


def peer(program: Program, options: str, work: Path) -> list[str]:
    log = taie(program, ["-a", f"pta=cs:ci{options}", "-a", "cg=dump-methods:true"], work, unless="OutOfMemoryError")
    dump = work / "output" / "reachable-methods.txt"
    return dump.read_text().splitlines() if dump.exists() and "time limit" not in log.output else []


def kept(path: Path, compute: Callable[[Path], list[str]]) -> set[str]:
    if not path.exists():
        with tempfile.TemporaryDirectory() as directory:
            path.write_text("\n".join(compute(Path(directory))))
    return set(path.read_text().splitlines())


def measure(name: str, peers: list[str], cache: Path, work: Path) -> None:
    program = CORPUS[name]
    ran = kept(cache / f"{name}, JVM", partial(executed, name))
    own, jdk = classes(program, work)
    run([whither(), "analyze", *program.jars, "--main", program.main], work)
    found = {"Whither": set(run([whither(), "query", "out", "reachable"], work).output.splitlines())}
    (cache / f"{name}, missed").write_text("".join(f"{it}\n" for it in sorted(ran - found["Whither"])))
    for title in peers:
        found[title] = kept(cache / f"{name}, {title}", partial(peer, program, PEERS[title]))
    for title, reachable in found.items():
        cells = []
        for side in [own, jdk]:
            wanted, have = ({it for it in methods if owner(it) in side} for methods in [ran, reachable])
            cells += [f"{len(wanted):,}", f"{len(wanted & have) / len(wanted):.1%}", f"{len(have):,}"]
        row(name, title, *(cells if reachable else ["did not finish", *[""] * 5]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=list(CORPUS), help=f"any of {', '.join(CORPUS)}")
    parser.add_argument("--solar", action="store_true", help="also run Tai-e with its inference of reflection")
    parser.add_argument("--cache", type=Path, default=ROOT / "target" / "recall", help="it also gets what was missed")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    peers = list(PEERS)[: 2 if arguments.solar else 1] if is_available() else []
    header("program", "tool", "application: ran", "recall", "reachable", "JDK: ran", "recall", "reachable")
    for name in arguments.programs:
        with tempfile.TemporaryDirectory() as directory:
            measure(name, peers, arguments.cache, Path(directory))


if __name__ == "__main__":
    main()
