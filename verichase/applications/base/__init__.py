"""What all applications share. To follow one update, start at `UpdateLoop.update` in loop.py.

Describing an application
    problem.py and graph.py   the instance, and the changes that updates make to it
    parts.py                  the interfaces of a solver, a body and a rounding
    follower.py               the lazy follower, a second solution that changes less
    application.py            the object that names all of those, and the options of a run
Running it
    loop.py, chase.py         the work of one update
    online.py                 the object that a user updates
    judging.py                putting each solution before the judge
    running.py                a whole file or list of updates
    history.py                the record of a run
    series.py                 the figures that are read from the record
    result.py, pictures.py    what the user is shown
    renumbering.py            dropping what has left, when there is no record
    summary.py                the figures that need no record
    copying.py                pickling an online object or a result
Checking it
    claims.py                 what the claims of all applications have in common
    witness.py                bounds and figures that the claims compute for themselves
    cases.py, adversary.py    short and long inputs for `falsify` and `hunt`
"""
