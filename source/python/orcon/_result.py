"""What a solve or a simulation has found."""

import html
import json
from typing import Any, Optional

import numpy as np

from . import _core
from ._arguments import Array, Path, path_of


def _constant(values: list[float]) -> Array:
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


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
    controls     by name, with an entry for each node; empty without a feasible point
    sensors      the same, from the full model
    durations    of the phases, by name, in seconds
    constants    of a fit, by name
    variables    by name, for the other kinds of problem

    The arrays are read-only. To try a changed schedule, pass copies to Job.simulate.
    """

    def __init__(self, session: _core.Session, answer: _core.Answer) -> None:
        self._session, self._answer = session, answer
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
        self.controls = dict(zip(session.controls(), map(_constant, answer.controls())))
        self.sensors = dict(zip(session.sensors(), map(_constant, answer.sensors())))

    def write(self, folder: Path) -> None:
        """Writes the files of the command line. ParaView's frames cost one more simulation."""
        self._session.write(self._answer, path_of("write", folder))

    def report(self) -> str:
        """The text of report.html."""
        return self._session.report(self._answer).decode(errors="replace")

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles and the notebook's apart.
        return (f'<iframe srcdoc="{html.escape(self.report())}" sandbox title="orcon report" '
                'style="width: 100%; height: 50em; border: 0"></iframe>')

    def __repr__(self) -> str:
        found = self.summary["message"] if self.objective is None else f"J = {self.objective:.7g}"
        return f"<orcon.Result {self.status}: {found}>"
