from harness import PROVE, ProgramTest, example


class Parallel(ProgramTest):
    def test_the_objective_does_not_depend_on_the_ranks(self):
        for ranks in (1, 2, 3):
            self.assert_close(self.solve(example("heat"), ranks=ranks)["objective"], 0.1619674482)
        for ranks in (1, 2):
            summary = self.solve(example("plate"), ranks=ranks)
            self.assert_close(summary["objective"], 0.004596597401)

    def test_refined_parts_with_boundary_data_fit_together(self):
        for name, settings in (
                ("plate", ("Boundary clamp/Temperature = y*t", "Boundary top/Temperature = x")),
                ("heat", ("Mesh/File = ../tests/data/as_saved/quadrilaterals.msh",
                          "Objective/Desired state = t*y", "Heat equation/Source = x"))):
            one, three = (self.solve(example(name), "Mesh/Refinements = 1", "Time/Steps = 8",
                                     *settings, ranks=ranks) for ranks in (1, 3))
            self.assertEqual(three["mesh"], one["mesh"])
            self.assert_close(three["objective"], one["objective"], 1e-8)

    def test_ranks_share_a_proof(self):
        for settings in (("Time/Steps = 60", "Constraints/List = u = 0 or v = 0"),
                         ("Time/Steps = 480", "Time/End time = 24")):
            one, three = (self.solve(example("heat"), PROVE, "Solver/Polish = false", *settings,
                                     "Output/VTK every = 0", ranks=ranks) for ranks in (1, 3))
            self.assertEqual((one["status"], three["status"]), ("optimal", "optimal"))
            self.assert_close(three["objective"], one["objective"])

    def test_a_study_has_the_same_rows_on_one_rank_and_on_three(self):
        for name, settings in (("paper_disjunctive", ()), ("paper_heat", ("Time/Steps = 16",))):
            tables = []
            for ranks in (1, 3):
                summary = self.solve(example(name), "Study/Starts = 4", *settings, ranks=ranks)
                tables.append(self.rows_without_times())
            self.assertEqual(tables[0], tables[1])
            self.assertEqual(len(tables[0]), 21)
            best = min(float(row[2]) for row in tables[0] if row[4] == "true")
            self.assert_close(summary["objective"], best)
            self.assertEqual(self.table("profile.csv")[0][:2], ["tau", "smoothed FB"])
