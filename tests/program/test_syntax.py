"""Files as other programs write and read them."""

from harness import ROOT, ProgramTest, example

START = """set Problem = algebraic
subsection Variables
  set Names = x, y
end
subsection Objective
  set Minimize = (x - 1)^4 + (y - 2)^4
end
"""


class Syntax(ProgramTest):
    def file_with(self, lines):
        file = self.folder / "a.prm"
        file.write_text(f"{START}subsection Constraints\n{lines}\nend\n")
        return file

    def test_comments_and_continued_lines(self):
        for lines, objective, warns in (
                ("set List = x <= 0; \\\n# y <= 0", 1, False),
                ("set List = x <= 0\n# set List = x <= -1; \\\n y <= 0; \\\n y >= 9", 1, False),
                ("set List = x <= -1\\\n  0", 11**4, False),
                ("set List = x <= -9 or\\\n  y <= 1", 1, False),
                ("set List = x <= 0; \\\n# x <= -1; \\\n y <= 0", 17, True),
                ("# off \\\nset List = y <= 0", 16, True)):
            with self.subTest(lines):
                summary = self.solve(self.file_with(lines))
                self.assert_close(summary["objective"], objective)
                self.assertEqual(any("deal.II" in text for text in summary["warnings"]), warns)

    def test_tables_with_wrapped_cells_or_a_commented_header(self):
        def objective(text, control="u"):
            (self.folder / "u.csv").write_text(text)
            file = self.folder / "a.prm"
            file.write_text(example("heat").read_text().replace("..", str(ROOT))
                            .replace("Control u", f"Control {control}"))
            return self.solve(file, f"Control {control}/Desired = u.csv", "Constraints/List =",
                              "Time/Steps = 12")["objective"]

        expected = objective("t,u\n0,1\n6,9\n")
        for text in ('"u\n(W)","time\n(s)"\n1,0\n9,6\n', "# u,t\n1,0\n9,6\n",
                     't,u,note\n0,1,"was:\n3,99,"\n6,9,done\n',
                     't,u,note\n0,1,a 2" pipe\n6,9,a 3" pipe\n'):
            self.assert_close(objective(text), expected, 1e-12)
        self.assert_close(objective("t,v,'+u\n0,5,1\n6,5,9\n", "+u"), expected, 1e-12)
        self.assertEqual(self.table("controls.csv")[0], ["t", "'+u", "v"])

    def test_a_study_takes_a_huge_bound_for_none(self):
        file = self.file_with("set List = x <= 0 or y <= 0; -1e20 <= x <= 1e20; y >= -1e19")
        self.assert_close(self.solve(file, "Study/Starts = 2")["objective"], 1)

    def test_an_ipopt_option_works_or_is_refused(self):
        file = self.file_with("set List = x <= 0 or y <= 0")
        summary = self.solve(file, "Solver/Ipopt options = warm_start_init_point = yes")
        self.assert_close(summary["objective"], 1)
        for option in ("replace_bounds yes", "linear_solver ma97", "option_file_name a.opt",
                       "skip_finalize_solution_call yes", "warm_start_same_structure yes"):
            done = self.execute(self.command(file, f"Solver/Ipopt options = {option}"), status=2)
            self.assertEqual(done.stderr.count("orcon: error:"), 1)
        (self.folder / "log").write_text("kept")
        self.execute([*self.command(file, "Solver/Ipopt options = output_file log"), "--check"])
        self.assertEqual((self.folder / "log").read_text(), "kept")
