"""Sparse graphs. Their nodes are numbered at random, so that the numbering gives no engine locality."""

import math
from random import Random

from inputs import Facts


def dependencies(random: Random, nodes: int) -> Facts:
    """A package needs about three older ones, mostly ones that others need. A few pairs need each other."""
    name, needed = random.sample(range(nodes), nodes), [0]
    for node in range(1, nodes):
        for _ in range(int(random.expovariate(1 / 3.5))):
            target = random.choice(needed) if random.random() < 0.6 else random.randrange(node)
            needed.append(target)
            yield "edge", (name[node], name[target])
            if random.random() < 0.0005:
                yield "edge", (name[target], name[node])


def pedigree(random: Random, nodes: int) -> Facts:
    """Twenty generations. A child has a parent who lives nearby, and in one case of three a second is known."""
    name, width = random.sample(range(nodes), nodes), max(1, nodes // 20)
    for node in range(width, nodes):
        older = (node // width - 1) * width
        for _ in range(random.choice([1, 1, 2])):
            yield "child", (name[older + round(random.gauss(node, 25)) % width], name[node])


def friendships(random: Random, nodes: int) -> Facts:
    """A newcomer befriends popular people and their friends, which gives a power law of degrees, and clusters."""
    name, ends = random.sample(range(nodes), nodes), [0]
    friends: list[list[int]] = [[0]]
    for node in range(1, nodes):
        chosen = set()
        for popular in random.choices(ends, k=random.randint(1, 4)):
            chosen |= {popular, *random.choices(friends[popular], k=int(random.expovariate(1 / 6)))}
        friends.append(sorted(chosen))
        for friend in friends[node]:
            friends[friend].append(node)
            ends += [node, friend]
            yield "edge", tuple(sorted([name[node], name[friend]]))


def roads(random: Random, nodes: int) -> Facts:
    """A grid of two-way streets with gaps, in which every sixteenth line is a fast road, and sixteen sources."""
    side = math.isqrt(nodes)
    name = random.sample(range(side * side), side * side)
    for node in random.sample(name, min(16, len(name))):
        yield "source", (node,)
    for node in range(side * side):
        row, column = divmod(node, side)
        for line, along, step in [(row, column, 1), (column, row, side)]:
            if along + 1 < side and (line % 16 == 0 or random.random() < 0.7):
                length = random.randint(20, 40) if line % 16 == 0 else random.randint(30, 150)
                yield "road", (name[node], name[node + step], length)
                yield "road", (name[node + step], name[node], length)
