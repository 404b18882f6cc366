"""Relations in pyarrow, pandas and Polars."""

import pandas
import polars
import pyarrow
import pytest

import whither
from support import analyze_small, printed, write

RULES = """
.type Pair = [a: symbol, b: symbol]
.decl Mixed, Nothing(n: number, u: unsigned, f: float, s: symbol)
Mixed(-1, 4294967295, 0.5, "é").  Mixed(2, 0, -1.25, "").
Nothing(n, u, f, s) :- Mixed(n, u, f, s), n > 2.
.decl Yes, No()
Yes().
No() :- Mixed(3, _, _, _).
.decl Many(s: symbol, n: number)
Many(to_string(n % 1000), n) :- n = range(0, 300000).
.decl Alike(p: Pair)
Alike(["a, b", "c"]).  Alike(["a", "b, c"]).
.output Mixed, Nothing, Yes, No, Many, Alike
"""

READERS = {
    "python": list,
    "pyarrow": lambda relation: [tuple(row.values()) for row in pyarrow.table(relation).to_pylist()],
    "pandas": lambda relation: list(pandas.DataFrame.from_arrow(relation).itertuples(index=False, name=None)),
    "polars": lambda relation: polars.DataFrame(relation).rows(),
}


@pytest.fixture(scope="module", params=["computed", "stored"])
def relations(request, tmp_path_factory):
    if request.param == "computed":
        return whither.run(RULES)
    directory = tmp_path_factory.mktemp("arrow")
    return analyze_small(directory / "out", rules=write(directory / "more.dl", RULES))


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
def test_every_reader_gets_the_tuples(relations, read):
    assert sorted(read(relations.relation("Mixed"))) == [(-1, 2**32 - 1, 0.5, "é"), (2, 0, -1.25, "")]
    assert read(relations.relation("Nothing")) == []
    assert sorted(read(relations.relation("Many"))) == sorted((str(n % 1000), n) for n in range(300000))
    assert len(read(relations.relation("Alike"))) == 2


def test_the_schema_has_the_names_and_types_even_without_tuples(relations):
    text = pyarrow.large_string()
    if isinstance(relations, whither.Results):
        text = pyarrow.dictionary(pyarrow.int32(), text)
    nothing = relations.relation("Nothing")
    assert pyarrow.schema(nothing).types == [pyarrow.int32(), pyarrow.uint32(), pyarrow.float32(), text]
    assert pyarrow.table(nothing).schema == pyarrow.schema(nothing)
    assert list(pandas.DataFrame.from_arrow(nothing)) == polars.DataFrame(nothing).columns == ["n", "u", "f", "s"]


@pytest.mark.parametrize(("name", "count"), [("Yes", 1), ("No", 0)])
def test_a_relation_without_columns_has_a_row_if_it_holds(relations, name, count):
    relation = relations.relation(name)
    assert list(relation) == [()] * count
    assert pyarrow.table(relation).shape == (count, 0)
    assert pandas.DataFrame.from_arrow(relation).shape == (count, 0)
    assert polars.DataFrame(relation).shape == (count, 0)


def test_a_large_relation_comes_in_valid_batches(relations):
    batches = list(pyarrow.RecordBatchReader.from_stream(relations.relation("Many")))
    assert len(batches) > 1
    for batch in batches:
        batch.validate(full=True)


def test_a_stored_relation_is_what_the_command_lists(shapes):
    lines = printed("query", shapes.directory, "relation", "VarPointsTo").splitlines()
    assert ["\t".join(row) for row in polars.DataFrame(shapes.relation("VarPointsTo")).rows()] == lines
    assert ["\t".join(row) for row in shapes.relation("VarPointsTo")] == lines
