"""Datalog programs with many rules."""

from random import Random

NODES, CHAIN = 400, 8


def layers(rules: int) -> str:
    """Layers of four rules. Each closes a relation over short chains of nodes, from two earlier layers."""
    random = Random(1)
    lines = [".decl layer0(x: number, y: number)", f"layer0(x, x + 1) :- x = range(0, {NODES}), x % {CHAIN} != 0."]
    for at in range(1, rules // 4 + 1):
        own, left, right = (f"layer{it}" for it in [at, at - 1, random.randrange(at)])
        lines += [
            f".decl {own}(x: number, y: number)",
            f".printsize {own}",
            f"{own}(x, y) :- layer0(x, y), x != {random.randrange(NODES)}.",
            f"{own}(x, y) :- {left}(x, y), !{right}(y, x), y != {random.randrange(NODES)}.",
            f"{own}(x, z) :- {own}(x, y), {right}(y, z).",
            f"{own}(x, w) :- {left}(x, y), {own}(y, z), {right}(z, w).",
        ]
    return "".join(f"{it}\n" for it in lines)
