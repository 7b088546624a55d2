"""Instances that are made here: examples, random ones, and the adversaries of Appendix E."""
