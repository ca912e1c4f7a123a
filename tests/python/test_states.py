"""Saved states, changed settings, and Python's habits."""

import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas

import orcon
from harness import ORCON, ROOT, ProgramTest, at_nodes, example

TANK = example("tank")
LEARNING = {
    "Time/End time": 6 * 3600, "Time/Steps": 12, "Unknown gains/Deviation": 300,
    "Unknown gains/Drift": 1, "Control pump/Levels": (0, 3), "Control pump/Least on time": 3600,
    "Constraints/List": "starts(pump, 4*3600) <= 2; total(pump) <= 3600*40",
    "Penalty cold/List": "comfort - 1 <= room; tank <= 55", "Output/Report": False}
FLOOR = {"Time/End time": 6 * 3600, "Time/Steps": 12,
         "Constraints/List": "at most 1 of (north, south)",
         "Penalty cold/List": "comfort <= north_floor; comfort <= south_floor",
         "Penalty cold/Weight": 1e-3, "Output/VTK every": 0}
QUENCH = {"Time/Steps": 6, "Time/End time": 60, "Constraints/List": "0 <= valve <= 1"}
STORED = ROOT / "tests" / "data" / "state_format_1" / "tank.orcon"


def take_step(job, number):
    """With a reading, and a new forecast where there is weather. Returns the plan."""
    sensors = job.simulate().sensors
    name = next(iter(sensors))
    job.estimate({name: sensors[name][0] + 0.3 * np.sin(number)})
    if "core" not in sensors:
        times = np.append(job.times, job.times[-1] + 7200)
        job.set_table("outdoor", times, np.cos(times / 9e3 + number))
    plan = job.solve()
    job.advance(plan)
    return plan


def solve_with_gains(gains):
    return orcon.load(TANK, {"Constants/gains": gains}).solve()


class States(ProgramTest):
    def test_a_loop_that_is_restored_at_any_step_goes_on_alike(self):
        file = self.folder / "state.orcon"
        for problem, settings in ((TANK, LEARNING), (at_nodes("floor"), FLOOR),
                                  (example("quench"), QUENCH)):
            through = orcon.load(problem, settings)
            through.state().save(file)
            for number in range(5):
                restored = orcon.load(problem, settings, state=orcon.State.load(file))
                expected, found = take_step(through, number), take_step(restored, number)
                restored.state().save(file)
                np.testing.assert_equal(found.controls, expected.controls)
                self.assertEqual(restored.state(), through.state(), (problem, number))
        self.assertEqual([path.name for path in self.folder.iterdir()], [file.name])

    def test_the_written_parameters_repeat_a_step_on_any_number_of_ranks(self):
        for problem, settings in ((TANK, LEARNING), (at_nodes("floor"), FLOOR)):
            job = orcon.load(problem, settings)
            for number in range(3):
                take_step(job, number)
            job.observe({"room" if problem == TANK else "south_floor": 20})
            plan = job.solve(effort=0.7)
            plan.write(self.folder / "step")
            for ranks in (1, 2):
                summary = self.solve(self.folder / "step" / "parameters.prm", ranks=ranks)
                self.assert_close(summary["objective"], plan.objective, 1e-9)
                self.assertEqual(self.column("t", "controls.csv"), list(plan.times))
            self.execute([ORCON, self.output / "parameters.prm", "-o", "again", "--simulate",
                          self.output / "controls.csv"])
            again = json.loads((self.folder / "again" / "summary.json").read_text())
            self.assert_close(again["objective"], plan.objective, 5e-3)

    def test_a_state_of_format_1_still_opens(self):
        job = orcon.load(TANK, LEARNING, state=orcon.State.load(STORED))
        now = job.estimate({})
        self.assertEqual(job.times[0], 5400)
        self.assert_close(now.constants["gains"], 303.3406)
        self.assert_close(now.sensors["tank"], 34.0869)
        self.assertEqual(job.solve().origin, "finished")

    def test_a_damaged_state_or_one_of_another_model_is_refused(self):
        content = STORED.read_bytes()
        file = self.folder / "state.orcon"
        flipped = [content[:k] + bytes([content[k] ^ 1]) + content[k + 1:]
                   for k in range(14, len(content), 37)]
        for damaged, words in ((b"", "no saved state"), (pickle.dumps(1), "no saved state"),
                               (content[:-20], "damaged"), (content[:13], "damaged"),
                               (content.replace(b"state 1", b"state 2"), "format 2"),
                               *((own, "damaged") for own in flipped)):
            file.write_bytes(damaged)
            with self.assertRaisesRegex(orcon.InputError, "state.orcon: .*" + words):
                orcon.State.load(file)
        floor = orcon.load(at_nodes("floor"), FLOOR).state()
        for problem, settings, state in (
                (at_nodes("floor"), FLOOR, orcon.State.load(STORED)),
                (TANK, {"Node cellar/Heat capacity": 1}, orcon.State.load(STORED)),
                (at_nodes("floor"), {**FLOOR, "Mesh/Scale": 2}, floor)):
            with self.assertRaisesRegex(orcon.InputError, "state is of another model"):
                orcon.load(problem, settings, state=state)

    def test_settings_change_and_the_state_stays(self):
        job = orcon.load(TANK, LEARNING)
        for number in range(2):
            take_step(job, number)
        before, state = job.estimate({}), job.state()
        for settings in ({"Node cellar/Heat capacity": 1}, {"Time/Stps": 3}, {"Time/Steps": 0},
                         {"Problem": "algebraic"}):
            with self.assertRaises(orcon.InputError):
                job.set(settings)
            self.assertEqual(job.state(), state)
        job.set_table("outdoor", [3600, 80 * 3600], [0, 0])
        job.set({"Time/End time": 35 * 3600, "Time/Steps": 35, "Sensor water/Region": "tank",
                 "Control rod/Region": "tank", "Constraints/List": "rod = 0"})
        after = job.estimate({})
        self.assertEqual(list(job.times[:2]), [3600, 7200])
        self.assertEqual(after.constants, before.constants)
        self.assertEqual(after.sensors, {"water": before.sensors["tank"], **before.sensors})
        self.assertAlmostEqual(after.deviations["room"], before.deviations["room"])
        job.set({"Constants/gains": 123})
        job.advance(job.solve())
        self.assertEqual(job.estimate({}).constants, {"gains": 123})


class Habits(ProgramTest):
    def test_jobs_states_and_results_can_be_pickled_and_copied(self):
        job = orcon.load(TANK, LEARNING)
        plan, system = take_step(job, 0), orcon.load(example("heat")).state_space()
        for duplicate in (copy.copy, copy.deepcopy, lambda own: pickle.loads(pickle.dumps(own))):
            twin, result = duplicate(job), duplicate(plan)
            self.assertEqual(duplicate(job.state()), twin.state())
            self.assertEqual(twin.solve().objective, job.solve().objective)
            self.assertEqual((result.summary, result.report()), (plan.summary, plan.report()))
            twin.advance(result)
            self.assertEqual((twin.times[0], job.times[0]), (3600, 1800))
            result.write(self.output)
            self.assertEqual(self.summary(), plan.summary)
            self.assertEqual(duplicate(system).inputs, ["u", "v"])
        algebraic = orcon.load(example("disjunctive"))
        self.assertEqual(copy.copy(algebraic).solve().objective, algebraic.solve().objective)

    def test_a_process_pool_returns_results(self):
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            cold, warm = pool.map(solve_with_gains, (0, 600))
        self.assertLess(warm.objective, cold.objective)
        np.testing.assert_equal(warm.controls, solve_with_gains(600).controls)

    def test_a_missing_file_is_both_kinds_of_error(self):
        for call in (lambda: orcon.load("absent.prm"), lambda: orcon.State.load("absent.orcon"),
                     lambda: orcon.load(TANK, {"Table tariff/File": "absent.csv"}),
                     lambda: orcon.load(example("heat"), {"Mesh/File": "absent.msh"}),
                     lambda: orcon.load(TANK).state().save(self.folder / "absent" / "state")):
            with self.assertRaisesRegex(FileNotFoundError, "absent") as caught:
                call()
            self.assertIsInstance(caught.exception, orcon.InputError)

    def test_a_problem_from_a_string_whose_table_comes_later(self):
        text = TANK.read_text()
        self.assertEqual(orcon.loads(text, folder=TANK.parent).solve().objective,
                         orcon.load(TANK).solve().objective)
        start = {"Node walls/Initial state": "outdoor(0) + 15"}
        job = orcon.loads(text, {"Table outdoor/File": "", **start}, folder=TANK.parent)
        with self.assertRaisesRegex(orcon.InputError, "<string>:15: .*'outdoor' has no rows"):
            job.solve()
        job.set_table("outdoor", [0, 86400], [4, 2])
        typed = orcon.load(TANK, {"Table outdoor/File": "", "Table outdoor/Rows": "0, 4; 86400, 2",
                                  **start})
        self.assertEqual(job.solve().objective, typed.solve().objective)

    def test_pandas_goes_in_and_comes_out_with_dates(self):
        dates = pandas.date_range("2026-03-28 12:00", periods=40, freq="60min", tz="Europe/Berlin")
        weather = pandas.Series(np.linspace(5, -3, 40), dates)
        plain = orcon.load(TANK)
        plain.set_table("outdoor", 3600 * np.arange(40), weather.to_numpy())
        expected = plain.solve()
        self.assertEqual(list(expected.to_frame().index), list(expected.times))
        for settings, series in (({}, weather), ({}, weather.tz_convert("UTC")),
                                 ({"Time/Start date": "2026-03-28 12:00"}, weather),
                                 ({"Time/Start date": "2026-03-28 11:00Z"}, weather)):
            job = orcon.load(TANK, settings)
            job.set_table("outdoor", series)
            frame = job.solve().to_frame()
            np.testing.assert_equal(frame["pump"].to_numpy(), expected.controls["pump"])
            self.assertEqual(list(frame), ["pump", "tank", "room", "walls"])
        self.assertEqual(list(frame.index[::2]), list(dates[:25]))

        job = orcon.load(TANK)
        job.set_table("outdoor", weather)
        job.advance(job.simulate(frame[["pump"]]), 4)
        job = copy.copy(job)
        job.set_table("outdoor", weather[2:])
        self.assertEqual(job.solve().to_frame().index[0], dates[2])
        self.assertEqual(job.estimate(pandas.Series({"room": np.nan})).rejected, [])
        plain.advance(expected)
        with self.assertRaisesRegex(orcon.InputError, "Start date"):
            plain.set_table("outdoor", weather)
        plain.set_table("outdoor", pandas.Series(weather.to_numpy(), dates - dates[0]))
