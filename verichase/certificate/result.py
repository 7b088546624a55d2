"""`check`, which gives a certificate to the independent checker of its format, and its result."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from os import fspath
from typing import Any

import gmpy2
from rich.console import Group, RenderableType

from verichase.certificate import checker, potential_checker
from verichase.certificate.potential_checker import Potential
from verichase.core.arithmetic import nine_digits
from verichase.core.errors import InputError
from verichase.display.terminal import STYLES, Result, table, text
from verichase.display.wording import counted
from verichase.formats.files import PathName


@dataclass(frozen=True, repr=False)
class CheckResult(Result):
    """What a certificate proves, exactly, or the `reason` why it does not."""

    upward: Fraction | None = None
    lower_bound: Fraction | None = None
    eps: Fraction | None = None
    steps: int | None = None
    reason: str | None = None

    @property
    def exit_code(self) -> int:
        return 0 if self.reason is None else 1

    @property
    def ratio(self) -> Fraction | None:
        """An upper bound on the path's competitive ratio."""
        if not self.upward or self.lower_bound is None or self.lower_bound <= 0:
            return None
        return self.upward / self.lower_bound

    def __rich__(self) -> RenderableType:
        if self.upward is None or self.lower_bound is None:
            return text(f"INVALID: {self.reason}", STYLES["fails"])
        ratio = f"at most {nine_digits(self.ratio, ROUND_CEILING)}" if self.ratio else "none"
        proved = [
            ("path", f"{counted(self.steps or 0, 'step')}, feasible up to 1 + {self.eps}"),
            ("upward movement", nine_digits(self.upward)),
            ("offline optimum", f"at least {nine_digits(self.lower_bound, ROUND_FLOOR)}"),
            ("ratio", ratio),
        ]
        conclusion = text("The certificate is valid, in exact arithmetic.", "bold")
        return Group(table((), proved), "", conclusion)

    def __repr__(self) -> str:
        if self.upward is None or self.lower_bound is None:
            return f"CheckResult(ok=False, reason={self.reason!r})"
        upward, bound = nine_digits(self.upward), nine_digits(self.lower_bound)
        return f"CheckResult(ok=True, upward≈{upward}, lower_bound≈{bound})"

    def to_json(self) -> dict[str, Any]:
        names = ("upward", "lower_bound", "eps", "ratio")
        exact = {name: getattr(self, name) for name in names}
        texts = {
            name: None if value is None else str(gmpy2.mpq(value)) for name, value in exact.items()
        }
        return {"ok": self.ok, "reason": self.reason, "steps": self.steps, **texts}


@dataclass(frozen=True, repr=False)
class PotentialCheck(CheckResult):
    """The same for a potential, which bounds the algorithm's ratio on every input of a class."""

    potential: Potential | None = None  # if it is valid

    @property
    def ratio(self) -> Fraction | None:
        """An upper bound on the algorithm's competitive ratio."""
        return self.potential.ratio if self.potential else None

    def __rich__(self) -> RenderableType:
        if self.potential is None:
            return super().__rich__()
        d, eps, sigma, packing, *_, ratio = self.potential
        whose = "the paper's ε/4" if sigma == eps / 4 else "NOT the paper's ε/4"
        proved = [
            ("algorithm", f"Section 3.1 with the shift σ/(k cᵢ); σ = {sigma}, which is {whose}"),
            ("covering rows", f"any with k ≤ d = {d} non-zeros"),
            ("packing rows", "any, met up to 1 + ε" if packing else "NONE are allowed"),
            ("ε", eps),
            ("ratio", f"at most {nine_digits(ratio, ROUND_CEILING)}"),
        ]
        conclusion = (
            "The potential is valid, in exact arithmetic. On every such input, with any weights, "
            "the algorithm moves up by at most this ratio times the offline optimum."
        )
        return Group(table((), proved), "", text(conclusion, "bold"))

    def __repr__(self) -> str:
        if self.ratio is None:
            return super().__repr__()
        return f"CheckResult(ok=True, ratio≈{nine_digits(self.ratio, ROUND_CEILING)})"

    def to_json(self) -> dict[str, Any]:
        proved = dict[str, Any].fromkeys(("d", "sigma", "papers_sigma", "packing"))
        if self.potential:
            d, eps, sigma, packing, *_ = self.potential
            proved.update(d=d, sigma=str(sigma), papers_sigma=sigma == eps / 4, packing=packing)
        return super().to_json() | proved


def run_checker(document: Callable[[], object], name: str) -> CheckResult:
    """Check the certificate that `document()` returns. A malformed one is an InputError."""
    try:
        return CheckResult(*checker.confirm(document()))
    except checker.Invalid as error:
        return CheckResult(reason=str(error))
    except checker.Malformed as error:
        raise InputError(f"{name}: {error}") from None


def _check_potential(document: object) -> PotentialCheck:
    potential = potential_checker.read(document)
    try:
        potential_checker.confirm(potential)
    except potential_checker.Invalid as error:
        return PotentialCheck(reason=str(error))
    return PotentialCheck(eps=potential.eps, potential=potential)


def check(path: PathName) -> CheckResult:
    """Check the certificate of a run, or a potential that `ratio` saved, without floating point."""
    try:
        document = checker.load(fspath(path))
        format = document.get("format") if isinstance(document, dict) else None
        if isinstance(format, str) and format.startswith("verichase-potential/"):
            return _check_potential(document)
    except (checker.Malformed, potential_checker.Malformed) as error:
        raise InputError(f"{fspath(path)}: {error}") from None
    return run_checker(lambda: document, fspath(path))
