"""`check`, which gives a certificate to the independent checker, and its result."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from os import fspath
from typing import Any

import gmpy2
from rich.console import Group, RenderableType

from verichase.certificate import checker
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


def run_checker(document: Callable[[], object], name: str) -> CheckResult:
    """Check the certificate that `document()` returns. A malformed one is an InputError."""
    try:
        return CheckResult(*checker.confirm(document()))
    except checker.Invalid as error:
        return CheckResult(reason=str(error))
    except checker.Malformed as error:
        raise InputError(f"{name}: {error}") from None


def check(path: PathName) -> CheckResult:
    """Check a certificate file without floating point."""
    return run_checker(lambda: checker.load(fspath(path)), fspath(path))
