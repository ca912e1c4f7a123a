"""Small problems for the tests of the module."""

import numpy as np

import orcon
import rod
from harness import ProgramTest

ROD = dict(setting.split(" = ", 1) for setting in rod.BODY)
HEATERS = {"Control u/Region": 1, "Control v/Region": 2, "Time/End time": 2, "Time/Steps": 8}
WITH_FIXED_END = {"Boundary 3/Type": "fixed", "Boundary 3/Transfer coefficient": None,
                  "Control v/Region": None, "Control v/Temperature of": 3}


class ModuleTest(ProgramTest):
    def rod(self, *changes):
        """None removes an entry."""
        (self.folder / "rod.msh").write_text(rod.MESH)
        (self.folder / "wind.csv").write_text("t,wind\n0,0\n1,1\n4,-1\n")
        (self.folder / "rod.prm").write_text("")
        settings = {**ROD, **HEATERS}
        for change in changes:
            settings.update(change)
        return orcon.load(self.folder / "rod.prm",
                          {name: value for name, value in settings.items() if value is not None})

    def assert_same_sensors(self, one, other, tolerance, nodes=slice(None)):
        self.assertEqual(list(one.sensors), list(other.sensors))
        for name, values in one.sensors.items():
            np.testing.assert_allclose(values, other.sensors[name][nodes], rtol=0, atol=tolerance,
                                       err_msg=name)
