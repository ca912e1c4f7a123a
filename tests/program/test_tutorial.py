import json
import os
import re
from pathlib import Path

from harness import ORCON, ROOT, ProgramTest


class Tutorial(ProgramTest):
    def test_its_commands_lead_to_a_schedule_and_a_bound(self):
        blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "doc" / "tutorial.md").read_text(), re.S)
        path = f"{Path(ORCON).parent}:/usr/bin:{os.environ['PATH']}"
        done = self.execute(["bash", "-ec", "".join(blocks)], env=dict(os.environ, PATH=path))
        self.assertNotIn("warning", done.stderr)
        summary = json.loads((self.folder / "output" / "room" / "summary.json").read_text())
        self.assertTrue(0.8 < summary["lower_bound"] <= summary["objective"] < 1.05)
        self.assertTrue((self.folder / "output" / "room" / "switches.csv").exists())
