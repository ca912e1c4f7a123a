"""Optimal heating schedules with or-constraints, from a parameter file.

    job = orcon.load("floor.prm", {"Time/Steps": 48})
    result = job.solve()
    result.controls["north"]

Nothing is printed or written unless asked for. Bad input raises InputError, and leaves a job as
it was.
"""

# NumPy comes first. An environment with its own BLAS would otherwise get the system's, and crash.
import numpy  # noqa: F401

from ._core import InputError, version as __version__
from ._job import Job, load
from ._result import Result

__all__ = ["InputError", "Job", "Result", "__version__", "load"]
