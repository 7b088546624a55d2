"""The online algorithm: halfspaces (Section 3), bodies (Appendix A) and boxes (Appendix F)."""
