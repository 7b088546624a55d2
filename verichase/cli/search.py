"""`verichase claims`, `verichase falsify` and `verichase hunt`."""

import hashlib
import json
import re
import shlex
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
from verichase.formats import json_text
from verichase.formats.files import make_folder, require_writable, write_new
from verichase.generators.restrictions import CLASSES
from verichase.search.result import Finding, Search
from verichase.search.searches import FALSIFY_EXAMPLES, HUNT_EXAMPLES

_ID = "An id from `verichase claims`, or your own claim or application as FILE.py:NAME."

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
Only = Annotated[
    str | None, Option(metavar="CLASS,...", help=f"Try only these inputs: {', '.join(CLASSES)}.")
]
MostEntries = Annotated[
    int | None, Option("--d", metavar="D", help="At most D entries in a covering row.")
]
ExactEps = Annotated[float | None, Option(metavar="E", help="Try only this eps.")]
AdversaryName = Annotated[
    str | None, Option(metavar="FILE.py:NAME", help="Tune your own adversary, and try no other.")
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
    only: Only = None,
    d: MostEntries = None,
    eps: ExactEps = None,
    adversary: AdversaryName = None,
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
    chosen = _load_claims(ids or [])
    if instance is None:
        _require_output(output, chosen)
    with progress_bar() as progress:
        result = verichase.falsify(
            *chosen.values(),
            application=resolve(application) if application else None,
            variant=resolve(variant) if variant else None,
            algorithm=algorithm,
            only=only,
            d=d,
            eps=eps,
            adversary=adversary,
            examples=examples,
            steps=steps,
            seed=seed,
            instance=instance,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    shown = [f for f in result.claims.values() if f.case and f.status != "holds"]
    files = {finding.id: instance or _save(finding, output) for finding in shown}
    _finish(result, files, _repeat_options(application, variant, algorithm, seed), chosen, as_json)


def hunt(
    id: Annotated[str, Argument(metavar="ID", help=_ID)],
    application: ApplicationName = None,
    variant: VariantName = None,
    algorithm: options.Algorithm = None,
    only: Only = None,
    d: MostEntries = None,
    eps: ExactEps = None,
    adversary: AdversaryName = None,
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
    chosen = _load_claims([id])
    _require_output(output, chosen)
    with progress_bar() as progress:
        result = verichase.hunt(
            chosen[id],
            application=resolve(application) if application else None,
            variant=resolve(variant) if variant else None,
            algorithm=algorithm,
            only=only,
            d=d,
            eps=eps,
            adversary=adversary,
            examples=examples,
            steps=steps,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    files = {f.id: _save(f, output) for f in result.claims.values() if f.case}
    _finish(result, files, _repeat_options(application, variant, algorithm, seed), chosen, as_json)


def _load_claims(names: list[str]) -> dict[str, Any]:
    """By name, the user's own claim or application, or else the name itself, which is an id."""
    forget_files()  # what a file read when an earlier command of this process ran it may be stale
    return {name: resolve(name) if ":" in name else name for name in names}


def _require_output(output: Path, chosen: dict[str, Any]) -> None:
    """Find out before the search whether its cases can be saved."""
    if output.suffix == ".json" and len(_claim_arguments(chosen)) != 1:
        raise InputError(f"{output}: one file holds one claim's case; give a folder instead")
    make_folder(output.parent if output.suffix == ".json" else output)
    require_writable(output if output.suffix == ".json" else output / "case.json")


def _save(finding: Finding, output: Path) -> Path:
    """In a folder, the name depends on the case, and no file is replaced."""
    if output.suffix != ".json" and finding.case is not None:
        digest = hashlib.sha256(json.dumps(finding.case).encode()).hexdigest()[:6]
        name = re.sub(r"[^\w.-]+", "-", finding.id).strip("-.")[:80]
        return write_new(output / f"{name}-{digest}.json", [json_text.laid_out(finding.case)])
    finding.save(output)
    return output


def _repeat_options(
    application: str | None, variant: str | None, algorithm: str | None, seed: int
) -> dict[str, str | None]:
    """The options that it takes to judge a saved case again."""
    flags = {"--application": application, "--variant": variant, "--algorithm": algorithm}
    return flags | {"--seed": str(seed) if algorithm and seed else None}


def _claim_arguments(chosen: dict[str, Any]) -> dict[str, list[str]]:
    """By id, the words that name each chosen claim on the command line."""
    names: dict[str, list[str]] = {}
    for name, each in chosen.items():
        if hasattr(each, "claims"):
            names |= {claim.id: [claim.id, "--application", name] for claim in each.claims}
        else:
            names[getattr(each, "id", name)] = [name]
    return names


def _finish(
    result: Search,
    files: dict[str, Path],
    flags: dict[str, str | None],
    chosen: dict[str, Any],
    as_json: bool,
) -> NoReturn:
    """Print the result, with the command that repeats each saved case, and exit."""
    names, saved = _claim_arguments(chosen), {}
    for id, file in files.items():
        command = ["verichase", "falsify", *names.get(id, [id]), "--instance", str(file)]
        command += [word for flag, value in flags.items() if value for word in (flag, value)]
        saved[id] = {"file": str(file), "command": shlex.join(command)}
    finish(replace(result, saved=saved), as_json)
