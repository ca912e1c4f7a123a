"""The whole benchmark against the last release: the objective, the schedule, the work and the time.

ORCON_RELEASE in the environment names another commit to compare with.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import Iterator

from programs import NO_FRAMES, PROVE, ROOT, Programs, Row, Run, ratio, steps, typical
from suite import CASES, Case

MORE_CASES = (
    Case("floor", "floor"),
    Case("floor, 24 hours", "floor", ("Time/End time = 24*3600", steps(48))),
    Case("on_off", "on_off"),
    Case("platen in steps", "platen_steps"),
    Case("battery", "battery"),
    Case("plate", "plate"),
    Case("hot spot", "hot_spot"),
    Case("hot spot, 480 steps", "hot_spot", (steps(480),)),
    Case("hot spot, 2 refinements", "hot_spot", (steps(100), "Mesh/Refinements = 2")),
    Case("heat, 12,000 steps", "heat", (steps(12000), *NO_FRAMES)),
    Case("furnace, 4,800 steps", "furnace", (steps(4800), *NO_FRAMES)),
    Case("furnace, resolved", "furnace", (steps(480), "Time/Scheme = resolved")),
    Case("heat, 3 refinements", "heat", ("Mesh/Refinements = 3",)),
    Case("proof of heat", "heat", (PROVE,)),
    Case("proof of heat, 1,200 steps", "heat", (PROVE, steps(1200))),
    Case("proof of switching", "switching", (PROVE,)),
    Case("proof of on_off", "on_off", (PROVE,)),
    Case("proof of a relay beside a range", "on_off",
         (PROVE, steps(16), "Control v/Levels = 0, 2 to 4")),
    Case("proof of hot spot", "hot_spot", (PROVE,)),
    Case("disjunctive", "disjunctive"),
    Case("gap domain", "gap_domain"),
    Case("study of heat", "paper_heat", (steps(30), "Study/Starts = 6")),
    Case("study of the disjunctive problem", "paper_disjunctive", ("Study/Starts = 20",)),
    Case("study of the gap domain", "paper_gap_domain", ("Study/Starts = 4",)),
)
# The least of (x - 1)^2 + (y - 2)^2 where x >= 0 complements y >= 0.
TINY_PROBLEM = ROOT / "benchmarks" / "problems" / "tiny.nl"


def largest_change(now: Run, before: Run) -> float:
    """Of the schedule, or of a study's objectives, as a share of their largest value."""
    if len(now.numbers) != len(before.numbers):
        return 1
    size = max((abs(number) for number in before.numbers), default=0) or 1
    return max((abs(a - b) for a, b in zip(now.numbers, before.numbers)), default=0) / size


def compare(case: Case, now: list[Run], before: list[Run]) -> Row:
    own, old = now[0].summary, before[0].summary
    notes = [f"J {own['objective']:.7g} / {old['objective']:.7g}",
             f"schedule moves by {largest_change(now[0], before[0]):.0e}",
             f"{typical(now, 'wall'):.2f} / {typical(before, 'wall'):.2f} s",
             f"work {own['work']:.3g}" + (f" / {old['work']:.3g}" if "work" in old else "")]
    if own["status"] != old["status"]:
        notes.append(f"{own['status']} / {old['status']}")
    return (f"{case.title}: J now / released", "; ".join(notes),
            f"{own['objective'] / old['objective']:.4f}", "<= 1.002")


def in_turns(programs: Programs, case: Case) -> tuple[list[Run], list[Run]]:
    now: list[Run] = []
    before: list[Run] = []
    # A short run is repeated, since it is the noisier.
    while len(now) < 3 and sum(run.wall_seconds for run in before) < 2:
        for runs in (now, before):
            runs.append(programs.orcon(*case.settings, problem=case.problem,
                                       released=runs is before))
    return now, before


def release(programs: Programs) -> Iterator[Row]:
    shares: dict[str, list[float]] = {"wall": [], "total": []}
    for case in CASES + MORE_CASES:
        now, before = in_turns(programs, case)
        for clock, values in shares.items():
            values.append(typical(now, clock) / typical(before, clock))
        yield compare(case, now, before)
    for clock, title in (("wall", "with"), ("total", "without")):
        yield (f"time {title} the start-up, now / released", "geometric mean",
               f"{geometric_mean(shares[clock]):.3g}", "<= 1.1")


def seconds_of_call(program: Path, stub: Path) -> float:
    start = time.perf_counter()
    subprocess.run([program, stub, "-AMPL"], check=True, capture_output=True)
    return time.perf_counter() - start


def release_at_extremes(programs: Programs) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        stub = Path(shutil.copy(TINY_PROBLEM, folder))
        calls = [[seconds_of_call(program, stub)
                  for program in (programs.build / "orcon", programs.release())] for _ in range(21)]
    yield ratio("a tiny AMPL call: now / released", median(call[0] for call in calls),
                median(call[1] for call in calls), "<= 0.33")
    for title, output in (("with", ()), ("without", NO_FRAMES)):
        now, before = in_turns(programs, Case("", "heat", ("Mesh/Refinements = 4", *output)))
        yield ratio(f"heat, 4 refinements, {title} frames: released / now",
                    typical(before, "wall"), typical(now, "wall"), ">= 3")
