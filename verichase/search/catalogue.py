"""Every claim that ships with verichase, and the domain that each is about.

The applications are slow to import, so that is left until a claim or a domain needs them.
"""

from functools import cache
from typing import TYPE_CHECKING

from verichase.claims.claim import Claim
from verichase.claims.domain import Domain
from verichase.claims.listing import OTHER_CLAIMS, RUN_CLAIMS
from verichase.core.errors import InputError, quoted, unknown

if TYPE_CHECKING:
    from verichase.applications import Application


def _applications() -> dict[str, "Application"]:
    """The built-in applications and their modes, such as weighted matching, by name."""
    from verichase.applications import BY_NAME

    return dict(BY_NAME)


@cache
def all_claims() -> tuple[Claim, ...]:
    """Every claim that ships with verichase, with those that are false as printed last."""
    section_4 = (claim for application in _applications().values() for claim in application.claims)
    claims = (*RUN_CLAIMS, *section_4, *OTHER_CLAIMS)
    return tuple(sorted(claims, key=lambda claim: claim.as_printed))


def claims_about(subject: str) -> tuple[Claim, ...]:
    """The claims about one kind of subject that should hold."""
    return tuple(each for each in all_claims() if each.about == subject and not each.as_printed)


def find_claim(id: str, application: "Application | None" = None) -> Claim:
    """The claim with this id, among those of the application and those that ship."""
    by_id = {each.id: each for each in (application.claims if application else RUN_CLAIMS)}
    if id not in by_id:
        by_id |= {each.id: each for each in all_claims()}
    if id not in by_id:
        raise unknown("claim", id, by_id)
    return by_id[id]


def domain_of(
    claim: Claim, application: "Application | None" = None, *, single_rows: bool = False
) -> Domain:
    """Where the claim's cases come from. With `single_rows`, each step of a run has one row."""
    from verichase.search.domains import DOMAINS, RUNS_OF_SINGLE_ROWS

    if claim.about in DOMAINS:
        return RUNS_OF_SINGLE_ROWS if single_rows and claim.about == "run" else DOMAINS[claim.about]

    from verichase.applications import Application
    from verichase.applications.base.cases import domain

    if application and application.name == claim.about:
        return domain(application)
    if claim.about in (built_in := _applications()):
        return domain(built_in[claim.about])
    beside = getattr(claim.check, "__globals__", {}).values()  # what the claim's own file defines
    found = {each for each in beside if isinstance(each, Application) and each.name == claim.about}
    if len(found) != 1:
        raise InputError(
            f"{claim.id} is about {quoted(claim.about)}, which is not one of run, step, "
            f"{', '.join(built_in)}; name its application with --application (application=)"
        )
    return domain(found.pop())
