"""Simulation, sensors, tables and resolved time, as a user meets them."""

import subprocess

from harness import PROVE, ROOT, ProgramTest, at_nodes, example

SENSORS = ROOT / "tests" / "data" / "sensors.prm"
STEPS = ("Control u/Shape = steps", "Control v/Shape = steps")
TRACKING = ("Objective/State weight = 0", "Sensor probe/Desired = t/4", "Sensor probe/Weight = 3",
            "Sensor west/Desired = t/5")

# Two blocks, in mm. They share a surface, of which a patch in the middle has a name of its own.
BLOCKS = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 40, 30, 10}; Box(2) = {0, 0, 10, 40, 30, 10};
Rectangle(20) = {8, 6, 10, 24, 18};
BooleanFragments{Volume{1, 2}; Delete;}{Surface{20}; Delete;}
Physical Volume("base") = {1}; Physical Volume("lid") = {2};
Physical Surface("patch") = Surface In BoundingBox{7, 5, 9, 33, 25, 11};
Physical Surface("joint") = Surface In BoundingBox{-1, -1, 9, 41, 31, 11};
Physical Surface("floor") = Surface In BoundingBox{-1, -1, -1, 41, 31, 1};
Physical Surface("top") = Surface In BoundingBox{-1, -1, 19, 41, 31, 21};
Mesh.MeshSizeMax = 8;
"""


class SimulationTest(ProgramTest):
    def simulate(self, file, *settings, schedule=None, ranks=1, status=0):
        command = self.command(file, *settings, ranks=ranks) + ["--simulate"]
        if schedule is not None:
            (self.folder / "schedule.csv").write_text(schedule)
            command.append("schedule.csv")
        self.last = self.execute(command, status)
        return self.summary() if status == 0 else self.last.stderr

    def test_the_nafems_benchmarks(self):
        for name, value in (("nafems_t3", 36.60), ("nafems_t4", 18.25)):
            summary = self.solve(example(name))
            self.assertEqual(summary["status"], "simulated")
            self.assert_close(self.column("probe")[-1], value, 3e-3)

    def test_resolved_time_gives_the_reference_values(self):
        for settings, value in (((), 0.2332173), (STEPS, 0.2576984), (TRACKING, 0.03956792)):
            summary = self.solve(SENSORS, PROVE, *settings)
            self.assertEqual(summary["status"], "optimal")
            self.assert_close(summary["objective"], value, 1e-3)
            self.assert_close(sum(summary["terms"].values()), summary["objective"], 1e-12)
            self.assertLess(summary["time_error"], 1e-3)
            self.assert_close(self.solve(SENSORS, *settings)["objective"], value, 1e-3)

    def test_the_methods_and_a_study_take_controls_in_steps(self):
        for setting in ("Solver/Polish = false", "Study/Starts = 2"):
            summary = self.solve(SENSORS, setting, *STEPS)
            self.assertGreater(summary["objective"], 0.2576984 * (1 - 1e-3))
            self.assertLess(summary["reduction"]["relative_error"], 1e-3)
            self.assertEqual(self.table("controls.csv")[-1][1:], self.table("controls.csv")[-2][1:])

    def test_a_result_can_be_simulated_again(self):
        for file, settings, tolerance in ((example("heat"), (), 1e-12), (SENSORS, STEPS, 1e-3)):
            objective = self.solve(file, *settings)["objective"]
            schedule = (self.output / "controls.csv").read_text()
            summary = self.simulate(file, *settings, schedule=schedule)
            self.assertEqual(summary["status"], "simulated")
            self.assert_close(summary["objective"], objective, tolerance)
            self.assertEqual((self.output / "controls.csv").read_text(), schedule)
        self.assert_close(self.simulate(example("heat"))["objective"], 18.72098670)

    def test_the_time_error_is_that_of_many_steps(self):
        for file, steps in ((at_nodes("platen"), 30), (at_nodes("switching"), 50),
                            (example("plate"), 40)):
            coarse = self.solve(file, f"Time/Steps = {steps}", "Reduction/Verify = false",
                                "Output/VTK every = 0")
            warns = any("time error" in warning for warning in coarse["warnings"])
            schedule = (self.output / "controls.csv").read_text()
            fine = self.simulate(file, f"Time/Steps = {32 * steps}",
                                 "Output/VTK every = 0", schedule=schedule)
            error = abs(fine["objective"] / coarse["objective"] - 1)
            self.assert_close(coarse["time_error"], error, 0.1)
            self.assertEqual(warns, error > 0.01)
            again = self.simulate(file, f"Time/Steps = {steps}", schedule=schedule)
            self.assert_close(again["time_error"], error, 0.1)

    def test_a_schedule_of_ones_own_reports_its_violations(self):
        summary = self.simulate(SENSORS, *STEPS, schedule="t;v;u\n0;1;9\n1,1;0;2\n4;0;0\n")
        self.assertEqual((summary["or_violation"], summary["constraint_violation"]), (1, 1))
        self.assert_close(summary["controls"]["u"]["energy"], 2 * (1.1 * 9 + 2.9 * 2))
        for words in ("break the constraints", "misses a change of 'u' near t = 1.1"):
            self.assertIn(words, "\n".join(summary["warnings"]))
        self.assertIn("none is headed 'v'",
                      self.simulate(SENSORS, schedule="t,u,w\n0,1,1\n4,1,1\n", status=2))
        self.assertIn("must be 'heat control'", self.simulate(example("disjunctive"), status=2))

    def test_tables_and_constants_stand_in_formulas_and_numbers(self):
        (self.folder / "log.csv").write_text(
            "Date;Time;air [C];power [W]\n31.12.2025;23:00;10,0;1.000,0\n"
            "31.12.2025;23:30;12,0;0\n01.01.2026;00:00;11,0;500\n01.01.2026;00:30;15,0;0\n")
        settings = ("Constants/hour = 3600", "Constants/n = hour/600", "Time/End time = 1.5*hour",
                    "Time/Steps = n", "Table air/File = log.csv", "Table heat/File = log.csv",
                    "Table heat/Column = power", "Table heat/Interpolation = steps",
                    "Heat equation/Source = heat", "Heat equation/Initial state = air(0)",
                    "Boundary cold face/Temperature = air",
                    "Boundary hot face/Temperature = air(mod(t, hour/2))",
                    "Sensor cold/Boundary = cold face", "Sensor hot/Boundary = hot face")
        summary = self.solve(example("nafems_t3"), *settings)
        for value, wanted in zip(self.column("cold"), (10, 11, 12, 11.5, 11, 13)):
            self.assert_close(value, wanted)
        self.assert_close(self.column("hot")[3], 11)
        self.assert_close(summary["heat"]["from_sources"], 0.1 * 1500 * 1800)
        stored = self.folder / "stored.prm"
        stored.write_text((self.output / "parameters.prm").read_text())
        self.assertEqual(self.solve(stored)["sensors"], summary["sensors"])
        done = self.execute(self.command(example("nafems_t3"), *settings, "Constants/hour = 4000",
                                         "Time/Steps = 4"), 2)
        self.assertIn("log.csv:5: the times run from 0 to 5400", done.stderr)
        self.assertEqual(self.solve(example("toy_m_stationary"), "Constants/a = 3",
                                    "Objective/Minimize = (x1 - a)^2 + (x2 + a)^2",
                                    "Constraints/List = x1 <= a - 1", PROVE)["objective"], 1)

    def test_a_table_skips_a_total_and_warns_of_a_column_that_is_anothers(self):
        (self.folder / "log.csv").write_text("t,air\n0,10\n32,12\nTotal,22\n")
        summary = self.solve(example("nafems_t3"), "Table air/File = log.csv",
                             "Table water/File = log.csv", "Sensor cold/Boundary = cold face",
                             "Boundary cold face/Temperature = air")
        self.assert_close(summary["sensors"]["cold"]["final"], 12)
        self.assertIn("log.csv:1: no column is headed 'water'", "".join(summary["warnings"]))

    def test_mistakes_name_their_cause(self):
        for cause, *settings in (
                ("lies outside the mesh", "Sensor probe/Point = 3, 0"),
                ("needs 2 coordinates", "Sensor probe/Point = 0.5"),
                ("takes a Point, a Region or a Boundary", "Sensor probe/Region = left"),
                ("which is a control", "Sensor u/Region = left"),
                ("not linear", "Sensor hottest/Desired = 1"),
                ("time t alone", "Sensor west/Desired = x"),
                ("has the name of a constant", "Constants/u = 1"),
                ("the place and the time", "Constants/t = 1"),
                ("must be a number", "Constants/a = b", "Constants/b = 1"),
                ("cannot stand beside a Gain", "Control u/Gain = 2", "Control u/Power = 1"),
                ("x is the radius", "Mesh/Geometry = axisymmetric"),
                ("does not lie between two cells", "Contact wall/Conductance = 1"),
                ("faces that are insulated", "Boundary wall/Type = insulated",
                 "Control w/Temperature of = wall"),
                ("cannot follow the jumps", "Boundary wall/Type = fixed", "Control w/Shape = steps",
                 "Control w/Temperature of = wall", "Time/Scheme = Crank-Nicolson")):
            with self.subTest(cause):
                self.assertIn(cause, self.execute(self.command(SENSORS, *settings), 2).stderr)
        self.assertFalse(self.output.exists())

    def test_a_part_with_everything_gives_the_same_on_several_ranks(self):
        (self.folder / "blocks.geo").write_text(BLOCKS)
        subprocess.run(["gmsh", "-3", "-v", "0", "blocks.geo"], cwd=self.folder, check=True)
        file = self.folder / "blocks.prm"
        file.write_text("set Problem = heat control\n")
        settings = (
            "Mesh/File = blocks.msh", "Mesh/Scale = 1e-3", "Mesh/Refinements = 1",
            "Time/End time = 60", "Time/Steps = 4", "Heat equation/Conductivity = 20",
            "Heat equation/Heat capacity = 2e6", "Heat equation/Initial state = 20",
            "Material lid/Conductivity z = 5", "Material lid/Initial state = 25",
            "Material lid/Source = 1e6*x*t", "Boundary floor/Type = fixed",
            "Boundary top/Flux = 500", "Control plate/Temperature of = floor",
            "Control film/Boundary = top", "Control film/Power = 10", "Control film/Shape = steps",
            "Sensor core/Point = 0.02, 0.015, 0.013", "Sensor core/Desired = 25 + t/4",
            "Sensor hottest/Statistic = max", "Sensor skin/Boundary = top",
            "Objective/Desired state = 25 + t/3", "Objective/Observed region = top",
            "Objective/State weight = 1e3", "Objective/H1 weight = 0.01",
            "Constraints/List = 0 <= film <= 1; 20 <= plate <= 60; plate <= 30 or film <= 0")
        for contact in ("joint", "patch"):
            results = []
            for ranks in (1, 3):
                summary = self.solve(file, *settings, f"Contact {contact}/Conductance = 300",
                                     ranks=ranks)
                heat = summary["heat"]
                self.assert_close(heat["stored"] + heat["lost"],
                                  heat["from_controls"] + heat["from_sources"], 1e-4)
                self.assertEqual(summary["warnings"], [])
                results.append([summary["objective"], summary["mesh"]["vertices"]] + [
                    value for name in ("core", "hottest", "skin")
                    for value in self.column(name)])
            for serial, parallel in zip(*results):
                self.assert_close(parallel, serial, 1e-4)

    def test_the_summary_leads_with_what_happened(self):
        self.solve(SENSORS, *TRACKING, "Time/End time = 900", "Study/Seed = 2")
        terminal = self.last.stdout
        report = (self.output / "report.html").read_text()
        self.assertNotIn("MPOC", terminal)
        for text, order in ((terminal, ("mean deviation", "Sensor", "Energy", "sensor probe")),
                            (report, ("mean deviation", "Energy", "Warning", "time [min]",
                                      'class="field"', "MPOC-LICQ"))):
            places = [text.index(words) for words in order]
            self.assertEqual(places, sorted(places))
