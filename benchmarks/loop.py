"""Closed loops, through the Python module."""

import resource
import time
from collections import Counter
from itertools import islice
from pathlib import Path
from statistics import mean, median
from typing import Any, Iterator

import numpy as np

from programs import ROOT, Programs, Row, parameter_file, ratio

DAY_STEPS = 48
DAY = {"Time/End time": 86400, "Time/Steps": DAY_STEPS}


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def time_steps(module: Any, problem: str, settings: dict[str, int], count: int,
               aim: str, lead: int = 1) -> Iterator[Row]:
    start = time.perf_counter()
    job = module.load(parameter_file(problem), settings)
    result = job.solve()
    first = time.perf_counter() - start
    seconds, excesses = [], []
    for number in range(count):
        start = time.perf_counter()
        job.advance(result, lead if number == 0 else 1)
        result = job.solve()
        seconds.append(time.perf_counter() - start)
        excesses.append(result.objective / job.solve(effort=1).objective)
    yield ratio(f"{problem}: median of {count} steps / first load and solve", median(seconds),
                first, aim)
    yield (f"{problem}: a step's J / J at full effort", f"at most {max(excesses):.4f}",
           f"{mean(excesses):.4f}", "")


def tank_steps(module: Any) -> Iterator[float]:
    """Each one's seconds, with forecasts, readings, a drift and rules that look back."""
    job = module.load(parameter_file("tank"), {
        "Time/End time": 6 * 3600, "Time/Steps": 12, "Unknown gains/Deviation": 300,
        "Unknown gains/Drift": 1, "Output/Report": False,
        "Constraints/List": "0 <= pump <= 3; abs(rate(pump)) <= 1/1800; total(pump) <= 1e9; "
                            "integral(pump, 8*3600) <= 16*3600",
        "Penalty limits/List": "30 <= tank <= 55; comfort - 1 <= room <= 24"})
    rows = np.loadtxt(ROOT / "parameters" / "floor.csv", delimiter=",", skiprows=1)[:24]
    random = np.random.default_rng(0)
    while True:
        start = time.perf_counter()
        hours = np.arange(8) + int(job.times[0] // 3600)
        for column, name in enumerate(("outdoor", "comfort", "tariff"), 1):
            job.set_table(name, 3600 * hours, rows[hours % 24, column])
        result = job.solve()
        job.advance(result)
        job.estimate({"room": result.sensors["room"][1] + random.normal(0, 0.1)})
        yield time.perf_counter() - start


def many_steps(module: Any) -> Iterator[Row]:
    old, young = tank_steps(module), tank_steps(module)
    sizes = [resident_megabytes() for _ in islice(old, 208 * DAY_STEPS)]
    # In turns, so that the machine's drift cancels, and at the same hours of the day.
    pairs = list(zip(islice(old, 4 * DAY_STEPS), islice(young, 2 * DAY_STEPS, None)))
    late, early = np.median(pairs, axis=0)
    yield ratio("tank: a step after 10,000 / after 200", late, early, "1")
    yield ratio("tank: memory after 10,000 / 1,000 steps", sizes[-1], sizes[999], "1", "MB")


def deadlines(module: Any) -> Iterator[Row]:
    for problem in ("floor", "platen", "billet", "hot_plate"):
        job = module.load(parameter_file(problem), DAY if problem == "floor" else {})
        job.advance(job.solve())
        job.set({"Solver/Time limit": 0.1})
        seconds, origins = [], Counter[str]()
        for _ in range(12):
            start = time.perf_counter()
            result = job.solve()
            seconds.append(time.perf_counter() - start)
            origins[result.origin] += 1
            job.advance(result)
        counts = ", ".join(f"{count} {origin}" for origin, count in origins.items())
        yield ratio(f"{problem}, {counts}: the slowest step / its limit", max(seconds), 0.1,
                    "<= 1.5")


def loop(programs: Programs) -> Iterator[Row]:
    module = programs.module()
    # MPI's start is not counted.
    module.load(parameter_file("disjunctive"))
    yield from time_steps(module, "barrel", {}, 24, "<= 0.5, aim 0.1", lead=30)
    yield from time_steps(module, "floor", DAY, 48, "<= 0.5, aim 0.1")
    yield from time_steps(module, "platen", {}, 8, "")
    yield from deadlines(module)
    yield from many_steps(module)
