"""`check`: whether a certificate is valid, and whether it is about the user's file.

A certificate holds its own instance, so by itself it says nothing about any file. To tie it to one,
the file's instance is built again and compared with that one, row by row and in exact arithmetic.
"""

import os
from dataclasses import replace
from decimal import localcontext
from typing import TYPE_CHECKING, Any

from verichase.certificate import checker
from verichase.certificate.result import CheckResult, PotentialCheck, check_document
from verichase.core.errors import InputError, located, quoted
from verichase.core.instance import DEFAULT_EPS, Instance
from verichase.core.progress import Progress, silent
from verichase.core.usercode import resolve
from verichase.formats import instance_json
from verichase.formats.files import PathName
from verichase.formats.instances import load

if TYPE_CHECKING:
    from verichase.applications import Application

_OTHER_EPS = "it was made with another eps; if that is meant, say --eps"


def check(
    path: PathName,
    *,
    input: PathName | None = None,
    eps: float | None = None,
    unit_weights: bool = False,
    format: str | None = None,
    application: "Application | str | None" = None,
    progress: Progress = silent,
) -> CheckResult:
    """Check the certificate of a run, or a potential that `ratio` saved, without floating point.

    Parameters
    ----------
    input
        The file that the certificate must be about. If it is not, the result is not `ok`. For an
        application's certificate, the file is chased again with the options that it names.
    eps, unit_weights, format
        How to read that file, as for `verify`. The default eps is the file's own, or 0.5.
    application
        Your own application, or FILE.py:NAME, if the certificate is from one.
    """
    if input is None and (eps is not None or unit_weights or format or application):
        raise InputError("--eps, --unit-weights, --format and --application need --input")
    progress("checking", 0, 1)
    try:
        document = checker.load(os.fspath(path))
    except checker.Malformed as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    result = check_document(document, os.fspath(path))
    if input is None or not result.ok:
        return result
    if isinstance(result, PotentialCheck):
        raise InputError(
            f"{os.fspath(path)}: a potential is about every input, so takes no --input"
        )

    if result.application is None and application is None:
        expected = load(input, format=format, unit_weights=unit_weights).replace(eps=eps)
    else:
        from verichase.applications.base.running import chased_again

        name, options = result.application or ("", {})
        with located(os.fspath(path)):
            chosen = _application(name, application)
        eps = DEFAULT_EPS if eps is None else eps
        if options.get("eps", eps) != eps:
            return CheckResult(reason=f"it is not about {os.fspath(input)}: {_OTHER_EPS}")
        given = {"eps": eps, "format": format or options.get("format")}
        expected = chased_again(chosen, input, options | given, progress)
    if difference := _difference(document["instance"], expected):
        return CheckResult(reason=f"it is not about {os.fspath(input)}: {difference}")
    return replace(result, input=os.fspath(input))


def _application(name: str, given: "Application | str | None") -> "Application":
    """The one that the user gave, or a built-in one. A certificate never names code to be run."""
    from verichase.applications import BY_NAME, Application

    found = resolve(given) if isinstance(given, str) and ":" in given else given
    if isinstance(found, Application):
        return next((mode for mode in found.modes.values() if mode.name == name), found)
    if isinstance(wanted := found or name, str) and wanted in BY_NAME:
        return BY_NAME[wanted]
    raise InputError(f"{quoted(wanted)} is not built in; give --application FILE.py:NAME")


def _difference(certified: dict[str, Any], instance: Instance) -> str:
    """The first way in which the certificate's instance differs from this one, or ""."""
    given = checker.parse("".join(instance_json.text(instance)))
    with localcontext(checker.EXACT):
        first, second = checker.Replay(certified), checker.Replay(given)
        if first.eps != second.eps:
            return _OTHER_EPS
        if len(certified["steps"]) != len(instance):
            return f"it has {len(certified['steps']):,} steps, and the file has {len(instance):,}"
        if first.n != second.n:
            return f"it has {first.n:,} coordinates, and the file has {second.n:,}"
        if first.w != second.w or first.box != second.box:
            return f"its {'box is' if first.w == second.w else 'weights are'} not the file's"
        for t, steps in enumerate(zip(certified["steps"], given["steps"], strict=True)):
            if _rows(steps[0], first.n, t) != _rows(steps[1], first.n, t):
                return f"its rows at step {t} are not the file's"
    return ""


def _rows(step: object, n: int, t: int) -> list[checker.Row]:
    """A step's rows, as the checker reads them, with no coefficient of 0."""
    rows = (checker.read_row(each, n, t) for each in (step if isinstance(step, list) else [step]))
    return [row._replace(coef={i: c for i, c in row.coef.items() if c}) for row in rows]
