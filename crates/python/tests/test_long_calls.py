"""The GIL, progress, timeouts and Ctrl-C."""

import signal
import subprocess
import sys
import textwrap
import threading
import time
from pathlib import Path

import pytest

import whither
from support import ENDLESS, ENDLESS_RULES, analyze_small, write


class Enough(Exception):
    pass


def enough(progress):
    raise Enough(progress, threading.current_thread())


def contents(directory):
    return {file.name: file.read_bytes() for file in Path(directory).iterdir()}


def endless_check():
    return write("check.dl", ENDLESS_RULES + 'Tally("counted", count : Counted(_)).')


def test_other_threads_run_meanwhile():
    ticks, is_over = [], threading.Event()

    def tick():
        while not is_over.wait(0.001):
            ticks.append(time.monotonic())

    thread = threading.Thread(target=tick)
    thread.start()
    start = time.monotonic()
    try:
        with pytest.raises(whither.CancelledError, match="timeout of 1 s"):
            whither.run(ENDLESS, timeout=1, jobs=1)
    finally:
        is_over.set()
        thread.join()
    assert 1 <= time.monotonic() - start < 5
    # Taking the GIL only between the waits for the work would allow 24.
    assert len([moment for moment in ticks if 0.2 < moment - start < 0.8]) > 50


def test_an_exception_of_the_callback_stops_the_work():
    with pytest.raises(Enough) as raised:
        whither.run(ENDLESS, progress=enough)
    progress, thread = raised.value.args
    assert thread is threading.current_thread()
    assert progress.counts["tuples in `n`"] > 0
    assert str(progress) == f"{progress.counts['tuples in `n`']:,} tuples in `n`"
    before = time.process_time()
    time.sleep(0.5)
    assert time.process_time() - before < 0.1


def test_a_stopped_analysis_leaves_the_earlier_results():
    analyze_small()
    before = contents("out")
    with pytest.raises(Enough):
        analyze_small(rules=write("endless.dl", ENDLESS_RULES), progress=enough)
    with pytest.raises(whither.CancelledError):
        analyze_small(rules="endless.dl", timeout=0.5)
    assert contents("out") == before


def test_results_answer_again_after_a_stopped_question(small):
    results = whither.open(small.directory, timeout=2)
    with pytest.raises(whither.CancelledError):
        results.check(endless_check())
    assert len(results.callers("Main.same")) == 2


def test_the_timeout_covers_reading_rows():
    with pytest.raises(whither.CancelledError):
        whither.run(".decl r(x: number)", {"r": iter(lambda: (1,), None)}, timeout=0.2)


# Each prints a line just before it gets to what is to be interrupted.
INTERRUPTED = {
    "rules": "whither.run(ENDLESS, progress=ready)",
    "analysis": "analyze_small(rules=write('endless.dl', ENDLESS_RULES), progress=ready)",
    "check": "whither.open('out', progress=ready).check('check.dl')",
    "rows": "ready(); whither.run('.decl r(x: number)', {'r': itertools.repeat((1,))})",
    # Compiling blocks on this file, as nobody writes to it.
    "compiling": "os.mkfifo('pipe.dl'); ready(); whither.run_file('pipe.dl')",
    "tuples": "relation = huge(); ready(); collections.deque(relation, maxlen=0)",
    "arrow": "import pyarrow; relation = huge(); ready(); pyarrow.table(relation)",
}
PRELUDE = """
import collections, itertools, os, signal, whither
from support import ENDLESS, ENDLESS_RULES, analyze_small, write

signal.signal(signal.SIGINT, signal.default_int_handler)

def ready(progress=None):
    print("ready", flush=True)

def huge():
    rules = ".decl n(x: number)  .decl r(x: number, y: number)  n(x) :- x = range(0, 15000).  r(x, y) :- n(x), n(y)."
    return whither.run(rules).relation("r")
"""


@pytest.mark.parametrize("call", INTERRUPTED.values(), ids=INTERRUPTED)
def test_ctrl_c(call, monkeypatch):
    analyze_small()
    endless_check()
    before = contents("out")
    script = PRELUDE + textwrap.dedent(f"""
        try:
            try:
                {call}
            except Exception:
                print("an error that a program might ignore")
        except KeyboardInterrupt:
            print("interrupted, and then", list(whither.run(".decl r(x: number)  r(7).").relation("r")))
    """)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    child = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)
    with child:
        try:
            assert child.stdout.readline() == "ready\n"
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.wait(timeout=5) == 0
            assert child.stdout.read().endswith("interrupted, and then [(7,)]\n")
        finally:
            child.kill()
    assert contents("out") == before
