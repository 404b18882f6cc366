"""Edits of Datalog programs that have each directive on a line of its own."""

import re

RESULTS = re.compile(r"(?m)^\.(?:output|printsize) (.*)$")
# The input relation whose one fact makes a `switchable` program write its results.
SWITCH = "write_results"


def bare(text: str) -> str:
    """Without lines of comment, which change when a rule only moves."""
    return re.sub(r"(?m)^[ \t]*//.*\n", "", text)


def unplanned(text: str) -> str:
    return re.sub(r"(?m)^\.plan .*\n", "", text)


def results(text: str) -> list[str]:
    return [name for line in RESULTS.findall(text) for name in re.findall(r"\w+", re.sub(r"\(.*", "", line))]


def with_results(text: str, directive: str) -> str:
    """With `.output` or `.printsize` for all of the results."""
    return RESULTS.sub("", text) + "".join(f"{directive} {name}\n" for name in results(text))


def switchable(text: str) -> str:
    """Prints the sizes of the results, and writes copies that are empty unless `SWITCH` has a fact.

    So one compiled program serves both for timing and for checking.
    """
    lines = [f".decl {SWITCH}(on: number)", f".input {SWITCH}"]
    for name in results(text):
        columns = re.findall(rf"(?m)^\.decl {name}\((.*?)\)", text)[0]
        variables = ", ".join(f"x{at}" for at in range(columns.count(":")))
        lines += [
            f".decl written_{name}({columns})",
            f'.output written_{name}(filename="{name}.csv")',
            f"written_{name}({variables}) :- {SWITCH}(1), {name}({variables}).",
        ]
    return with_results(text, ".printsize") + "".join(f"{it}\n" for it in lines)
