"""The self-contained HTML report."""

import io
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verichase.claims import all_claims
from verichase.claims.claim import Verdict
from verichase.formats.files import PathName, write_atomically
from verichase.report import explain, geometry, plots, terminal, wording
from verichase.result import STATUS

if TYPE_CHECKING:
    from verichase.applications import ApplicationResult
    from verichase.verification import Verification

MOST_FRAMES, MOST_NAMES = 40, 300

_CAPTIONS = {
    "quality": ("The solution against OPT", "Its value after each update."),
    "recourse": (
        "Recourse",
        "Changes to the solution so far. No offline fractional solution that stays in the bodies "
        "changes less, in all, than the dotted line.",
    ),
    "path": (
        "The coordinates over time",
        "Solid lines are the algorithm. Dotted lines, where one was found, are a plan that knows "
        "the future.",
    ),
    "movement": (
        "Movement against the dual",
        "The multipliers pay for the movement (Lemma 3.5). Scaled down until they are feasible, "
        "they are a lower bound for every plan. With bodies, the moves inside a step count too.",
    ),
    "multipliers": (
        "y beside ỹ",
        "A whole bar is y. Algorithm 1 takes the orange part away when a coordinate's coefficient "
        "later falls far enough.",
    ),
    "ceiling": (
        "r against its ceiling w",
        "r is the most that the coming multipliers load a coordinate. The dual is feasible as "
        "long as r stays under w (Lemma 3.8).",
    ),
}


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    svg: Markup
    thinned: list[str]


def _picture(
    title: str, caption: str, draw: Callable[[Axes], list[str] | None], square: bool = False
) -> Picture:
    """No text of the user's is ever drawn, so the SVG can go into the page as it is."""
    # The salt keeps one picture's ids apart from another's, which may be hidden.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": title + caption, "font.size": 10.5}
    with matplotlib.rc_context(settings):
        figure = Figure(figsize=(4.6, 5 if square else 3.3), layout="constrained")
        thinned = draw(figure.subplots())
        buffer = io.StringIO()
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(buffer, format="svg", metadata=metadata)
    svg = buffer.getvalue()
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"| id="\w+_\d+"', "", svg[svg.index("<svg") :])
    return Picture(title, caption, Markup(svg), thinned or [])


def _pictures(panels: Mapping[str, plots.Panel], subject: Any) -> list[Picture]:
    return [_picture(*_CAPTIONS[name], partial(draw, subject)) for name, draw in panels.items()]


def _frames(result: "Verification") -> tuple[list[Picture], list[str]]:
    run = result.run
    if run.instance.n != 2:
        return [], []
    rounds, thinned = plots.spread(len(run.record), MOST_FRAMES, "row")
    return [
        _picture("", explain.headline(run.record, t), partial(geometry.draw_step, run, t), True)
        for t in rounds
    ], thinned


def _claims(verdicts: Iterable[Verdict]) -> list[tuple[Verdict, Any]]:
    known = {each.id: each for each in all_claims()}
    return [(verdict, known.get(verdict.id)) for verdict in verdicts]


def save(
    path: PathName,
    title: str,
    result: "Verification",
    application: "ApplicationResult | None" = None,
) -> None:
    """Write the page for a run, or for the application that made the run."""
    verdicts, facts = result.claims, terminal.facts(result)
    pictures, solution = _pictures(plots.RUN, result.analysis), []
    conclusion, code = wording.conclusion(verdicts.values()), result.exit_code
    if application is not None:
        from verichase.report import application_terminal

        verdicts, facts = application.claims, application_terminal.facts(application)
        pictures = _pictures(plots.APPLICATION, application) + pictures
        conclusion, code = application_terminal.conclusion(application), application.exit_code
        solution = _names(application.solution)
    frames, frames_thinned = _frames(result)

    environment = Environment(
        loader=PackageLoader("verichase.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"printable": wording.printable, "g": lambda v: f"{float(v):.5g}"}
    page = environment.get_template("report.html").generate(
        title=title,
        conclusion=conclusion,
        status=STATUS[code],
        result=result,
        objective=float(result.analysis.refined.objective),
        optimum=terminal.bracket(result.optimum),
        facts=facts,
        pictures=pictures,
        frames=frames,
        frames_thinned=frames_thinned,
        claims=_claims(verdicts.values()),
        solution=solution[:MOST_NAMES],
        solution_size=len(solution),
        relation=explain.relation,
        wording=wording,
    )
    write_atomically(path, page)


def _names(solution: Any) -> list[str]:
    if isinstance(solution, Mapping):
        names = [f"{job} → {machine}" for job, machine in solution.items()]
    else:
        names = [
            " – ".join(map(str, s)) if isinstance(s, list | tuple) else str(s) for s in solution
        ]
    return [name if len(name) <= 200 else f"{name[:200]}…" for name in names]
