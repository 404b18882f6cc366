"""Datalog on Python's rows."""

import math
import random
import struct

import numpy
import pytest

import whither
from support import REPOSITORY, write

PATHS = """
.decl edge, path(from: number, to: number)
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
"""


def through(kind, *values):
    database = whither.run(f".type Pair = [n: number, s: symbol]  .decl r(x: {kind})", {"r": zip(values, strict=False)})
    return [value for (value,) in database.relation("r")]


def test_a_closure_is_that_of_plain_python():
    chance = random.Random(1)
    edges = {(chance.randrange(-60, 60), chance.randrange(-60, 60)) for _ in range(200)}
    closure = set(edges)
    while new := {(a, d) for a, b in closure for c, d in edges if b == c} - closure:
        closure |= new
    assert len(closure) > 4096, "it takes several batches"
    path = whither.run(PATHS, {"edge": edges}, jobs=1).relation("path")
    assert list(path) == list(path) == sorted(closure)
    assert len(path) == len(closure)
    assert path.columns == (whither.Column("from", "number"), whither.Column("to", "number"))


@pytest.mark.parametrize("count", [0, 16383, 16384, 16385, 40000])
def test_every_row_of_a_generator_arrives(count):
    assert through("number", *range(count)) == list(range(count))


def test_rows_may_be_lists_arrays_or_a_relation():
    expected = [(1, 2), (1, 3), (2, 3)]
    for rows in ([[1, 2], [2, 3]], numpy.array([[1, 2], [2, 3]])):
        path = whither.run(PATHS, {"edge": rows}).relation("path")
        assert list(path) == expected
    assert list(whither.run(PATHS, {"edge": path}).relation("edge")) == expected


def test_values_come_back():
    assert through("number", -(2**31), 2**31 - 1) == [-(2**31), 2**31 - 1]
    assert through("unsigned", 0, 2**32 - 1) == [0, 2**32 - 1]
    (rounded,) = struct.unpack("f", struct.pack("f", 0.1))
    assert through("float", -math.inf, 0.1, numpy.float32(1.5), 2) == [-math.inf, rounded, 1.5, 2.0]
    texts = ["", " a\tb\n", '"', "\\", "\0", "é😀", "[1]"]
    assert sorted(through("symbol", *texts)) == sorted(texts)
    assert through("Pair", '[1, "a, b"]') == ['[1, "a, b"]']


@pytest.mark.parametrize(
    ("kind", "value", "error", "message"),
    [
        ("number", 2**31, ValueError, "from -2147483648 to 2147483647, not 2147483648"),
        ("number", -(2**70), ValueError, "from -2147483648"),
        ("unsigned", -1, ValueError, "from 0 to 4294967295, not -1"),
        ("number", True, TypeError, "an int, not the bool True"),
        ("number", numpy.True_, TypeError, "an int, not"),
        ("number", 1.0, TypeError, "an int, not the float 1.0"),
        ("number", "1", TypeError, "an int, not the str '1'"),
        ("float", False, TypeError, "a float, not the bool False"),
        ("float", numpy.True_, TypeError, "a float, not"),
        ("float", "1.5", TypeError, "a float, not the str"),
        ("float", 1e39, ValueError, "too large"),
        ("float", 10**400, ValueError, r"\.\.\. is too large"),
        ("symbol", None, TypeError, "a str, not None"),
        ("symbol", b"a", TypeError, "a str, not the bytes"),
        ("symbol", "\ud800", ValueError, "lone surrogate"),
    ],
    ids=lambda it: ascii(it)[:20],
)
def test_a_wrong_value_is_named_with_its_place(kind, value, error, message):
    with pytest.raises(error, match=f"row 0 of `r`: the {kind} column `x` takes .*{message}"):
        through(kind, value)


def test_a_malformed_term_is_refused():
    with pytest.raises(whither.Error, match="column `x` of `r`"):
        through("Pair", "[1, ")


@pytest.mark.parametrize("row", ["ab", b"ab", {1, 2}, {1: 2, 3: 4}, 1, None])
def test_what_is_no_sequence_is_no_row(row):
    with pytest.raises(TypeError, match="row 1 of `edge` must be a tuple"):
        whither.run(PATHS, {"edge": [(1, 2), row]})


def test_slips_are_reported():
    with pytest.raises(ValueError, match="row 0 of `edge` must have length 2, not 3"):
        whither.run(PATHS, {"edge": [(1, 2, 3)]})
    with pytest.raises(whither.Error, match="no relation `egde`"):
        whither.run(PATHS, {"egde": []})
    with pytest.raises(whither.Error, match="no relation `pth`"):
        whither.run(PATHS).relation("pth")
    with pytest.raises(TypeError, match="mapping"):
        whither.run(PATHS, [(1, 2)])
    with pytest.raises(TypeError, match="run_file"):
        whither.run(write("paths.dl", PATHS))
    with pytest.raises(whither.Error, match="absent.dl"):
        whither.run_file("absent.dl")
    with pytest.raises(ZeroDivisionError):
        whither.run(PATHS, {"edge": ((1 // n, n) for n in (1, 0))})
    with pytest.raises(whither.Error, match="twice"):
        whither.run(".functor twice(x: number): number  .decl r(x: number)  r(@twice(1)).")


def test_a_faulty_program_is_quoted():
    with pytest.raises(whither.ProgramError, match=r"(?s)faulty.dl:2.*r\(x\) :- absent\(x\)"):
        whither.run_file(write("faulty.dl", ".decl r(x: number)\nr(x) :- absent(x)."))


def test_a_file_has_its_own_facts():
    database = whither.run_file(REPOSITORY / "examples/reaching-definitions.dl")
    assert [row[2:] for row in database.relation("Reaches") if row[:2] == ("b2", 0)] == [("b1", 2, "y"), ("b1", 3, "x")]


def test_the_compilers_warnings_are_values_and_are_shown():
    growing = ".type L = [rest: L]  .decl r(l: L)  r([l]) :- r(l)."
    with pytest.warns(whither.WhitherWarning) as shown:
        database = whither.run(growing)
    assert {notice.kind for notice in database.warnings} == {"rules"}
    assert [str(it.message) for it in shown] == [notice.message for notice in database.warnings]
    assert shown[0].filename == __file__


def test_an_iterator_outlives_its_database():
    rows = iter(whither.run(PATHS, {"edge": [(1, 2), (2, 3)]}).relation("path"))
    assert next(rows) == (1, 2)
    whither.run(PATHS, {"edge": [(7, 8)]})
    assert list(rows) == [(1, 3), (2, 3)]
