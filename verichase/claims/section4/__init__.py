"""Section 4 and Appendices B to D. The claims that this module exports are registered."""
