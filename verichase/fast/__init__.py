"""Faster forms of the functions in `verichase.paper`, for large work."""
