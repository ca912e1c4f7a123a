"""A problem whose model is built once and solved often."""

import operator
import os
import sys
import warnings
from typing import Any, Callable, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (Array, Path, encoded, items_of, lists_of, number_of, numbers_of, path_of,
                         refuse, settings_of)
from ._dates import has_dates, seconds_of, start_date_of
from ._models import Estimate, StateSpace
from ._result import Result
from ._state import State


def _show(line: bytes) -> None:
    print(line.decode(errors="replace"), flush=True)


class Job:
    """What load returns. All but solve and set is for heat problems alone.

    A copy, or a job that was pickled, reads the mesh and the tables' files again.
    """

    def __init__(self, file: bytes, text: Optional[bytes], settings: list[bytes],
                 state: Optional[bytes]) -> None:
        self._file = file
        self._session = _core.Session(file, text, settings, state)

    def __reduce__(self) -> tuple[Callable[..., "Job"], tuple[object, ...]]:
        text, state = self._session.contents()
        return Job, (self._file, text, [], state or None)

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
        given = lists_of("simulate", controls)
        seconds = {encoded(name): number_of("simulate", repr(name), value) for name, value in
                   items_of("simulate", {} if durations is None else durations)}
        return Result(self._session,
                      self._session.simulate(given, seconds, _show if verbose else None))

    def fit(self, *, verbose: bool = False) -> Result:
        """Fits the unknown constants to the logs of the experiments, and takes their values on.

        The result has them as `constants`, and their deviations in summary["fit"].
        """
        return Result(self._session, self._session.fit(_show if verbose else None))

    def set(self, settings: Mapping[str, Any]) -> None:
        """Changes entries as the settings of load do. The state stays, so the mesh and the nodes
        must too."""
        self._session.set(settings_of("set", settings))

    def state(self) -> State:
        """All that has moved since the job was loaded."""
        self._session.times()
        return State(self._session.contents()[1])

    def advance(self, result: Optional[Result], steps: int = 1, *,
                applied: Optional[Mapping[str, ArrayLike]] = None) -> None:
        """Applies the next steps of a result: the time, the temperatures and the rules move on.

        The result may be one of an earlier horizon that reaches far enough, or of another job with
        the same controls and the same length of a step. `applied` has what the plant really got of
        some controls, as in simulate but for these steps. If it has all, the result may be None.
        """
        given = lists_of("advance", applied)
        if not isinstance(result, Result) and (result is not None or applied is None):
            refuse("advance", f"a {type(result).__name__} is no result",
                   "Pass what solve or simulate has returned.")
        try:
            count = max(min(operator.index(steps), sys.maxsize), -sys.maxsize)
        except TypeError:
            refuse("advance", f"'steps' is {steps!r}", "Give a whole number.")
        # A result without times is of another kind of problem, which the session refuses.
        if result is None or (result.origin is None
                              and (applied is not None or len(result.times) == 0)):
            return self._session.advance([], [], [], 0, None, given, count)
        if result.origin is None:
            refuse("advance", f"the result has no schedule: {result.summary['message']}",
                   "Pass the last result that had one, or give all controls as 'applied'.")
        rows = [numbers_of("advance", repr(name), row) for name, row in result.controls.items()]
        self._session.advance(list(result.controls), result.times.tolist(), rows,
                              result._modes(), result._source.answer, given, count)

    def observe(self, readings: Mapping[str, float]) -> None:
        """Shifts all predictions of these sensors, so that they meet their readings now.

        Now is the start of the horizon. A shift lasts until that sensor's next reading.
        """
        self._session.observe({encoded(name): number_of("observe", repr(name), value)
                               for name, value in items_of("observe", readings)})

    def estimate(self, readings: Mapping[str, Optional[float]]) -> Estimate:
        """Corrects all temperatures, and the unknown constants, by readings that were taken now.

        A reading may be missing, None or not finite. One that is implausible is left out.
        """
        unknowns, values, of_values, sensors, read, of_read, rejected, said = \
            self._session.estimate({encoded(name): number_of("estimate", repr(name), value)
                                    for name, value in items_of("estimate", readings)})
        return Estimate(dict(zip(unknowns, values)), dict(zip(sensors, read)),
                        dict(zip(unknowns + sensors, of_values + of_read)),
                        [sensors[number] for number in sorted(rejected)], said)

    def set_table(self, name: str, times: Any, values: Optional[ArrayLike] = None) -> None:
        """Replaces all rows of a 'subsection Table NAME', and keeps its interpolation.

        The times must cover the horizon at hand. They are seconds from the first start, or pandas's
        dates or spans. A pandas Series may stand for both the times and the values.
        """
        if values is None:
            if not hasattr(times, "to_numpy") or not hasattr(times, "index"):
                refuse("set_table", "there are no values", "Give times and values, or a Series.")
            times, values = times.index, times.to_numpy()
        known, brought = self._session.start_date(), []
        if has_dates(times) and len(times) > 0 and not known and self.times[0] == 0:
            brought = start_date_of(times)
        seconds = numbers_of("set_table", "'times'", seconds_of(times, known or brought))
        self._session.set_table(encoded(name), seconds,
                                numbers_of("set_table", "'values'", values), brought)

    def state_space(self) -> StateSpace:
        """The linear model in continuous time, which unpacks to A, B, C and D.

        From z = 0, C z + D u is what the controls add to the readings of simulate().
        """
        matrices, state, controls, tables, present, sensors, varies = self._session.state_space()
        if varies:
            warnings.warn("a coefficient varies in time, and is taken at the horizon's start",
                          stacklevel=2)
        modes, first, width = len(state), len(controls), len(controls) + len(tables) + 1
        shapes = (modes, modes), (modes, width), (len(sensors), modes), (len(sensors), width)
        rates, inputs, outputs, through = map(np.reshape, matrices, shapes)
        system = StateSpace((rates, inputs[:, :first], outputs, through[:, :first]))
        system.A, system.B, system.C, system.D = system
        system.E, system.F = inputs[:, first:-1], through[:, first:-1]
        system.e, system.f = inputs[:, -1], through[:, -1]
        system.inputs, system.disturbances, system.outputs = controls, tables, sensors
        system.state, system.d = np.array(state), np.array(present)
        return system


def _content_of(state: Optional[State]) -> Optional[bytes]:
    if state is not None and not isinstance(state, State):
        refuse("load", f"a {type(state).__name__} is no state",
               "Pass what job.state() or orcon.State.load(file) has returned.")
    return None if state is None else state._content


def load(file: Path, settings: Optional[Mapping[str, Any]] = None, *,
         state: Optional[State] = None) -> Job:
    """Reads a .prm or .nl file, and builds the finite-element model of a heat problem.

    `settings` override its entries as --set does, like {"Time/Steps": 48}. With a `state`, a closed
    loop goes on where that was taken.
    """
    return Job(path_of("load", file), None, settings_of("load", settings), _content_of(state))


def loads(text: str, settings: Optional[Mapping[str, Any]] = None, *, folder: Path = ".",
          state: Optional[State] = None) -> Job:
    """As load, for the text of a parameter file whose paths are relative to the `folder`."""
    if not isinstance(text, str):
        refuse("loads", f"a {type(text).__name__} is no text", "Give a string, or call load.")
    return Job(os.path.join(path_of("loads", folder), b"<string>"),
               encoded(text.removeprefix("\ufeff")), settings_of("loads", settings),
               _content_of(state))
