"""The pointer statements of a made-up C program.

Statements respect types, as those of real programs mostly do. A module has types of its own and shares a few with
the whole program, so most points-to sets are small and some are large.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from random import Random

from inputs import Facts

MODULE = 40  # functions
DEPTH = 3  # Types come in chains of this length, in which each points to the next.
SHARED = 30  # chains of the whole program
OWN = 2  # chains of each module


@dataclass
class Function:
    """Variables are numbered from 0 in each function. The global of type `t` is `~t`."""

    types: list[int] = field(default_factory=list)
    parameters: int = 0
    result: int = 0
    statements: list[tuple[str, int, int]] = field(default_factory=list)
    # The callee, the pairs of a parameter and its argument, and the variable that gets the result.
    calls: list[tuple[int, list[tuple[int, int]], int]] = field(default_factory=list)

    def variable(self, kind: int) -> int:
        self.types.append(kind)
        return len(self.types) - 1


def function(random: Random, earlier: list[Function]) -> Function:
    module, made = len(earlier) // MODULE, Function()

    def some_type() -> int:
        shared = random.random() < 0.25
        chain = int(SHARED ** random.random()) if shared else SHARED + module * OWN + random.randrange(OWN)
        return chain * DEPTH + random.randrange(DEPTH)

    def of_type(kind: int) -> int:
        """A variable that the function has, or else a new one that gets a new object."""
        if found := [at for at, it in enumerate(made.types) if it == kind]:
            return random.choice(found)
        pointer = made.variable(kind)
        made.statements.append(("address", pointer, made.variable(-1)))
        return pointer

    made.parameters = len([made.variable(some_type()) for _ in range(random.randint(1, 3))])
    for _ in range(int(random.lognormvariate(2.2, 0.7))):
        kind, choice = random.choice([it for it in made.types if it >= 0]), random.random()
        holds_pointers = (kind + 1) % DEPTH != 0
        if choice < 0.2 and earlier:
            near = len(earlier) - random.randint(1, len(earlier) % MODULE or 1)
            index = near if random.random() < 0.9 else int(len(earlier) ** random.random()) - 1
            callee = earlier[index]
            arguments = [(at, of_type(callee.types[at])) for at in range(callee.parameters)]
            made.calls.append((index, arguments, made.variable(callee.types[callee.result])))
        elif choice < 0.4 and holds_pointers:
            pointer = of_type(kind)
            made.statements.append(("load", made.variable(kind + 1), pointer))
        elif choice < 0.48 and holds_pointers:
            made.statements.append(("store", of_type(kind), of_type(kind + 1)))
        elif 0.48 <= choice < 0.5:
            made.statements.append(random.choice([("copy", ~kind, of_type(kind)), ("copy", of_type(kind), ~kind)]))
        else:
            sources = [of_type(kind) for _ in range(random.choice([1, 1, 2]))]
            target = made.variable(kind)
            made.statements += [("copy", target, it) for it in sources]
    made.result = random.choice([at for at, it in enumerate(made.types) if it >= 0])
    return made


def statements(random: Random, size: int, clones: int) -> Iterator[tuple[str, int, int]]:
    """Calls become copies. A callee is cloned down to `clones` calls deep, and below that is shared."""
    functions: list[Function] = []
    for _ in range(size):
        functions.append(function(random, functions))
    numbers = count()
    globals_: dict[int, int] = defaultdict(numbers.__next__)
    originals = [[next(numbers) for _ in it.types] for it in functions]

    def body(index: int, names: list[int], depth: int) -> Iterator[tuple[str, int, int]]:
        for kind, *operands in functions[index].statements:
            left, right = (names[it] if it >= 0 else globals_[it] for it in operands)
            yield kind, left, right
        for callee, arguments, result in functions[index].calls:
            theirs = [next(numbers) for _ in originals[callee]] if depth else originals[callee]
            yield from (("copy", theirs[parameter], names[argument]) for parameter, argument in arguments)
            yield "copy", names[result], theirs[functions[callee].result]
            if depth:
                yield from body(callee, theirs, depth - 1)

    for index, names in enumerate(originals):
        yield from body(index, names, clones)


def constraints(random: Random, functions: int) -> Facts:
    return ((kind, (left, right)) for kind, left, right in statements(random, functions, clones=0))


def expressions(random: Random, functions: int) -> Facts:
    """The variable `v` has the expressions `&v`, `v` and `*v`, which are `3v`, `3v + 1` and `3v + 2`."""
    offsets = {"address": (1, 0), "copy": (1, 1), "load": (1, 2), "store": (2, 1)}
    for kind, left, right in statements(random, functions, clones=2):
        target, source = 3 * left + offsets[kind][0], 3 * right + offsets[kind][1]
        yield "assign", (source, target)
        for expression in [source, target]:
            if expression % 3 != 1:
                pointer = expression if expression % 3 == 0 else expression - 1
                yield "dereference", (pointer, pointer + 1)
