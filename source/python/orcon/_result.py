"""What a solve or a simulation has found."""

import html
import json
from typing import Any, Callable, Optional, Union

import numpy as np

from . import _core
from ._arguments import Array, Path, path_of
from ._dates import frame_of


def _constant(values: list[float]) -> Array:
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


class _Files:
    """What is left of a result's source in a pickle."""

    answer = None

    def __init__(self, files: list[tuple[str, bytes]], page: bytes) -> None:
        self.files, self.page = files, page

    def report(self) -> bytes:
        return self.page

    def write(self, folder: bytes, is_feasible: bool) -> None:
        _core.write_files(self.files, is_feasible, folder)


class _Source:
    """The session that a result has come from."""

    def __init__(self, session: _core.Session, answer: _core.Answer) -> None:
        self.session, self.answer = session, answer

    def report(self) -> bytes:
        return self.session.report(self.answer)

    def write(self, folder: bytes, _is_feasible: bool) -> None:
        self.session.write(self.answer, folder)

    def __deepcopy__(self, _known: object) -> "_Source":
        return self

    def __reduce__(self) -> tuple[Callable[..., _Files], tuple[object, ...]]:
        files = self.session.files(self.answer)
        return _Files, (files, dict(files).get("report.html") or self.report())


class Result:
    """What solve, simulate and fit return. It stays valid when its job moves on.

    status       "optimal", "stationary", "feasible", "infeasible", "failed", "simulated" or
                 "fitted"
    objective    None without a feasible point
    lower_bound  no feasible point has a lower objective; None if no bound is known
    gap          (objective - lower_bound) / |objective|, or None
    summary      all of summary.json
    warnings     a list of sentences
    times        of a heat problem's nodes, in seconds from the first start
    controls     by name, with an entry for each node; empty without a schedule
    origin       of the controls: "finished"; at a Time limit "best so far", or else "last plan",
                 shifted on and without an objective; None if there are none
    sensors      the same as controls, from the full model
    durations    of the phases, by name, in seconds
    constants    of a fit, by name
    variables    by name, for the other kinds of problem

    The arrays are read-only. To try a changed schedule, pass copies to Job.simulate.
    """

    def __init__(self, session: _core.Session, answer: _core.Answer) -> None:
        self._source: Union[_Source, _Files] = _Source(session, answer)
        self._start_date = answer.start_date()
        self.summary: dict[str, Any] = json.loads(answer.summary())
        self.status: str = self.summary["status"]
        self.objective: Optional[float] = self.summary["objective"]
        self.lower_bound: Optional[float] = self.summary.get("lower_bound")
        self.gap: Optional[float] = self.summary["gap"]
        self.warnings: list[str] = self.summary["warnings"]
        self.variables: dict[str, float] = self.summary.get("variables") or {}
        self.durations: dict[str, float] = {
            name: phase["duration"] for name, phase in self.summary.get("phases", {}).items()}
        self.constants: dict[str, float] = {
            name: own["value"]
            for name, own in self.summary.get("fit", {}).get("constants", {}).items()}
        self.times = _constant(answer.times())
        self.controls = dict(zip(answer.control_names(), map(_constant, answer.controls())))
        self.sensors = dict(zip(answer.sensor_names(), map(_constant, answer.sensors())))
        self.origin: Optional[str] = None
        if self.times.size > 0 and self.objective is not None:
            self.origin = "best so far" if self.summary["cut_short"] else "finished"
        elif self.controls:
            self.origin = "last plan"

    def _modes(self) -> int:
        """The size of a reduced model that has met its tolerance, or 0."""
        reduction = self.summary.get("reduction", {})
        is_checked = self.origin == "finished" and reduction.get("relative_error") is not None
        return int(reduction["modes"]) if is_checked else 0

    def to_frame(self) -> Any:
        """A pandas DataFrame of the controls and the sensors, by dates if t = 0 has one."""
        return frame_of({**self.controls, **self.sensors}, self.times, self._start_date)

    def write(self, folder: Path) -> None:
        """Writes the files of the command line. ParaView's frames cost one more simulation, and a
        result that was pickled has none."""
        self._source.write(path_of("write", folder), self.objective is not None)

    def report(self) -> str:
        """The text of report.html."""
        return self._source.report().decode(errors="replace")

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles and the notebook's apart.
        return (f'<iframe srcdoc="{html.escape(self.report())}" sandbox title="orcon report" '
                'style="width: 100%; height: 50em; border: 0"></iframe>')

    def __repr__(self) -> str:
        found = self.summary["message"] if self.objective is None else f"J = {self.objective:.7g}"
        return f"<orcon.Result {self.status}: {found}>"
