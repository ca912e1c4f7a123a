"""Bodies that radiate, melt, react or have valves, as a user simulates them."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from harness import ProgramTest, example


class NonlinearTest(ProgramTest):
    def assert_near(self, values, expected, delta):
        self.assertEqual(len(values), len(expected))
        for value, wanted in zip(values, expected):
            self.assertAlmostEqual(value, wanted, delta=delta, msg=values)

    def on_one_rank_and_two(self, name, *settings):
        for ranks in (1, 2):
            summary = self.solve(example(name), *settings, ranks=ranks)
            heat = summary["heat"]
            self.assertAlmostEqual(heat["from_sources"], heat["stored"] + heat["lost"],
                                   delta=1e-5 * abs(heat["stored"]))
            yield summary

    def test_a_bar_that_radiates(self):
        for summary in self.on_one_rank_and_two("nafems_t2"):
            self.assertAlmostEqual(self.column("tip")[-1], 927.0, delta=0.05)
            self.assert_close(self.column("supply")[-1], 556 * (1000 - self.column("tip")[-1]),
                              1e-4)
            self.assertEqual(summary["temperature_unit"], "K")

    def test_a_column_in_a_fire(self):
        for _ in self.on_one_rank_and_two("fire"):
            self.assert_near(self.column("centre")[3::3], [18, 99, 190, 300, 411, 512], 2.47)

    def test_a_melt_that_freezes(self):
        for _ in self.on_one_rank_and_two("freezing"):
            self.assert_near(self.column("probe")[1:],
                             [684.84, 664.63, 651.86, 642.53, 636.10, 631.31], 0.267)

    def test_a_laminate_that_cures(self):
        for summary in self.on_one_rank_and_two("laminate"):
            self.assertAlmostEqual(summary["sensors"]["core"]["peak"], 185.0, delta=0.8)
            self.assertAlmostEqual(self.column("least_cure")[-1], 0.850, delta=0.004)

    def test_a_reaction_that_ignites_does_not_pass_its_end(self):
        rise = 3e8 / (1580 * 1100)
        for start, steps in ((100, 4), (105, 12), (110, 40), (120, 7), (130, 40)):
            def rate(_, cure):
                return 2e9 * np.exp(-12000 / (start + rise * cure + 273.15)) * (1 - cure)**2

            left = 1 - solve_ivp(rate, (0, 164.16 * 60), [0], "Radau", rtol=1e-9).y[0, -1]
            self.solve(example("laminate"), f"Heat equation/Initial state = {start}",
                       f"Time/Steps = {steps}", "Boundary face/Transfer coefficient = 1e-9",
                       "Reaction cure/Rate = 2e9*exp(-12000/(temperature + 273.15))*(1 - cure)^2",
                       ranks=2 if steps == 7 else 1)
            self.assertAlmostEqual(self.column("least_cure")[-1], 1 - left, delta=1e-3)
            self.assertAlmostEqual(self.column("core")[-1], start + rise * (1 - left), delta=0.2)

    def test_an_endless_reaction_is_not_blamed_on_a_temperature_below_absolute_zero(self):
        for factor in (0.6e5, 1e5, 1.5e5, 2e5, 3e5):
            rate = f"{factor}*exp(-8000/(temperature + 273.15))*(1 + cure)^3"
            done = self.execute(
                self.command(example("laminate"), f"Reaction cure/Rate = {rate}"), 2)
            self.assertIn("runs away", done.stderr)

    def test_a_mesh_that_two_ranks_share(self):
        settings = ("Mesh/Refinements = 5", "Time/End time = 1800", "Time/Steps = 3",
                    "Time/Tolerance = 0.02", "Reaction dose/Rate = temperature/1000",
                    "Reaction dose/Heat = 1e6", "Sensor most/Quantity = dose",
                    "Sensor most/Statistic = max", "Sensor flow/Boundary = faces",
                    "Sensor flow/Quantity = heat flow", "Output/VTK every = 0")
        one, two = ([self.column(name)[-1] for name in ("centre", "most", "flow")]
                    for _ in self.on_one_rank_and_two("fire", *settings))
        for first, second in zip(one, two):
            self.assert_close(first, second, 1e-4)

    def test_the_mesh_error_is_the_change_on_a_finer_mesh(self):
        error = self.solve(example("fire"), "Mesh/Refinements = 0",
                           "Mesh/Estimate error = true")["mesh_error"]["centre"]
        coarse = self.column("centre")
        self.solve(example("fire"), "Mesh/Refinements = 1")
        self.assert_close(error, max(abs(a - b) for a, b in zip(coarse, self.column("centre"))),
                          0.05)

    def test_a_run_beyond_a_table_draws_a_warning(self):
        self.solve(example("fire"), "Table concrete_k/Rows = 0, 1.5; 200, 0.7")
        warning, = self.input_warnings()
        self.assertIn("concrete_k", warning)
        self.assertIn("200", warning)

    def test_a_table_in_kelvin_serves_a_body_in_celsius(self):
        self.solve(example("fire"))
        expected = self.column("centre")
        (self.folder / "k.csv").write_text("concrete_k;T [K]\n0,5;1473,15\n0,5;1273,15\n"
                                           "0,7;473,15\n1,5;273,15\n")
        self.solve(example("fire"), "Table concrete_k/Rows =",
                   f"Table concrete_k/File = {self.folder / 'k.csv'}")
        self.assert_near(self.column("centre"), expected, 1e-4)

    def test_a_valve_that_jumps_can_be_simulated(self):
        (self.folder / "fan.csv").write_text("t,fan\n0,1\n9849.6,1\n")
        self.execute(self.command(
            example("laminate"), "Reaction cure/Heat = 0", "Heat equation/Conductivity = 1e4",
            "Boundary face/Temperature = 122", "Control fan/Shape = steps",
            "Boundary face/Transfer coefficient = fan > 0.5 ? 2 : 1") + ["--simulate", "fan.csv"])
        self.assertAlmostEqual(self.column("core")[-1],
                               122 - 100 * math.exp(-2 * 9849.6 / (1580 * 1100 * 0.015)),
                               delta=0.02)
