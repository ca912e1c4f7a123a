"""Real problems. The best known values come from an independent implementation in NumPy."""

from harness import PROVE, ProgramTest, ROOT, at_nodes, example

NO_FRAMES = "Output/VTK every = 0"
ALL_TIMES = "Constraints/Enforced at = all times"
PROBLEMS = ROOT / "benchmarks" / "problems"


class Schedules(ProgramTest):
    def controls(self):
        return [[float(value) for value in row[1:]] for row in self.table("controls.csv")[1:]]

    def test_the_default_run_is_near_the_best_known_value_or_below_it(self):
        for file, settings, best in (
                (at_nodes("switching"), (), 0.19370473),
                (at_nodes("switching"), ("Time/Steps = 100",), 0.22032781),
                (at_nodes("switching"), ("Time/Steps = 400",), 0.23894247),
                (at_nodes("zones"), (), 0.08282093),
                (example("furnace"), (), 1491.036185),
                (example("furnace"), ("Time/Steps = 480",), 1465.308574),
                (PROBLEMS / "long_conflicts.prm", (), 0.2835967566),
                (at_nodes("platen"), (), 7.520571),
                (at_nodes("platen"), (ALL_TIMES,), 40.64041),
                (at_nodes("pcr"), (), 0.006326858),
                (at_nodes("pcr"), ("Objective/L2 weight = 0", "Objective/H1 weight = 0"),
                 0.006326858)):
            with self.subTest(file=file.name, settings=settings):
                summary = self.solve(file, NO_FRAMES, *settings)
                self.assertLess(summary["objective"], 1.002 * best)
                self.assertLess(summary["reduction"]["relative_error"], 1e-8)
                self.assertEqual(summary["stationarity"], "S")
                self.assertFalse(summary["cut_short"])

    def test_every_wording_gives_the_same_schedule_and_it_keeps_the_rule(self):
        bounds = "".join(f"0 <= h{k} <= 500; " for k in range(1, 7))
        counted = f"Constraints/List = {bounds} at most 4 of (h1, h2, h3, h4, h5, h6)"
        values = []
        for file, settings in ((at_nodes("platen"), ()), (at_nodes("platen"), (counted,)),
                               (PROBLEMS / "two_are_off.prm", ())):
            summary = self.solve(file, NO_FRAMES, ALL_TIMES, *settings)
            values.append(summary["objective"])
            self.assertEqual(summary["or_violation_between_nodes"], 0)
            rows = self.controls()
            for before, after in zip(rows, rows[1:]):
                self.assertLessEqual(sum(a != 0 or b != 0 for a, b in zip(before, after)), 4)
                self.assertTrue(all(0 <= power <= 500 for power in after))
        self.assert_close(max(values), min(values), 1e-8)

    def test_a_run_repeats_itself_and_ranks_end_near_it(self):
        first = self.solve(at_nodes("zones"), NO_FRAMES)
        schedule = self.controls()
        self.solve(at_nodes("zones"), NO_FRAMES)
        self.assertEqual(self.controls(), schedule)
        self.assert_close(self.solve(at_nodes("zones"), NO_FRAMES, ranks=2)["objective"],
                          first["objective"], 2e-3)

    def test_more_effort_does_no_worse_and_little_effort_still_gives_a_schedule(self):
        little, default, more = (
            self.solve(at_nodes("zones"), NO_FRAMES, f"Solver/Effort = {effort}")["objective"]
            for effort in (1e-3, 1, 3))
        self.assertGreater(little, default)
        self.assertLessEqual(more, default * (1 + 1e-8))

    def test_switching_is_proven(self):
        for ranks in (1, 2):
            summary = self.solve(at_nodes("switching"), NO_FRAMES, PROVE, ranks=ranks)
            self.assertEqual(summary["status"], "optimal")
            self.assert_close(summary["lower_bound"], 0.19370473, 2e-6)
