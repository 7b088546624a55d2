"""Section 3 and Appendices A and F of "Chasing Positive Bodies", as plain functions.

Read the files in this order, with the paper beside them.

==============  ===============================================================================
choices.py      Every constant, as a method of `Variant`, so that a researcher can try another
projections.py  Section 3.1: programs (I) and (II), in cvxpy
halfspaces.py   Section 3.1: when a row is violated, and the step that answers it
kkt.py          Section 3.2: the conditions (3.1) to (3.4), solved for the new point
offline.py      Section 3.2: the offline optimum (P) and its dual (D), in cvxpy
duals.py        Sections 3.3 and 3.4: the warm-up dual (3.5), Algorithm 1 and the refined dual
bodies.py       Appendices A and F: from bodies and boxes to single rows
==============  ===============================================================================

This is the code that runs. On large work, `verichase.chasing.forms` takes a faster form from
`verichase.fast` in its place, and tests hold each of those to its function here.

The letters are the paper's: x is the point, w the weights, c a covering row c·x ≥ 1, p a packing
row p·x ≤ 1, and y and z their Lagrange multipliers. Times count from 0. We add the zero row
xᵢ = 0, which is the limit of a packing row as its coefficients grow. All but the cvxpy programs
run on floats and on 60-digit numbers alike.
"""
