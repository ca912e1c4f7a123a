"""A problem whose model is built once and solved often."""

import operator
import sys
import warnings
from typing import Any, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (Array, Path, encoded, items_of, number_of, numbers_of, path_of, refuse,
                         setting_of)
from ._result import Result


def _show(line: bytes) -> None:
    print(line.decode(errors="replace"), flush=True)


class Job:
    """What load returns. All but solve is for heat problems alone."""

    def __init__(self, session: _core.Session) -> None:
        self._session = session

    @property
    def warnings(self) -> list[str]:
        """Those about the input."""
        return self._session.warnings()

    @property
    def times(self) -> Array:
        """The nodes of the horizon at hand, in seconds from the first start."""
        return np.array(self._session.times())

    def solve(self, *, effort: Optional[float] = None, verbose: bool = False) -> Result:
        """Finds the best schedule or point. If there is none, the result's status says why.

        `effort` takes the place of Solver/Effort. After advance, the search starts from the last
        schedule and by default does a part of that work. `verbose` prints the progress.
        """
        work = None if effort is None else number_of("solve", "'effort'", effort)
        return Result(self._session, self._session.solve(work, _show if verbose else None))

    def simulate(self, controls: Optional[Mapping[str, ArrayLike]] = None, *,
                 durations: Optional[Mapping[str, float]] = None, verbose: bool = False) -> Result:
        """Runs the full model over the horizon, and does not move on.

        Each control has one number, one for each node, or with 'Shape = steps' one for each step.
        Without `controls`, all are zero. `durations` has the seconds of each phase that is free.
        """
        given = {encoded(name): numbers_of("simulate", repr(name), values)
                 for name, values in items_of("simulate", {} if controls is None else controls)}
        seconds = {encoded(name): number_of("simulate", repr(name), value) for name, value in
                   items_of("simulate", {} if durations is None else durations)}
        return Result(self._session,
                      self._session.simulate(given, seconds, _show if verbose else None))

    def fit(self, *, verbose: bool = False) -> Result:
        """Fits the unknown constants to the logs of the experiments, and takes their values on.

        The result has them as `constants`, and their deviations in summary["fit"].
        """
        result = Result(self._session, self._session.fit(_show if verbose else None))
        if result.constants:
            self._session = self._session.with_constants(result.constants)
        return result

    def advance(self, result: Result, steps: int = 1) -> None:
        """Applies the next steps of a result: the time, the temperatures and the relays move on.

        The result may be one of an earlier horizon that reaches far enough, or of another job with
        the same controls and the same length of a step.
        """
        if not isinstance(result, Result):
            refuse("advance", f"a {type(result).__name__} is no result",
                   "Pass what solve or simulate has returned.")
        try:
            count = max(min(operator.index(steps), sys.maxsize), -sys.maxsize)
        except TypeError:
            refuse("advance", f"'steps' is {steps!r}", "Give a whole number.")
        self._session.advance(result._answer, result._session.controls(), count)

    def observe(self, readings: Mapping[str, float]) -> None:
        """Shifts all predictions of these sensors, so that they meet their readings now.

        Now is the start of the horizon. A shift lasts until that sensor's next reading.
        """
        self._session.observe({encoded(name): number_of("observe", repr(name), value)
                               for name, value in items_of("observe", readings)})

    def set_table(self, name: str, times: ArrayLike, values: ArrayLike) -> None:
        """Replaces all rows of a 'subsection Table NAME', and keeps its interpolation.

        The times are seconds from the first start, and must cover the horizon at hand.
        """
        self._session.set_table(encoded(name), numbers_of("set_table", "'times'", times),
                                numbers_of("set_table", "'values'", values))

    def state_space(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D of z' = A z + B u, y = C z + D u, in continuous time.

        u holds the controls, and y the mean and point sensors and then the nodes, all in the
        file's order. From z = 0, y is what the controls add to the readings of simulate().
        """
        rates, inputs, outputs, feedthrough, varies = self._session.state_space()
        if varies:
            warnings.warn("a coefficient varies in time, and is taken at the horizon's start",
                          stacklevel=2)
        modes, controls, sensors = len(rates), len(self._session.controls()), len(outputs)
        return (-np.reshape(rates, (modes, modes)), np.reshape(inputs, (modes, controls)),
                np.reshape(outputs, (sensors, modes)), np.reshape(feedthrough, (sensors, controls)))


def load(file: Path, settings: Optional[Mapping[str, Any]] = None) -> Job:
    """Reads a .prm or .nl file, and builds the finite-element model of a heat problem.

    `settings` override its entries as --set does, like {"Time/Steps": 48}.
    """
    given = items_of("load", {} if settings is None else settings)
    return Job(_core.Session(path_of("load", file), [setting_of(*item) for item in given]))
