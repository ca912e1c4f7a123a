"""Prints orcon's benchmarks as a Markdown table of ratios, each measured side by side.

Usage: ratios.py BUILD_DIRECTORY [NAME]...
       ratios.py BUILD_DIRECTORY FOLDER_OF_NL_FILES
"""

import os
import sys
from pathlib import Path
from statistics import median
from typing import Callable, Iterator

from fits import fits, long_logs
from integer_peers import integer_peers
from loop import loop
from networks import network_growth, node_on_mesh, tank
from nl_folder import compare_on
from nonlinear import casadi, nonlinear, nonlinear_growth
from programs import NO_FRAMES, PROVE, Programs, Row, Run, growth, ratio, steps, typical
from recipes import bisection, cure_by_casadi, recipes
from relays import many_controls, relays
from release import release, release_at_extremes
from suite import hard_proof, suite, zero_weights


def solve(programs: Programs) -> Iterator[Row]:
    for count, starts, aim in ((120, 9, ">= 5"), (480, 1, ">= 200")):
        baseline, default, proven, unaided = [], [], [], []
        for repeat in range(5):
            if starts > 1 or repeat == 2:
                baseline += programs.peer("baseline", starts, steps(count))
            default.append(programs.orcon(steps(count)))
            proven.append(programs.orcon(steps(count), PROVE))
            unaided.append(programs.orcon(steps(count), PROVE, "Solver/Polish = false"))
        seconds = median(run["seconds"] for run in baseline)
        local, proof = typical(default, "optimize"), typical(proven, "prove")
        yield ratio(f"{count} steps: baseline / default solve", seconds, local, aim)
        optimum = proven[0].summary["objective"]
        for name, value, limit in (
                ("default", default[0].summary["objective"], "<= 1.0001"),
                ("baseline", median(run["objective"] for run in baseline), "")):
            yield (f"{count} steps: {name} J / proven J", f"{value:.7f} / {optimum:.7f}",
                   f"{value / optimum:.6f}", limit)
        if count == 120:
            yield ratio("120 steps: default solve / proof", local, proof, "> 1")
            yield ratio("120 steps: default solve / proof without polish", local,
                        typical(unaided, "prove"), "")
        else:
            yield ratio("480 steps: baseline / default solve and proof", seconds, local + proof,
                        "> 20")


def bonmin(programs: Programs) -> Iterator[Row]:
    for count in (16, 30, 120):
        peer = programs.peer("bonmin", 30, steps(count))[0]
        own = programs.orcon(steps(count), PROVE)
        note = "" if peer["proven"] else f", stopped at the bound {peer['lower_bound']:.3g}"
        yield ratio(f"{count} steps: Bonmin with big-M{note} / solve and proof", peer["seconds"],
                    own.seconds("optimize") + own.seconds("prove"), "")


def proofs(programs: Programs) -> Iterator[Row]:
    for title, settings in (("End time 24, 480 steps", (steps(480), "Time/End time = 24")),
                            ("1,200 steps", (steps(1200),))):
        run = programs.orcon(PROVE, "Solver/Time limit = 60", *settings)
        gap = 1 - run.summary["lower_bound"] / run.summary["objective"]
        yield (f"{title}: gap within 60 s",
               f"{run.summary['proof']['nodes']} nodes, {run.seconds('prove'):.3g} s",
               f"{gap:.1e}", "<= 1e-6")


def long_grids(programs: Programs) -> Iterator[Row]:
    yield from growth(programs, "12,000 / 1,200 steps", steps(1200), steps(12000), "<= 15")
    yield from growth(programs, "furnace, 4,800 / 480 steps", steps(480), steps(4800), "<= 15",
                      "furnace")


def resolved_time(programs: Programs) -> Iterator[Row]:
    pairs = [[programs.orcon(steps(480), f"Time/Scheme = {scheme}", problem="furnace")
              for scheme in ("resolved", "Crank-Nicolson")] for _ in range(3)]
    yield ratio("furnace, 480 steps: resolved / Crank-Nicolson",
                typical([pair[0] for pair in pairs], "total"),
                typical([pair[1] for pair in pairs], "total"), "<= 5")


def limits(programs: Programs) -> Iterator[Row]:
    def pairs_of(first: tuple[str, ...], second: tuple[str, ...]) -> list[list[Run]]:
        runs = [[programs.orcon(*own, problem="hot_spot")
                 for own in (first, second)] for _ in range(3)]
        return [list(side) for side in zip(*runs)]

    fine = (steps(100), "Mesh/Refinements = 3")
    limited, free = pairs_of(
        fine, (*fine, "Constraints/List = u = 0 or v = 0; 0 <= u <= 8; 0 <= v <= 8"))
    title = "hot spot, 3 refinements, 100 steps: with / without its limit"
    yield ratio(f"{title}: time", typical(limited, "total"), typical(free, "total"), "<= 5")
    yield ratio(f"{title}: memory", limited[0].megabytes, free[0].megabytes, "<= 2", "MB")
    for count in (16, 100, 480):
        long, short = pairs_of((steps(10 * count),), (steps(count),))
        yield ratio(f"hot spot, {10 * count:,} / {count} steps: time", typical(long, "total"),
                    typical(short, "total"), "<= 15")


def large_meshes(programs: Programs) -> Iterator[Row]:
    for title, output in (("with", ()), ("without", NO_FRAMES)):
        yield from growth(programs, f"5 / 3 refinements, {title} frames", "Mesh/Refinements = 3",
                          "Mesh/Refinements = 5", "<= 20", output=output)
    yield ratio("6 refinements, without frames: memory / 8 GB",
                programs.orcon("Mesh/Refinements = 6", *NO_FRAMES).megabytes, 8000, "< 1", "MB")


def two_ranks(programs: Programs) -> Iterator[Row]:
    for title, problem, settings, stage, aim in (
            ("5 refinements", "heat", ("Mesh/Refinements = 5",), "total", ">= 1.6"),
            ("study", "paper_heat", (steps(60), "Study/Starts = 12"), "total", ">= 1.8"),
            ("proof", "heat", (steps(96), PROVE, "Constraints/List = u = 0 or v = 0"), "prove",
             ">= 1.5")):
        pairs = [[programs.orcon(*settings, ranks=ranks, problem=problem) for ranks in (1, 2)]
                 for _ in range(3)]
        yield ratio(f"One rank / two ranks: {title}", typical([pair[0] for pair in pairs], stage),
                    typical([pair[1] for pair in pairs], stage), aim)


def main() -> None:
    known: list[Callable[[Programs], Iterator[Row]]] = [
        suite, zero_weights, hard_proof, solve, bonmin, proofs, long_grids, resolved_time,
        limits, relays, integer_peers, many_controls, loop, nonlinear, casadi, nonlinear_growth,
        tank, network_growth, node_on_mesh, recipes, bisection, cure_by_casadi, fits,
        long_logs, large_meshes,
        two_ranks, release, release_at_extremes]
    benchmarks = {function.__name__: function for function in known}
    names = sys.argv[2:] or list(benchmarks)
    if not set(names) <= set(benchmarks):
        if len(names) == 1 and any(Path(names[0]).glob("*.nl")):
            return compare_on(Path(names[0]), Path(sys.argv[1]))
        sys.exit(f"Name a folder of .nl files, or some of: {', '.join(benchmarks)}")
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    print("| Benchmark | Measured | Ratio | Target |\n|---|---|---|---|", flush=True)
    for name in names:
        for row in benchmarks[name](Programs(Path(sys.argv[1]))):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
