"""Moving horizons, readings and forecasts."""

import itertools
import runpy

import numpy as np

import orcon
from bodies import WITH_FIXED_END, ModuleTest
from harness import ROOT, at_nodes

STEPS = {"Control u/Shape": "steps", "Control v/Shape": "steps"}
WIND = {"Table wind/File": "wind.csv", "Boundary 3/Temperature": "wind"}


def aims(t):
    return {"Boundary 3/Temperature": f"sin(3*{t})/2", "Heat equation/Source": f"x*cos({t})",
            "Sensor y3/Desired": f"0.6 + {t}/4", "Control v/Price": f"0.02*(1 + sin(4*{t}))",
            "Objective/L2 weight": 1e-3,
            "Constraints/List": f"u = 0 or v = 0; hot <= 1 + {t}/2; {t} < 1.5 or y1 >= 0.2"}


def state_at(result, node):
    return " + ".join(f"{result.sensors[f'y{k}'][node]!s}*max(0, 1 - abs(4*x - {k}))"
                      for k in range(5))


def runs_of(values):
    return [(on, len(list(run))) for on, run in itertools.groupby(value != 0 for value in values)]


class Advance(ModuleTest):
    def test_two_horizons_make_one_long_simulation(self):
        values = np.random.default_rng(2).uniform(-1, 2, (2, 12))
        for changes in ({}, STEPS, WITH_FIXED_END, {**WITH_FIXED_END, **STEPS}):
            whole = self.rod(changes, {"Time/End time": 2.75, "Time/Steps": 11}).simulate(
                dict(zip("uv", values)))
            job = self.rod(changes)
            job.advance(job.simulate(dict(zip("uv", values[:, :9]))), 3)
            later = job.simulate(dict(zip("uv", values[:, 3:])))
            np.testing.assert_allclose(later.times, whole.times[3:])
            for name, readings in later.sensors.items():
                np.testing.assert_allclose(readings[1:], whole.sensors[name][4:], atol=5e-5)

    def compare_with_fresh(self, changes, relay_states=lambda first: {}):
        job = self.rod(aims("t"), changes)
        first = job.solve()
        job.advance(first, 3)
        moved = job.solve()
        fresh = self.rod(aims("(t + 0.75)"), changes, relay_states(first),
                         {"Heat equation/Initial state": state_at(first, 3)}).solve()
        self.assertEqual(moved.status, fresh.status)
        self.assert_close(moved.objective, fresh.objective, 1e-6)
        self.assert_same_sensors(moved, fresh, 1e-5)
        np.testing.assert_allclose(moved.times, fresh.times + 0.75)

    def test_a_new_horizon_is_a_fresh_problem_with_the_same_start(self):
        for changes in ({}, STEPS, {"Time/Scheme": "Crank-Nicolson"},
                        {"Solver/Prove global": True}):
            with self.subTest(changes):
                self.compare_with_fresh(changes)

    def test_the_same_with_relays(self):
        def relay_states(first):
            states = {}
            for name, values in first.controls.items():
                states[f"Control {name}/Before"] = values[2]
                if any(values[:3]):
                    states[f"Control {name}/Held for"] = runs_of(values[:3])[-1][1] / 4
            self.assertGreater(len(states), 2)
            return states

        rules = {"Levels": (0, 1), "Least on time": 1, "Least off time": 0.5, "Start cost": 1e-3}
        self.compare_with_fresh({f"Control {name}/{rule}": value for name in "uv"
                                 for rule, value in rules.items()}, relay_states)

    def test_a_relay_remembers_how_long_it_has_been_on(self):
        job = self.rod({"Control u/Levels": (0, 1), "Control u/Least on time": 1.25,
                        "Control u/Price": 1, "Constraints/List": "v = 0"})
        job.advance(job.simulate({"u": [0, 1, 1, 1, 1, 1, 1, 1], "v": 0}), 2)
        for left in (4, 3, 2, 1, 0):
            result = job.solve()
            self.assertEqual(list(result.controls["u"]), [1] * left + [0] * (9 - left))
            job.advance(result)

    def test_an_older_plan_or_that_of_another_job_can_be_applied(self):
        at_once, in_turns = self.rod(STEPS), self.rod(STEPS)
        plan = at_once.simulate({"u": np.arange(8.0), "v": 1})
        at_once.advance(plan, 3)
        for _ in range(3):
            in_turns.advance(plan)
        self.assert_same_sensors(in_turns.simulate(), at_once.simulate(), 1e-4)

    def test_a_plant_at_its_set_points_keeps_its_modes_and_its_accuracy(self):
        job = orcon.load(ROOT / "benchmarks" / "problems" / "barrel.prm")
        job.advance(job.solve(), 30)
        modes = set()
        for _ in range(4):
            result = job.solve()
            modes.add(result.summary["reduction"]["modes"])
            job.advance(result)
        self.assertEqual(len(modes), 1, modes)
        # Prices are nearly all of J here, so the check takes few substeps.
        result = job.solve()
        job.set({"Time/Tolerance": 1e-6})
        exact = job.simulate({name: values[:-1] for name, values in result.controls.items()})
        self.assertAlmostEqual(result.objective / exact.objective, 1, delta=1e-4)

    def test_a_day_of_the_floor_keeps_its_rules(self):
        job = orcon.load(at_nodes("floor"), {"Time/End time": 86400, "Time/Steps": 48})
        applied = []
        for step in range(48):
            result = job.solve()
            self.assertEqual(result.times[0], 1800 * step)
            applied.append([values[0] for values in result.controls.values()])
            job.advance(result)
        self.assertEqual(np.sum(applied, axis=1).max(), 1)
        for values in np.transpose(applied):
            self.assertGreaterEqual(min(count for on, count in runs_of(values)[:-1] if on), 2)


class ReadingsAndForecasts(ModuleTest):
    def test_a_reading_shifts_its_sensor_until_the_next(self):
        plain, told = self.rod(), self.rod()
        told.observe({"y2": 1e300, "hot": 9})
        told.observe({"y2": 1.2})
        for _ in range(2):
            expected, found = plain.simulate({"u": 1, "v": 0}), told.simulate({"u": 1, "v": 0})
            for name, shift in (("y2", 1), ("hot", 8.6), ("y3", 0)):
                np.testing.assert_allclose(found.sensors[name], expected.sensors[name] + shift)
            plain.advance(expected)
            told.advance(found)

    def test_aims_and_limits_see_the_shift(self):
        told = self.rod(aims("t"))
        told.observe({"y3": 0.2, "hot": 0.7})
        stated = self.rod(aims("t"), {"Sensor y3/Relative to": 0.1, "Sensor hot/Relative to": -0.3})
        self.assert_close(told.solve().objective, stated.solve().objective)

    def test_a_new_table_acts_as_one_in_a_file(self):
        uses = {**aims("t"), **WIND, "Control u/Price": "wind/50", "Constraints/List": "u <= wind"}
        job = self.rod(uses)
        before = job.solve()
        job.set_table("wind", [0, 0.6, 2], np.array([1, -1, 2]))
        (self.folder / "other.csv").write_text("t,wind\n0,1\n0.6,-1\n2,2\n")
        expected = self.rod(uses, {"Table wind/File": "other.csv"}).solve()
        self.assertEqual(job.solve().objective, expected.objective)
        self.assertNotAlmostEqual(before.objective, expected.objective, places=3)

    def test_a_table_that_has_run_out_is_named_and_can_be_replaced(self):
        job = self.rod(WIND)
        job.advance(job.simulate(), 8)
        job.advance(job.simulate())
        with self.assertRaisesRegex(orcon.InputError, r"wind.csv:4: .* not cover 2.25 to 4.25"):
            job.solve()
        job.set_table("wind", job.times, 0 * job.times)
        self.assertEqual(job.simulate().times[-1], 4.25)

    def test_readings_halve_the_shortfall_of_a_leaky_floor(self):
        shortfall = runpy.run_path(ROOT / "examples" / "closed_loop.py")["shortfall_over_a_day"]
        self.assertLess(shortfall(True), shortfall(False) / 2)
