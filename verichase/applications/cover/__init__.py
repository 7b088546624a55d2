"""Dynamic set cover (Section 4.1 and Appendix B)."""
