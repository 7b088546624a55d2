"""Dynamic load balancing on unrelated machines (Section 4.3)."""
