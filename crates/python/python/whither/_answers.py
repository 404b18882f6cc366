"""What questions are answered with. The extension makes these objects, and passes their fields in this order."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from ._errors import WhitherWarning

T_co = TypeVar("T_co", covariant=True)


class Worded:
    """Prints as the command words it. That text is no field, so it is not in a table that is made of such objects."""

    def __str__(self) -> str:
        return str(vars(self).get("_text") or repr(self))


class Frozen:
    """Makes a subclass of `str` or `tuple` as immutable as its base."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot assign to {name!r}: {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"cannot delete {name!r}: {type(self).__name__} is immutable")


@dataclass(frozen=True)
class Notice(Worded):
    """What the reader of an answer should know, such as that it may be incomplete."""

    kind: str
    """Such as `stale`, `not-followed` or `approximate`."""
    message: str
    is_note: bool
    """Whether it only says how to read the answer, and calls for no change."""


def announce(notices: Iterable[Notice]) -> None:
    """Warns of each notice, at the line that called the public function that calls this."""
    for notice in notices:
        warnings.warn(str(notice) if notice.is_note else notice.message, WhitherWarning, stacklevel=3)


class Answer(Frozen, tuple[T_co, ...]):
    """A tuple with `warnings`. It prints with each item on a line of its own."""

    warnings: tuple[Notice, ...]

    def __new__(cls, items: Iterable[T_co], warnings: tuple[Notice, ...] = ()) -> Answer[T_co]:
        answer = super().__new__(cls, items)
        vars(answer)["warnings"] = warnings
        return answer

    def __repr__(self) -> str:
        remark = f", warnings={self.warnings!r}" if self.warnings else ""
        return f"{type(self).__name__}({list(self)!r}{remark})"

    def __str__(self) -> str:
        return "\n".join(map(str, self))


class Method(Frozen, str):
    """The signature of a method, as in `<a.B: void m(int)>`. It is a `str`, and every question accepts it."""

    class_name: str
    """`a.B`. It is empty for the few methods that stand for the JVM, such as `<outside>`."""
    name: str
    """`m`, or `<init>` for a constructor."""

    def __new__(cls, signature: str, class_name: str, name: str) -> Method:
        method = super().__new__(cls, signature)
        vars(method).update(class_name=class_name, name=name)
        return method

    def __reduce__(self) -> tuple[Any, ...]:
        return Method, (str(self), self.class_name, self.name)


class Alias(Frozen, str):
    """Whether two access paths hold the same object: `must`, `may` or `no`. Only `no` is false."""

    warnings: tuple[Notice, ...]

    def __new__(cls, verdict: str, warnings: tuple[Notice, ...] = ()) -> Alias:
        alias = super().__new__(cls, verdict)
        vars(alias)["warnings"] = warnings
        return alias

    def __bool__(self) -> bool:
        return self != "no"


@dataclass(frozen=True)
class Progress(Worded):
    """How far a run has got. There is no total, since none is known before the end."""

    counts: Mapping[str, int] = field(hash=False)
    """What is counted, such as `methods`, and how many there are so far."""


@dataclass(frozen=True)
class Column:
    """A column of a relation."""

    name: str
    kind: Literal["number", "unsigned", "float", "symbol", "term"]


@dataclass(frozen=True)
class Summary:
    """What was analysed, and how much was found. The fields are keys of `summary.json`."""

    analysis: str
    main: Method | None
    reachable_methods: int
    reachable_application_methods: int
    call_edges: int
    var_points_to: int
    poly_calls: int
    may_fail_casts: int
    unresolved_reflective_calls: int
    unmodelled_natives: int
    missing_classes: int


def _at(file: str | None, lines: Iterable[int | None]) -> str:
    """As in `B.java:12: `, or nothing if there is no file."""
    numbers = ",".join(str(line) for line in lines if line is not None)
    if file is None:
        return ""
    return f"{file}:{numbers}: " if numbers else f"{file}: "


@dataclass(frozen=True)
class Edge:
    """One line's calls of one method."""

    caller: Method
    callee: Method
    file: str | None
    line: int | None

    def __str__(self) -> str:
        return f"{_at(self.file, [self.line])}{self.caller} calls {self.callee}"


@dataclass(frozen=True)
class Object(Worded):
    """An abstract object: all that one instruction allocates, a constant, or a stand-in for a whole type."""

    name: str
    """Its name in the stored relations."""
    class_name: str
    file: str | None
    """The source file that allocates it. Constants and stand-ins have none."""
    line: int | None


@dataclass(frozen=True)
class ObjectInContext(Worded):
    """An object that a variable may hold, with the contexts in which it was made and is held."""

    object: Object
    made_in: str
    held_in: str
    same_below: bool
    """Whether both contexts go on in the same way below what is shown. Only transformer strings can tell."""


@dataclass(frozen=True)
class Gap(Worded):
    """Something that the analysis could not follow."""

    kind: str
    """Such as `reflective call`, `native method` or `missing class`."""
    what: str
    is_application: bool
    """Whether it is in the application's code, and not the JDK's."""
    method: Method | None
    file: str | None
    line: int | None


@dataclass(frozen=True)
class Place(Worded):
    """A place in the analysed program."""

    file: str
    line: int | None
    method: Method


@dataclass(frozen=True)
class FlowStep:
    """A step of the flow that leads to a finding."""

    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


@dataclass(frozen=True)
class Finding(Worded):
    """What a check has found at one place."""

    kind: str
    """Such as `sql-injection`."""
    place: Place
    message: str
    details: tuple[str, ...]
    """What goes with the message, such as the objects that fail a cast."""
    flow: tuple[FlowStep, ...]
    """From where it starts to where it ends. Most checks have none."""
    confidence: Literal["high", "low"] | None
    """For `reaches`, whether the flow is free of guesses."""
    target: str | None
    """For `reaches`, the name that was asked about."""


class Findings(Answer[Finding]):
    """What a check has found, in the order of the places."""

    tallies: Mapping[str, int]
    """What else the check has counted, and how many."""

    def __new__(
        cls, items: Iterable[Finding], warnings: tuple[Notice, ...] = (), tallies: Mapping[str, int] | None = None
    ) -> Findings:
        findings = tuple.__new__(cls, items)
        vars(findings).update(warnings=warnings, tallies=tallies or {})
        return findings


@dataclass(frozen=True)
class Coordinates(Worded):
    """What a jar is called in a Maven repository, as far as that is known."""

    group: str | None
    artifact: str | None
    version: str | None
    evidence: str
    """Where they were found, such as `pom.properties` or `file name`."""
    aliases: tuple[Coordinates, ...]
    """What else the jar may be, where the evidence disagrees."""
    bundled: tuple[Coordinates, ...]
    """The libraries that were merged into it."""


@dataclass(frozen=True)
class Advisory:
    """What a record of a vulnerability says of one version of an artifact."""

    id: str
    aliases: tuple[str, ...]
    summary: str
    severity: str | None
    fixed: str | None
    """The next version that has a fix."""
    methods: tuple[str, ...]
    """The methods and classes that it names, in its own spelling."""
    is_certain: bool
    """False if it is not certain that it is about this artifact and version."""


@dataclass(frozen=True)
class Dependency(Worded):
    """A jar, or an advisory for an artifact in a jar, and whether your own code reaches it."""

    kind: str
    """`dependency`, `unidentified-dependency`, `advisory` or `unreached-advisory`."""
    is_finding: bool
    jar: str
    coordinates: Coordinates
    advisory: Advisory | None
    reached: Literal["high", "low", "unknown", "no"]
    """`high` and `low` are the confidence that it is."""
    calls: tuple[Finding, ...]
    """The calls of your own code that lead there."""
    cuts: tuple[FlowStep, ...]
    """If that is unknown, some of the places where calls were not followed."""
    notes: tuple[str, ...]


@dataclass(frozen=True)
class ProofStep:
    """One fact of a proof."""

    fact: str
    relation: str
    values: tuple[str, ...]
    """As they are written in a program."""
    reason: str
    """Such as `input`, `fact` or `rule`."""
    rule: str | None
    place: str | None
    """Where the rule is."""
    premises: tuple[int, ...]
    """The facts that the rule joins, as indexes into the proof's steps."""
    conditions: tuple[str, ...]
    """What else the rule needs, such as comparisons and negations."""
    is_subsumed: bool
    """Whether a better tuple has replaced it since."""

    def __str__(self) -> str:
        return self.fact


@dataclass(frozen=True)
class Proof(Worded):
    """How a fact follows from the rules. It prints as a tree."""

    steps: tuple[ProofStep, ...]
    """The conclusion first, and each step before its premises."""


@dataclass(frozen=True)
class ChainStep:
    """A step of a chain."""

    kind: str
    """Such as `allocation`, `call`, `store` or `load`."""
    text: str
    method: Method
    file: str | None
    lines: tuple[int, ...]
    """Empty if the line is not known, and several if the statement is on one of them."""

    def __str__(self) -> str:
        return f"{_at(self.file, self.lines)}{self.text}"


@dataclass(frozen=True)
class Chain(Worded):
    """Why something holds, as steps through the source. It prints as a table with a line for each step."""

    claim: str
    steps: tuple[ChainStep, ...]
    note: str | None
    """What is doubtful about it."""
    proof: Proof = field(repr=False)


@dataclass(frozen=True)
class Changes(Generic[T_co]):
    """What only one of two results has. It is false if there is nothing."""

    removed: tuple[T_co, ...]
    """What only the first has."""
    added: tuple[T_co, ...]
    """What only the second has."""

    def __bool__(self) -> bool:
        return bool(self.removed or self.added)

    def __str__(self) -> str:
        return "\n".join([*(f"- {item}" for item in self.removed), *(f"+ {item}" for item in self.added)])


@dataclass(frozen=True)
class VariableChange:
    """A variable that holds other objects in the second results than in the first."""

    method: Method
    name: str
    removed: tuple[Object, ...]
    added: tuple[Object, ...]

    def __str__(self) -> str:
        return f"`{self.name}` in {self.method}\n{Changes(self.removed, self.added)}"


@dataclass(frozen=True)
class Difference:
    """What two results differ in. It is false if there is nothing, and prints as the counts."""

    methods: Changes[Method]
    """The reachable methods."""
    calls: Changes[tuple[Method, Method]]
    """The call graph, as pairs of a caller and a callee."""
    variables: tuple[VariableChange, ...]
    """The variables that hold other objects, in the methods that both reach."""
    findings: Changes[Finding]
    checks: tuple[str, ...]
    """The checks that could be run on both. There is a warning for each of the others."""
    warnings: tuple[Notice, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return bool(self.methods or self.calls or self.variables or self.findings)

    def __str__(self) -> str:
        def counts(changes: Changes[object]) -> str:
            return f"{len(changes.removed):,} removed, {len(changes.added):,} added"

        return (
            f"methods: {counts(self.methods)}\ncalls: {counts(self.calls)}\n"
            f"variables: {len(self.variables):,} changed\nfindings: {counts(self.findings)}"
        )
