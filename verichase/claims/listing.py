"""The list of the claims outside Section 4, and how claims and verdicts are shown in a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator

from rich.console import Group, RenderableType

from verichase.claims import (
    as_printed,
    guarantee,
    lower_bound,
    potential,
    projections,
    reductions,
    refined,
    remarks,
    warmup,
)
from verichase.claims.claim import Claim, Verdict, claims_in
from verichase.display import wording
from verichase.display.terminal import STYLES, table, text

RUN_CLAIMS = (
    *claims_in(projections, warmup, refined, guarantee, remarks, reductions),
    potential.along_a_run,
)
"""Those that `verify` checks on every run."""

OTHER_CLAIMS = (potential.one_step, *claims_in(lower_bound, as_printed))

# Each has the theorem of its name in proofs_check/formal/Theorems.v, which a test confirms.
PROVED_IN_COQ = frozenset(
    {"section-2", "lemma-3.2", "lemma-3.3", "lemma-3.4", "lemma-3.5", "theorem-3.1"}
    | {"eq-3.11", "eq-3.12", "eq-3.17", "lemma-3.7", "lemma-3.8", "lemma-3.9", "theorem-3.6"}
    | {"theorem-1.1", "theorem-1.1.sharper", "theorem-1.1.feasible", "theorem-1.1.duality"}
    | {"appendix-A", "appendix-A.termination", "appendix-F", "potential", "potential.step"}
)


def listing(listed: Iterable[Claim]) -> RenderableType:
    def lines(each: Claim) -> Iterator[RenderableType]:
        yield text(f"{each.id}  ({each.place})", "bold")
        yield text(f"    {each.statement}")
        if each.constant:
            yield text(f"    constant: {each.constant}", "dim")
        if each.id in PROVED_IN_COQ:
            yield text("    proved in Coq", "green")

    return Group(*(line for each in listed for line in lines(each)))


def verdicts(found: Iterable[Verdict]) -> RenderableType:
    """The table of claims, and the conclusion."""
    found = list(found)
    rows = (
        (
            verdict.id,
            text(verdict.status, STYLES[verdict.status]),
            wording.slack(verdict.slack, verdict.tightness),
            "; ".join(filter(None, (wording.place(verdict.where), verdict.note))),
        )
        for verdict in found
    )
    grid = table(("claim", "verdict", "slack", "tightest at"), rows)
    return Group(grid, "", text(conclusion(found), "bold"))


def conclusion(verdicts: Iterable[Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts)
    if counts["fails"]:
        return f"FAILED: {counts['fails']} of {counts.total()} claims"
    if counts["inconclusive"]:
        return f"INCONCLUSIVE: {counts['inconclusive']} of {counts.total()} claims"
    return f"All {counts['holds']} claims that apply hold on this run."
