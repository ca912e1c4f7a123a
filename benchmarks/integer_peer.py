"""Solves an .lp file on one thread, and prints the version, best value, bound and seconds.

Usage: integer_peer.py HiGHS|SCIP FILE SECONDS, with a Python that has highspy and pyscipopt.
"""

import importlib
import json
import math
import sys
import time


def by_highs(file: str, seconds: float) -> tuple[str, float, float]:
    solver = importlib.import_module("highspy").Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("time_limit", seconds)):
        solver.setOptionValue(option, value)
    solver.readModel(file)
    solver.run()
    info = solver.getInfo()
    return solver.version(), info.objective_function_value, info.mip_dual_bound


def by_scip(file: str, seconds: float) -> tuple[str, float, float]:
    solver = importlib.import_module("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(file)
    solver.setParam("limits/time", seconds)
    solver.optimize()
    best = solver.getPrimalbound() if solver.getNSols() > 0 else math.inf
    return str(solver.version()), best, solver.getDualbound()


if __name__ == "__main__":
    solve = {"HiGHS": by_highs, "SCIP": by_scip}[sys.argv[1]]
    start = time.perf_counter()
    print(json.dumps([*solve(sys.argv[2], float(sys.argv[3])), time.perf_counter() - start]))
