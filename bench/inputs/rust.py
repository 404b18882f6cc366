"""What a compiler would tell a borrow checker about made-up functions: many short ones and a few long ones."""

from collections.abc import Iterator
from itertools import count
from random import Random

from inputs import Facts


def function(random: Random, points: range, variables: Iterator[int], loans: Iterator[int]) -> Facts:
    """Each point defines a reference from older ones. A variable has one origin, which has the variable's number."""
    known: list[int] = []
    issued: list[int] = []

    def recent(among: list[int]) -> int:
        return among[-int(len(among) ** (random.random() ** 2))]

    for point in points:
        if point + 1 in points:
            yield "next", (point, point + 1)
        jump = point + random.randint(2, 12) * (-1 if random.random() < 0.15 else 1)
        if random.random() < 0.15 and jump in points:
            yield "next", (point, jump)
        sources = [recent(known) for _ in range(random.choice([0, 1, 1, 2]))] if known else []
        if known and random.random() < 0.1:
            target = recent(known)
        else:
            known.append(target := next(variables))
            yield "mentions", (target, target)
        yield "defined", (target, point)
        for source in sources:
            yield "used", (source, point)
            if source != target and random.random() < 0.7:
                yield "outlives", (source, target, point)
        if not sources or random.random() < 0.2:
            issued.append(next(loans))
            yield "issued", (target, issued[-1], point)
        if random.random() < 0.2:
            yield random.choice(["killed", "invalidated"]), (recent(issued), point)


def functions(random: Random, points: int) -> Facts:
    start, variables, loans = 0, count(), count()
    while start < points:
        end = min(points, start + 5 + min(1500, int(random.lognormvariate(4, 1.1))))
        yield from function(random, range(start, end), variables, loans)
        start = end
