"""What several files of tests use."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import whither

REPOSITORY = Path(__file__).resolve().parents[3]
COMMAND = Path(sysconfig.get_path("scripts")) / "whither"
ANTLR = Path("/usr/share/java/antlr.jar")
# What the first release wrote and answered. `SMALL` has its `src/Main.java`, and stubs for a JDK. They never change.
RELEASED = REPOSITORY / "crates/whither/tests/compatibility/0.1.0"
SMALL = RELEASED / "files"

ENDLESS = ".decl n(x: number)  n(0).  n(x + 1) :- n(x)."
# The same for `analyze(rules=...)` and `check`, which compute only what is used.
ENDLESS_RULES = """
.decl Counted(x: number)
Counted(0).
Counted(x + 1) :- Counted(x).
.output Counted
"""


def javac(source, classes):
    subprocess.run(["javac", "-g", "-d", classes, source], check=True)
    return classes


def analyze_small(output="out", **options):
    return whither.analyze(SMALL / "app.jar", output, jdk=SMALL / "jdk", **options)


def write(name, text):
    Path(name).write_text(text)
    return Path(name)


def command(*words, **options):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=120, **options)


def printed(*words):
    done = command(*words)
    assert done.returncode in (0, 3), done.stderr
    return done.stdout.rstrip("\n")


def as_json(*words):
    return json.loads(printed(*words, "--format", "json"))


def python(*words):
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
