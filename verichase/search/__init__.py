"""Searching for counterexamples and for tight instances, with Hypothesis."""
