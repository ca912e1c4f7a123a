"""Schedules for nonlinear bodies, as a user asks for them."""

import re
import signal
import subprocess

import numpy as np
from scipy.optimize import minimize

from harness import ROOT, ProgramTest, at_nodes, example

TORCH = ("Control torch/Boundary = face", "Control torch/Gain = 1e5",
         "Sensor core/Desired = 400 + 200*cos(t/30)", "Time/Steps = 15",
         "Constraints/List = 0 <= valve <= 1; 0 <= torch <= 5; valve <= 0 or torch <= 0")
# A cold resin gives off no heat, so its linearisation asks for all the heat that there is.
RUNAWAY = """
subsection Time
  set End time = 10000
  set Steps    = 24
end
subsection Objective
  set H1 weight = 1e-3
end
subsection Penalty uncured
  set List   = final(least_cure) >= 1
  set Weight = 1000
end
subsection Constraints
  set List        = initial(air) = 22; 20 <= air <= 180; abs(rate(air)) <= 3/60; core <= 185
  set Enforced at = all times
end
"""


def quench_apart(valves):
    """J and core - skin over time for each row, by finite volumes and the midpoint rule."""
    cells, substeps, width = 15, 10, 1e-3
    length = 10 / substeps
    volumes = np.full(cells + 1, width)
    volumes[[0, -1]] /= 2
    difference = np.diff(np.eye(cells + 1), axis=0)
    now = np.full((len(valves), cells + 1), 700.0)
    cost, gaps, change = 0, [], 0
    for number in range(30 * substeps):
        step, part = divmod(number, substeps)
        valve = valves[:, step] + (part + 0.5) / substeps * (valves[:, step + 1] - valves[:, step])
        middle = now + change / 2
        for _ in range(2):
            conductances = (54 - 0.033 * (middle[:, 1:] + middle[:, :-1]) / 2) / width
            skin = middle[:, -1] + 273.15
            loss = 10 + 3000 * valve + 0.8 * 5.670374e-8 * (skin**2 + 293.15**2) * (skin + 293.15)
            storage = 2 * 7850 * (450 + 0.28 * middle) * volumes / length
            matrices = (difference.T * conductances[:, None, :] @ difference
                        + storage[:, None, :] * np.eye(cells + 1))
            matrices[:, -1, -1] += loss
            middle = 20 + np.linalg.solve(matrices, (storage * (now - 20))[..., None])[..., 0]
        change = 2 * (middle - now)
        now = now + change
        cost += length * ((middle[:, 0] - 150) ** 2 / 2 + 4000 * valve)
        gaps.append(middle[:, 0] - middle[:, -1])
    return np.column_stack([cost + 1e5 / 2 * (np.diff(valves) ** 2).sum(1) / 10, *gaps])


def best_quench_apart():
    known = {}

    def with_slopes(valve):
        if valve.tobytes() not in known:
            rows = quench_apart(valve + 1e-6 * np.eye(32, 31, -1)) / ([1e6] + 300 * [80])
            known[valve.tobytes()] = rows[0], (rows[1:] - rows[0]).T / 1e-6
        return known[valve.tobytes()]

    return 1e6 * minimize(
        lambda valve: with_slopes(valve)[0][0], np.full(31, 0.2), method="SLSQP",
        jac=lambda valve: with_slopes(valve)[1][0].copy(), bounds=31 * [(0, 1)], tol=1e-5,
        constraints={"type": "ineq", "fun": lambda valve: 1 - with_slopes(valve)[0][1:],
                     "jac": lambda valve: -with_slopes(valve)[1][1:]}).fun


class NonlinearPlans(ProgramTest):
    def replayed(self, file, *settings):
        (self.folder / "plan.csv").write_text((self.output / "controls.csv").read_text())
        self.execute(self.command(file, *settings) + ["--simulate", "plan.csv"])
        return self.summary()

    def test_the_billet_reaches_its_reference(self):
        summary = self.solve(at_nodes("billet"))
        self.assertEqual((summary["status"], summary["lower_bound"]), ("stationary", None))
        self.assert_close(summary["objective"], 1.0018e9, 5e-3)
        self.assertLessEqual(summary["constraint_violation"], 1e-4)
        self.assertLessEqual(len(re.findall(r"^Round \d+: objective", self.last.stdout, re.M)), 15)
        self.assertTrue((self.output / "solution.pvd").exists())
        self.assertIn("Temperature field", (self.output / "report.html").read_text())
        replay = self.replayed(at_nodes("billet"))
        self.assert_close(replay["objective"], summary["objective"], 1e-3)

    def test_the_hot_plate_reaches_its_reference(self):
        summary = self.solve(example("hot_plate"))
        self.assertLess(summary["objective"], 1.03 * 3.934e6)
        replay = self.replayed(example("hot_plate"))
        self.assert_close(replay["objective"], summary["objective"], 1e-3)
        self.assertEqual((replay["or_violation"], replay["warnings"]), (0, []))

    def test_a_valve_against_another_model_and_optimiser(self):
        summary = self.solve(example("quench"))
        valve = np.array([[float(row[1]) for row in self.table("controls.csv")[1:]]])
        cost, *gaps = quench_apart(valve)[0]
        self.assert_close(summary["objective"], cost, 1e-3)
        self.assertAlmostEqual(max(gaps), 80, delta=0.3)
        self.assert_close(summary["objective"], best_quench_apart(), 2e-3)

    def test_two_ranks_agree_with_one_whether_or_not_they_share_the_mesh(self):
        for file, settings in ((example("quench"), ()), (example("fire"), (
                "Mesh/Refinements = 5", "Time/End time = 1800", "Time/Steps = 3",
                "Time/Tolerance = 0.02", "Boundary faces/Temperature = 0", "Output/VTK every = 0",
                "Control gas/Temperature of = faces", "Sensor mean/Desired = 200",
                "Sensor hot/Statistic = max", "Constraints/List = 0 <= gas <= 900; hot <= 600"))):
            one, two = (self.solve(file, *settings, ranks=ranks) for ranks in (1, 2))
            self.assertEqual(two["status"], "stationary")
            self.assert_close(two["objective"], one["objective"], 2e-3)

    def test_each_method_and_a_study_run_on_the_linearisations(self):
        best = self.solve(example("quench"), *TORCH)["objective"]
        for method in ("smoothed FB", "offset KS", "direct KS", "Scholtes SC", "Scholtes CC"):
            summary = self.solve(example("quench"), *TORCH, f"Solver/Method = {method}",
                                 "Solver/Polish = false", "Solver/Schedule = paper")
            self.assertGreater(summary["iterations"], 0, method)
            self.assertLessEqual(summary["or_violation"], 1e-4, method)
            self.assertGreater(summary["objective"], 0.99 * best, method)
            self.assert_close(self.replayed(example("quench"), *TORCH)["objective"],
                              summary["objective"], 2e-3)
        summary = self.solve(example("quench"), *TORCH, "Study/Starts = 2")
        self.assertEqual(summary["study"], {"rows": 10, "complete": True})
        self.assertLess(summary["objective"], 1.002 * best)

    def test_a_signal_writes_the_best_schedule_that_was_simulated(self):
        with subprocess.Popen(self.command(example("hot_plate")), stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True) as process:
            lines = []
            for line in process.stdout:
                lines.append(line)
                if line.startswith("Round 2"):
                    process.send_signal(signal.SIGINT)
        self.assertEqual(process.returncode, 128 + signal.SIGINT)
        summary = self.summary()
        self.assertEqual((summary["status"], summary["cut_short"]), ("feasible", True))
        shown = re.findall(r"^Round \d+: objective ([\d.e+]+)", "".join(lines), re.M)
        self.assert_close(summary["objective"], min(map(float, shown)))
        self.assert_close(self.replayed(example("hot_plate"))["objective"], summary["objective"],
                          1e-3)

    def test_a_first_step_into_a_runaway_is_no_dead_end(self):
        head = example("cure").read_text().split("subsection Phase")[0]
        file = self.folder / "runaway.prm"
        file.write_text(head.replace("../", f"{ROOT}/") + RUNAWAY)
        (self.folder / "two_soaks.csv").write_text(
            "t,air\n0,22\n2500,140\n7500,140\n10000,160\n")
        self.execute(self.command(file) + ["--simulate", "two_soaks.csv"])
        guess = self.summary()
        self.assertLessEqual(guess["constraint_violation"], 1e-9)
        summary = self.solve(file)
        self.assertEqual(summary["status"], "stationary")
        self.assertLess(summary["objective"], guess["objective"])
        self.assertLessEqual(max(self.column("core")), 185.2)
        self.assertIn("going back", self.last.stdout)

    def test_a_formula_that_jumps_in_a_control_is_refused(self):
        done = self.execute(self.command(
            example("quench"), "Boundary face/Transfer coefficient = valve > 0.5 ? 3000 : 10"), 2)
        self.assertIn("jumps at valve = 0.5", done.stderr)
        self.assertIn("Levels", done.stderr)
