"""Each keyword of `analyze` does what the command's option does."""

import json
import os
from pathlib import Path

import pytest

import whither
from support import SMALL, analyze_small, command, javac, printed, write


def stored(directory):
    """The summary, less what differs from run to run."""
    summary = json.loads(Path(directory, "summary.json").read_text())
    return {key: value for key, value in summary.items() if key not in ("seconds", "phases", "bdd_nodes")}


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        ({}, ""),
        ({"entry": ["Main.unused", "Box.get"]}, "--entry Main.unused --entry Box.get"),
        ({"library": True}, "--library"),
        ({"analysis": "1-call", "contexts": "transformer"}, "-a 1-call --contexts transformer"),
        ({"analysis": "2-obj+H", "selective": True}, "-a 2-obj+H --selective"),
        ({"analysis": "cloning", "clone": "all", "context_bits": 1}, "-a cloning --clone all --context-bits 1"),
        (
            {"must": True, "must_length": 2, "must_depth": 1, "must_root": "Main.boxes"},
            "--must --must-length 2 --must-depth 1 --must-root Main.boxes",
        ),
    ],
)
def test_the_summary_is_that_of_the_command(keywords, options):
    analyze_small("ours", **keywords)
    printed("analyze", SMALL / "app.jar", "--jdk", SMALL / "jdk", "-o", "theirs", *options.split())
    assert stored("ours") == stored("theirs")


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"main": "Absent"}, whither.Error, "Absent"),
        ({"analysis": "best"}, whither.Error, "best"),
        ({"reflection_log": "absent.log"}, whither.Error, "absent.log"),
        ({"rules": ["absent.dl"]}, whither.Error, "absent.dl"),
        ({"rules_from": "absent"}, whither.Error, "absent"),
        ({"analysis": "sharp", "models": Path("absent.models")}, whither.Error, "absent.models"),
        ({"analysis": "sharp", "engine": "dataflow"}, whither.Error, "does not run on"),
        ({"engine": "fast"}, ValueError, "`engine` is one of 'native', 'bdd', 'dataflow', not 'fast'"),
        ({"must_depth": 1}, ValueError, "must=True"),
        ({"must": True, "must_length": 300}, ValueError, "`must_length` is from 1 to 8"),
        ({"library": "no"}, TypeError, "`library` takes a bool"),
        ({"entry": [1]}, TypeError, "`entry` takes a str"),
        ({"jobs": 0}, ValueError, "`jobs`"),
        ({"timeout": "10m"}, TypeError, "`timeout`"),
        ({"timeout": float("nan")}, ValueError, "`timeout`"),
        ({"progress": True}, TypeError, "`progress`"),
    ],
)
def test_a_wrong_keyword_is_named_and_nothing_is_stored(keywords, error, message):
    with pytest.raises(error, match=message):
        analyze_small(**keywords)
    assert not Path("out/relations.bin").exists()


def test_wrong_inputs_are_named():
    with pytest.raises(ValueError, match="`inputs` is empty"):
        whither.analyze([])
    with pytest.raises(TypeError, match="`inputs` takes a str or a path, not bytes"):
        whither.analyze(b"app.jar")
    with pytest.raises(whither.Error, match="broken.jar"):
        whither.analyze(write("broken.jar", "PK, and no more"))


def test_the_default_models_can_be_left_out():
    source = """public class Kept { public static void main(String[] args) {
        Object[] from = { new Kept() }, to = new Object[1];
        System.arraycopy(from, 0, to, 0, 1);
        Object copied = to[0];
    } }"""
    classes = javac(write("Kept.java", source), "classes")
    whither.analyze(classes, "with", analysis="sharp")
    whither.analyze(classes, "ours", analysis="sharp", no_default_models=True)
    printed("analyze", classes, "-a", "sharp", "--no-default-models", "-o", "theirs")
    assert stored("with") != stored("ours") == stored("theirs")


def test_a_changed_copy_of_the_rules_is_used():
    printed("rules", "-o", "copy")
    with Path("copy/checks/casts.dl").open("a") as file:
        file.write('\nTally("changed", 7).\n')
    assert analyze_small(rules_from="copy").check("casts").tallies["changed"] == 7
    assert whither.open("out", rules_from="copy").check("casts").tallies["changed"] == 7


def test_the_warnings_are_those_of_the_command():
    with pytest.warns(whither.WhitherWarning):
        results = analyze_small()
    told = command("analyze", SMALL / "app.jar", "--jdk", SMALL / "jdk").stderr
    assert results.warnings
    assert all(str(notice) in told for notice in results.warnings)


def test_results_outlast_a_change_of_directory():
    results = analyze_small()
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    assert (results.directory / "summary.json").exists()
    assert results.why_points_to("Main.boxes", "one")[0].steps[0].lines == (21,)
