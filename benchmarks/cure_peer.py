"""Solves cure.prm with CasADi and Ipopt, and prints its figures as JSON.

Usage: cure_peer.py METHOD TARGET SECONDS, with a Python that has casadi. METHOD is 'collocation' or
'shooting'. It starts from the middle of each range, and then from random durations, until J is at
most TARGET.
"""

import importlib
import json
import sys
import time
from typing import Any

import numpy as np

casadi: Any = importlib.import_module("casadi")

VERTICES, INTERVALS, DEGREE = 16, 12, 2
# The variables are in these units.
KELVINS, HOUR = 100.0, 3600.0
START = np.repeat([22 / KELVINS, 0], VERTICES)


def rates() -> Any:
    """Per hour, of the temperatures and then the cure, with lumped masses."""
    width = 0.015 / (VERTICES - 1)
    state, air = casadi.SX.sym("state", 2 * VERTICES), casadi.SX.sym("air")
    temperature, cure = KELVINS * state[:VERTICES], state[VERTICES:]
    flows = casadi.vertcat(0, 0.65 * casadi.diff(temperature) / width,
                           50 * (KELVINS * air - temperature[-1]))
    volumes = width * np.r_[0.5, np.ones(VERTICES - 2), 0.5]
    curing = 1.5e5 * casadi.exp(-8000 / (temperature + 273.15)) * (0.02 + cure) * (1 - cure)**2
    warming = (casadi.diff(flows) / volumes + 3e8 * curing) / (1580 * 1100)
    both = HOUR * casadi.vertcat(warming / KELVINS, curing)
    return casadi.Function("rates", [state, air], [both])


def collocated(problem: Any, inners: list[Any], state: Any, duration: Any, first: Any,
               last: Any) -> Any:
    """The states at the ends of a phase's intervals, by Radau's points. It adds to `inners`."""
    points = casadi.collocation_points(DEGREE, "radau")
    slopes, ends = casadi.collocation_coeff(points)[0], []
    function = rates().map(DEGREE)
    for interval in range(INTERVALS):
        inner = problem.variable(2 * VERTICES, DEGREE)
        inners.append(inner)
        problem.subject_to(problem.bounded(0, casadi.vec(inner), np.tile(
            np.repeat([4.0, 1.0], VERTICES), DEGREE)))
        air = first + (last - first) * (interval + casadi.DM(points).T) / INTERVALS
        problem.subject_to(casadi.horzcat(state, inner) @ slopes
                           == duration / INTERVALS * function(inner, air))
        state = inner[:, -1]
        ends.append(state)
    return casadi.horzcat(*ends)


def shot(state: Any, duration: Any, first: Any, last: Any) -> Any:
    """The same by CVODES."""
    own, share, given = casadi.SX.sym("x", 2 * VERTICES), casadi.SX.sym("t"), casadi.SX.sym("p", 3)
    integrator = casadi.integrator(
        "phase", "cvodes",
        {"x": own, "t": share, "p": given,
         "ode": given[0] * rates()(own, given[1] + share * (given[2] - given[1]))},
        0, np.arange(1, INTERVALS + 1) / INTERVALS, {"reltol": 1e-6, "abstol": 1e-8})
    return integrator(x0=state, p=casadi.vertcat(duration, first, last))["xf"]


def solve(method: str, target: float, seconds: float) -> dict[str, Any]:
    begun = time.perf_counter()
    problem = casadi.Opti()
    durations, soaks = problem.variable(4), problem.variable(2)
    problem.subject_to(problem.bounded(60 / HOUR, durations, 14400 / HOUR))
    problem.subject_to(problem.bounded(20 / KELVINS, soaks, 180 / KELVINS))
    air, state = [22 / KELVINS, soaks[0], soaks[0], soaks[1], soaks[1]], casadi.MX(casadi.DM(START))
    inners: list[Any] = []
    for phase in range(4):
        if phase % 2 == 0:
            most = 180 / KELVINS * durations[phase]
            problem.subject_to(problem.bounded(-most, air[phase + 1] - air[phase], most))
        given = (state, durations[phase], air[phase], air[phase + 1])
        states = collocated(problem, inners, *given) if method == "collocation" else shot(*given)
        problem.subject_to(states[0, :] <= 185 / KELVINS)
        state = states[:, -1]
    problem.subject_to(state[VERTICES:] >= 0.85)
    problem.minimize(casadi.sum1(durations))
    problem.solver("ipopt", {"print_time": False, "expand": method == "collocation",
                             "detect_simple_bounds": True},
                   {"print_level": 0, "sb": "yes", "tol": 1e-4, "max_wall_time": seconds / 3,
                    "hessian_approximation": "exact" if method == "collocation"
                    else "limited-memory"})
    best, starts, random = np.inf, 0, np.random.default_rng(0)
    while best > target and time.perf_counter() - begun < seconds:
        problem.set_initial(soaks, 1)
        guess = 240**(random.random(4) if starts else np.full(4, 0.5)) / 60
        problem.set_initial(durations, guess)
        states = casadi.DM(START)
        for phase in range(len(inners) // INTERVALS):
            states = shot(states[:, -1], guess[phase], START[0] if phase == 0 else 1, 1)
            for k in range(INTERVALS):
                problem.set_initial(inners[phase * INTERVALS + k],
                                    casadi.repmat(states[:, k], 1, DEGREE))
        starts += 1
        try:
            best = min(best, 60 * problem.solve().value(problem.f))
        except RuntimeError:
            continue
    return {"objective": best, "starts": starts, "seconds": time.perf_counter() - begun,
            "version": casadi.__version__}


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))))
