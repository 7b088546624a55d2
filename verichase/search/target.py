"""What a search tests, and how one case is judged."""

import re
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from verichase.chasing.algorithm import UserAlgorithm
from verichase.chasing.reduction import WorkLimitError
from verichase.claims.claim import Claim, Verdict, rechecked
from verichase.claims.domain import Case, Domain
from verichase.core.errors import InconclusiveError, InputError, quoted
from verichase.core.instance import Instance
from verichase.core.usercode import instance_of, user_errors
from verichase.core.variants import accepted, fresh
from verichase.duality.analysis import Analysis
from verichase.formats import instance_json
from verichase.generators.games import Adversary, chosen_adversary
from verichase.generators.restrictions import Restrictions
from verichase.search.catalogue import all_claims, domain_of, find_claim
from verichase.search.result import Finding

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from verichase.applications import Application

_LIMIT_REACHED = "a body passed the limit on projections"


@dataclass(frozen=True, eq=False)
class Target:
    """Claims that read the same kind of subject, the variant under test, and a source of cases."""

    claims: tuple[Claim, ...]
    domain: Domain
    variant: Any  # an instance of `domain.variant`
    strategy: "SearchStrategy[Instance | Case] | None"  # which replaces the domain's own cases
    restrictions: Restrictions = Restrictions()  # noqa: RUF009 (it is immutable)
    adversary: Adversary | None = None  # which replaces the built-in ones, and the short cases

    def cases(self) -> "SearchStrategy[Case]":
        return self.domain.cases() if self.strategy is None else self.strategy.map(as_case)


def as_case(value: object) -> Case:
    if isinstance(value, Instance):
        return instance_json.to_document(value)
    if not isinstance(value, dict):
        raise InputError(f"a case must be an Instance or a JSON object, not {quoted(value)}")
    return value


def targets(
    claims: Iterable["Claim | Application | str"],
    application: "Application | None",
    variant: object,
    strategy: "SearchStrategy[Instance | Case] | None",
    restrictions: Restrictions = Restrictions(),  # noqa: B008
    adversary: object = None,
) -> list[Target]:
    """One target for each kind of subject that the claims are about.

    If no claim is given, take all those that should hold and that depend on the variant.
    """
    variant = instance_of(variant)
    is_algorithm = isinstance(variant, UserAlgorithm)
    own_adversary = None if adversary is None else chosen_adversary(adversary)
    runs_only = bool(restrictions or own_adversary)
    if runs_only and strategy is not None:
        raise InputError("a strategy chooses every case, so give no only, d, eps or adversary")

    def applies(claim: Claim, domain: Domain) -> bool:
        if is_algorithm:
            return claim.about in ("run", "step")
        return variant is None or isinstance(variant, domain.variant)

    named = _named_claims(claims, application)
    if not named:
        usual = (each for each in all_claims() if not each.as_printed)
        usual = (
            each for each in usual if each.about == "run" or (strategy is None and not runs_only)
        )
        named = {each: None for each in usual if applies(each, domain_of(each))}
        if not named:
            raise InputError(f"{type(variant).__name__} is not a variant; extend verichase.Variant")
    groups: dict[str, list[Claim]] = {}
    for each in named:
        if sum(other.id == each.id for other in named) > 1:
            raise InputError(f"two claims have the id {quoted(each.id)}")
        if runs_only and each.about != "run":
            raise InputError(
                f"{each.id} is about {quoted(each.about)}; --only, --d, --eps and --adversary "
                "are for claims about a run"
            )
        groups.setdefault(each.about, []).append(each)

    found = []
    for group in groups.values():
        owner = next((named[each] for each in group if named[each]), None)
        domain = domain_of(group[0], owner, single_rows=is_algorithm)
        if restrictions:
            from verichase.search.domains import restricted

            domain = restricted(domain, restrictions)
        if not applies(group[0], domain):
            name = "an algorithm" if is_algorithm else type(variant).__name__
            raise InputError(f"{name} is not a variant that {group[0].id} depends on")
        own = variant if is_algorithm else accepted(variant or domain.variant, domain.variant)
        found.append(Target(tuple(group), domain, own, strategy, restrictions, own_adversary))
    return found


def _named_claims(
    claims: Iterable["Claim | Application | str"], application: "Application | None"
) -> dict[Claim, "Application | None"]:
    """The claims that the user named, each with its application if that was named too."""
    named: dict[Claim, Application | None] = {}
    if application is not None and not _is_application(application):
        raise InputError(f"{quoted(application)} is not an Application")
    for each in list(claims) or ([application] if application else []):
        if isinstance(each, str | Claim):
            named[find_claim(each, application) if isinstance(each, str) else each] = application
        elif _is_application(each):
            named |= {claim: each for claim in each.claims if not claim.as_printed}
        else:
            raise InputError(f"{quoted(each)} is not a claim; decorate it with @claim(id)")
    return named


def _is_application(value: object) -> bool:
    from verichase.applications import Application

    return isinstance(value, Application)


class Trial:
    """One case, run with the target's variant, on which claims can then be judged.

    `subject` is what the claims read, such as an Analysis, or else the InconclusiveError that
    stopped the run. In place of a case, a caller may give a function that builds the subject from
    a variant.
    """

    def __init__(self, target: Target, case: Case | Callable[[Any], object]) -> None:
        self.target = target
        self._case = None if callable(case) else case
        self._build = case if callable(case) else partial(target.domain.subject, case)
        self.subject = self._run(target.variant)

    def _run(self, variant: object) -> object:
        try:
            with user_errors(), np.errstate(all="ignore"):  # an overflow shows in the verdict
                return self._build(fresh(variant))
        except InconclusiveError as error:
            return error

    def evaluate(self, claim: Claim, subject: object = None) -> Verdict:
        """Evaluate the claim once, in floats, without the recheck at 60 digits."""
        subject = self.subject if subject is None else subject
        try:
            if isinstance(subject, InconclusiveError):
                raise subject
            with user_errors(), np.errstate(all="ignore"):
                return claim.evaluate(subject)
        except InconclusiveError as error:
            return Verdict(claim.id, "inconclusive", note=str(error))

    def finding(self, claim: Claim) -> Finding:
        """Judge the claim. If it fails in floats or is undecided, recheck it at 60 digits."""
        if isinstance(self.subject, InconclusiveError):
            return self._skipped(claim)
        first = verdict = self.evaluate(claim)
        if first.status in ("fails", "inconclusive"):
            verdict = self.recheck(claim, first)
        found = Finding(claim.id, tried=1, case=self._case, verdict=verdict)
        if verdict.status == "inconclusive":
            return replace(found, undecided=1, reasons={_reason(verdict.note): 1})
        found = replace(found, rechecked=int(verdict.status != first.status))
        if verdict.status == "not-applicable":
            return replace(found, case=None, verdict=None)
        return replace(found, premise_met=1, largest=_sizes(self.subject))

    def recheck(self, claim: Claim, first: Verdict) -> Verdict:
        """The verdict at 60 digits on a claim whose verdict in floats was `first`."""
        with np.errstate(all="ignore"):
            second = rechecked(claim.evaluate, self.subject, first)
        if second.status in ("fails", "inconclusive") or first.status == "holds":
            return second
        # Rounding error would come out the same in a second run in floats. If that run differs,
        # the cause is randomness, or state that copying the variant does not reset.
        if self.evaluate(claim, self._run(self.target.variant)) == first:
            return second
        return replace(first, note="a second run of this case went differently")

    def _skipped(self, claim: Claim) -> Finding:
        """The finding on a case that could not be run to its end.

        It makes the claim inconclusive, unless the paper's algorithm passes the same limit on it.
        """
        paper = self.target.domain.variant
        if not isinstance(self.subject, WorkLimitError):
            reason = _reason(str(self.subject))
        elif type(self.target.variant) is paper or isinstance(self._run(paper()), WorkLimitError):
            return Finding(claim.id, skipped=1, reasons={_LIMIT_REACHED: 1})
        else:
            reason = f"{_LIMIT_REACHED}, which the paper's algorithm does not"
        verdict = Verdict(claim.id, "inconclusive", note=reason)
        return Finding(claim.id, skipped=1, case=self._case, verdict=verdict, reasons={reason: 1})


def _reason(note: str) -> str:
    """A note without its step and its figures, so that like reasons are counted together."""
    note = re.sub(r"^((step|update) \d+: )+", "", note)
    return re.sub(r"(?<=a step is )\S+ from", "far from", note)


def _sizes(subject: object) -> dict[str, int]:
    if isinstance(subject, Analysis):
        instance = subject.instance
        return {"steps": len(instance), "n": instance.n, "d": instance.d}
    return {"updates": len(subject)} if isinstance(subject, Sized) else {}
