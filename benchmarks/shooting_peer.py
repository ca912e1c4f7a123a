"""Solves the billet by single shooting with CasADi and Ipopt, and prints its figures as JSON.

Usage: shooting_peer.py MESH TABLE HESSIAN TARGET SECONDS, with a Python that has casadi and scipy.
HESSIAN is 'Gauss-Newton' or 'L-BFGS'. It stops at the first iterate whose J is at most TARGET, and
that keeps the limits to 1 K.
"""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

casadi: Any = importlib.import_module("casadi")
sparse: Any = importlib.import_module("scipy.sparse")

STEPS, STEP, SUBSTEPS = 36, 300.0, 2
GAMMA = 1 - 0.5 ** 0.5
# The variables are in this unit, and J in that.
KELVINS, COST = 100.0, 1e8
# Many directions are quicker as a product with the sparse Jacobian.
BY_JACOBIAN = {"jac_penalty": 0}


def read_mesh(file: Path) -> tuple[Any, Any, dict[int, Any]]:
    """Of Gmsh's format 4.1: the points, the triangles, and the lines of each curve."""
    text = file.read_text()
    lines = iter(text.split("$Nodes\n")[1].splitlines())
    blocks, count = map(int, next(lines).split()[:2])
    points = np.zeros((count, 2))
    for _ in range(blocks):
        tags = [int(next(lines)) - 1 for _ in range(int(next(lines).split()[3]))]
        for tag in tags:
            points[tag] = [float(word) for word in next(lines).split()[:2]]
    lines = iter(text.split("$Elements\n")[1].splitlines())
    elements = {}
    for _ in range(int(next(lines).split()[0])):
        dimension, entity, _, size = map(int, next(lines).split())
        rows = [next(lines).split()[1:] for _ in range(size)]
        elements[dimension, entity] = np.array(rows, int) - 1
    # Row by row, which keeps the factors within a narrow band.
    order = np.argsort(points[:, 1] + 1e-3 * points[:, 0])
    places = np.argsort(order)
    return points[order], places[elements[2, 1]], {
        key[1]: places[own] for key, own in elements.items() if key[0] == 1}


def lumped(points: Any, elements: Any, sizes: Any) -> Any:
    """Each vertex's share of the elements, turned about the axis."""
    corners = elements.shape[1]
    radii = points[elements, 0]
    shares = sizes[:, None] * (radii + radii.sum(1, keepdims=True)) / (corners * (corners + 1))
    return 2 * np.pi * np.bincount(elements.ravel(), shares.ravel(), len(points))


def integral(temperatures: Any, knots: Any, values: Any) -> Any:
    """Of a table that is constant beyond its ends."""
    bends = np.diff(np.diff(values) / np.diff(knots), prepend=0, append=0)
    return values[0] * temperatures + sum(bend / 2 * casadi.fmax(temperatures - knot, 0) ** 2
                                          for knot, bend in zip(knots, bends))


def substep(mesh: Path, table: Path) -> tuple[Any, Any]:
    """One of Alexander's method, as a function of the state and both ends' controls."""
    points, triangles, curves = read_mesh(mesh)
    edges = points[np.roll(triangles, 1, 1)] - points[np.roll(triangles, -1, 1)]
    areas = abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]) / 2
    weights = 2 * np.pi * points[triangles, 0].mean(1) / (4 * areas)
    stiffness = casadi.DM(sparse.csc_matrix((
        (weights[:, None, None] * edges @ edges.transpose(0, 2, 1)).ravel(),
        (np.repeat(triangles, 3, 1).ravel(), np.tile(triangles, 3).ravel()))))
    knots, conductivity, capacity = np.loadtxt(table, delimiter=",", skiprows=2).T
    state, gas = casadi.SX.sym("state", len(points)), casadi.SX.sym("gas", 2)
    inflow = -stiffness @ integral(state, knots, conductivity)
    for zone, lines in enumerate((curves[2], curves[3])):
        lengths = np.linalg.norm(points[lines[:, 0]] - points[lines[:, 1]], axis=1)
        inflow += lumped(points, lines, lengths) * (
            20 * (gas[zone] - state)
            + 0.7 * 5.670374419e-8 * ((gas[zone] + 273.15) ** 4 - (state + 273.15) ** 4))
    heat, history = integral(state, knots, capacity / 600), casadi.SX.sym("history", len(points))
    rates = GAMMA * STEP / SUBSTEPS / (7850 * 600 * lumped(points, triangles, areas))
    stage = casadi.rootfinder(
        "stage", "newton",
        casadi.Function("lack", [state, history, gas], [heat - history - rates * inflow],
                        BY_JACOBIAN),
        {"linear_solver": "csparse", "abstol": 1e-6, "error_on_fail": False})
    stored = casadi.Function("stored", [state], [heat], BY_JACOBIAN)
    start, ends = casadi.MX.sym("start", len(points)), casadi.MX.sym("ends", 4)
    before = stored(start)
    inner = stage(start, before, (1 - GAMMA) * ends[:2] + GAMMA * ends[2:])
    last = stage(inner, before + (1 - GAMMA) / GAMMA * (stored(inner) - before), ends[2:])
    probes = [int(np.linalg.norm(points - place, axis=1).argmin())
              for place in ((0, 0), (0.15, 0), (0.15, 0.25))]
    return casadi.Function("substep", [start, ends], [last, last[probes]]), len(points)


def residuals_and_limits(mesh: Path, table: Path) -> Any:
    """J is half the sum of the squares of the first."""
    step, vertices = substep(mesh, table)
    variables = casadi.MX.sym("variables", 2 * (STEPS + 1))
    controls = KELVINS * casadi.reshape(variables, 2, STEPS + 1)
    places = np.arange(STEPS * SUBSTEPS + 1) / SUBSTEPS
    fine = controls @ np.maximum(1 - abs(places - np.arange(STEPS + 1)[:, None]), 0)
    _, read = step.mapaccum(STEPS * SUBSTEPS)(np.full(vertices, 20.0),
                                              casadi.vertcat(fine[:, :-1], fine[:, 1:]))
    errors = casadi.horzcat(20, read[0, :]) - 1100
    length = STEP / SUBSTEPS
    residuals = casadi.horzcat(
        length ** 0.5 * (errors[:, 1:] + errors[:, :-1]) / 2,
        (length / 12) ** 0.5 * (errors[:, 1:] - errors[:, :-1]),
        (1e5 / STEP) ** 0.5 * casadi.vec(controls[:, 1:] - controls[:, :-1]).T)
    core, skin, corner = casadi.vertsplit(read[:, SUBSTEPS - 1::SUBSTEPS])
    limits = casadi.horzcat(skin - core - 150, corner - core - 250, corner - 1150)
    return casadi.Function("shoot", [variables],
                           [casadi.vertcat(residuals.T / COST ** 0.5, limits.T / KELVINS)])


def solve(shoot: Any, hessian: str, target: float, seconds: float) -> dict[str, Any]:
    count, limits = shoot.size1_in(0), 3 * STEPS
    jacobian = casadi.Function("jacobian", [x := casadi.MX.sym("x", count)],
                               [casadi.jacobian(shoot(x), x)])

    class Cached(casadi.Callback):  # type: ignore[misc]
        """Ipopt asks for the objective, the limits and their derivatives one by one."""

        def __init__(self, function: Any) -> None:
            casadi.Callback.__init__(self)
            self.function, self.key, self.value = function, b"", None
            self.construct("cached", {})

        def get_sparsity_in(self, _: int) -> Any:
            return self.function.sparsity_in(0)

        def get_sparsity_out(self, _: int) -> Any:
            return self.function.sparsity_out(0)

        def eval(self, arguments: list[Any]) -> list[Any]:
            if (key := arguments[0].full().tobytes()) != self.key:
                self.key, self.value = key, self.function(arguments[0])
            return [self.value]

    class Watch(casadi.Callback):  # type: ignore[misc]
        def __init__(self) -> None:
            casadi.Callback.__init__(self)
            self.found = {"iterations": -1, "objective": np.inf, "reached": False}
            self.construct("watch", {})

        def get_n_in(self) -> Any:
            return casadi.nlpsol_n_out()

        def get_sparsity_in(self, index: int) -> Any:
            sizes = {"f": 1, "x": count, "lam_x": count, "g": limits, "lam_g": limits}
            return casadi.Sparsity.dense(sizes.get(casadi.nlpsol_out(index), 0))

        def eval(self, arguments: list[Any]) -> list[int]:
            objective = COST * float(arguments[1])
            reached = bool(objective <= target and KELVINS * arguments[2].full().max() <= 1)
            self.found = {"iterations": self.found["iterations"] + 1, "objective": objective,
                          "reached": reached}
            return [int(reached)]

    cached_values, cached_slopes, watch = Cached(shoot), Cached(jacobian), Watch()
    values, slopes = cached_values(x), cached_slopes(x)
    errors, none = values[:-limits], casadi.MX.sym("none", 0)
    objective, weight = casadi.sumsqr(errors) / 2, casadi.MX.sym("weight")
    options = {
        "iteration_callback": watch, "print_time": False, "no_nlp_grad": True, "calc_lam_p": False,
        "ipopt": {"print_level": 0, "sb": "yes", "max_wall_time": seconds,
                  "mu_strategy": "adaptive"},
        "grad_f": casadi.Function("grad_f", [x, none],
                                  [objective, casadi.densify(slopes[:-limits, :].T @ errors)]),
        "jac_g": casadi.Function("jac_g", [x, none], [values[-limits:], slopes[-limits:, :]])}
    if hessian == "L-BFGS":
        options["ipopt.hessian_approximation"] = "limited-memory"
    else:
        options["hess_lag"] = casadi.Function(
            "hess_lag", [x, none, weight, casadi.MX.sym("multipliers", limits)],
            [casadi.triu(weight * slopes[:-limits, :].T @ slopes[:-limits, :])])
    casadi.nlpsol("solver", "ipopt", {"x": x, "f": objective, "g": values[-limits:]}, options)(
        x0=635 / KELVINS, lbx=20 / KELVINS, ubx=1250 / KELVINS, ubg=0)
    return watch.found


if __name__ == "__main__":
    begun = time.perf_counter()
    figures = solve(residuals_and_limits(Path(sys.argv[1]), Path(sys.argv[2])), sys.argv[3],
                    float(sys.argv[4]), float(sys.argv[5]))
    print(json.dumps({**figures, "seconds": time.perf_counter() - begun,
                      "version": casadi.__version__}))
