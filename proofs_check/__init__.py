"""Is the paper right?"""
