from harness import ORCON, PROVE, ROOT, ProgramTest, example


class Results(ProgramTest):
    def test_every_example_passes_the_check_and_nothing_is_written(self):
        for file in (ROOT / "parameters").glob("*.prm"):
            with self.subTest(file.name):
                done = self.execute([ORCON, file, "--check"])
                self.assertIn("The input is valid", done.stdout)
                self.assertEqual(done.stderr.count("warning"),
                                 file.read_text().count("watts go missing"))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_manual_holds_the_programs_own_parameter_reference(self):
        self.assertEqual(self.execute([ORCON, "--parameters"]).stdout,
                         (ROOT / "doc" / "parameters.md").read_text())

    def test_heat_writes_its_files_to_the_default_folder(self):
        log = self.execute([ORCON, example("heat")]).stdout
        self.assertNotRegex(log, r"[\x00-\x09\x0b-\x1f]")
        self.output = self.folder / "output" / "heat"
        summary = self.summary()
        self.assert_close(summary["objective"], 0.1619674482)
        self.assertEqual(
            [summary[key] for key in ("format", "status", "stationarity", "mesh")],
            [1, "stationary", "S", {"vertices": 526, "cells": 970}])
        self.assert_close(summary["lower_bound"], 0.1619674482)
        self.assertLess(summary["gap"], 1e-6)
        self.assertGreater(summary["or_violation_between_nodes"], 1)
        header, *rows = self.table("controls.csv")
        self.assertEqual(header, ["t", "u", "v"])
        self.assertEqual([k for k, row in enumerate(rows) if row[1] == "0"], list(range(48, 60)))
        self.assertEqual([k for k, row in enumerate(rows) if row[2] == "0"], [*range(16, 48), 60])

    def test_the_written_parameters_repeat_the_run_from_anywhere(self):
        for name, setting in (("plate", "Time/Steps = 10"), ("disjunctive", "Variables/Start = 1")):
            first = self.solve(example(name), setting)
            copy = self.folder / "copy.prm"
            copy.write_text((self.output / "parameters.prm").read_text())
            again = self.solve(copy)
            self.assertEqual(again["objective"], first["objective"])
            self.assertEqual(again["warnings"], first["warnings"])
            self.assertEqual((self.output / "parameters.prm").read_text(), copy.read_text())

    def test_every_method_solves_the_small_problems(self):
        for method in ("smoothed FB", "offset KS", "direct KS", "Scholtes SC", "Scholtes CC"):
            for name, minimum in (("disjunctive", 9), ("gap_domain", 6.052)):
                with self.subTest(method=method, name=name):
                    summary = self.solve(example(name), f"Solver/Method = {method}")
                    self.assert_close(summary["objective"], minimum, 1e-9)

    def test_the_gap_domain_is_proven(self):
        summary = self.solve(example("gap_domain"), PROVE)
        self.assertEqual(summary["status"], "optimal")
        self.assert_close(summary["lower_bound"], 6.052)
        self.assertEqual(list(summary["variables"].values()).count(1), 16)

    def test_an_infeasible_problem_says_why_and_keeps_the_earlier_result(self):
        self.solve(example("plate"))
        controls = (self.output / "controls.csv").read_bytes()
        impossible = "Constraints/List = west >= 0 or east >= 0; west <= -1; east <= -1"
        for _ in range(2):
            summary = self.solve(example("plate"), impossible, status=1)
        self.assertEqual(summary["status"], "infeasible")
        self.assertIn("no schedule keeps all constraints", summary["message"])
        self.assertFalse((self.output / "controls.csv").exists())
        self.assertEqual((self.output / "earlier" / "controls.csv").read_bytes(), controls)

    def test_an_inexact_reduced_model_draws_a_warning_and_proves_nothing(self):
        self.solve(example("plate"), "Reduction/Tolerance = 1e-18")
        self.assertIn("disagrees with the full simulation", self.last.stderr)
        summary = self.solve(example("plate"), "Reduction/Tolerance = 0.5", PROVE)
        self.assertLess(summary["reduction"]["relative_error"], 0.5)
        self.assertEqual(summary["status"], "stationary")

    def test_a_stray_ipopt_option_file_is_ignored(self):
        (self.folder / "ipopt.opt").write_text("max_iter 0\nprint_level 5\n")
        self.assert_close(self.solve(example("disjunctive"))["objective"], 9)
        self.assertNotIn("Ipopt", self.last.stdout)
