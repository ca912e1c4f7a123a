"""What a result tells beside its objective: peaks, spots, energies, prices and tables."""

import math

import rod
from harness import ProgramTest, example

WALL = ("Problem = heat control", "Mesh/File = rod.msh", "Output/VTK every = 0")


class AtAGlance(ProgramTest):
    def wall(self, *settings, **options):
        (self.folder / "rod.msh").write_text(rod.MESH)
        (self.folder / "empty.prm").write_text("")
        return self.solve("empty.prm", *WALL, *settings, **options)

    def test_peaks_between_the_nodes(self):
        # A shot of 8 s in each step brings 40 K, which the sink takes out again.
        summary = self.wall("Time/End time = 120", "Time/Steps = 3", "Sensor all/Statistic = max",
                            "Heat equation/Initial state = 140",
                            "Heat equation/Source = 5*(mod(t, 40) < 8) - 1")
        sensor = summary["sensors"]["all"]
        self.assertAlmostEqual(sensor["max"], 140, delta=0.05)
        self.assertAlmostEqual(sensor["peak"], 172, delta=0.05)
        self.assertAlmostEqual(sensor["trough"], 140, delta=0.05)
        self.assertAlmostEqual(sensor["spot"]["time"] % 40, 8, delta=0.1)
        self.assertRegex(self.last.stdout, r"stays between \S+ and 17(2|1.9)")
        self.assertEqual(summary["warnings"], [])

    def test_a_quench_has_no_peak_that_only_the_elements_make(self):
        summary = self.wall("Time/End time = 2", "Time/Steps = 4", "Sensor all/Statistic = max",
                            "Heat equation/Initial state = 800", "Boundary 3/Type = fixed",
                            "Boundary 3/Temperature = 10")
        self.assertEqual(summary["sensors"]["all"]["peak"], 800)
        self.assertEqual((summary["hot_spot"]["time"], summary["hot_spot"]["point"]), (2, [1]))

    def test_the_spots_are_the_same_on_two_ranks(self):
        bump = "Heat equation/Source = exp(-30*((x - {})^2 + (y - {})^2))"
        for ranks in (1, 2):
            summary = self.solve(example("heat"), bump.format(-0.5, 0.4), "Time/End time = 0.1",
                                 "Time/Steps = 4", "Control u/Desired = 0", "Control v/Desired = 0",
                                 "Constraints/List = u = 0; v = 0", ranks=ranks)
            self.assertLess(math.dist(summary["hot_spot"]["point"], (-0.5, 0.4)), 0.15)
            self.assertLess(math.dist(summary["cold_spot"]["point"], (1, -1)), 0.3)
            self.assertEqual(summary["hot_spot"]["time"], 0.1)

    def test_the_energy_of_a_temperature_is_the_heat_through_its_faces(self):
        # The rest is insulated and has no source, so the body stores all of it.
        for kind in ("convective", "fixed"):
            for scheme, tolerance in (("resolved", 1e-6), ("Crank-Nicolson", 5e-3)):
                summary = self.wall(
                    "Time/End time = 2", "Time/Steps = 40", f"Time/Scheme = {scheme}",
                    f"Boundary 3/Type = {kind}", "Boundary 3/Transfer coefficient = 3",
                    "Boundary 3/Temperature = t", "Heat equation/Heat capacity = 5",
                    "Control air/Temperature of = 3", "Control air/Gain = 2",
                    "Sensor mean/Desired = 4*t", "Constraints/List = air = 3*t")
                self.assert_close(summary["controls"]["air"]["energy"],
                                  5 * summary["sensors"]["mean"]["final"], tolerance)

    def test_the_report_opens_in_plain_words_and_shows_prices_and_tables(self):
        self.wall("Time/End time = 7200", "Time/Steps = 2", "Control u/Region = all",
                  "Table tariff/Rows = 00:00, 2; 01:00, -1", "Table tariff/Interpolation = steps",
                  "Control u/Price = tariff", "Control u/Levels = 0, 1")
        page = (self.output / "report.html").read_text()
        self.assertRegex(page, r"</h1>\n<p>Found a schedule that keeps all constraints. "
                               r"Its objective is -3600")
        self.assertIn("Price of u", page)
        self.assertIn("Its 2 rows run from t = 0 min to 60 min", page)

    def test_tables_share_one_start_date_and_the_check_says_so(self):
        (self.folder / "air.csv").write_text(
            "y;m;d;h;site;C\n" + "".join(f"2026;7;1;{h};{site};{h + k},5\n" for h in range(9)
                                         for k, site in enumerate(("roof", "yard"))))
        settings = ("Time/End time = 7200", "Time/Steps = 2", "Time/Start date = 2026-07-01 03:00Z",
                    "Table air/File = air.csv", "Table air/Time column = y, m, d, h",
                    "Table air/Where = site = yard", "Table air/Time zone = Europe/Berlin",
                    "Table air/Decimal mark = comma", "Sensor air_less/Relative to = -air")
        self.assertEqual(self.wall(*settings)["sensors"]["air_less"]["min"], 6.5)
        done = self.execute(self.command("empty.prm", *WALL, *settings) + ["--check"])
        self.assertIn("t = 0 is 2026-07-01 03:00 UTC", done.stdout)
        self.assertIn("the values in 'C' where 'site' is 'yard'", done.stdout)
        for wrong in ("Time/Start date = 01/02/2026", "Table air/Time zone = Mars",
                      "Table air/Where = yard", "Table air/Time format = iso",
                      "Table air/Rows = 0, 1; 1, 2", "Table air/Lines = 0"):
            done = self.execute(self.command("empty.prm", *WALL, *settings, wrong), 2)
            self.assertIn(wrong.split(" =")[0], done.stderr)
