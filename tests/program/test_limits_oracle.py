"""Random limits on a short rod, against the same problem written out in full and solved in
fractions. ORCON_PROBLEMS sets their number."""

import os
import random

from harness import PROVE, ProgramTest
from rod import BODY, MESH, VERTICES

STEPS = 4
STEP = 0.25
ROD = (*BODY, "Time/End time = 1", f"Time/Steps = {STEPS}", "Control a/Region = 1",
       "Control b/Region = 2", "Control b/Shape = steps")
NODES = range(STEPS + 1)
NAMES = [f"a{k}" for k in NODES] + [f"b{k}" for k in range(STEPS)]


def trapezoid(k):
    return STEP / 2 if k in (0, STEPS) else STEP


def random_rule(chance, y):
    """A statement of the heat problem, and the same as statements in the controls' values."""
    level, point = round(chance.uniform(0.3, 1.2), 2), chance.randrange(VERTICES)
    own, later, points = y[point], NODES[1:], range(VERTICES)
    ends = [(step, node) for step in range(STEPS) for node in (step, step + 1)]
    return chance.choice([
        (f"hot <= {level}", [f"{y[v][k]} <= {level}" for v in points for k in later]),
        (f"t < 0.6 or cold >= {level / 2}",
         [f"{y[v][k]} >= {level / 2}" for v in points for k in (3, 4)]),
        (f"hot - cold <= {level / 2}", [f"{y[v][k]} - {y[w][k]} <= {level / 2}"
                                        for v in points for w in points for k in later if v != w]),
        (f"rate(y{point}) <= {level}",
         [f"{own[k]} - {own[k - 1]} <= {level * STEP}" for k in later]),
        (f"-2 <= rate(a) <= 2; rate(b) >= -{level}",
         [f"-0.5 <= a{k} - a{k - 1} <= 0.5" for k in later]
         + [f"b{k} - b{k - 1} >= -{level * STEP}" for k in range(1, STEPS)]),
        (f"integral(a + t*b) <= {level}",
         [" + ".join([f"{trapezoid(k)}*a{k}" for k in NODES]
                     + [f"{STEP**2 * (k + 0.5)}*b{k}" for k in range(STEPS)]) + f" <= {level}"]),
        (f"integral(y{point}) >= {level / 2}",
         [" + ".join(f"{trapezoid(k)}*{own[k]}" for k in NODES) + f" >= {level / 2}"]),
        (f"final(y{point}) = {level}; initial(a) = 1", [f"{own[STEPS]} = {level}", "a0 = 1"]),
        (f"y{point} + b/5 <= {level}", [f"{own[k]} + b{step}/5 <= {level}" for step, k in ends]),
        (f"hot <= {level} or a <= 0",
         [f"({' and '.join(f'{y[v][k]} <= {level}' for v in points)}) or a{k} <= 0"
          for k in NODES]),
        (f"y{point} >= {level / 2} or b <= 0 or a >= 1",
         [f"{own[k]} >= {level / 2} or b{step} <= 0 or a{k} >= 1" for step, k in ends]),
        ("a = 0 or b = 0", [f"a{k} = 0 or b{step} = 0" for step, k in ends]),
        (f"initial(a) <= 0 or final(y{point}) <= {level}",
         [f"a0 <= 0 or {own[STEPS]} <= {level}"])])


class LimitsAgainstFractions(ProgramTest):
    def temperatures(self):
        """For each vertex and node, a formula in the controls' values."""
        def simulate(name):
            (self.folder / "w.csv").write_text("t,a,b\n" + "".join(
                f"{k * STEP},{int(name == f'a{k}')},{int(name == f'b{k}')}\n" for k in NODES))
            self.execute(self.command("empty.prm", *ROD) + ["--simulate", "w.csv"])
            return [[float(cell) for cell in row[3:]] for row in self.table("sensors.csv")[1:]]
        free = simulate("")
        pulses = {name: simulate(name) for name in NAMES}
        return [[f"({free[k][v]:.7f}" + "".join(f" + {pulse[k][v] - free[k][v]:.7f}*{name}"
                                                for name, pulse in pulses.items()) + ")"
                 for k in NODES] for v in range(VERTICES)]

    def outcome(self, *settings):
        self.last = self.execute(self.command("empty.prm", *settings), status=None)
        return self.summary()

    def test_the_verdicts_agree(self):
        (self.folder / "rod.msh").write_text(MESH)
        (self.folder / "empty.prm").write_text("")
        y = self.temperatures()
        verdicts = set()
        for seed in range(int(os.environ.get("ORCON_PROBLEMS", 12))):
            chance = random.Random(seed)
            rules = [random_rule(chance, y) for _ in range(chance.randint(1, 3))]
            weight, price, soft = chance.choice((0, 0.2)), chance.choice((-1, 0.3)), seed % 3 == 0
            heat = [*ROD, f"Objective/L2 weight = {weight}", f"Control a/Price = {price}",
                    "Control b/Price = t - 0.7",
                    "Constraints/List = 0 <= a <= 3; 0 <= b <= 3; "
                    + "; ".join(rule[0] for rule in rules)]
            cost = [f"{price * trapezoid(k)}*a{k}" for k in NODES] + [
                f"{STEP * (STEP * (k + 0.5) - 0.7):.6f}*b{k} + {weight * STEP}/2*b{k}^2"
                f" + {weight * STEP}/6*(a{k}^2 + a{k}*a{k + 1} + a{k + 1}^2)" for k in range(STEPS)]
            full = ["Problem = algebraic", "Variables/Names = " + ", ".join(NAMES),
                    "Objective/Minimize = " + " + ".join(cost),
                    "Constraints/List = " + "; ".join([f"0 <= {name} <= 3" for name in NAMES] + [
                        row for rule in rules for row in rule[1]])]
            if soft:
                heat += ["Penalty p/List = y2 >= t", "Penalty p/Weight = 8"]
                for k in NODES:
                    full += [f"Penalty p{k}/List = {y[2][k]} >= {k * STEP}",
                             f"Penalty p{k}/Weight = {8 * trapezoid(k)}"]
            with self.subTest(seed=seed, rules=[rule[0] for rule in rules]):
                exact = self.outcome(*full, PROVE)
                verdicts.add(exact["status"])
                proven = self.outcome(*heat, PROVE)
                self.assertEqual(proven["status"], exact["status"], proven["message"])
                if exact["status"] == "optimal":
                    for found in (proven, self.outcome(*heat)):
                        self.assertAlmostEqual(found["objective"], exact["objective"], delta=3e-4)
                        self.assertLessEqual(found["lower_bound"], exact["objective"] + 3e-4)
                        self.assertNotEqual(found["stationarity"], "none")
        self.assertEqual(verdicts, {"optimal", "infeasible"})
