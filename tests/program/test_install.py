import shutil
from pathlib import Path

from harness import ORCON, ROOT, ProgramTest


class Install(ProgramTest):
    def test_the_installed_program_and_library_work_outside_the_checkout(self):
        prefix = self.folder / "prefix"
        shared = prefix / "share" / "orcon"
        self.execute(["cmake", "--install", Path(ORCON).parent, "--prefix", prefix])

        self.execute([prefix / "bin" / "orcon", shared / "parameters" / "heat.prm", "-o", "out"])
        self.assert_close(self.summary()["objective"], 0.1619674482)

        self.execute(["cmake", "-S", shared / "examples" / "nearest_point", "-B", "example",
                      "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}"])
        self.execute(["cmake", "--build", "example"])
        self.assertEqual(self.execute([self.folder / "example" / "nearest_point"]).stdout,
                         "stationary (S): f = 16 at 0.6 0.8\n")

        shutil.copy(ROOT / "tests" / "data" / "release_906c24f" / "program.cc",
                    shared / "examples" / "nearest_point" / "nearest_point.cc")
        self.execute(["cmake", "--build", "example"])
        self.assertEqual(self.execute([self.folder / "example" / "nearest_point"]).stdout,
                         "direct KS optimal 1 1 S 1\n")
