"""Pointer analysis for Java, and the Datalog engine that it is written for.

`analyze` and `open` give the `Results` of an analysis, which answer questions about a Java program.
`run` and `run_file` compute the relations of any Datalog program.
"""

__all__ = [
    "Advisory",
    "Alias",
    "Answer",
    "CancelledError",
    "Chain",
    "ChainStep",
    "Changes",
    "Column",
    "Coordinates",
    "Database",
    "Dependency",
    "Difference",
    "Edge",
    "Error",
    "Finding",
    "Findings",
    "FlowStep",
    "Gap",
    "Method",
    "Notice",
    "Object",
    "ObjectInContext",
    "Place",
    "ProgramError",
    "Progress",
    "Proof",
    "ProofStep",
    "Relation",
    "Results",
    "Summary",
    "VariableChange",
    "WhitherWarning",
    "__version__",
    "analyze",
    "open",
    "run",
    "run_file",
]

# The command imports this file too, and `typing` and `dataclasses` take longer to load than most queries take to
# answer. So the library is loaded when it is first used. Type checkers take this name to be true.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._analyze import analyze
    from ._answers import (
        Advisory,
        Alias,
        Answer,
        Chain,
        ChainStep,
        Changes,
        Column,
        Coordinates,
        Dependency,
        Difference,
        Edge,
        Finding,
        Findings,
        FlowStep,
        Gap,
        Method,
        Notice,
        Object,
        ObjectInContext,
        Place,
        Progress,
        Proof,
        ProofStep,
        Summary,
        VariableChange,
    )
    from ._datalog import Database, run, run_file
    from ._errors import CancelledError, Error, ProgramError, WhitherWarning
    from ._native import __version__
    from ._relation import Relation
    from ._results import Results, open
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'whither' has no attribute {name!r}")
        from . import _analyze, _answers, _datalog, _errors, _native, _relation, _results

        # The extension comes last, since the other modules wrap its classes and functions under the same names.
        modules = (_analyze, _answers, _datalog, _errors, _relation, _results, _native)
        globals()[name] = next(vars(module)[name] for module in modules if name in vars(module))
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


del TYPE_CHECKING
