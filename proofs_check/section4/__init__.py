"""Mutants and errata of Section 4 and Appendices B to D."""
