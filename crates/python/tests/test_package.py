"""What the package holds, and what importing it leaves alone."""

import importlib.metadata
import importlib.resources
import sys

import pytest

import whither
from support import python


def test_the_stubs_match_the_module():
    python("-m", "mypy.stubtest", "whither._native")


def test_a_type_checker_sees_the_types():
    assert importlib.resources.files("whither").joinpath("py.typed").is_file()
    script = "import whither; reveal_type(whither.open('out').points_to('m', 'v')[0].line)"
    assert 'Revealed type is "builtins.int | None"' in python("-m", "mypy", "--strict", "-c", script)


def test_every_public_name_is_there():
    for name in set(whither.__all__) - {"__version__"}:
        public = getattr(whither, name)
        assert public.__name__ == name and public.__doc__ and public.__module__ != "whither._native"
    assert whither.__version__ == importlib.metadata.version("whither")
    assert not hasattr(whither, "command")
    assert not importlib.metadata.requires("whither")


def test_the_command_does_not_load_the_library():
    modules = python("-c", "import sys, whither.__main__; print(*sys.modules)").split()
    assert {name for name in modules if name.startswith("whither")} == {
        "whither",
        "whither.__main__",
        "whither._native",
    }


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_library_leaves_its_host_alone():
    script = """
import ctypes, os, resource, signal, time

# Under a limit, the command sets variables of the environment.
resource.setrlimit(resource.RLIMIT_AS, (1 << 40, 1 << 40))
getenv = ctypes.CDLL(None).getenv
before = signal.getsignal(signal.SIGINT), getenv(b"OXIDD_STACK_SIZE")

import whither

def work():
    rows = [(str(n),) for n in range(20000)]
    return len(list(whither.run(".decl r(x: symbol)", {"r": rows}).relation("r")))

assert work() == 20000
assert (signal.getsignal(signal.SIGINT), getenv(b"OXIDD_STACK_SIZE")) == before
signal.alarm(30)
while len(os.listdir("/proc/self/task")) > 1:
    time.sleep(0.01)
if os.fork() == 0:
    signal.alarm(30)
    os._exit(work() != 20000)
assert os.wait()[1] == 0
"""
    assert python("-c", script) == ""
