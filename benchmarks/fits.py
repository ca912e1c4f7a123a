"""Fits against SciPy's least_squares around orcon's own simulation, and as a log grows."""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Iterator, Optional

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares  # type: ignore[import]

from programs import ROOT, Programs, Row, parameter_file, ratio, typical

Array = NDArray[np.float64]
Columns = dict[str, Array]


def as_settings(constants: dict[str, float]) -> dict[str, Any]:
    return {f"Constants/{name}": value for name, value in constants.items()}


def write_log(orcon: Any, problem: str, truth: dict[str, float], controls: Columns, noise: float,
              file: Path, more: Optional[dict[str, Any]] = None) -> Columns:
    """Returns the readings."""
    settings = {**as_settings(truth), "Time/Tolerance": 1e-4, **(more or {})}
    run = orcon.load(parameter_file(problem), settings).simulate(controls)
    random = np.random.default_rng(1)
    readings = {name: values + noise * random.standard_normal(len(values))
                for name, values in run.sensors.items() if name in ("probe", "near", "middle",
                                                                    "far", "core", "skin")}
    columns = {"t": run.times, **run.controls, **readings}
    np.savetxt(file, np.transpose(list(columns.values())), fmt="%.9g", delimiter=",",
               header=",".join(columns), comments="")
    return readings


def against_scipy(orcon: Any, problem: str, settings: dict[str, Any], start: dict[str, float],
                  controls: Columns, readings: Columns) -> Row:
    """The peer works in logarithms too, stops at four digits, and makes no report."""
    file = parameter_file(problem)

    def residuals(logarithms: Array) -> Array:
        constants = as_settings(dict(zip(start, np.exp(logarithms))))
        job = orcon.load(file, {**settings, **constants, "Output/Report": False})
        sensors = job.simulate(controls).sensors
        return np.concatenate([sensors[name] - values for name, values in readings.items()])

    own_seconds, peer_seconds = [], []
    for _ in range(3):
        begin = time.perf_counter()
        own = orcon.load(file, settings).fit().constants
        own_seconds.append(time.perf_counter() - begin)
        begin = time.perf_counter()
        upper = [0 if name == "emissivity" else np.inf for name in start]
        peer = np.exp(least_squares(residuals, np.log(list(start.values())), diff_step=1e-4,
                                    bounds=(-np.inf, upper), ftol=1e-5, xtol=1e-4).x)
        peer_seconds.append(time.perf_counter() - begin)
    apart = max(abs(own[name] / value - 1) for name, value in zip(start, peer))
    return ratio(f"{problem}, constants within {apart:.2%}: fit / SciPy", median(own_seconds),
                 median(peer_seconds), "<= 0.2")


def fits(programs: Programs) -> Iterator[Row]:
    orcon = programs.module()
    log = np.loadtxt(ROOT / "data" / "tclab_sine.csv", delimiter=",", skiprows=1)
    even = {"Time/End time": 900, "Time/Steps": 900, "Constants/ambient": 22.2}
    yield against_scipy(orcon, "tclab", even, {"loss": 0.05, "bond": 0.02, "body": 5},
                        {"heater": log[:, 3]}, {"probe": log[:, 1]})
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "log.csv"
        heater = {"heater": np.repeat([100.0, 0, 60, 20], 180)}
        readings = write_log(orcon, "fit_plate", {"conductivity": 15, "capacity": 3.9e6,
                                                  "transfer": 80}, heater, 0.2, file)
        yield against_scipy(orcon, "fit_plate", {"Experiment test/File": file},
                            {"conductivity": 30, "capacity": 2e6, "transfer": 150}, heater,
                            readings)
        furnace = {"furnace": np.interp(np.arange(481), [0, 120, 300, 400, 480],
                                        [400, 1100, 1100, 100, 100])}
        readings = write_log(orcon, "fit_billet", {"emissivity": 0.8, "transfer": 25, "cold": 50,
                                                   "hot": 25}, furnace, 1, file)
        yield against_scipy(orcon, "fit_billet", {"Experiment test/File": file},
                            {"emissivity": 0.5, "transfer": 15, "cold": 35, "hot": 35}, furnace,
                            readings)


def long_logs(programs: Programs) -> Iterator[Row]:
    """The heater of the lab takes a new level every minute, and is logged every second."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 10_000):
            file = Path(folder) / f"{rows}.csv"
            levels = np.repeat(np.random.default_rng(2).uniform(0, 100, rows // 60 + 1), 60)
            write_log(programs.module(), "tclab", {"loss": 0.04, "bond": 0.012, "body": 6},
                      {"heater": levels[:rows]}, 0.1, file,
                      {"Time/End time": rows, "Time/Steps": rows, "Constants/ambient": 22.2})
            settings = (f"Experiment sine/File = {file}", "Experiment sine/Columns =")
            runs.append([programs.orcon(*settings, problem="tclab", fits=True) for _ in range(3)])
    title = "tclab, a log of 100,000 / 10,000 rows"
    yield ratio(f"{title}: time", typical(runs[0], "wall"), typical(runs[1], "wall"), "<= 15")
    yield ratio(f"{title}: memory", runs[0][0].megabytes, runs[1][0].megabytes, "<= 15", "MB")
