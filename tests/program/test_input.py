import math
import os
import shutil

from harness import ORCON, ROOT, ProgramTest, example


class Input(ProgramTest):
    def refusal(self, file, *settings, ranks=1):
        message = self.execute(self.command(file, *settings, ranks=ranks), status=2).stderr
        self.assertEqual(message.count("orcon: error:"), 1, message)
        self.assertNotIn("violated condition", message)
        self.assertFalse(self.output.exists())
        return message

    def test_files_give_the_same_result_however_they_were_saved(self):
        mesh = (ROOT / "meshes" / "two_halves.msh").read_text().replace("left", "c\u00f4t\u00e9 a")
        (self.folder / "part.msh").write_text(mesh, encoding="utf-8")
        parameters = (example("heat").read_text().replace("../meshes/two_halves", "part")
                      .replace("left", "c\u00f4t\u00e9 a").replace("120", "16")
                      .replace("-20*sin(pi*t/3)", "u.csv").replace("= 10*", "= - -10*"))
        table = "t,u\n" + "".join(f"{k * 6 / 16},{-20 * math.sin(math.pi * k / 8)}\n"
                                  for k in range(17))
        savers = {
            "byte-order mark": lambda text: text.encode("utf-8-sig"),
            "UTF-16": lambda text: text.encode("utf-16"),
            "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
            "Windows-1252": lambda text: text.encode("cp1252"),
            "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
            "tabs": lambda text: text.replace(" ", "\t").encode(),
            "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
            "typographic minus": lambda text: text.replace("-", "\u2212").encode(),
            "upper case": lambda text: (text.upper().replace("PART.MSH", "part.msh")
                                        .replace("U.CSV", "u.csv").encode()),
            "no final newline": lambda text: text.rstrip().encode(),
        }
        for name, save in savers.items():
            with self.subTest(name):
                (self.folder / "a.prm").write_bytes(save(parameters))
                (self.folder / "u.csv").write_bytes(save(table))
                self.assert_close(self.solve(self.folder / "a.prm")["objective"], 0.06747183602)

    def test_the_locale_changes_nothing(self):
        self.execute(["localedef", "-i", "de_DE", "-f", "UTF-8", str(self.folder / "de_DE.UTF-8")])
        for locale in ("de_DE.UTF-8", "xx_XX.missing"):
            environment = dict(os.environ, LOCPATH=str(self.folder), LC_ALL=locale)
            summary = self.solve(example("heat"), "Time/Steps = 16", env=environment)
            self.assert_close(summary["objective"], 0.06747183602)
            self.assertEqual(self.table("controls.csv")[2][0], "0.375")

    def test_a_mistake_gets_one_message_on_any_number_of_ranks(self):
        text = example("heat").read_text().replace("../meshes", str(ROOT / "meshes"))
        file = self.folder / "a.prm"
        for old, new, message in (
                ("two_halves", "missing", "a.prm:6: cannot read"),
                ("set Steps", "set Step", "a.prm:11: unknown parameter 'Step'"),
                ("= left", "= west", "a.prm:15: the mesh has no region 'west'"),
                ("= 120", "= many", "a.prm:11: 'Time/Steps' must be a number"),
                ("t/3)", "t/3", "a.prm:17: this bracket is never closed"),
                ("= 0.1", "= sqrt(y + 0.5)", "a.prm:16: 'Control u/Gain' is not finite at")):
            file.write_text(text.replace(old, new, 1))
            for ranks in (1, 2):
                self.assertIn(message, self.refusal(file, ranks=ranks))

    def test_a_bad_command_line_is_explained(self):
        self.assertIn("No such file", self.refusal("missing.prm"))
        self.assertIn("directory", self.refusal(self.folder))
        self.assertIn("Did you mean '--quiet'", self.execute([ORCON, "a", "--quite"], 2).stderr)
        self.assertIn("Usage", self.execute([ORCON], 2).stderr)

    def test_what_cannot_fit_in_memory_is_refused(self):
        self.assertIn("GB of memory", self.refusal(example("plate"), "Mesh/Refinements = 12"))

    def test_neither_a_script_nor_an_option_file_is_run(self):
        witness = self.folder / "witness"
        script = f'SystemCall "touch {witness}";\n'
        (self.folder / "script.msh").write_text(script)
        self.assertIn("not a Gmsh mesh", self.refusal(example("heat"), "Mesh/File = script.msh"))
        shutil.copy(ROOT / "meshes" / "two_halves.msh", self.folder / "part.msh")
        (self.folder / "part.msh.opt").write_text(script)
        self.solve(example("heat"), "Mesh/File = part.msh")
        self.assertFalse(witness.exists())

    def test_other_formats_and_orders_from_gmsh_give_the_same_result(self):
        def objective(*options):
            self.execute(["gmsh", "-3", ROOT / "meshes" / "plate.geo", "-o", "p.msh", *options])
            return self.solve(example("plate"), "Mesh/File = p.msh")["objective"]

        plain = objective()
        for options in (("-format", "msh22", "-bin"), ("-order", "3"), ("-part", "3", "-bin")):
            self.assert_close(objective(*options), plain)
