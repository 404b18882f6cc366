"""Questions about results. What is expected is read from the Java source, or is what the command answers."""

import copy
import dataclasses
import json
import os
import pickle
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import whither
from support import RELEASED, SMALL, analyze_small, as_json, command, javac, printed, write


def lines(objects):
    return sorted(it.line for it in objects)


def test_calls(shapes, small):
    circle, square = shapes.callees("Shapes.larger")
    assert (circle, circle.class_name, circle.name) == ("<Shapes$Circle: double area()>", "Shapes$Circle", "area")
    (larger,) = shapes.callers(square)
    assert larger.name == "larger"
    assert whither.Edge(larger, circle, "Shapes.java", 9) in shapes.call_graph()
    assert list(small.reachable()) == as_json("query", small.directory, "reachable")


def test_objects(small):
    objects = small.points_to("Main.boxes", "first")
    assert [(it.class_name, it.line) for it in objects] == [("Main$Circle", 24), ("Main$Square", 23)]
    expected = as_json("query", small.directory, "points-to", "Main.boxes", "first")
    assert [{"object": it.name, "type": it.class_name, "file": it.file, "line": it.line} for it in objects] == expected
    assert str(objects) == "Main$Circle at Main.java:24\nMain$Square at Main.java:23"
    assert lines(small.points_to("Main.boxes", "copy", line=27)) == [21]
    with pytest.raises(whither.Error, match="999"):
        small.points_to("Main.boxes", "copy", line=999)


def test_contexts_and_paths_in_the_results_of_the_first_release():
    circle, square = whither.open(RELEASED / "contexts").points_to_in_contexts("Box.put", "it")
    assert (circle.object.line, square.object.line, square.made_in, square.same_below) == (24, 23, "[start]", False)
    assert square.held_in == "[<Main: void boxes()>/new Main$Box@0, start]"
    cloned = whither.open(RELEASED / "cloning")
    assert lines(cloned.points_to_on_path("Main.left", "Main.same", "it")) == [15]
    assert lines(cloned.points_to_on_path(["Main.main", "Main.right:16"], "Main.same", "it")) == [16]


def test_aliases(small):
    assert small.alias("Main.boxes", "again", "twice", line=29) == "may"
    assert analyze_small(must=True).alias("Main.boxes", "again", "twice", line=29) == "must"
    assert small.alias("Main.boxes", "one", "copy")
    apart = small.alias("Main.boxes", "one", "two")
    assert apart == "no" and not apart
    assert "not-followed" in [notice.kind for notice in apart.warnings]


def test_the_summary_and_the_gaps(small):
    summary = dataclasses.asdict(small.summary())
    stored = json.loads((small.directory / "summary.json").read_text())
    assert summary == {key: stored[key] for key in summary}
    keys = ["kind", "what", "application", "method", "file", "line"]
    gaps = [dict(zip(keys, dataclasses.astuple(gap), strict=True)) for gap in small.unresolved()]
    assert gaps == as_json("query", small.directory, "unresolved")
    assert "<Main: java.lang.Object opaque()>" in [gap["method"] for gap in gaps]


def test_checks(small):
    (finding,) = small.check("taint", spec=SMALL / "main.spec", no_defaults=True)
    assert (finding.kind, finding.place.file, finding.place.line) == ("sql-injection", "Main.java", 44)
    assert (finding.place.method.name, finding.message) == ("main", "untrusted data reaches Main.execute")
    assert [step.place.line for step in finding.flow] == [43, 44]
    assert str(finding) == printed("check", small.directory, "taint", "--spec", SMALL / "main.spec")
    casts = [(it.place.line, it.details) for it in small.check("casts")]
    assert casts == [(26, ("Main$Circle",)), (42, ("java.lang.Object",))]
    assert lines(it.place for it in small.check("reaches", method="Box.put")) == [23, 24]
    escaping = lines(it.place for it in small.check("escape", site=["Main.java:15"]))
    assert 15 in escaping and 16 not in escaping
    assert len(small.check("escape", all=True)) > len(small.check("escape"))


def test_a_check_of_ones_own_has_tallies_and_caveats(small):
    findings = small.check(write("own.dl", 'Tally("boxes", count : HeapType(_, "Main$Box")).  Caveat("only a test").'))
    assert (findings, findings.tallies) == ((), {"boxes": 2})
    assert ("caveat", "only a test") in [(it.kind, it.message) for it in findings.warnings]
    with pytest.raises(whither.ProgramError, match="Absent"):
        small.check(write("faulty.dl", 'Tally("x", count : Absent(_)).'))


def test_chains(small):
    circle, square = small.points_to("Main.boxes", "first")
    (chain,) = small.why_points_to("Main.boxes", "first", object=square)
    assert [(step.kind, *step.lines) for step in chain.steps] == [
        ("allocation", 23), ("argument", 23), ("store", 7), ("load", 8), ("return", 25), ("held", 25)
    ]  # fmt: skip
    assert (chain.steps[2].method.name, chain.steps[2].file) == ("put", "Main.java")
    conclusion = chain.proof.steps[0]
    assert conclusion.fact.startswith(conclusion.relation) and conclusion.reason == "rule"
    assert str(chain.proof).startswith(conclusion.fact)
    assert chain.proof.steps[conclusion.premises[0]].fact in str(chain.proof)
    assert len(small.why_points_to("Main.boxes", "first")) == 2
    assert len(small.why_points_to("Main.boxes", "first", limit=1)) == 1
    assert str(small.why_reachable("Circle.side")) == printed("why", small.directory, "reachable", "Circle.side")
    claims = [it["claim"] for it in as_json("why", small.directory, "calls", "Main.main", "Square.side")]
    assert [chain.claim for chain in small.why_calls("Main.main", "Square.side")] == claims


def test_why_not(small):
    ends = small.why_not_reachable("Main.unused")
    assert {end.place.line for end in ends} == {18}
    assert str(ends[0]) in printed("why", small.directory, "not-reachable", "Main.unused")
    assert {end.place.method.name for end in small.why_empty("Main.crash", "none")} == {"crash"}
    with pytest.raises(whither.Error):
        small.why_empty("Main.boxes", "one")


def test_what_contexts_and_an_entry_change(small):
    assert not small.diff(small)
    second = analyze_small(analysis="2-obj+H", main="Main", entry="Main.unused")
    difference = small.diff(second)
    assert difference.methods == whither.Changes((), ("<Main: void unused()>",))
    (first,) = [it for it in difference.variables if (it.method.name, it.name) == ("boxes", "first")]
    assert (lines(first.removed), first.added) == ([24], ())
    expected = as_json("diff", small.directory, second.directory)
    assert [it.name for it in difference.variables] == [it["name"] for it in expected["variables"]]
    assert list(difference.checks) == expected["checks"]
    assert small.diff(second, check=[]).checks == ()
    assert [it.place.line for it in small.diff(second, check="dead-code").findings.removed] == [18]


def test_a_new_call_is_a_difference():
    results = []
    for name, body in ("old", ""), ("new", "work();"):
        source = f"public class App {{ static void work() {{}} public static void main(String[] a) {{ {body} }} }}"
        results.append(whither.analyze(javac(write("App.java", source), name), f"{name}-out", jdk=SMALL / "jdk"))
    difference = results[0].diff(results[1])
    assert [(caller.name, callee.name) for caller, callee in difference.calls.added] == [("main", "work")]
    assert str(difference).startswith("methods: 0 removed, 1 added\ncalls: 0 removed, 1 added\n")


def test_warnings_are_those_of_the_command_and_are_shown(small):
    with pytest.warns(whither.WhitherWarning, match="not reachable") as shown:
        answer = small.callees("Main.unused")
    assert shown[0].filename == __file__
    told = command("query", small.directory, "callees", "Main.unused").stderr.splitlines()
    assert [str(notice) for notice in answer.warnings] == told
    assert "not reachable" in repr(answer)
    with warnings.catch_warnings(), pytest.raises(whither.WhitherWarning):
        warnings.simplefilter("error")
        small.callees("Main.unused")


def test_a_changed_program_is_noticed(shapes_classes):
    shutil.copytree(shapes_classes, "classes")
    whither.analyze("classes", analysis="sharp")
    assert whither.open("out").warnings == ()
    os.remove("classes/Shapes$Line.class")
    with pytest.warns(whither.WhitherWarning):
        assert [notice.kind for notice in whither.open("out").warnings] == ["stale"]


def test_answers_are_immutable_values(small):
    objects, findings = small.points_to("Main.boxes", "first"), small.check("casts")
    answers = [
        objects,
        findings,
        small.why_reachable("Box.put"),
        small.reachable(),
        small.alias("Main.boxes", "one", "two"),
    ]
    for answer in answers:
        for twin in pickle.loads(pickle.dumps(answer)), copy.deepcopy(answer):
            assert (twin, hash(twin), str(twin), vars(twin)) == (answer, hash(answer), str(answer), vars(answer))
    for target, name in (objects, "warnings"), (objects[0], "line"), (findings[0].place.method, "name"):
        with pytest.raises(AttributeError):
            setattr(target, name, None)


def test_slips_are_reported(small):
    with pytest.raises(whither.Error, match=r"(?s)Circle.*Square"):
        small.callers("side")
    with pytest.raises(whither.Error, match="absent"):
        small.points_to("Main.boxes", "absent")
    with pytest.raises(whither.Error, match="no relation `Absent`"):
        small.relation("Absent")
    with pytest.raises(whither.Error, match="absent"):
        whither.open("absent")
    with pytest.raises(ValueError, match="`line` is from 0 to 65535, not -1"):
        small.points_to("Main.boxes", "one", line=-1)
    with pytest.raises(TypeError, match="`method` takes a str, not NoneType"):
        small.callees(None)


def test_every_stored_relation_can_be_read(small):
    assert "VarPointsTo" in small.relations()
    for name in small.relations():
        relation = small.relation(name)
        assert [len(row) for row in relation] == [len(relation.columns)] * len(relation)


def test_threads_ask_at_once(small):
    methods = small.reachable()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(small.callees, methods)) == [small.callees(method) for method in methods]
