"""Relays, against general integer solvers and over long horizons."""

import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from scipy import linalg, optimize  # type: ignore[import]

from programs import (NO_FRAMES, PROVE, ROOT, Programs, Row, Run, parameter_file, ratio, steps,
                      typical)

FORECAST = ROOT / "parameters" / "floor.csv"
# The floor as floor.prm has it. Times are in hours.
STEP = 0.5
STEPS = 96
LEAST_ON_STEPS = 2
START_COST = 0.01
KILOWATTS = 0.26
WARMEST = 26
SOUTH_ALLOWANCE = 0.5


def floor_readings(programs: Programs, pulse: tuple[int, int]) -> Any:
    """A row for each node but the first, with the controls at these values in the first step."""
    with tempfile.TemporaryDirectory() as folder:
        controls = Path(folder) / "pulse.csv"
        controls.write_text("t,north,south\n" + "".join(
            f"{3600 * STEP * k},{pulse[0] * (k == 0)},{pulse[1] * (k == 0)}\n"
            for k in range(STEPS + 1)))
        subprocess.run([programs.build / "orcon", parameter_file("floor"), "--simulate", controls,
                        "--output", folder, "--set", NO_FRAMES[0]], check=True, capture_output=True)
        return np.loadtxt(Path(folder) / "sensors.csv", delimiter=",", skiprows=2)[:, 1:]


def floor_for_highs(programs: Programs) -> dict[str, Any]:
    """The arguments of `milp`. A control has a binary and a start for each step."""
    free = floor_readings(programs, (0, 0))
    pulses = [floor_readings(programs, pulse) - free for pulse in ((1, 0), (0, 1))]
    hours, _, comfort, tariff = np.loadtxt(FORECAST, delimiter=",", skiprows=1).T
    times = STEP * np.arange(STEPS + 1)
    coolest = np.interp(times[1:], hours, comfort)
    prices = KILOWATTS * STEP * tariff[np.searchsorted(hours, times[:-1], side="right") - 1]
    one, none = np.eye(STEPS), np.zeros((STEPS, STEPS))
    rows = [optimize.LinearConstraint(np.hstack([one, one, none, none]), ub=1)]
    for sensor, allowance in enumerate((0, SOUTH_ALLOWANCE)):
        responses = [np.tril(linalg.toeplitz(pulse[:, sensor])) for pulse in pulses]
        rows.append(optimize.LinearConstraint(
            np.hstack([*responses, none, none]), coolest - allowance - free[:, sensor],
            WARMEST - free[:, sensor]))
    recent = sum(np.eye(STEPS, k=-k) for k in range(LEAST_ON_STEPS))
    for of_binaries, of_starts in ((one - np.eye(STEPS, k=-1), -one), (-one, recent)):
        rows.append(optimize.LinearConstraint(
            np.hstack([np.kron(np.eye(2), of_binaries), np.kron(np.eye(2), of_starts)]), ub=0))
    return {"c": np.concatenate([prices, prices, np.full(2 * STEPS, START_COST)]),
            "integrality": np.repeat([1, 0], 2 * STEPS), "bounds": optimize.Bounds(0, 1),
            "constraints": rows}


def floor_runs(programs: Programs, *settings: str) -> list[Run]:
    return [programs.orcon(*settings, problem="floor") for _ in range(3)]


def highs(programs: Programs) -> Iterator[Row]:
    problem = floor_for_highs(programs)
    runs = floor_runs(programs)
    own, seconds = runs[0].summary["objective"], typical(runs, "wall")
    for factor in (20, 100):
        peer = optimize.milp(**problem, options={"time_limit": factor * seconds})
        value = math.inf if peer.fun is None else peer.fun
        yield (f"floor: J after {seconds:.2g} s / HiGHS's after {factor} times as long",
               f"{own:.5g} / {value:.5g}", f"{own / value:.4f}", "<= 1")


def week(programs: Programs) -> Iterator[Row]:
    head, *rows = FORECAST.read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "week.csv"
        table.write_text("\n".join([head, *(f"{hour},{rows[hour % 48].partition(',')[2]}"
                                            for hour in range(7 * 24 + 1))]))
        long = floor_runs(programs, "Time/End time = 7*24*3600", steps(7 * STEPS // 2), *(
            f"Table {name}/File = {table}" for name in head.split(",")[1:]))
    yield ratio("floor, a week / two days: time", typical(long, "total"),
                typical(floor_runs(programs), "total"), "<= 10")


def relay_proofs(programs: Programs) -> Iterator[Row]:
    peer = programs.peer("bonmin", 120, problem="on_off")[0]
    own = programs.orcon(PROVE, problem="on_off")
    note = "" if peer["proven"] else f", stopped at the bound {peer['lower_bound']:.4g}"
    yield (f"on_off: proven J / Bonmin's{note}",
           f"{own.summary['objective']:.7g} / {peer['objective']:.7g}",
           f"{own.summary['objective'] / peer['objective']:.4f}", "<= 1")
    yield ratio("on_off: Bonmin / solve and proof", peer["seconds"],
                own.seconds("optimize") + own.seconds("prove"), "")
    day = programs.orcon(PROVE, "Solver/Time limit = 60", "Time/End time = 24*3600",
                         steps(STEPS // 2), problem="floor")
    value, bound = day.summary["objective"], day.summary["lower_bound"]
    yield ("floor, 24 hours: bound / J within 60 s",
           f"{bound:.5g} / {value:.5g} after {day.seconds('total'):.2g} s", f"{bound / value:.4f}",
           "1")


def relays(programs: Programs) -> Iterator[Row]:
    for part in (highs, week, relay_proofs):
        yield from part(programs)
