"""Do the applications of Section 4 work?"""
