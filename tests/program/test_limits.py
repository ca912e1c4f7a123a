"""Limits on temperatures, prices and penalties, as a user meets them."""

from harness import PROVE, ROOT, ProgramTest, example

SQUARE = ROOT / "tests" / "data" / "sensors.prm"
ALL_TIMES = "Constraints/Enforced at = all times"
# Betts and Campbell's rod, on the wall's mesh.
ROD = ("Mesh/Scale = pi/100", "Time/End time = 5", "Time/Steps = 100",
       "Heat equation/Conductivity = 1", "Heat equation/Heat capacity = 1",
       "Boundary hot face/Temperature = 0", "Control left/Temperature of = cold face",
       "Control right/Temperature of = hot face", "Sensor clearance/Statistic = min",
       "Sensor clearance/Relative to = sin(x)*sin(pi*t/5) - 0.7", "Objective/Desired state = 0",
       "Objective/L2 weight = 1e-3", "Constraints/List = clearance >= 0")


def rules(more=""):
    return f"Constraints/List = u = 0 or v = 0; 0 <= u <= 8; 0 <= v <= 8; {more}"


HOT = rules("hottest <= 1.2")


class Limits(ProgramTest):
    def run_square(self, *settings, **options):
        return self.solve(SQUARE, "Output/VTK every = 0", *settings, **options)

    def readings(self, name):
        head, *rows = self.table("sensors.csv")
        return [float(row[head.index(name)]) for row in rows]

    def assert_holds_hottest(self):
        self.assertLess(max(self.readings("hottest")), 1.2 + 1e-4)

    def test_the_reference_values(self):
        for value, *settings in (
                (0.3038053, HOT), (0.3156292, rules("probe <= 1")),
                (0.3200549, rules("t < 1.9 or west >= 1.05")),
                (0.2347878, rules("-12 <= rate(u) <= 12")), (0.3028190, rules("rate(probe) <= 1")),
                (0.2614593, rules("integral(u + v) <= 11")),
                (0.2448904, rules("final(probe) >= 1.5")),
                (0.2496508, rules("probe <= 0.9 or u <= 0")),
                (0.3015968, "Penalty warm/List = probe <= 1", "Penalty warm/Weight = 10"),
                (0.5505580, "Control u/Price = 0.02*(1 + t)")):
            for proof, status in (((), "stationary"), ((PROVE,), "optimal")):
                with self.subTest(settings=settings, status=status):
                    summary = self.run_square(*settings, *proof)
                    self.assertEqual((summary["status"], summary["stationarity"]), (status, "S"))
                    self.assert_close(summary["objective"], value, 1e-3)
                    self.assert_close(sum(summary["terms"].values()), summary["objective"], 1e-9)
                    self.assertLess(summary["constraint_violation"], 1e-4)

    def test_a_rod_stays_above_a_bump(self):
        self.assert_close(self.solve(example("nafems_t3"), *ROD)["objective"], 0.23288, 1e-2)
        self.assertGreater(min(self.readings("clearance")), -7e-5)

    def test_the_battery_keeps_its_limits_to_a_millikelvin(self):
        summary = self.solve(example("battery"), PROVE)
        self.assertEqual((summary["status"], summary["warnings"]), ("optimal", []))
        hottest, coldest, pack = map(self.readings, ("hottest", "coldest", "pack"))
        self.assertAlmostEqual(max(hottest), 45, delta=1e-3)
        self.assertAlmostEqual(min(coldest[25:]), 15, delta=1e-3)
        self.assertAlmostEqual(max(a - b for a, b in zip(hottest, coldest)), 12, delta=1e-3)
        self.assertLess(max(b - a for a, b in zip(pack, pack[1:])), 2 + 1e-3)
        self.assert_close(summary["terms"]["price heater"],
                          summary["controls"]["heater"]["energy"] / 3600, 1e-9)
        report = (self.output / "report.html").read_text()
        self.assertIn("<title>hottest - coldest &#60;= 12</title>", report)
        self.assertIn("One unit more gains", report)

    def test_the_gain_of_a_limit_is_what_easing_it_brings(self):
        for text, level in (("hottest <= {}", 1.2), ("v <= {}", 2.5), ("integral(u + v) <= {}", 11),
                            ("probe <= {} or u <= 0", 0.9), ("final(probe) = {}", 1.5)):
            summary = self.run_square(rules(text.format(level)), PROVE)
            limit = summary["limits"][-1]
            eased = self.run_square(rules(text.format(level + 0.005)), PROVE)
            self.assert_close(abs(summary["objective"] - eased["objective"]) / 0.005,
                              limit["gain"], 0.05)
            self.assertTrue(limit["active"])

    def test_an_excess_between_nodes_is_reported_or_removed(self):
        def finer_peak():
            (self.folder / "w.csv").write_text((self.output / "controls.csv").read_text())
            self.execute(self.command(SQUARE, "Time/Steps = 1024", "Output/VTK every = 0")
                         + ["--simulate", "w.csv"])
            return max(self.readings("hottest")) - 1.2
        summary = self.run_square(HOT)
        self.assertIn("'hottest <= 1.2' is broken", "".join(summary["warnings"]))
        self.assert_close(summary["violation_between_nodes"], finer_peak(), 0.1)
        for limit in ("hottest <= 1.2", "hottest <= 1.2 or u + v <= -1 + 2*(t > 9)"):
            self.assertEqual(self.run_square(rules(limit), ALL_TIMES)["warnings"], [])
            self.assertAlmostEqual(finer_peak(), 0, delta=1.2e-3)

    def test_methods_studies_and_ranks_keep_a_limit(self):
        serial = self.run_square(HOT, PROVE)
        parallel = self.run_square(HOT, PROVE, ranks=2)
        self.assert_holds_hottest()
        self.assertEqual(parallel["status"], "optimal")
        self.assert_close(parallel["objective"], serial["objective"], 1e-4)
        for method in ("smoothed FB", "offset KS", "direct KS", "Scholtes SC", "Scholtes CC"):
            self.run_square(HOT, "Solver/Polish = false", f"Solver/Method = {method}")
            self.assert_holds_hottest()
        rows = []
        for ranks in (1, 2):
            self.run_square(HOT, "Study/Starts = 2", "Study/Methods = smoothed FB",
                            "Time/Steps = 8", "Penalty p/List = coldest >= t/8", ranks=ranks)
            self.assert_holds_hottest()
            rows.append(self.rows_without_times())
        self.assertEqual(*rows)

    def test_a_long_horizon_keeps_a_limit(self):
        summary = self.run_square(HOT, "Time/Steps = 1000")
        self.assert_holds_hottest()
        self.assertLess(summary["objective"], 0.408)
        self.assertEqual(summary["stationarity"], "S")

    def test_a_simulation_reports_prices_penalties_and_excesses(self):
        (self.folder / "w.csv").write_text("t,u,v\n0,2,0\n4,2,0\n")
        self.execute(self.command(SQUARE, rules("integral(u) <= 5; probe <= 0.1"),
                                  "Control u/Price = t > 1.1", "Penalty p/List = u <= t/2",
                                  "Penalty p/Weight = 3") + ["--simulate", "w.csv"])
        summary = self.summary()
        self.assert_close(summary["terms"]["price u"], 2 * 2.9)
        self.assert_close(summary["terms"]["penalty p"], 1.5 * (16 / 3 + 1 / 96))
        self.assert_close(summary["constraint_violation"], 3)
        excesses = {limit["constraint"]: limit["excess"] for limit in summary["limits"]}
        self.assert_close(excesses["probe <= 0.1"], max(self.readings("probe")) - 0.1)

    def test_a_conflict_is_named_with_its_times(self):
        summary = self.solve(example("battery"), "Constants/charge_start = 600", status=1)
        self.assertEqual(summary["status"], "infeasible")
        self.assertEqual({part["constraint"]: part["times"] for part in summary["conflict"]},
                         {"0 <= heater <= 300": [0, 540], "0 <= cooler <= 200": [0, 540],
                          "t < charge_start or coldest >= 15": [600, 600]})
        self.assertRegex(self.last.stdout, r"battery.prm:\d+: t < charge_start .* at t = 10 min\n")
        self.assertIn("Penalty", summary["message"])
        summary = self.run_square(rules("probe <= 9; t < 3 or u >= 1; t < 2 or t > 3.1 or v >= 1"),
                                  status=1)
        self.assertEqual([part["times"] for part in summary["conflict"]], [[3, 3]] * 3)

    def test_an_algebraic_problem_names_its_conflict_and_takes_a_penalty(self):
        toy = example("toy_m_stationary")
        summary = self.solve(toy, "Constraints/List = x1 <= 9; x1 <= 0 or x2 <= 0; x1 + x2 <= 50; "
                             "x1 >= 1; x2 - x1 >= 0", status=1)
        self.assertEqual([part["constraint"] for part in summary["conflict"]],
                         ["x1 <= 0 or x2 <= 0", "x1 >= 1", "x2 - x1 >= 0"])
        summary = self.solve(toy, "Objective/Minimize = x1^2 + x2^2", "Penalty p/Weight = 2", PROVE,
                             "Penalty p/List = x1 >= 1; x2 = 3")
        self.assert_close(summary["objective"], 1 + 4.5)
        self.assertEqual(summary["variables"], {"x1": 0, "x2": 1.5})

    def test_a_control_may_still_be_called_rate(self):
        summary = self.solve(example("heat"), "Control rate/Region = left", "Time/Steps = 6",
                             "Constraints/List = rate(rate) = 1; initial(rate) = 2; rate <= 9")
        self.assert_close(summary["controls"]["rate"]["max"], 8)

    def test_mistakes_name_their_line_and_a_remedy(self):
        file = self.folder / "bad.prm"
        for mistake, cause, remedy in (
                ("hottest >= 1", "limits the max 'hottest' from below", "can only be held down"),
                ("u <= 0 or (1 - t)*coldest >= 0", "limits the min 'coldest' from above", "Point"),
                ("rate(hottest) <= 1", "not convex", "takes the rate of the max"),
                ("u*probe <= 1", "nonlinear", "one factor of a product must be known"),
                ("probe < 1", "strict inequality", "Write '<='"),
                ("rate(rate(u)) <= 1", "inside each other", "Apply one of them"),
                ("probe <= 1/(t - 1)", "not finite at t = 1", "division by zero")):
            file.write_text(f"include {SQUARE}\nsubsection Constraints\nset List = u >= 0; \\\n"
                            f"{mistake}\nend\n")
            message = self.execute(self.command(file), 2).stderr
            for words in ("bad.prm:4", cause, remedy):
                self.assertIn(words, message)
        self.assertIn("cannot hold the choice", self.execute(
            self.command(SQUARE, "Penalty p/List = u <= 0 or probe <= 1"), 2).stderr)
        self.assertFalse(self.output.exists())
