"""The search domains of Section 4, by the value of a claim's `about`."""

from verichase.search.domain import Domain

DOMAINS: dict[str, Domain] = {}
