"""Analyses a Java program."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._answers import Progress, announce
from ._arguments import (
    OneOrMany,
    Settings,
    StrPath,
    flag,
    optional_path,
    optional_text,
    optional_whole,
    paths,
    text,
    texts,
)
from ._results import Results, absolute


@dataclass(frozen=True)
class Options:
    """The arguments of `analyze`, as the extension reads them."""

    inputs: list[str]
    classpath: list[str]
    own: list[str]
    dependency: list[str]
    enter_dependencies: bool
    analysis: str
    main: str | None
    entry: list[str]
    library: bool
    reflection_log: str | None
    jdk: str | None
    contexts: str
    selective: bool
    clone: str | None
    context_bits: int | None
    must: bool
    must_length: int | None
    must_depth: int | None
    must_root: list[str]
    rules: list[str]
    rules_from: str | None
    models: list[str]
    no_default_models: bool
    engine: str


def analyze(
    inputs: OneOrMany[StrPath],
    output: StrPath = "out",
    *,
    classpath: OneOrMany[StrPath] = (),
    own: OneOrMany[str] = (),
    dependency: OneOrMany[str] = (),
    enter_dependencies: bool = False,
    analysis: str = "ci",
    main: str | None = None,
    entry: OneOrMany[str] = (),
    library: bool = False,
    reflection_log: StrPath | None = None,
    jdk: StrPath | None = None,
    contexts: Literal["explicit", "transformer"] = "explicit",
    selective: bool = False,
    clone: Literal["app", "all"] | None = None,
    context_bits: int | None = None,
    must: bool = False,
    must_length: int | None = None,
    must_depth: int | None = None,
    must_root: OneOrMany[str] = (),
    rules: OneOrMany[StrPath] = (),
    rules_from: StrPath | None = None,
    models: OneOrMany[StrPath] = (),
    no_default_models: bool = False,
    engine: Literal["native", "bdd", "dataflow"] = "native",
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Results:
    """Analyses these jars, wars, class files or directories, and stores the results in the directory `output`.

    Earlier results there are replaced only once the new ones are complete. Each keyword is the option of `whither
    analyze` with that name, and has its default. `timeout` is in seconds, and `progress` is called about ten times a
    second while rules run. `jobs`, `timeout` and `progress` also hold for each question to the results.
    """
    options = Options(
        inputs=paths("inputs", inputs),
        classpath=paths("classpath", classpath),
        own=texts("own", own),
        dependency=texts("dependency", dependency),
        enter_dependencies=flag("enter_dependencies", enter_dependencies),
        analysis=text("analysis", analysis),
        main=optional_text("main", main),
        entry=texts("entry", entry),
        library=flag("library", library),
        reflection_log=optional_path("reflection_log", reflection_log),
        jdk=optional_path("jdk", jdk),
        contexts=text("contexts", contexts),
        selective=flag("selective", selective),
        clone=optional_text("clone", clone),
        context_bits=optional_whole("context_bits", context_bits, 0, 900),
        must=flag("must", must),
        must_length=optional_whole("must_length", must_length, 1, 8),
        must_depth=optional_whole("must_depth", must_depth, 0, 8),
        must_root=texts("must_root", must_root),
        rules=paths("rules", rules),
        rules_from=optional_path("rules_from", rules_from),
        models=paths("models", models),
        no_default_models=flag("no_default_models", no_default_models),
        engine=text("engine", engine),
    )
    if not options.inputs:
        raise ValueError("`inputs` is empty")
    if not must and (must_length is not None or must_depth is not None or options.must_root):
        raise ValueError("`must_length`, `must_depth` and `must_root` need `must=True`")
    settings, directory = Settings(jobs, timeout, progress), absolute("output", output)
    native, notices = _native.analyze(settings, options, directory)
    announce(notices)
    return Results(native, directory, notices, settings)
