"""Pickling and copying an online object or a result."""

import pickle


class Picklable:
    """An object that `pickle`, `copy` and `multiprocessing` can take, whatever its parts are.

    An application holds functions and classes that Python cannot pickle, because it cannot find
    them by name: closures, claims, and whatever a script defines. cloudpickle stores their code.
    """

    def __getstate__(self) -> bytes:
        import cloudpickle

        state: bytes = cloudpickle.dumps(vars(self))
        return state

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))
