"""Optimal heating schedules with or-constraints, from a parameter file.

    job = orcon.load("floor.prm", {"Time/Steps": 48})
    result = job.solve()
    result.controls["north"]

Nothing is printed or written unless asked for. Bad input raises InputError, and leaves a job as
it was.
"""

# NumPy comes first. An environment with its own BLAS would otherwise get the system's, and crash.
import numpy  # noqa: F401

from ._core import InputError, MissingFileError, version as __version__
from ._job import Job, load, loads
from ._models import Estimate, StateSpace
from ._result import Result
from ._state import State

__all__ = ["Estimate", "InputError", "Job", "MissingFileError", "Result", "State", "StateSpace",
           "__version__", "load", "loads"]
