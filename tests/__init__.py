"""Does the software work?"""
