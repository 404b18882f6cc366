"""Edits of Datalog programs that have each directive on a line of its own."""

import re
from random import Random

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


def declaration(text: str, relation: str) -> str:
    """The columns with their types."""
    return str(re.findall(rf"(?m)^\.decl {relation}\((.*?)\)", text)[0])


def has_terms(text: str, relation: str) -> bool:
    return not {"symbol", "number"}.issuperset(re.findall(r": (\w+)", declaration(text, relation)))


def is_input(text: str, relation: str) -> bool:
    return re.search(rf"(?m)^\.input {relation}\b", text) is not None


def with_results(text: str, directive: str) -> str:
    """With `.output` or `.printsize` for all of the results."""
    return RESULTS.sub("", text) + "".join(f"{directive} {name}\n" for name in results(text))


def switchable(text: str) -> str:
    """Prints the sizes of the results, and writes copies that are empty unless `SWITCH` has a fact.

    So one compiled program serves both for timing and for checking.
    """
    lines = [f".decl {SWITCH}(on: number)", f".input {SWITCH}"]
    for name in results(text):
        columns = declaration(text, name)
        variables = ", ".join(f"x{at}" for at in range(columns.count(":")))
        lines += [
            f".decl written_{name}({columns})",
            f'.output written_{name}(filename="{name}.csv")',
            f"written_{name}({variables}) :- {SWITCH}(1), {name}({variables}).",
        ]
    return with_results(text, ".printsize") + "".join(f"{it}\n" for it in lines)


def split(text: str, separator: str) -> list[str]:
    """At the separators that are outside strings and brackets."""
    pieces, depth = [""], 0
    for token in re.findall(r'"(?:\\.|[^"\\])*"|:-|.', text):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == separator and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def shuffled(text: str, seed: int) -> str:
    """With each body in another order, at random. A rule must be one line, with no disjunction outside brackets."""
    random, lines = Random(seed), []
    for line in unplanned(bare(text)).splitlines():
        head, *body = split(line, ":-")
        if body:
            literals = [it.strip() for it in split(body[0].rstrip().removesuffix("."), ",")]
            order = literals
            while order == literals and len(set(literals)) > 1:
                order = random.sample(literals, len(literals))
            line = f"{head}:- {', '.join(order)}."
        lines.append(f"{line}\n")
    return "".join(lines)
