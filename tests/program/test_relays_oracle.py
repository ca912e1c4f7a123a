"""Random relays on a short rod, against an enumeration of all their schedules. ORCON_PROBLEMS sets
the number of problems, and ORCON_SEED the first."""

import itertools
import math
import os
import random

import numpy as np
from scipy.optimize import linprog, minimize

from harness import PROVE, ProgramTest
from rod import BODY, MESH, VERTICES

STEPS = 5
STEP = 0.2
NAMES = "abc"
ROD = (*BODY, "Time/End time = 1", f"Time/Steps = {STEPS}", "Control a/Region = 1",
       "Control b/Region = 2", "Control c/Boundary = 3", "Control c/Gain = 0.5",
       *(f"Control {name}/Shape = steps" for name in NAMES))
# A row has a coefficient for each control and step, and then a constant.
UNITS = np.eye(3 * STEPS + 1)
ONE = UNITS[-1]
A, B, C = UNITS[:-1].reshape(3, STEPS, -1)
TRAPEZOID = STEP * np.array([0.5] + [1] * (STEPS - 1) + [0.5])
# The simulated temperatures are true to this, so a schedule this near to a limit may go either way.
MARGIN = 1e-4


class Relay:
    def __init__(self, chance, name, choices):
        self.levels = chance.choice(choices)
        self.least = {on: chance.choice((0, 0, 0.3, 0.4, 0.6)) for on in (True, False)}
        self.most = chance.choice((None, None, 1, 2, 3))
        self.start_cost = chance.choice((0, 0, 0.05, 0.3))
        self.before = chance.choice((0, 0, self.levels[-1][0]))
        self.held = chance.choice((math.inf, 0, 0.2))
        entries = {
            "Levels": ", ".join(f"{low}" if low == high else f"{low} to {high}"
                                for low, high in self.levels),
            "Least on time": self.least[True], "Least off time": self.least[False],
            "Most switches": self.most, "Start cost": self.start_cost, "Before": self.before,
            "Held for": "for ever" if self.held == math.inf else self.held}
        self.settings = [f"Control {name}/{entry} = {value}" for entry, value in entries.items()]

    def cost(self, is_on):
        """The start costs, or infinity if a rule is broken."""
        runs = [[on, STEP * (len(list(run)) - (k == 0))] for k, (on, run)
                in enumerate(itertools.groupby([self.before != 0, *is_on]))]
        runs[0][1] += self.held
        if (any(time < self.least[on] - 1e-9 for on, time in runs[:-1])
                or (self.most is not None and len(runs) - 1 > self.most)):
            return math.inf
        return self.start_cost * sum(on for on, _ in runs[1:])

    def schedules(self):
        for levels in itertools.product(self.levels, repeat=STEPS):
            cost = self.cost([level != (0, 0) for level in levels])
            if cost < math.inf:
                yield list(levels), cost


def changes(control, before):
    """From step to step, and from a `Before` that is given."""
    return np.diff(control if before is None else [before * ONE, *control], axis=0)


def random_rule(chance, y, before):
    """A statement, and a function from what is on to the rows that must then be at most zero."""
    level, point = round(chance.uniform(0.3, 1.6), 2), chance.randrange(VERTICES)
    own, steps = y[point], range(STEPS)

    def always(rows):
        return lambda a, b: list(rows)

    return chance.choice([
        (f"hot <= {level}", always(y[:, 1:].reshape(-1, len(ONE)) - level * ONE)),
        (f"t < 0.7 or cold >= {level / 2}",
         always(level / 2 * ONE - y[:, 4:].reshape(-1, len(ONE)))),
        (f"{level / 3}*t <= y{point} <= {level}",
         always([*(own[1:] - level * ONE), *(level / 3 * STEP * k * ONE - own[k]
                                             for k in range(1, STEPS + 1))])),
        (f"rate(y{point}) <= {2 * level}", always(own[1:] - own[:-1] - 2 * level * STEP * ONE)),
        (f"rate(a) >= -{8 * level}", always(-changes(A, before) - 8 * level * STEP * ONE)),
        (f"integral(a + b) >= {level}", always([level * ONE - STEP * (A + B).sum(0)])),
        (f"integral(y{point}) <= {level / 2}", always([TRAPEZOID @ own - level / 2 * ONE])),
        (f"final(y{point}) >= {level}", always([level * ONE - own[-1]])),
        (f"a + b + c <= {2 * level + 0.005}", always(A + B + C - (2 * level + 0.005) * ONE)),
        ("t < 0.3 or t > 0.5 or b >= 0.5", always(0.5 * ONE - B[1:3])),
        ("at most 1 of (a, b)", lambda a, b: [ONE for k in steps if a[k] and b[k]]),
        ("at most 2 of (a, b, c)", lambda a, b: [C[k] for k in steps if a[k] and b[k]]),
        (f"y{point} <= {level} or b <= 0",
         lambda a, b: [own[node] - level * ONE for k in steps if b[k] for node in (k, k + 1)])])


class Problem:
    def __init__(self, seed, y):
        chance = random.Random(seed)
        is_mixed = seed % 2 == 1
        two = [[(0, 0), (2, 2)], [(0, 0), (3, 3)]]
        self.relays = [
            Relay(chance, "a", two + ([[(0, 0), (1, 3)]] if is_mixed else [
                [(0, 0), (1, 1), (3, 3)], [(-1, -1), (0, 0), (2, 2)], [(1, 1), (2, 2)]])),
            Relay(chance, "b", two)]
        self.most_c = chance.choice((0, 1, 3)) if is_mixed else 0
        before = [relay.before for relay in self.relays]
        self.rules = [random_rule(chance, y, before[0]) for _ in range(chance.randint(1, 3))]
        l2, h1 = chance.choice((0, 0.2)), chance.choice((0, 0, 0.01))
        price, weight = chance.choice((-1, 0.3)), chance.choice((0, 8))
        self.settings = [
            *ROD, *self.relays[0].settings, *self.relays[1].settings,
            f"Objective/L2 weight = {l2}", f"Objective/H1 weight = {h1}",
            f"Control a/Price = {price}", "Control b/Price = t - 0.7", "Control c/Price = 0.1",
            f"Constraints/List = 0 <= c <= {self.most_c}; " + "; ".join(r[0] for r in self.rules),
            *([] if is_mixed else ["Control c/Levels = 0"]),
            *(["Penalty p/List = y2 >= t", f"Penalty p/Weight = {weight}"] if weight else [])]
        self.prices = STEP * (price * A.sum(0) + (STEP * np.arange(0.5, STEPS) - 0.7) @ B
                              + 0.1 * C.sum(0))
        self.squares = np.vstack([math.sqrt(l2 * STEP) * UNITS[:-1], *(
            math.sqrt(h1 / STEP) * changes(*own) for own in zip((A, B, C), (*before, None)))])
        self.soft = np.sqrt(weight * TRAPEZOID)[:, None] * (
            np.outer(STEP * np.arange(STEPS + 1), ONE) - y[2])

    def objective(self, x):
        x = np.append(x, 1)
        squares, excess = self.squares @ x, np.maximum(self.soft @ x, 0)
        return (self.prices @ x + (squares @ squares + excess @ excess) / 2,
                (self.prices + squares @ self.squares + excess @ self.soft)[:-1])

    def rows(self, a, b):
        return np.array([-ONE, *(row for _, rule in self.rules for row in rule(a, b))])

    def least(self, bounds, rows, margin, cutoff):
        lower, upper = np.array(bounds, dtype=float).T
        matrix, limits = rows[:, :-1], margin - rows[:, -1]
        if (np.minimum(matrix * lower, matrix * upper).sum(1) > limits).any():
            return math.inf
        if (lower == upper).all():
            return self.objective(lower)[0]
        value, slope = self.objective(lower)
        linear = linprog(slope, matrix, limits, bounds=bounds)
        if linear.status == 2 or value + linear.fun - slope @ lower > cutoff:
            return math.inf
        return minimize(self.objective, linear.x, jac=True, bounds=bounds, method="SLSQP",
                        constraints={"type": "ineq", "fun": lambda x: limits - matrix @ x,
                                     "jac": lambda x: -matrix}, tol=1e-11).fun

    def minimum(self, margin):
        best = math.inf
        for (a, cost_a), (b, cost_b) in itertools.product(*(r.schedules() for r in self.relays)):
            rows = self.rows(*([level != (0, 0) for level in own] for own in (a, b)))
            # Only the rows with temperatures are uncertain.
            margins = np.where(np.round(rows[:, -1], 4) != np.round(rows[:, -1], 9), margin, 1e-9)
            bounds = a + b + [(0, self.most_c)] * STEPS
            best = min(best, cost_a + cost_b
                       + self.least(bounds, rows, margins, best - cost_a - cost_b))
        return best


class RelaysAgainstEnumeration(ProgramTest):
    def temperatures(self):
        """A row for each vertex and node."""
        def simulate(x):
            values = x[:-1].reshape(3, STEPS).T[[*range(STEPS), -1]]
            (self.folder / "w.csv").write_text("t,a,b,c\n" + "".join(
                f"{k * STEP},{a},{b},{c}\n" for k, (a, b, c) in enumerate(values)))
            self.execute(self.command("empty.prm", *ROD) + ["--simulate", "w.csv"])
            return np.array(self.table("sensors.csv")[1:], dtype=float)[:, 3:].T
        free = simulate(ONE)
        return np.stack([*(simulate(unit) - free for unit in UNITS[:-1]), free], axis=-1)

    def check_schedule(self, problem, summary):
        controls = np.array(self.table("controls.csv")[1:-1], dtype=float)[:, 1:].T
        x = controls.reshape(-1)
        costs = 0
        for relay, values in zip(problem.relays, controls):
            self.assertTrue(all(any(low <= value <= high for low, high in relay.levels)
                                for value in values), values)
            costs += relay.cost(values != 0)
        self.assertLess((problem.rows(*(controls[:2] != 0)) @ np.append(x, 1)).max(), MARGIN)
        self.assertAlmostEqual(summary["objective"], problem.objective(x)[0] + costs, delta=3e-4)

    def test_the_verdicts_agree(self):
        (self.folder / "rod.msh").write_text(MESH)
        (self.folder / "empty.prm").write_text("")
        y = self.temperatures()
        verdicts = set()
        first = int(os.environ.get("ORCON_SEED", 0))
        for seed in range(first, first + int(os.environ.get("ORCON_PROBLEMS", 24))):
            problem = Problem(seed, y)
            least, most = problem.minimum(MARGIN), problem.minimum(-MARGIN)
            if least < most == math.inf:
                continue
            for proof in ([PROVE], []):
                with self.subTest(seed=seed, proof=proof, rules=[r[0] for r in problem.rules]):
                    summary = self.solve("empty.prm", *problem.settings, *proof, status=None)
                    verdicts.add(summary["status"])
                    if least == math.inf:
                        self.assertEqual(summary["status"], "infeasible", summary["message"])
                        self.assertTrue(summary["conflict"])
                        continue
                    self.assertEqual(summary["status"], "optimal" if proof else "stationary",
                                     summary["message"])
                    self.assertTrue(least - 3e-4 <= summary["objective"] <= most + 3e-4,
                                    (least, summary["objective"], most))
                    self.assertLessEqual(summary["lower_bound"], most + 3e-4)
                    self.check_schedule(problem, summary)
        self.assertEqual(verdicts, {"optimal", "stationary", "infeasible"})
