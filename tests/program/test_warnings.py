from harness import ROOT, ProgramTest, example

QUIET = (example("heat"), "Constraints/List =", "Time/Steps = 24", "Output/VTK every = 0")
KELVIN = "Objective/Desired state = 300 + t"


class Warnings(ProgramTest):
    def warnings(self, *settings):
        warnings = self.solve(*QUIET, *settings)["warnings"]
        for warning in warnings:
            self.assertIn(warning, self.last.stderr)
        return "\n".join(warning for warning in warnings
                         if "beside a Desired" not in warning and "time error" not in warning)

    def test_the_examples_draw_none_but_the_papers_own(self):
        for file in (ROOT / "parameters").glob("*.prm"):
            if not file.stem.startswith("paper_") and file.stem != "heat":
                with self.subTest(file.stem):
                    self.solve(file)
                    self.assertEqual(self.input_warnings(), [])

    def test_watts_that_a_coarse_mesh_loses(self):
        self.assertIn("only 80% for 'u'", self.warnings("Control u/Gain = 1/(2*1.25)"))
        self.assertEqual(self.warnings("Control u/Gain = 1/(2*1)"), "")

    def test_data_that_the_time_grid_misses(self):
        pulse = "exp(-((t - 3.1)/0.01)^2)"
        (self.folder / "u.csv").write_text("t,u\n0,1\n3.05,1\n3.1,90\n3.15,1\n6,1\n")
        for name, value in (("Heat equation/Source", f"x*{pulse}"),
                            ("Objective/Desired state", "sin(8*pi*t)"),
                            ("Control u/Desired", "u.csv"),
                            ("Constraints/List", f"u <= 1 - {pulse}")):
            self.assertIn(f"the time grid misses much of '{name}'",
                          self.warnings(f"{name} = {value}"))
        self.assertEqual(self.warnings("Heat equation/Source = t < 3 ? 1 + sin(t) : 0"), "")

    def test_data_that_the_mesh_misses(self):
        spot = "Heat equation/Source = exp(-((x - 0.31)^2 + (y - 0.13)^2)/{}^2)"
        self.assertIn("the mesh misses much of 'Heat equation/Source'",
                      self.warnings(spot.format(0.02)))
        self.assertEqual(self.warnings(spot.format(0.3)), "")

    def test_controls_that_are_not_unique(self):
        free = ("Objective/L2 weight = 0", "Objective/H1 weight = 0")
        self.assertIn("zigzag", self.warnings(*free))
        self.assertEqual(self.warnings(*free, "Constraints/List = u = 1; u + v = t"), "")
        self.assertIn("just what others do", self.warnings(free[0], "Control v/Region = left"))
        self.assertEqual(self.warnings(free[0]), "")

    def test_a_temperature_that_is_left_at_zero_kelvin(self):
        self.assertIn("'Heat equation/Initial state' is left at 0", self.warnings(KELVIN))
        self.assertEqual(self.warnings(KELVIN, "Heat equation/Initial state = 0"), "")
        self.assertEqual(self.warnings("Objective/Desired state = 20"), "")
        self.assertIn("'Boundary wall/Temperature' is left at 0",
                      self.warnings("Heat equation/Initial state = 293",
                                    "Boundary wall/Type = convective",
                                    "Boundary wall/Transfer coefficient = 1"))

    def test_a_capital_t_that_is_read_as_the_time(self):
        for settings in (["Heat equation/Source = 0.01*T"], ["Control u/Price = T"],
                         ["Constraints/List = u <= T"],
                         ["Sensor T/Point = 0, 0", "Boundary wall/Flux = -T"]):
            self.assertIn("'T' is read as the time", self.warnings(*settings))
        self.assertEqual(self.warnings("Sensor T/Point = 0, 0", "Constraints/List = T <= 9"), "")
        self.assertEqual(self.warnings("Constants/T = 2", "Heat equation/Source = T"), "")

    def test_an_objective_on_the_controls_alone_names_the_state_weight(self):
        self.assertIn("'State weight = 0'",
                      self.warnings("Control u/Desired =", "Control v/Desired ="))

    def test_the_rate_of_a_max_is_refused_for_what_it_is(self):
        command = self.command(*QUIET, "Sensor hot/Statistic = max",
                               "Constraints/List = rate(hot) <= 1")
        self.assertIn("takes the rate of the max 'hot'", self.execute(command, 2).stderr)
