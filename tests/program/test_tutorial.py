import json
import os
import re
from pathlib import Path

from harness import ORCON, ROOT, ProgramTest


class Tutorial(ProgramTest):
    def follow(self, page):
        blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "doc" / page).read_text(), re.S)
        path = f"{Path(ORCON).parent}:/usr/bin:{os.environ['PATH']}"
        return self.execute(["bash", "-ec", "".join(blocks)],
                            env=dict(os.environ, PATH=path, examples=str(ROOT)))

    def test_the_second_leads_from_a_log_to_a_schedule(self):
        done = self.follow("tutorial-fitting.md")
        self.assertEqual(done.stderr.count("warning"), 1)
        self.assertIn("do not determine", done.stderr)
        self.output = self.folder / "output" / "plan"
        heater = self.column("heater", "controls.csv")
        self.assertAlmostEqual(heater[0], 100, delta=1e-3)
        self.assert_close(heater[40], (45 - 22) * 0.04167 / 0.032, 0.01)

    def test_its_commands_lead_to_a_schedule_and_a_bound(self):
        done = self.follow("tutorial.md")
        self.assertNotIn("warning", done.stderr)
        summary = json.loads((self.folder / "output" / "room" / "summary.json").read_text())
        self.assertTrue(0.8 < summary["lower_bound"] <= summary["objective"] < 1.05)
        self.assertTrue((self.folder / "output" / "room" / "switches.csv").exists())
