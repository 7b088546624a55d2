"""Exact certificates. The two checkers share no code with the rest of the package."""
