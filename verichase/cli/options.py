"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

_ENGINES = "cvxpy|newton|precise|FILE.py:CLASS"

Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Eps = Annotated[
    float | None,
    Option(
        metavar="E", help="The packing violation allowed, in (0, 1]. Default: the file's, or 0.5."
    ),
]
Engine = Annotated[str, Option(metavar=_ENGINES, help="Who solves the projections.")]
EngineOrDefault = Annotated[
    str | None,
    Option(
        metavar=_ENGINES,
        help="Who solves the projections. Default: cvxpy, and in a long run newton after it.",
    ),
]
TimeLimit = Annotated[
    float,
    Option(metavar="S", help="Seconds for the offline optimum. With 0, use the run's own dual."),
]
MaxProjections = Annotated[
    int | None,
    Option(metavar="N", help="The most projections for one body. Default: what memory allows."),
]
CertificateFile = Annotated[Path | None, Option(metavar="F", help="Write the exact certificate.")]
TraceFile = Annotated[Path | None, Option(metavar="F", help="Write the steps as JSON Lines.")]
CsvFile = Annotated[Path | None, Option(metavar="F", help="Write a line of figures for each step.")]
ReportFile = Annotated[Path | None, Option(metavar="F", help="Write a self-contained HTML report.")]
Seed = Annotated[int, Option(metavar="S", help="The same seed gives the same output.")]
Algorithm = Annotated[
    str | None, Option(metavar="FILE.py:CLASS", help="Run your own algorithm, and not the paper's.")
]
UnitWeights = Annotated[bool, Option("--unit-weights", help="Ignore the file's costs.")]
Limit = Annotated[int | None, Option(metavar="N", help="Read only the first N items or updates.")]
Window = Annotated[int | None, Option(metavar="W", help="Keep only the last W items alive.")]
