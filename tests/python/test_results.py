"""The module gives what the command line gives."""

import html
import json
import re

import numpy as np
from scipy.signal import lsim

import orcon
from bodies import WITH_FIXED_END, ModuleTest
from harness import at_nodes, example
from test_ampl import with_duals

DAY = {"Time/End time": 86400, "Time/Steps": 48}


def without_timings(summary):
    return {key: value for key, value in summary.items() if key != "seconds"}


def contents(folder):
    """Of the files that hold no timings. The frames' folder has a name of its own in each run."""
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")
            if path.suffix in (".csv", ".vtu", ".prm") and path.name != "study.csv"}


class SameAsTheProgram(ModuleTest):
    def compare(self, file, settings):
        job = orcon.load(file, settings)
        result = job.solve()
        expected = self.solve(file, *(f"{k} = {v}" for k, v in settings.items()), status=None)
        self.assertEqual(without_timings(result.summary), without_timings(expected))
        self.assertEqual((result.status, result.objective),
                         (expected["status"], expected["objective"]))
        result.write(self.folder / "written")
        self.assertEqual(contents(self.folder / "written"), contents(self.output))
        self.assertEqual({path.name for path in (self.folder / "written").glob("*.*")},
                         {path.name for path in self.output.glob("*.*")})
        self.assertEqual(without_timings(job.solve().summary), without_timings(expected))
        return result

    def test_heat_control_with_a_proof(self):
        result = self.compare(example("heat"), {"Solver/Prove global": True})
        self.assert_close(result.lower_bound, 0.1619674482)
        head, *rows = self.table("controls.csv")
        np.testing.assert_array_equal(np.array(rows, dtype=float).T,
                                      [result.times, *(result.controls[k] for k in head[1:])])

    def test_relays_and_limits(self):
        result = self.compare(at_nodes("floor"), DAY)
        head, *rows = self.table("sensors.csv")
        np.testing.assert_array_equal(np.array(rows, dtype=float).T[1:],
                                      [result.sensors[name] for name in head[1:]])

    def test_a_simulation(self):
        self.assertEqual(self.compare(example("nafems_t3"), {}).status, "simulated")

    def test_an_algebraic_problem(self):
        self.assertTrue(self.compare(example("disjunctive"), {}).variables)

    def test_a_study_of_a_gap_domain(self):
        self.assertIn("study", self.compare(example("gap_domain"), {"Study/Starts": 2}).summary)

    def test_an_nl_file(self):
        (self.folder / "model.nl").write_bytes(with_duals(-1).content())
        self.assertEqual(self.compare(self.folder / "model.nl", {}).summary["sense"], "max")

    def test_an_infeasible_problem(self):
        result = self.compare(example("heat"), {"Constraints/List": "u >= 1; u + v <= 0; v >= 0"})
        self.assertEqual((result.status, result.controls), ("infeasible", {}))

    def test_given_controls(self):
        job = orcon.load(at_nodes("floor"), DAY)
        best = job.solve()
        best.write(self.folder / "best")
        command = self.command(at_nodes("floor"), *(f"{k} = {v}" for k, v in DAY.items()))
        self.execute(command + ["--simulate", "best/controls.csv"])
        self.assertEqual(without_timings(job.simulate(best.controls).summary),
                         without_timings(self.summary()))


class Results(ModuleTest):
    def test_a_notebook_shows_the_report(self):
        result = orcon.load(example("heat")).solve()
        shown = re.fullmatch(r'<iframe srcdoc="([^"]*)".*', result._repr_html_(), re.S)
        result.write(self.output)
        self.assertEqual(html.unescape(shown[1]), (self.output / "report.html").read_text())

    def test_a_later_horizon_has_its_timeline_in_the_same_place(self):
        def timeline():
            report = job.simulate({"u": 1, "v": 0}).report()
            return re.search(r'(?s)<path class="lane".*?>u</text>', report)[0]

        job = self.rod({"Control u/Levels": (0, 1)})
        first = timeline()
        job.advance(job.simulate(), 8)
        self.assertEqual(timeline(), first)

    def test_a_result_is_written_alike_after_its_job_has_moved_on(self):
        job = self.rod({"Output/VTK every": 1, "Table wind/File": "wind.csv",
                        "Boundary 3/Temperature": "wind"})
        job.advance(job.simulate({"u": 1, "v": 0}), 2)
        result = job.simulate({"u": 0, "v": 1})
        result.write(self.folder / "early")
        job.advance(result, 3)
        job.observe({"y1": 7})
        job.set_table("wind", [0, 9], [3, 3])
        next_result = job.simulate()
        result.write(self.output)
        self.assertEqual(contents(self.output), contents(self.folder / "early"))
        self.assertEqual(self.table("controls.csv")[1][0], "0.5")
        self.assertIn('timestep="2.5"', (self.output / "solution.pvd").read_text())
        self.assertEqual(json.loads((self.output / "summary.json").read_text()), result.summary)
        self.assert_same_sensors(job.simulate(), next_result, 0)


class StateSpace(ModuleTest):
    def compare(self, job, holds, tolerance):
        system = job.state_space()
        free = job.simulate()
        inputs = np.random.default_rng(1).uniform(0, 1, (len(free.times), len(free.controls)))
        inputs[0] = 0
        driven = job.simulate(dict(zip(free.controls, inputs.T)))
        outputs = lsim(system, inputs, free.times, interp=not holds)[1]
        names = [name for name in free.sensors if name not in ("hot", "cold")]
        self.assertEqual(system[2].shape[0], len(names))
        for name, output in zip(names, outputs.reshape(len(inputs), -1).T):
            response = driven.sensors[name] - free.sensors[name]
            self.assertLess(np.abs(output - response).max(), tolerance * np.ptp(response), name)

    def test_the_floor_with_sensors_that_nothing_limits(self):
        self.compare(orcon.load(at_nodes("floor"), {"Sensor deep/Point": (0.3, 0.02),
                                                    "Sensor lid/Boundary": "top"}), True, 1e-3)

    def test_a_control_of_a_fixed_temperature_goes_straight_through(self):
        job = self.rod(WITH_FIXED_END)
        self.assertAlmostEqual(job.state_space()[3][0, 1], 1)
        self.compare(job, False, 1e-5)

    def test_shapes_without_sensors_or_controls(self):
        self.assertEqual(orcon.load(example("heat")).state_space()[3].shape, (0, 2))
        self.assertEqual(orcon.load(example("nafems_t3")).state_space()[3].shape, (1, 0))
