"""Faster forms of the functions in `verichase.paper`, for large work.

They use sparse arrays, search trees and loops that Numba compiles. `verichase.chasing.forms`
chooses between the two forms, and tests/test_forms.py holds each of these to the paper's.
"""
