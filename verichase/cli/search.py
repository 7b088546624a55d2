"""`verichase claims`, `verichase falsify` and `verichase hunt`."""

import hashlib
import json
import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NoReturn

from typer import Argument, Option

import verichase
from verichase.claims.listing import PROVED_IN_COQ, listing
from verichase.cli import options
from verichase.cli.output import finish, print_json, progress_bar, show
from verichase.core.errors import InputError
from verichase.core.usercode import forget_files, resolve
from verichase.formats.files import make_folder, require_writable
from verichase.search.result import Finding, Search
from verichase.search.searches import FALSIFY_EXAMPLES, HUNT_EXAMPLES

_ID = "An id from `verichase claims`, or your own claim or application as FILE.py:NAME."
# The options that go to `falsify` or `hunt` as they are.
_PLAIN = ("algorithm", "examples", "steps", "seed", "instance", "jobs", "scheduler", "checkpoint")

VariantName = Annotated[
    str | None, Option(metavar="FILE.py:CLASS", help="Run this variant in place of the paper's.")
]
ApplicationName = Annotated[
    str | None, Option(metavar="FILE.py:NAME", help="Your application, which the claims are about.")
]
Examples = Annotated[int, Option(metavar="N", help="How many short cases to try for each claim.")]
Steps = Annotated[
    int | None,
    Option(
        metavar="T", help="The steps that long cases share. Default: 333 an example, up to a cap."
    ),
]
Jobs = Annotated[int, Option(metavar="J", help="Spread the work over J processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Checkpoint = Annotated[
    Path | None, Option(metavar="FOLDER", help="Keep finished shards here, and resume from them.")
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="PATH", help="The folder, or .json file, to save to.")
]


def claims(as_json: options.Json = False) -> None:
    """List every claim, with its constant and its place."""
    if as_json:
        listed = [c.to_json() | {"proved": c.id in PROVED_IN_COQ} for c in verichase.all_claims()]
        print_json({"claims": listed})
    else:
        show(listing(verichase.all_claims()))


def falsify(
    ids: Annotated[list[str] | None, Argument(metavar="[ID...]", help=_ID)] = None,
    application: ApplicationName = None,
    variant: VariantName = None,
    algorithm: options.Algorithm = None,
    examples: Examples = FALSIFY_EXAMPLES,
    steps: Steps = None,
    seed: options.Seed = 0,
    instance: Annotated[
        Path | None, Option(metavar="F", help="Judge this saved case instead of searching.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    output: Output = Path(),
    as_json: options.Json = False,
) -> None:
    """Search for a counterexample, and shrink it.

    With no id, every claim that should hold is tried.
    """
    _search(verichase.falsify, ids or [], locals(), save_tightest=False)


def hunt(
    id: Annotated[str, Argument(metavar="ID", help=_ID)],
    application: ApplicationName = None,
    variant: VariantName = None,
    algorithm: options.Algorithm = None,
    examples: Examples = HUNT_EXAMPLES,
    steps: Steps = None,
    seed: options.Seed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    output: Output = Path(),
    as_json: options.Json = False,
) -> None:
    """Find and save the case on which a claim is tightest."""
    _search(verichase.hunt, [id], locals(), save_tightest=True)


def _search(
    search: Callable[..., Search], names: list[str], given: dict[str, Any], *, save_tightest: bool
) -> NoReturn:
    """Run `falsify` or `hunt` with the options `given` to its command, and save what it finds."""
    forget_files()  # what a file read when an earlier command of this process ran it may be stale
    chosen = {name: resolve(name) if ":" in name else name for name in names}
    naming, output, instance = _claim_arguments(chosen), given["output"], given.get("instance")
    if instance is None:
        _require_output(output, len(naming))
    with progress_bar() as progress:
        own = {name: resolve(given[name]) for name in ("application", "variant") if given[name]}
        plain = {name: given[name] for name in _PLAIN if name in given}
        result = search(*chosen.values(), **own, **plain, progress=progress)

    repeated = ["application", "variant", "algorithm", *(["seed"] if given["algorithm"] else [])]
    flags = [word for name in repeated if given[name] for word in (f"--{name}", str(given[name]))]
    saved = {}
    for id, finding in result.claims.items():
        if finding.case and (save_tightest or finding.status != "holds"):
            file = str(instance or _save(finding, output))
            command = ["verichase", "falsify", *naming.get(id, [id]), "--instance", file, *flags]
            saved[id] = {"file": file, "command": shlex.join(command)}
    finish(replace(result, saved=saved), given["as_json"])


def _require_output(output: Path, claims: int) -> None:
    """Find out before the search whether its cases can be saved."""
    if output.suffix == ".json" and claims != 1:
        raise InputError(f"{output}: one file holds one claim's case; give a folder instead")
    make_folder(output.parent if output.suffix == ".json" else output)
    require_writable(output if output.suffix == ".json" else output / "case.json")


def _save(finding: Finding, output: Path) -> Path:
    """In a folder, the name depends on the case, so no earlier one is overwritten."""
    if output.suffix != ".json":
        digest = hashlib.sha256(json.dumps(finding.case).encode()).hexdigest()[:6]
        name = re.sub(r"[^\w.-]+", "-", finding.id).strip("-.")[:80]
        output /= f"{name}-{digest}.json"
    finding.save(output)
    return output


def _claim_arguments(chosen: dict[str, Any]) -> dict[str, list[str]]:
    """By id, the words that name each chosen claim on the command line."""
    names: dict[str, list[str]] = {}
    for name, each in chosen.items():
        if hasattr(each, "claims"):
            names |= {claim.id: [claim.id, "--application", name] for claim in each.claims}
        else:
            names[getattr(each, "id", name)] = [name]
    return names
