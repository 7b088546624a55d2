"""Searching for counterexamples, for tight cases and for the worst ratio.

Start at `searches.py`, which has `falsify` and `hunt`, or at `ratio.py`.

A *case* is one input as a JSON document, and a *domain* says how a kind of case is drawn and run
(`domains.py`). A *target* is the claims and the variant under test (`target.py`). A *shard* judges
a target on a batch of seeded cases, either short ones (`shards.py`) or long ones that an adversary
makes (`adversary.py`). A *campaign* runs the shards and merges what they find (`campaign.py`).
The adversaries' parameters are tuned by `tuner.py`, for `ratio` too (`worst_game.py`).
"""
