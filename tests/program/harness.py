"""Runs the program as a user does."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ORCON = os.environ.get("ORCON", str(ROOT / "build" / "orcon"))
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                  OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_mpi_yield_when_idle="1",
                  OMPI_MCA_hwloc_base_binding_policy="none")
PROVE = "Solver/Prove global = true"


def example(name):
    return ROOT / "parameters" / f"{name}.prm"


def at_nodes(name):
    """The example as the benchmark has it, with its rules at the nodes alone."""
    return ROOT / "benchmarks" / "problems" / f"{name}.prm"


def stored_parameters(stored, folder):
    """A copy of a release's parameter file, with its paths made those of this checkout."""
    text = (stored / "parameters.prm").read_text()
    file = folder / "parameters.prm"
    file.write_text(text.replace("= /data/", f"= {stored}/")
                    .replace("= /meshes/", f"= {ROOT / 'meshes'}/"))
    return file


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.output = self.folder / "out"

    def command(self, file, *settings, ranks=1):
        launcher = [os.environ.get("MPIEXEC", "mpirun"), "-n", str(ranks)] if ranks > 1 else []
        options = [word for setting in settings for word in ("--set", setting)]
        return [*launcher, ORCON, str(file), "--output", str(self.output), *options]

    def execute(self, command, status=0, **options):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=300,
                              stdin=subprocess.DEVNULL, **options)
        self.assertIn(done.returncode, (0, 1) if status is None else (status,),
                      done.stdout[-2000:] + done.stderr[-2000:])
        return done

    def solve(self, file, *settings, ranks=1, status=0, **options):
        self.last = self.execute(self.command(file, *settings, ranks=ranks), status, **options)
        return self.summary()

    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def input_warnings(self):
        """Without that of a wide gap, which tells of the bound and not of the input."""
        return [text for text in self.summary()["warnings"] if not text.startswith("the gap")]

    def table(self, name):
        with open(self.output / name, newline="", encoding="utf-8") as file:
            return list(csv.reader(file))

    def column(self, name, file="sensors.csv"):
        head, *rows = self.table(file)
        return [float(row[head.index(name)]) for row in rows]

    def rows_without_times(self):
        return [row[:-1] for row in self.table("study.csv")]

    def snapshot(self):
        return {path: path.read_bytes() for path in self.output.rglob("*") if path.is_file()}

    def assert_close(self, value, expected, tolerance=1e-6):
        self.assertAlmostEqual(value / expected, 1, delta=tolerance)
