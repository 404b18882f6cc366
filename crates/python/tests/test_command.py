"""The installed command behaves as the binary does."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest

import whither
from support import COMMAND, ENDLESS, command, printed, python, write


def test_the_main_job(shapes_classes):
    printed("analyze", shapes_classes, "-a", "sharp", "-o", "out")
    winners = "Shapes$Circle at Shapes.java:13\nShapes$Square at Shapes.java:14"
    assert printed("query", "out", "points-to", "Shapes.main", "winner") == winners
    assert str(whither.open("out").points_to("Shapes.main", "winner")) == winners


def test_it_is_also_a_module():
    assert python("-m", "whither", "--version") == f"whither {whither.__version__}\n"
    assert "Usage: whither <COMMAND>" in python("-m", "whither", "--help")


def test_exit_statuses(small):
    failed = command("query", "absent", "reachable")
    assert (failed.returncode, failed.stdout, failed.stderr[:7]) == (1, "", "error: ")
    assert command("analyse").returncode == 2
    assert command("check", small.directory, "casts").returncode == 3


def test_a_name_need_not_be_unicode():
    program = write(os.fsdecode(b"\xff.dl"), ".decl r(x: number)  r(7).  .printsize r")
    assert printed("run", program) == "r\t1"


def test_a_reader_may_leave_early():
    write("many.dl", ".decl r(x: number)  r(x) :- x = range(0, 500000).  .output r")
    with subprocess.Popen([COMMAND, "run", "many.dl", "-D-"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def test_ctrl_c_ends_it_by_the_signal():
    os.mkfifo("endless.dl")
    start = [COMMAND, "run", "endless.dl"]
    child = subprocess.Popen(
        start, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    with child:
        try:
            # This returns once the command has opened the file.
            write("endless.dl", ENDLESS + "  .output n")
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            assert (child.wait(timeout=5), child.stderr.read()) == (-signal.SIGINT, b"")
        finally:
            child.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_lack_of_memory_gets_a_message():
    write("greedy.dl", '.decl s(x: symbol)  s("a").  s(cat(x, x)) :- s(x).  .output s')
    done = command("run", "greedy.dl", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)))
    assert done.returncode == 1
    assert "out of memory" in done.stderr and "allows 1024 MiB" in done.stderr
