"""The HTML report: one page that needs no network, filled in from templates/report.html."""

from collections.abc import Mapping, Sequence
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from verichase.chasing.run import Run
from verichase.claims.claim import Claim, Verdict
from verichase.claims.constants import proved_ratio
from verichase.display import wording
from verichase.display.animation import WIDTH, Animation
from verichase.display.axes import Panel, Picture, evenly_spaced
from verichase.duality.analysis import Analysis
from verichase.formats.files import PathName, write_atomically
from verichase.verification import explain, plots

MAX_FRAMES, MAX_NAMES = 40, 300


def save(
    path: PathName,
    analysis: Analysis,
    *,
    title: str,
    status: str,
    conclusion: str,
    facts: Sequence[tuple[str, str]],
    verdicts: Mapping[str, Verdict],
    claims: Sequence[Claim],
    pictures: Sequence[Picture] = (),
    solution: Sequence[str] = (),
    animation: Animation | None = None,
) -> None:
    """Write the page for a run. An application adds its `pictures`, `solution` and `animation`."""
    proved = not analysis.record.own_moves  # a user's algorithm has no multipliers to draw
    panels = plots.PANELS.values() if proved else [plots.PANELS["path"]]
    frames, frames_thinned = _geometry_frames(analysis.run) if proved else ([], [])
    environment = Environment(
        loader=PackageLoader("verichase.verification"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"printable": wording.printable, "g": lambda v: f"{float(v):.5g}"}
    page = environment.get_template("report.html").generate(
        title=title,
        conclusion=conclusion,
        status=status,
        run=analysis.run,
        proved_ratio=proved_ratio(analysis.run),
        objective=float(analysis.refined.objective) if proved else None,
        optimum=analysis.optimum,
        facts=facts,
        pictures=[*pictures, *(panel.picture(analysis) for panel in panels)],
        animation=animation,
        width=WIDTH,
        frames=frames,
        frames_thinned=frames_thinned,
        claims=[(verdicts[claim.id], claim) for claim in claims],
        solution=[s if len(s) <= 200 else f"{s[:200]}…" for s in solution[:MAX_NAMES]],
        solution_size=len(solution),
        relation=explain.relation,
        wording=wording,
    )
    write_atomically(path, page)


def _geometry_frames(run: Run) -> tuple[list[Picture], list[str]]:
    """For a run on two coordinates, a picture of each step, and a note on any left out."""
    if run.instance.n != 2:
        return [], []
    rounds, thinned = evenly_spaced(len(run.record), MAX_FRAMES, "row")
    steps = (Panel(partial(plots.geometry, t), "", explain.headline(run.record, t)) for t in rounds)
    return [step.picture(run, height=5) for step in steps], thinned
