"""The manual's blocks and the examples run, and print what they should."""

import doctest
import re
import shutil
import subprocess

import whither
from support import ANTLR, REPOSITORY, javac, python, write

PAGE = (REPOSITORY / "docs/python.md").read_text()
EXAMPLES = REPOSITORY / "examples/python"


def blocks(language):
    return re.findall(rf"^```{language}\b[^\n]*\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def test_the_sessions_of_the_manual(shapes_classes):
    shutil.copytree(shapes_classes, "target/shapes")
    session = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    assert outcome.attempted and not outcome.failed


def test_the_manual_names_every_question():
    questions = [name for name, it in vars(whither.Results).items() if callable(it) and not name.startswith("_")]
    assert [name for name in questions if f"`{name}(" not in PAGE] == []


def test_ten_lines_list_the_callees_of_a_method_of_antlr():
    example = EXAMPLES / "callees.py"
    (shown,) = blocks("python")
    assert example.read_text().endswith(shown) and len(example.read_text().splitlines()) <= 10
    code = subprocess.run(
        ["javap", "-c", "-cp", ANTLR, "antlr.Tool"], capture_output=True, text=True, check=True
    ).stdout
    main = code.split("void main(")[1].split("\n\n")[0]
    own = set(re.findall(r"// Method (\w+):", main))
    assert own
    assert set(re.findall(r"<antlr.Tool: \S+ (\w+)\(", python(example))) == own


def test_datalog_on_a_call_graph_finds_the_recursion():
    source = """public class Parity {
        static boolean even(int n) { return n == 0 || odd(n - 1); }
        static boolean odd(int n) { return n != 0 && even(n - 1); }
        public static void main(String[] args) { even(4); }
    }"""
    whither.analyze(javac(write("Parity.java", source), "classes"), analysis="sharp")
    assert python(EXAMPLES / "recursion.py", "out") == "<Parity: boolean even(int)>\n<Parity: boolean odd(int)>\n"
