"""The reference implementation and verifier of "Chasing Positive Bodies".

The names below are the public API. docs/api.md lists the few public submodules.
"""

from verichase.certificate.result import CheckResult
from verichase.chasing.online import BodyChaser, Chaser, chase
from verichase.chasing.run import Run
from verichase.checking import check
from verichase.claims.claim import Claim, Verdict, claim
from verichase.claims.comparison import at_most, equal, true
from verichase.claims.guarantee import within_optimum
from verichase.claims.potential import potential
from verichase.core.errors import InconclusiveError, InputError, VerichaseError
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row, body, cover, pack, zero
from verichase.duality.analysis import Analysis
from verichase.formats.instances import load, save
from verichase.generators import generate
from verichase.generators.games import adversary
from verichase.paper.choices import Variant
from verichase.projection import Engine, Projection
from verichase.search.catalogue import all_claims
from verichase.search.ratio import ratio
from verichase.search.ratio_result import Ratios
from verichase.search.result import Finding, Search
from verichase.search.searches import falsify, hunt
from verichase.verification.result import Verification
from verichase.verification.verify import verify

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "BodyChaser",
    "Chaser",
    "CheckResult",
    "Claim",
    "Engine",
    "Finding",
    "InconclusiveError",
    "InputError",
    "Instance",
    "Kind",
    "Projection",
    "Ratios",
    "Row",
    "Run",
    "Search",
    "Variant",
    "Verdict",
    "VerichaseError",
    "Verification",
    "adversary",
    "all_claims",
    "at_most",
    "body",
    "chase",
    "check",
    "claim",
    "cover",
    "equal",
    "falsify",
    "generate",
    "hunt",
    "load",
    "pack",
    "potential",
    "ratio",
    "save",
    "true",
    "verify",
    "within_optimum",
    "zero",
]
