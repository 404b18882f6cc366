"""Jars and their advisories."""

import json
import zipfile
from pathlib import Path

import whither
from support import javac, printed, write


def test_an_advisory_is_reached_from_a_line():
    source = """public class Main {
        public static void main(String[] args) { Parser.parse(); }
    }
    class Parser { static void parse() {} }"""
    library = javac(write("Main.java", source), Path("classes")) / "Parser.class"
    with zipfile.ZipFile("parser.jar", "w") as jar:
        jar.write(library, library.name)
        jar.writestr("META-INF/maven/org.acme/parser/pom.properties", "version=1.0")
    library.unlink()
    affected = {"package": {"ecosystem": "Maven", "name": "org.acme:parser"}, "versions": ["1.0"]}
    write("osv.json", json.dumps({"id": "A-1", "aliases": ["B-1"], "affected": [affected]}))
    for own, entered, expected in [("parser", False, 2), ((), True, 2), ((), False, 1)]:
        results = whither.analyze(
            "classes", classpath="parser.jar", own=own, enter_dependencies=entered, analysis="sharp"
        )
        assert results.summary().reachable_application_methods == expected

    listed, found = whither.open("out").dependencies("osv.json")
    assert (listed.kind, listed.is_finding, listed.advisory) == ("dependency", False, None)
    assert (listed.jar, str(listed.coordinates)) == ("parser.jar", "org.acme:parser:1.0")
    assert found.advisory == whither.Advisory("A-1", ("B-1",), "", None, None, (), True)
    assert (found.reached, [call.place.line for call in found.calls]) == ("high", [2])
    assert f"{listed}\n{found}" == printed("check", "out", "dependencies", "--advisories", "osv.json")

    (finding,) = whither.open("out").check("reaches", method="Parser.parse")
    assert (finding.confidence, finding.target) == ("high", "Parser.parse")
