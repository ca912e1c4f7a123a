import json
import os
import re
from pathlib import Path

from harness import PROVE, ProgramTest, example


class Viewers(ProgramTest):
    def in_paraview(self):
        script = Path(__file__).resolve().parent / "read_series.py"
        # pvpython takes its library from the first python3 on the path.
        done = self.execute(["pvpython", script, self.output / "solution.pvd"],
                            env=dict(os.environ, PATH="/usr/bin:" + os.environ["PATH"]))
        return json.loads(done.stdout.splitlines()[-1])

    def in_chromium(self):
        options = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                   "--disable-background-networking", "--disable-component-update",
                   "--disable-sync", f"--user-data-dir={self.folder / 'profile'}",
                   "--enable-logging=stderr", "--dump-dom"]
        if os.geteuid() == 0:
            options.append("--no-sandbox")
        done = self.execute(["chromium", *options, (self.output / "report.html").as_uri()])
        self.assertNotIn("CONSOLE", done.stderr)
        self.assertNotRegex(done.stdout, r"<(script|img|link|iframe)|\b(nan|inf)\b")
        return done.stdout

    def test_paraview_reads_the_series_from_one_rank_and_from_two(self):
        for ranks in (1, 2):
            self.solve(example("heat"), "Output/VTK every = 50", "Heat equation/Initial state = 3",
                       ranks=ranks)
            found = self.in_paraview()
            self.assertEqual(found["times"], [0, 2.5, 5, 6])
            self.assertEqual((found["cells"], found["region"]), (970, [1, 2]))
            self.assertEqual(set(found["ranges"]), {"state", "desired_state", "difference"})
            # The insulated square keeps all heat that the controls put in.
            power = [0.2 * (float(u) + float(v)) for _, u, v in self.table("controls.csv")[1:]]
            heat = 12 + 0.05 * (sum(power) - (power[0] + power[-1]) / 2)
            self.assert_close(found["integral"], heat)
            self.assertEqual(len(list(self.output.rglob("*.vtu"))), 4)

    def test_paraview_shows_a_reaction(self):
        summary = self.solve(example("laminate"))
        least, most = self.in_paraview()["ranges"]["cure"]
        self.assert_close(least, summary["sensors"]["least_cure"]["max"])
        self.assertLess(least, most)

    def test_the_report_shows_controls_relaxation_and_proof(self):
        self.solve(example("heat"), PROVE)
        page = self.in_chromium()
        self.assertEqual(re.findall(r"<h2>(.*?)</h2>", page),
                         ["Over time", "Temperature field", "Controls against each other",
                          "Relaxation", "Proof", "Stationarity", "Parameters"])
        self.assertIn("Path in the u\u2013v plane", page)
        self.assertIn("Status optimal: the objective is 0.16196744", page)
        self.assertEqual(page.count('class="band"'), 3)

    def test_the_report_shows_the_profiles_of_a_study(self):
        self.solve(example("paper_disjunctive"), "Study/Starts = 3")
        page = self.in_chromium()
        self.assertIn("Performance profiles", page)
        self.assertEqual(page.count('class="curve"'), 5)

    def test_users_names_stay_text(self):
        name = '@<script>alert("a, b")<&'
        summary = self.solve(example("heat"), f"Control {name}/Region = left",
                             f"Control {name}/Desired = 1", "Objective/Desired state = x")
        self.assertTrue(any(name in warning for warning in summary["warnings"]))
        self.assertEqual(self.table("controls.csv")[0], ["t", "u", "v", "'" + name])
        self.assertIn('Control @&lt;script&gt;alert("a, b")&lt;&amp;', self.in_chromium())
        self.assertEqual(self.in_paraview()["cells"], 970)
