"""Judging a user's dynamic set cover, matching, load balancing or spanning tree.

session.py is the place to start. It takes streams of updates from suite.py, or from the user's
files by way of sources.py. checks.py puts the answers before the judge, and compares them with what
optima.py computes. docs/crosschecking-applications.md is the manual.
"""
