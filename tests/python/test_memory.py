"""What a closed loop has applied keeps every rule, across its horizons."""

import itertools
import os

import numpy as np

import orcon
from harness import ProgramTest, example

STEP = 60
HOUSE = """
set Problem = heat control
subsection Node room
  set Heat capacity = 6e4
  set Initial state = 20
end
subsection Link out
  set From        = room
  set To          = 0
  set Conductance = 50
end
subsection Sensor air
  set Region  = room
  set Desired = 20
end
"""
PROBLEMS = int(os.environ.get("ORCON_PROBLEMS", 24))
SEED = int(os.environ.get("ORCON_SEED", 0))


def house(*settings, steps=12, state=None):
    merged = {"Time/End time": STEP * steps, "Time/Steps": steps, "Output/Report": False}
    for own in settings:
        merged.update(own)
    return orcon.loads(HOUSE, merged, state=state)


def heater(name, shape="steps", **entries):
    return {f"Control {name}/{entry.replace('_', ' ')}": value for entry, value in
            {"Region": "room", "Power": 1000, "Shape": shape, **entries}.items()}


def window_sums(values, count):
    return np.convolve(values, np.ones(count), "valid")


def run_lengths(values, is_on):
    return [len(list(run)) for on, run in itertools.groupby(values != 0) if on == is_on]


class RandomLoop:
    """Rules that a loop can always keep, each with a check of the applied steps alone.

    Each control has a row of its values at the start of each step, and one at the end.
    """

    def __init__(self, seed):
        draw = self.draw = np.random.default_rng(seed)
        self.settings = {
            **heater("valve"), **heater("ramp", "linear"),
            **heater("pump", Levels=(0, 1), Price=draw.uniform(0, 0.3)),
            **heater("fan", Levels=(0, 1), Power=-500, Price=0.01),
            "Objective/L2 weight": 0.01,
            "Sensor air/Desired": f"20 + {draw.uniform(3, 12)}*sin(t/{draw.uniform(60, 300)})"}
        self.rules, self.checks = ["0 <= valve <= 2", "0 <= ramp <= 1"], []
        kinds = [self.rate, self.linear_rate, self.window, self.sensor_window, self.starts,
                 self.delay, self.total, self.times, self.gated_rate]
        for k in sorted(draw.choice(len(kinds), 4, replace=False)):
            kinds[k]()
        self.settings["Constraints/List"] = self.rules

    def add(self, rule, check):
        self.rules.append(rule)
        self.checks.append((rule, check))

    def rate(self):
        up, down = self.draw.uniform(0.05, 0.4, 2)
        self.settings["Control valve/Before"] = 0
        self.add(f"{-down / STEP} <= rate(valve) <= {up / STEP}", lambda got: max(
            np.diff(got["valve"][0], prepend=0).max() - up,
            -down - np.diff(got["valve"][0]).min()))

    def gated_rate(self):
        up = self.draw.uniform(0.05, 0.2)
        self.add(f"rate(valve) <= {up / STEP} or fan >= 1", lambda got: (
            np.diff(got["valve"][0]) * (got["fan"][0][:-1] == 0)).max() - up)

    def linear_rate(self):
        most = self.draw.uniform(0.05, 0.3)
        self.add(f"abs(rate(ramp)) <= {most / STEP}", lambda got: max(
            abs(got["ramp"][1] - got["ramp"][0]).max() - most,
            abs(got["ramp"][0][1:] - got["ramp"][1][:-1]).max()))

    def window(self):
        count = self.draw.integers(3, 13)
        most = self.draw.uniform(0.1, 0.5) * count
        self.add(f"integral(pump, {count * STEP}) <= {most * STEP}",
                 lambda got: window_sums(got["pump"][0], count).max() - most)

    def sensor_window(self):
        count = self.draw.integers(3, 9)
        self.add(f"integral(air, {count * STEP}) <= {31 * count * STEP}",
                 lambda got: window_sums(got["air"].mean(axis=0), count).max() / count - 31.01)

    def starts(self):
        count = self.draw.integers(4, 11)
        self.add(f"starts(pump, {count * STEP}) <= 1", lambda got: window_sums(
            np.diff(got["pump"][0], prepend=0) > 0, count).max() - 1)

    def delay(self):
        count = self.draw.integers(1, 16)
        self.add(f"fan >= past(pump, {count * STEP})",
                 lambda got: (got["pump"][0][:-count] - got["fan"][0][count:]).max())

    def total(self):
        most, after = self.draw.integers(2, 9, 2)
        self.add(f"total((t >= {after * STEP}) * pump) <= {most * STEP}",
                 lambda got: got["pump"][0][after:].sum() - most)

    def times(self):
        most_on, most_off = self.draw.integers(2, 6), self.draw.integers(5, 15)
        self.settings.update({"Control pump/Most on time": most_on * STEP,
                              "Control pump/Least off time": 2 * STEP,
                              "Control fan/Most off time": most_off * STEP})
        self.checks.append(("times", lambda got: max(
            max(run_lengths(got["pump"][0], True), default=0) - most_on,
            2 - min(run_lengths(np.trim_zeros(got["pump"][0]), False), default=2),
            max(run_lengths(got["fan"][0], False), default=0) - most_off)))


def run_loop(job, count, draw=None):
    """For each control and sensor, a row for the starts of the steps and one for their ends."""
    history = []
    while len(history) < count:
        plan = job.solve()
        assert plan.objective is not None, (job.times[0], plan.summary["message"])
        steps = 1 if draw is None else draw.choice([1, 1, 3])
        columns = {**plan.controls, **plan.sensors}
        history += [{name: values[k:k + 2] for name, values in columns.items()}
                    for k in range(steps)]
        job.advance(plan, steps)
    return {name: np.transpose([step[name] for step in history]) for name in history[0]}


class Memory(ProgramTest):
    def test_random_loops_keep_their_rules(self):
        for seed in range(SEED, SEED + PROBLEMS):
            loop = RandomLoop(seed)
            with self.subTest(seed=seed, rules=loop.rules):
                applied = run_loop(house(loop.settings), 30, loop.draw)
                for rule, check in loop.checks:
                    self.assertLess(check(applied), 1e-6, rule)

    def test_the_rest_of_a_plan_is_the_best_plan_for_the_rest_of_the_time(self):
        """Bellman's principle, which holds only if all that ties steps together is remembered."""
        aims = {"Sensor air/Desired": "24 + 4*sin(t/100)", "Time/Tolerance": 1e-6,
                "Objective/H1 weight": 2e3, "Constraints/List": "total(u) <= 900",
                "Penalty calm/List": "rate(u) >= -0.002", "Penalty calm/Weight": 1e4}
        varying = {"Link out/Conductance": "50 + t/20"}
        for shape, body in (("steps", {}), ("linear", {}), ("steps", varying)):
            with self.subTest(shape=shape, body=body):
                job = house(heater("u", shape), aims, body)
                whole = job.solve()
                job.advance(whole, 5)
                job.set({"Time/End time": 7 * STEP, "Time/Steps": 7})
                np.testing.assert_allclose(job.solve().controls["u"], whole.controls["u"][5:],
                                           atol=2e-3)

    def test_a_given_before_ties_the_first_value_and_a_default_does_not(self):
        rules = {"Sensor air/Desired": 60, "Constraints/List": "0 <= u <= 3; rate(u) <= 0.01"}
        for entries, first in (({}, 3), ({"Before": 0}, 0.6), ({"Before": 1}, 1.6),
                               ({"Before": 1, "shape": "linear"}, 1)):
            job = house(heater("u", **entries), rules)
            plan = job.solve()
            self.assertAlmostEqual(plan.controls["u"][0], first, msg=entries)
            plan.write(self.output)
            self.assertEqual(orcon.load(self.output / "parameters.prm").solve().objective,
                             plan.objective)
        broken = house(heater("u", Before=0), rules).simulate({"u": 3})
        self.assertAlmostEqual(broken.summary["constraint_violation"], 3 / STEP - 0.01)

    def test_a_defrost_that_is_due_once_happens_once(self):
        job = house(heater("u"), heater("defrost", Levels=(0, 1), Price=1), {"Constraints/List": [
            "0 <= u <= 2", "u = 0 or defrost = 0", f"total((t < {9 * STEP}) * defrost) >= 120"]})
        applied = run_loop(job, 20)["defrost"][0]
        self.assertEqual((applied[:9].sum(), applied.sum()), (2, 2))

    def test_what_the_plant_really_got_counts(self):
        rules = {"Sensor air/Desired": 60,
                 "Constraints/List": "0 <= u <= 3; rate(u) <= 0.01; total(u) <= 1500"}
        job, twin = house(heater("u"), rules), house(heater("u"), rules)
        job.advance(job.solve(), 2, applied={"u": [2, 0.7]})
        twin.advance(None, applied={"u": 2})
        twin.advance(twin.simulate({"u": 0.7}))
        for own in (job, twin):
            plan = own.solve()
            self.assertAlmostEqual(plan.controls["u"][0], 1.3)
            self.assertAlmostEqual(plan.controls["u"][:-1].sum(), 1500 / STEP - 2.7)
        self.assertAlmostEqual(job.simulate().sensors["air"][0], twin.simulate().sensors["air"][0],
                               delta=1e-3)
        for words, applied in (("no control 'v'", {"v": 1}), ("3 values", {"u": [1, 2, 3]}),
                               ("nan", {"u": np.nan}), ("no schedule for 'u'", {})):
            with self.assertRaisesRegex(orcon.InputError, words):
                job.advance(None, applied=applied)

    def test_a_window_still_sees_a_forecast_that_has_been_replaced(self):
        job = house(heater("u"), {"Table cost/Rows": "0, 2; 720, 2", "Sensor air/Desired": 90,
                                  "Constraints/List": "0 <= u <= 3; integral(cost*u, 240) <= 720"})
        job.advance(None, 3, applied={"u": 1.5})
        job.set_table("cost", [180, 900], [1, 1])
        self.assertAlmostEqual(job.solve().controls["u"][0], 3)
        job.set_table("cost", [180, 900], [2, 2])
        self.assertAlmostEqual(job.solve().controls["u"][0], 1.5)

    def test_a_window_may_be_longer_than_the_horizon(self):
        job = house(heater("u"), {"Constraints/List": "0 <= u <= 1; integral(u, 1200) <= 660",
                                  "Sensor air/Desired": 90}, steps=4)
        job.advance(None, 4, applied={"u": 1})
        for _ in range(4):
            job.advance(None, 4, applied={"u": 0.5})
        job.advance(None, 2, applied={"u": 0})
        applied = np.concatenate([[1] * 4, [0.5] * 16, [0] * 2, run_loop(job, 30)["u"][0]])
        self.assertAlmostEqual(window_sums(applied, 20)[3:].max(), 11)

    def test_a_table_of_that_name_is_still_the_user_s_own(self):
        job = house(heater("u"), {"Table total/Rows": "0, 1; 720, 3",
                                  "Constraints/List": "u = total(360)"})
        np.testing.assert_allclose(job.solve().controls["u"], 2)

    def test_a_step_at_its_deadline_says_where_its_plan_is_from(self):
        job = orcon.load(example("floor"), {"Time/End time": 86400, "Time/Steps": 48})
        first = job.solve()
        self.assertEqual(first.origin, "finished")
        job.advance(first, 2)
        job.set({"Solver/Time limit": 1e-9})
        late = job.solve()
        self.assertEqual((late.origin, late.objective), ("last plan", None))
        self.assertIn("last plan", late.warnings[-1])
        np.testing.assert_array_equal(late.controls["north"][:46], first.controls["north"][2:48])
        job.advance(late)
        self.assertEqual(job.times[0], 3 * 1800)
