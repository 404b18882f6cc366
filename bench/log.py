"""The measurements, as a JSON file: by part, then by case, then by side."""

import json
import statistics
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from measure import replace

OURS = "Whither"


@dataclass
class Side:
    """The runs of one tool on one case. A failure ends them, and is the last."""

    times: list[float] = field(default_factory=list)
    peaks: list[float] = field(default_factory=list)
    failure: str = ""
    # Figures that the runs reported, such as the sizes of relations.
    counts: dict[str, float] = field(default_factory=dict)
    # The results in full, from a run apart, or why there are none.
    digests: dict[str, str] = field(default_factory=dict)
    unchecked: str = ""
    compile_seconds: float = 0
    text: str = ""
    # Hashes that tell whether two sides can be compared: of the input, and of Whither's executable.
    input: str = ""
    build: str = ""

    @property
    def seconds(self) -> float:
        return self.times[-1] if self.failure else statistics.median(self.times)

    @property
    def mebibytes(self) -> float:
        return self.peaks[-1] if self.failure else statistics.median(self.peaks)


Sides = dict[str, Side]
Cases = dict[str, Sides]


class Log:
    def __init__(self, path: Path) -> None:
        saved = json.loads(path.read_text()) if path.exists() else {}
        self.path = path
        self.machines: dict[str, str] = saved.get("machines", {})
        self.parts: dict[str, Cases] = {
            part: {case: {name: Side(**it) for name, it in sides.items()} for case, sides in cases.items()}
            for part, cases in saved.get("parts", {}).items()
        }

    def cases(self, part: str) -> Cases:
        return self.parts.get(part, {})

    def ordered(self, part: str, names: Iterable[str]) -> list[tuple[str, Sides]]:
        """Those of these cases that were measured."""
        return [(it, self.cases(part)[it]) for it in names if self.cases(part).get(it)]

    def sides(self, part: str, case: str) -> Sides:
        return self.parts.setdefault(part, {}).setdefault(case, {})

    def save(self) -> None:
        replace(self.path, json.dumps({"machines": self.machines, "parts": self.parts}, default=asdict, indent=1))
