"""Ratios of two sides, and their means against targets."""

import math
import statistics
from dataclasses import dataclass

from log import Side
from measure import CAPPED


def figure(value: float) -> str:
    """With about three digits."""
    return f"{value:,.{0 if value >= 100 or value == 0 else 1 if value >= 10 else 2 if value >= 0.1 else 3}f}"


@dataclass
class Ratio:
    value: float | None = None
    is_bound: bool = False  # The numerator was stopped at the cap.
    is_lost: bool = False  # Whither did not finish.

    def __str__(self) -> str:
        if self.value is None:
            return "Whither did not finish" if self.is_lost else "-"
        return f"more than {figure(self.value)}" if self.is_bound else figure(self.value)


def ratio(above: Side | None, below: Side | None, of: str = "seconds", is_ours_above: bool = False) -> Ratio:
    """`below` is always a run of Whither."""
    if below and below.failure or is_ours_above and above and above.failure not in ("", CAPPED):
        return Ratio(is_lost=True)
    if not above or not below or above.failure not in ("", CAPPED):
        return Ratio()
    return Ratio(getattr(above, of) / getattr(below, of), is_bound=above.failure == CAPPED)


@dataclass
class Goal:
    """Ratios by case, whose geometric mean should reach a target. With `is_limit`, each should stay below it."""

    title: str
    ratios: dict[str, Ratio]
    target: float
    is_limit: bool = False
    is_charted: bool = True

    @property
    def exact(self) -> list[float]:
        return [it.value for it in self.ratios.values() if it.value is not None and not it.is_bound]

    @property
    def mean(self) -> str:
        return figure(statistics.geometric_mean(self.exact)) if self.exact else "-"

    @property
    def worst(self) -> str:
        sign = -1 if self.is_limit else 1
        known = {case: it for case, it in self.ratios.items() if it.value is not None or it.is_lost}
        case = min(known, key=lambda it: sign * (known[it].value or -sign * math.inf), default=None)
        return f"{known[case]} ({case})" if case else "-"
