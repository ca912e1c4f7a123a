import json
import sys

from harness import ROOT, ProgramTest, stored_parameters

STORED = ROOT / "tests" / "data" / "release_906c24f"


class Release906c24f(ProgramTest):
    def test_its_script_gets_its_results(self):
        file = stored_parameters(STORED, self.folder)
        figures = json.loads(
            self.execute([sys.executable, STORED / "script.py", file, self.output]).stdout)
        self.assertEqual((figures["status"], figures["inputs"]), ("optimal", 2))
        for name, tolerance in (("objective", 1e-8), ("bound", 1e-6), ("replayed", 1e-3)):
            self.assert_close(figures[name], 0.7498330956094947, tolerance)
        self.assertEqual(self.summary()["objective"], figures["objective"])
        self.assert_close(figures["probe"][1], 0.9351495579963747)
        self.assert_close(figures["start"], 1)
        self.assert_close(figures["observed"], 0.75)
