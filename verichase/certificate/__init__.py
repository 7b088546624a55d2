"""Exact certificates. checker.py checks them, and shares no code with the rest of the package."""
