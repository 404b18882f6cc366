"""Questions about the stored results of an analysis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from . import _native
from ._answers import (
    Alias,
    Answer,
    Chain,
    Dependency,
    Difference,
    Edge,
    Finding,
    Findings,
    Gap,
    Method,
    Notice,
    Object,
    ObjectInContext,
    Progress,
    Summary,
    announce,
)
from ._arguments import (
    OneOrMany,
    Settings,
    StrPath,
    flag,
    optional_path,
    optional_text,
    optional_whole,
    path,
    paths,
    text,
    texts,
    whole,
)
from ._relation import Relation


@dataclass(frozen=True)
class CheckOptions:
    """The arguments of `Results.check`, as the extension reads them."""

    name: str
    all: bool
    method: list[str]
    site: list[str]
    spec: list[str]
    no_defaults: bool


def absolute(name: str, directory: StrPath) -> Path:
    """Results are read from their directory later too, when the current one may be another."""
    return Path(path(name, directory)).absolute()


def _line(line: int | None) -> int | None:
    # A class file has 16 bits for a line.
    return optional_whole("line", line, 0, 0xFFFF)


class Results:
    """The stored results of an analysis. A question reads only what it needs, and any number of threads may ask at once.

    A question names a method by its signature, such as `<antlr.Tool: void main(java.lang.String[])>`, or as
    `antlr.Tool.main`, in which the package may be left out. A name that fits several methods is an error.
    """

    def __init__(
        self, native: _native.Results, directory: Path, warnings: tuple[Notice, ...], settings: Settings
    ) -> None:
        self._native = native
        self._directory = directory
        self._warnings = warnings
        self._settings = settings

    def __repr__(self) -> str:
        return f"<Results in {str(self._directory)!r}>"

    @property
    def directory(self) -> Path:
        """Where the results are."""
        return self._directory

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What came of analysing or opening, such as that classes are missing, or that the program has changed."""
        return self._warnings

    def summary(self) -> Summary:
        """What was analysed, and how much was found."""
        return self._native.summary(self._settings)

    def reachable(self) -> Answer[Method]:
        """Every method that may run, in order."""
        methods, notices = self._native.reachable(self._settings)
        announce(notices)
        return Answer(methods, notices)

    def callees(self, method: str) -> Answer[Method]:
        """The methods that `method` may call, in order."""
        methods, notices = self._native.callees(self._settings, text("method", method))
        announce(notices)
        return Answer(methods, notices)

    def callers(self, method: str) -> Answer[Method]:
        """The methods that may call `method`, in order."""
        methods, notices = self._native.callers(self._settings, text("method", method))
        announce(notices)
        return Answer(methods, notices)

    def call_graph(self) -> Answer[Edge]:
        """Every edge of the call graph, in the order of callers and lines."""
        edges, notices = self._native.call_graph(self._settings)
        announce(notices)
        return Answer(edges, notices)

    def points_to(self, method: str, variable: str, *, line: int | None = None) -> Answer[Object]:
        """The objects that a variable may hold anywhere in a method, or at the moment after a line."""
        objects, notices = self._native.points_to(
            self._settings, text("method", method), text("variable", variable), _line(line)
        )
        announce(notices)
        return Answer(objects, notices)

    def points_to_in_contexts(self, method: str, variable: str, *, line: int | None = None) -> Answer[ObjectInContext]:
        """The objects that a variable of the application may hold, with the contexts in which each is made and held."""
        objects, notices = self._native.points_to_in_contexts(
            self._settings, text("method", method), text("variable", variable), _line(line)
        )
        announce(notices)
        return Answer(objects, notices)

    def points_to_on_path(
        self, callers: OneOrMany[str], method: str, variable: str, *, line: int | None = None
    ) -> Answer[Object]:
        """After cloning, the objects that a variable may hold on the call paths that end with `callers`.

        Those are given from the outermost, each as `METHOD` or `METHOD:LINE`.
        """
        calls = texts("callers", callers)
        objects, notices = self._native.points_to_on_path(
            self._settings, calls, text("method", method), text("variable", variable), _line(line)
        )
        announce(notices)
        return Answer(objects, notices)

    def alias(self, method: str, one: str, other: str, *, line: int | None = None) -> Alias:
        """Whether two access paths hold the same object at the method's normal exit, or at the moment after a line.

        A path is `null`, or a variable or static field and then any fields, as in `a.next.next`.
        """
        verdict, notices = self._native.alias(
            self._settings, text("method", method), text("one", one), text("other", other), _line(line)
        )
        announce(notices)
        return Alias(verdict, notices)

    def unresolved(self) -> Answer[Gap]:
        """What the analysis could not follow. The gaps in the application come first."""
        gaps, notices = self._native.unresolved(self._settings)
        announce(notices)
        return Answer(gaps, notices)

    def relations(self) -> tuple[str, ...]:
        """The names of the stored relations, in order."""
        return tuple(self._native.relations())

    def relation(self, name: str) -> Relation:
        """A stored relation."""
        return Relation(name, self._native.relation(self._settings, text("name", name)), self._settings)

    def check(
        self,
        check: StrPath,
        *,
        all: bool = False,
        method: OneOrMany[str] = (),
        site: OneOrMany[str] = (),
        spec: OneOrMany[StrPath] = (),
        no_defaults: bool = False,
    ) -> Findings:
        """Runs a built-in check such as `taint` or `casts`, or the one in a `.dl` file.

        Each keyword is the option of `whither check` with that name.
        """
        options = CheckOptions(
            name=path("check", check),
            all=flag("all", all),
            method=texts("method", method),
            site=texts("site", site),
            spec=paths("spec", spec),
            no_defaults=flag("no_defaults", no_defaults),
        )
        (findings, tallies), notices = self._native.check(self._settings, options)
        announce(notices)
        return Findings(findings, notices, tallies)

    def dependencies(self, advisories: OneOrMany[StrPath] = ()) -> Answer[Dependency]:
        """Each jar, and then each advisory that is about one, with whether it is reached.

        `advisories` are files, zips or folders in the OSV format.
        """
        found, notices = self._native.dependencies(self._settings, paths("advisories", advisories))
        announce(notices)
        return Answer(found, notices)

    def why_points_to(
        self, method: str, variable: str, *, object: Object | str | None = None, limit: int = 3
    ) -> Answer[Chain]:
        """How at most `limit` objects get from their allocations to a variable, the application's first.

        `object` chooses some: an object of an answer, a place such as `Cache.java:57`, or a class.
        """
        chosen = object.name if isinstance(object, Object) else optional_text("object", object)
        limit = whole("limit", limit, 1, 2**32 - 1)
        chains, notices = self._native.why_points_to(
            self._settings, text("method", method), text("variable", variable), chosen, limit
        )
        announce(notices)
        return Answer(chains, notices)

    def why_reachable(self, method: str) -> Answer[Chain]:
        """One chain, by which a method is reached from an entry point."""
        chain, notices = self._native.why_reachable(self._settings, text("method", method))
        announce(notices)
        return Answer([chain], notices)

    def why_calls(self, caller: str, callee: str) -> Answer[Chain]:
        """How a call is reached, and then how each receiver that makes it run `callee` gets there."""
        chains, notices = self._native.why_calls(self._settings, text("caller", caller), text("callee", callee))
        announce(notices)
        return Answer(chains, notices)

    def why_not_reachable(self, method: str) -> Answer[Finding]:
        """Why a method of the application is not reachable.

        Each finding is a place where a trail ends, and its flow is the trail from the method. The nearest come first.
        """
        ends, notices = self._native.why_not_reachable(self._settings, text("method", method))
        announce(notices)
        return Answer(ends, notices)

    def why_empty(self, method: str, variable: str) -> Answer[Finding]:
        """Why a variable of the application holds no object, in the form of `why_not_reachable`."""
        ends, notices = self._native.why_empty(self._settings, text("method", method), text("variable", variable))
        announce(notices)
        return Answer(ends, notices)

    def diff(self, second: "Results", *, all: bool = False, check: OneOrMany[StrPath] | None = None) -> Difference:
        """What `second` differs in from these results, which may be of another analysis or version of the program.

        With `all` the JDK's methods count too. `check` names the checks whose findings are compared. By default they
        are `casts` and `taint`.
        """
        if not isinstance(second, Results):
            raise TypeError(f"`second` takes the Results that `open` gives, not {type(second).__name__}")
        checks = None if check is None else paths("check", check)
        difference, notices = self._native.diff(self._settings, second._native, flag("all", all), checks)
        announce(notices)
        return replace(difference, warnings=notices)


def open(
    directory: StrPath,
    *,
    rules_from: StrPath | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Results:
    """Opens the results that `analyze` or the command has stored. It warns if their program has changed since.

    Checks and explanations come from the copy of the built-in rules in `rules_from`, if that is given. `jobs`,
    `timeout` and `progress` hold for each question.
    """
    settings, place = Settings(jobs, timeout, progress), absolute("directory", directory)
    native, notices = _native.open(settings, place, optional_path("rules_from", rules_from))
    announce(notices)
    return Results(native, place, notices, settings)
