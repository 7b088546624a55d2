"""Dynamic bipartite matching (Section 4.2 and Appendix C)."""
