"""Files that release 1.0 wrote. Its study ran on two ranks, and was killed after 8 of 20 rows."""

import json
import shutil

from harness import ROOT, ProgramTest

STORED = ROOT / "tests" / "data" / "release_1.0"


class Releases(ProgramTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "parameters.prm"
        text = (STORED / "parameters.prm").read_text()
        self.file.write_text(text.replace("/data", str(ROOT / "meshes")))

    def test_its_parameter_file_gives_its_result_again(self):
        self.assert_close(self.solve(self.file)["objective"], 0.12649050484207686, 1e-8)
        stored = [line.split(",") for line in (STORED / "controls.csv").read_text().splitlines()]
        table = self.table("controls.csv")
        self.assertEqual((table[0], len(table)), (stored[0], len(stored)))
        for row, stored_row in zip(table[1:], stored[1:]):
            for cell, stored_cell in zip(row, stored_row):
                self.assertAlmostEqual(float(cell), float(stored_cell), delta=1e-3)

    def test_its_controls_serve_as_desired_ones(self):
        desired = [f"Control {name}/Desired = {STORED / 'controls.csv'}" for name in "uv"]
        self.assert_close(self.solve(self.file, *desired)["objective"], 0.04642016892473433, 1e-8)

    def test_its_study_resumes_with_every_finished_row(self):
        journal, = STORED.glob("study-journal-*")
        shutil.copytree(journal, self.output / journal.name)
        summary = self.solve(self.file, "Study/Starts = 4")
        self.assertIn("Resuming with 8 finished rows", self.last.stdout)
        self.assertEqual(summary["study"], {"rows": 20, "complete": True})
        objectives = {float(row[2]) for row in self.table("study.csv")[1:]}
        for file in journal.iterdir():
            for line in file.read_text().split():
                self.assertIn(json.loads(line)["objective"], objectives)
