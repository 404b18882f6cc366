"""Draws ratios as horizontal bars from 1 on a logarithmic axis, in colours that suit light and dark pages."""

import math
from html import escape

from ratios import Goal

WIDTH, LEFT, RIGHT, LINE = 800, 170, 150, 18
INK, BAR, TARGET = "#768390", "#3f88d4", "#d9730d"


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" {style}>{escape(words)}</text>'


def rule(x: float, top: float, bottom: float, style: str) -> str:
    return f'<path d="M{x:.1f} {top:.1f}V{bottom:.1f}" {style}/>'


def chart(goals: list[Goal]) -> str:
    values = [1, 2, *(it.target for it in goals), *(it.value or 1 for goal in goals for it in goal.ratios.values())]
    low, high = min(values), max(values)

    def x(value: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(value / low) / math.log(high / low)

    ticks = [it for power in range(-3, 5) for step in (1, 2, 5) if low <= (it := step * 10.0**power) <= high]
    shapes, y = [text(x(it), LINE, f"{it:g}×", 'text-anchor="middle"') for it in ticks], LINE
    for goal in goals:
        y += 2 * LINE
        shapes.append(text(8, y, goal.title, 'font-weight="bold"'))
        shapes.append(text(WIDTH - 8, y, f"target {goal.target:g}×", f'text-anchor="end" fill="{TARGET}"'))
        top, bottom = y + LINE / 2, y + LINE * (len(goal.ratios) + 0.5)
        shapes += [rule(x(it), top, bottom, f'stroke="{INK}" opacity="{1 if it == 1 else 0.25}"') for it in ticks]
        for case, ratio in goal.ratios.items():
            y += LINE
            start, end = sorted([x(1), x(ratio.value or 1)])
            paint = f'fill="{BAR}" opacity="{0.5 if ratio.is_bound else 1}"'
            shapes.append(text(LEFT - 8, y, case, 'text-anchor="end"'))
            shapes.append(f'<rect x="{start:.1f}" y="{y - 6}" width="{end - start:.1f}" height="12" {paint}/>')
            shapes.append(text(WIDTH - 8, y, str(ratio), 'text-anchor="end"'))
        shapes.append(rule(x(goal.target), top, bottom, f'stroke="{TARGET}" stroke-width="2"'))
    size = f'width="{WIDTH}" height="{y + LINE}" viewBox="0 0 {WIDTH} {y + LINE}"'
    start_tag = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" fill="{INK}">'
    return "\n".join([start_tag, "<title>Ratios of time, with their targets</title>", *shapes, "</svg>\n"])
