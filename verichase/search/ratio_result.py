"""What `ratio` returns: its table, its CSV and its plot. Matplotlib is imported only to plot."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Group, RenderableType

from verichase.certificate.potential_checker import Potential
from verichase.claims.claim import Status, exit_code
from verichase.claims.constants import rho, rho_star
from verichase.core.errors import unknown
from verichase.core.instance import Instance
from verichase.display.terminal import STYLES, Result, table, text
from verichase.formats.files import PathName, write_atomically
from verichase.paper.choices import PAPER

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICTURE_ENDINGS = (".svg", ".pdf", ".png")
_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "theorem": ("ρ, the paper's bound", {"linestyle": ":"}),
    "sharper": ("ρ*, the sharper bound", {"linestyle": "--"}),
    "upper": ("proved by a potential", {"linewidth": 1.2}),
    "lower": ("worst ratio found", {"linewidth": 0.6, "marker": "o", "markersize": 3.5}),
}


@dataclass(frozen=True)
class WorstRatio:
    """What is known of the competitive ratio for one d and eps: it lies from `lower` to `upper`."""

    d: int
    eps: float
    lower: float | None = None  # the movement on `instance`, over the cost of a plan
    instance: Instance | None = field(default=None, repr=False)
    moves: str = ""  # the adversary's, in words
    status: Status = "holds"
    note: str = ""  # why it fails, or why it has no upper bound
    file: Path | None = None  # where the instance was saved
    sigma: Fraction | None = None  # if the algorithm is the paper's with the shift σ/(k cᵢ)
    proof: Potential | None = field(default=None, repr=False)
    potential: Path | None = None  # where the proof was saved

    @property
    def upper(self) -> float | None:
        """The ratio that the potential proves, rounded up."""
        return math.nextafter(float(self.proof.ratio), math.inf) if self.proof else None

    @property
    def has_papers_shift(self) -> bool:
        return self.sigma == Fraction(repr(self.eps)) / 4

    def noting(self, note: str, status: Status = "holds") -> "WorstRatio":
        """This row with one more note, and with this status unless that is "holds"."""
        notes = f"{note}; {self.note}" if self.note else note
        return replace(self, note=notes, status=self.status if status == "holds" else status)

    @property
    def sharper(self) -> float:
        """ρ*, our own bound on the ratio."""
        return float(rho_star(self.eps, self.d))

    @property
    def theorem(self) -> float:
        """ρ, the paper's bound."""
        return float(rho(self.eps, self.d))

    @property
    def seesaw(self) -> float | None:
        """The seesaw's ratio against the paper's algorithm, in the limit of ever smaller misses.

        That is (1 + σ) ∫₀¹ dx / (a + x (ε − σ + a) / (1 + ε − x)). Here σ and a are the
        shifts of a covering row of one 1 and of d ones.
        """
        eps = self.eps
        sigma, a = (float(PAPER.shift(np.ones(size), eps)[0]) for size in (1, self.d))
        # The integrand is (1 + ε − x) / (start + slope · x).
        start, slope = a * (1 + eps), eps - sigma
        integral = ((1 + eps + start / slope) * math.log1p(slope / start) - 1) / slope
        return (1 + sigma) * integral if self.d > 1 else None

    def to_json(self) -> dict[str, Any]:
        names = ("d", "eps", "lower", "seesaw", "sharper", "theorem", "status", "note", "moves")
        return {name: getattr(self, name) for name in names} | {
            "steps": len(self.instance or ()),
            "instance": self.file and str(self.file),
            "upper": self.upper,
            "potential": self.potential and str(self.potential),
            "sigma": self.sigma and float(self.sigma),
        }


@dataclass(frozen=True, repr=False)
class Ratios(Result):
    """A row fails if the algorithm left a row unmet, or passed a ratio that is proved."""

    rows: tuple[WorstRatio, ...]
    _only: tuple[str, ...] = ()

    @property
    def exit_code(self) -> int:
        return exit_code(row.status for row in self.rows)

    def to_json(self) -> dict[str, Any]:
        return {"ok": self.ok, "rows": [row.to_json() for row in self.rows]}

    def __repr__(self) -> str:
        found = (f"d={r.d} eps={r.eps:g}: {' to '.join(_ends(r))}" for r in self.rows)
        return f"Ratios(ok={self.ok}, {', '.join(found)})"

    def __rich__(self) -> RenderableType:
        header = ("d", "eps", "lower", "upper", "ρ*", "ρ", "steps", "instance", "potential", "")
        scope = f" on {', '.join(self._only)} inputs" if self._only else ""
        closing = f"The competitive ratio{scope} is at least lower, and at most upper."
        if self._only or not all(row.has_papers_shift for row in self.rows):
            closing += " ρ* and ρ are for the paper's algorithm, on all inputs."
        games = [text(f"d = {r.d}, eps = {r.eps:g}. {r.moves}") for r in self.rows if r.moves]
        rows = table(header, map(_table_row, self.rows))
        return Group(rows, "", text(closing, "bold"), *games)

    def save_csv(self, path: PathName) -> None:
        rows, buffer = [row.to_json() for row in self.rows], io.StringIO()
        writer = csv.DictWriter(buffer, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        write_atomically(path, [buffer.getvalue()])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the ratios against d, or against eps if there is one d, and return the axes."""
        return _draw([row.to_json() for row in self.rows], ax)

    def save_plot(self, path: PathName) -> None:
        """As SVG, PDF or PNG, by the file's ending."""
        rows = [row.to_json() for row in self.rows]
        write_atomically(path, [picture(rows, picture_format(path))])


def _ends(row: WorstRatio) -> list[str]:
    """`lower` and `upper` to four digits, each rounded the way that keeps it true."""
    ends = (row.lower, ROUND_FLOOR), (row.upper, ROUND_CEILING)
    return ["?" if v is None else f"{Context(4, way).plus(Decimal(v)):f}" for v, way in ends]


def _table_row(row: WorstRatio) -> tuple[object, ...]:
    figures = *_ends(row), f"{row.sharper:.4g}", f"{row.theorem:.4g}"
    steps, files = f"{len(row.instance or ()):,}", (row.file or "", row.potential or "")
    note = text(row.note, "" if row.status == "holds" else STYLES[row.status])
    return row.d, f"{row.eps:g}", *figures, steps, *files, note


def picture_format(path: PathName) -> str:
    if (suffix := Path(path).suffix.lower()) not in _PICTURE_ENDINGS:
        raise unknown("ending of a picture", suffix, _PICTURE_ENDINGS)
    return suffix[1:]


def _draw(rows: Sequence[dict[str, Any]], ax: "Axes | None") -> "Axes":
    """Plot the band in which the ratio lies, under ρ* and ρ."""
    from matplotlib.ticker import LogLocator, NullFormatter

    from verichase.display.axes import BLUE, GREEN, GREY, ORANGE, PINK

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    x, group = ("d", "eps") if len({row["d"] for row in rows}) > 1 else ("eps", "d")
    letter = {"d": "d", "eps": "ε"}
    colours = cycle((BLUE, ORANGE, GREEN, PINK))
    for value, colour in zip(sorted({row[group] for row in rows}), colours, strict=False):
        line = sorted((row for row in rows if row[group] == value), key=lambda row: row[x])
        xs = [row[x] for row in line]
        ys = {key: np.array([row[key] for row in line], dtype=float) for key in _LINES}
        for key, (_, style) in _LINES.items():
            alone: dict[str, Any] = {"marker": "_", "markersize": 14} if len(line) == 1 else {}
            ax.plot(xs, ys[key], color=colour, **alone | style)
        ax.fill_between(xs, ys["lower"], ys["upper"], color=colour, alpha=0.3)
        ax.plot([], [], color=colour, linewidth=5, label=f"{letter[group]} = {value:g}")
    for key, (name, style) in _LINES.items():
        if any(row[key] is not None for row in rows):
            ax.plot([], [], color=GREY, label=name, **style)

    meaning = "the most non-zeros in a covering row" if x == "d" else "the slack of packing rows"
    ax.set(xscale="log", yscale="log", xlabel=f"{letter[x]}, {meaning}")
    ax.set_ylabel("upward movement / OPT")
    ticks = sorted({row[x] for row in rows})
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


def picture(rows: Sequence[dict[str, Any]], format: str) -> bytes:
    """The plot as a file. The same rows give the same bytes, and a PDF embeds its fonts."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"svg.hashsalt": "", "pdf.fonttype": 42, "font.size": 10}):
        figure, buffer = Figure(figsize=(7, 3.6), layout="constrained"), io.BytesIO()
        _draw(rows, figure.subplots())
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
        figure.savefig(buffer, format=format, dpi=300, metadata=undated)
    return buffer.getvalue()
