"""Exact certificates: building them, and checking them with code that shares nothing else."""
