"""Windows with edges anywhere, against a lumped body that is simulated densely."""

import math
import os
import random

import rod
from harness import ProgramTest

CAPACITY, CONDUCTANCE, OUTSIDE, START, END = 2e5, 20, 10, 16, 28800
# It conducts so well that it is one heat capacity.
ROOM = ("Problem = heat control", "Mesh/File = rod.msh", f"Time/End time = {END}",
        "Heat equation/Conductivity = 1e7", f"Heat equation/Heat capacity = {CAPACITY}",
        f"Heat equation/Initial state = {START}", "Boundary 3/Type = convective",
        f"Boundary 3/Transfer coefficient = {CONDUCTANCE}", f"Boundary 3/Temperature = {OUTSIDE}",
        "Control heater/Region = all", "Control heater/Power = 1", "Control heater/Price = 1e-6",
        "Control heater/Shape = steps", "Sensor room/Point = 0.5", "Output/VTK every = 0",
        "Output/Report = false")
ALL_TIMES = "Constraints/Enforced at = all times"


def temperature(powers, time):
    step, value = END / len(powers), START
    for k, power in enumerate(powers):
        steady = OUTSIDE + power / CONDUCTANCE
        value = steady + (value - steady) * math.exp(
            -CONDUCTANCE / CAPACITY * min(max(time - k * step, 0), step))
    return value


def least_cost(steps, windows):
    """The room is monotone within a step, so the nodes and the edges decide."""
    from scipy.optimize import linprog
    times = [time for first, last in windows
             for time in (first, last, *(k * END / steps for k in range(steps + 1)))
             if first <= time <= last]
    free = [temperature([0] * steps, time) for time in times]
    rows = [[base - temperature([1 * (k == j) for k in range(steps)], time) for j in range(steps)]
            for time, base in zip(times, free)]
    return linprog([1e-6 * END / steps] * steps, rows, [base - 20 for base in free],
                   bounds=(0, 3000)).fun


def random_window(draw, steps):
    """The windows, and a rule that keeps the room warm in them."""
    step = END / steps
    first = draw.choice((draw.uniform(1, steps - 1), draw.randrange(2, 2 * steps - 2) / 2)) * step
    last = first + draw.choice((draw.uniform(0.002, 0.3), draw.uniform(0.3, 3), 0.5, 1)) * step
    before, after = draw.choice(("<", "<=")), draw.choice((">", ">="))
    kind = draw.randrange(5)
    if kind == 0:
        period = last + draw.uniform(0.1, 2) * step
        return ([(first + k * period, min(last + k * period, END)) for k in range(steps)
                 if first + k * period < END],
                f"mod(t, {period}) {before} {first} or mod(t, {period}) {after} {last} "
                "or room >= 20")
    rule = {1: f"room >= 20*(t {after} {first})*(t {before} {last})",
            2: "room >= wanted"}.get(kind, f"t {before} {first} or t {after} {last} or room >= 20")
    return [(first, min(last, END))], rule


class Windows(ProgramTest):
    def room(self, steps, rules, *settings, **options):
        (self.folder / "rod.msh").write_text(rod.MESH)
        (self.folder / "empty.prm").write_text("")
        summary = self.solve("empty.prm", *ROOM, f"Time/Steps = {steps}",
                             f"Constraints/List = 0 <= heater <= 3000; {rules}", *settings,
                             **options)
        name = "controls.csv" if summary["objective"] is not None else "nearest.csv"
        return summary, [float(row[1]) for row in self.table(name)[1:-1]]

    def test_a_limit_holds_right_up_to_the_edges_and_no_further(self):
        for seed in range(int(os.environ.get("ORCON_WINDOWS", 30))):
            draw = random.Random(seed)
            steps = draw.randrange(5, 13)
            windows, rule = random_window(draw, steps)
            table = "0, 0; {}, 20; {}, 0; 1e6, 0".format(*windows[0])
            with self.subTest(seed=seed, steps=steps, rule=rule, table=table):
                summary, powers = self.room(steps, rule, ALL_TIMES, f"Table wanted/Rows = {table}",
                                            "Table wanted/Interpolation = steps")
                self.assertEqual(summary["warnings"], [])
                coldest = min(temperature(powers, first + (last - first) * k / 500)
                              for first, last in windows for k in range(501))
                # That is Time/Tolerance of the range.
                self.assertGreater(coldest, 20 - 0.01)
                self.assert_close(summary["objective"], least_cost(steps, windows), 2e-3)

    def test_at_the_nodes_alone_what_is_broken_at_an_edge_is_told(self):
        summary, powers = self.room(8, "t <= 9000 or t >= 19800 or room >= 20")
        dip = 20 - min(temperature(powers, time) for time in (9000, 19800))
        self.assertGreater(dip, 1)
        self.assertAlmostEqual(summary["violation_between_nodes"], dip, delta=0.01)
        self.assertAlmostEqual(summary["limits"][-1]["excess"], dip, delta=0.01)
        self.assertRegex(self.last.stdout, r"(?m)^Found a schedule, but it breaks 'room >= 20' by")
        self.assertRegex(self.last.stderr, r"at t = (2.5|5.5) h")

    def test_a_window_that_holds_no_node_is_kept(self):
        summary, _ = self.room(8, "t < 9000 or t > 9600 or room >= 20")
        self.assert_close(summary["objective"], least_cost(8, [(9000, 9600)]), 2e-3)
        for first, last in summary["limits"][-1]["active"]:
            self.assertTrue(9000 <= first <= last <= 9600)
        self.assertTrue(summary["limits"][-1]["active"])
        summary, _ = self.room(8, "room >= 0",
                               "Penalty p/List = t < 9000 or t > 9600 or room >= 20")
        self.assertIn("holds no time node", summary["warnings"][0])

    def test_a_short_lock_out_of_a_control_is_kept(self):
        paid = "Control heater/Price = -1"
        dip = ("Table allowed/Rows = 0, 3000; 9000, 0; 9600, 3000; 1e6, 3000",
               "Table allowed/Interpolation = steps")
        for rule, more in (("t < 9000 or t > 9600 or heater <= 0", ()),
                           ("mod(t, 20000) <= 9000 or mod(t, 20000) >= 9600 or heater <= 0", ()),
                           ("abs(t - 9300) > 300 or heater <= 0", (ALL_TIMES,)),
                           ("heater <= allowed", (ALL_TIMES,))):
            with self.subTest(rule):
                summary, powers = self.room(8, rule, paid, *dip, *more)
                self.assertEqual([round(power) for power in powers], [3000] * 2 + [0] + [3000] * 5)
                self.assertEqual(summary["warnings"], [])
        summary, _ = self.room(8, "heater <= allowed", paid, *dip)
        self.assert_close(summary["violation_between_nodes"], 3000)

    def test_edges_on_the_nodes_draw_no_warning(self):
        stairs = ("Table allowed/Rows = 0, 3000; 7200, 0; 10800, 3000; 1e6, 3000",
                  "Table allowed/Interpolation = steps")
        for rule in ("t < 7200 or t > 18000 or room >= 20", "heater <= allowed; room >= 16",
                     "room >= 16", "room >= -50"):
            self.assertEqual(self.room(8, rule, *stairs)[0]["warnings"], [], rule)

    def test_limits_that_just_meet_are_not_called_infeasible(self):
        reachable = temperature([3000], END)
        steady = (ALL_TIMES, "Heat equation/Conductivity = 20", "Sensor room/Point = 1",
                  "Heat equation/Initial state = 13 + 6*x - 3*x^2", "Boundary 3/Temperature = 7")
        for rule, more, cost in ((f"final(room) >= {reachable}", (), 3000), ("room = 16", (), 120),
                                 ("room = 16", steady, 120),
                                 ("room >= 16; heater <= 120", (ALL_TIMES,), 120)):
            with self.subTest(rule):
                summary, _ = self.room(8, rule, *more)
                self.assert_close(summary["objective"], 1e-6 * END * cost, 3e-3)

    def test_an_infeasible_problem_says_by_how_much(self):
        for short in (0.3, 20):
            summary, powers = self.room(8, f"final(room) >= {temperature([3000], END) + short}",
                                        status=1)
            self.assertEqual(summary["status"], "infeasible")
            self.assertFalse((self.output / "controls.csv").exists())
            self.assertAlmostEqual(min(powers), 3000, delta=0.01 if short > 1 else 30)
            self.assertAlmostEqual(summary["nearest"]["limits"][-1]["excess"], short, delta=0.1)
            self.assertIn("the nearest breaks 'final(room) >=", summary["message"])
        summary, _ = self.room(8, "integral(heater) >= 1e8", status=1)
        self.assert_close(summary["nearest"]["limits"][-1]["excess"], 1e8 - 3000 * END)
