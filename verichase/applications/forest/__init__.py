"""Dynamic minimum spanning tree (Section 4.4 and Appendix D)."""
