"""Files that the releases wrote. Their studies were killed; that of 1.0 ran on two ranks."""

import json
import re
import shutil

from harness import ORCON, ROOT, ProgramTest, stored_parameters

STORED = ROOT / "tests" / "data" / "release_1.0"
LATER = ROOT / "tests" / "data" / "release_906c24f"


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


class Release906c24f(ProgramTest):
    def assert_same_cells(self, lines, stored_lines):
        for cell, stored in zip(re.split(r"[,\n]", lines), re.split(r"[,\n]", stored_lines),
                                strict=True):
            if cell != stored:
                self.assertAlmostEqual(float(cell), float(stored), delta=1e-8)

    def assert_has_keys_of(self, value, stored):
        if isinstance(stored, dict):
            for key in stored:
                self.assert_has_keys_of(value[key], stored[key])
        else:
            self.assertIs(type(value), type(stored))

    def test_its_parameter_file_gives_its_files_again(self):
        summary = self.solve(stored_parameters(LATER, self.folder))
        stored = json.loads((LATER / "summary.json").read_text())
        self.assert_has_keys_of(summary, stored)
        self.assertEqual((summary["format"], summary["status"]), (1, "optimal"))
        self.assert_close(summary["objective"], stored["objective"], 1e-8)
        for name in ("controls.csv", "sensors.csv", "switches.csv"):
            self.assert_same_cells((self.output / name).read_text(), (LATER / name).read_text())

    def test_its_controls_can_be_simulated(self):
        self.execute(self.command(stored_parameters(LATER, self.folder))
                     + ["--simulate", LATER / "controls.csv"])
        self.assert_close(self.summary()["objective"], 0.7498330956, 1e-3)

    def test_its_study_resumes_with_every_finished_row(self):
        journal, = LATER.glob("study-journal-*")
        shutil.copytree(journal, self.output / journal.name)
        summary = self.solve(LATER / "disjunctive.prm", "Study/Starts = 3")
        self.assertIn("Resuming with 9 finished rows", self.last.stdout)
        self.assertEqual(summary["study"], {"rows": 15, "complete": True})

    def test_its_ampl_call_gets_its_answer(self):
        shutil.copy(ROOT / "benchmarks" / "problems" / "tiny.nl", self.folder)
        self.execute([ORCON, "tiny", "-AMPL", "prove_global=true"])
        self.assert_same_cells(*((folder / "tiny.sol").read_text().split("Options")[1]
                                 for folder in (self.folder, LATER)))
