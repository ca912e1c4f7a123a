"""Closed loops, through the Python module."""

import resource
import time
from pathlib import Path
from statistics import mean, median
from typing import Any, Iterator

import numpy as np

from programs import ROOT, Programs, Row, parameter_file, ratio

DAY = {"Time/End time": 86400, "Time/Steps": 48}


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def time_steps(module: Any, problem: str, settings: dict[str, int], count: int,
               aim: str) -> Iterator[Row]:
    start = time.perf_counter()
    job = module.load(parameter_file(problem), settings)
    result = job.solve()
    first = time.perf_counter() - start
    seconds, excesses = [], []
    for _ in range(count):
        start = time.perf_counter()
        job.advance(result)
        result = job.solve()
        seconds.append(time.perf_counter() - start)
        excesses.append(result.objective / job.solve(effort=1).objective)
    yield ratio(f"{problem}: median of {count} steps / first load and solve", median(seconds),
                first, aim)
    yield (f"{problem}: a step's J / J at full effort", f"at most {max(excesses):.4f}",
           f"{mean(excesses):.4f}", "")


def thousand_steps(module: Any) -> Row:
    job = module.load(parameter_file("floor"), DAY)
    rows = np.loadtxt(ROOT / "parameters" / "floor.csv", delimiter=",", skiprows=1)[:24]
    sizes = []
    for _ in range(1100):
        hours = np.arange(26) + int(job.times[0] // 3600)
        for column, name in enumerate(("outdoor", "comfort", "tariff"), 1):
            job.set_table(name, 3600 * hours, rows[hours % 24, column])
        result = job.solve()
        job.advance(result)
        job.observe({"north_floor": result.sensors["north_floor"][1]})
        sizes.append(resident_megabytes())
    return ratio("floor: memory after 1,100 / 100 steps", sizes[-1], sizes[99], "1", "MB")


def loop(programs: Programs) -> Iterator[Row]:
    module = programs.module()
    # MPI's start is not counted.
    module.load(parameter_file("disjunctive"))
    yield from time_steps(module, "floor", DAY, 48, "<= 0.5, aim 0.1")
    yield from time_steps(module, "platen", {}, 8, "")
    yield thousand_steps(module)
