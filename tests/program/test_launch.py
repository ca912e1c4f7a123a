"""Runs in surroundings where MPI lacks something."""

import os
import subprocess
import sys

from harness import ORCON, ROOT, ProgramTest, example

SLURM_STEP = {"SLURM_JOBID": "1", "SLURM_JOB_ID": "1", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0",
              "SLURM_NODELIST": "node", "SLURM_PROCID": "0", "SLURM_NTASKS": "1"}
TWO_RANKS = [os.environ.get("MPIEXEC", "mpirun"), "-n", "2"]


class Launch(ProgramTest):
    def test_a_serial_run_needs_no_launcher_and_no_temporary_folder(self):
        scratch = self.folder / "tmp"
        scratch.mkdir()
        os.utime(scratch, (0, 0))
        (self.folder / "petscrc").write_text("-version\n-help\n")
        for more in ({"TMPDIR": str(scratch)}, {"TMPDIR": "/dev/null/none"}, SLURM_STEP):
            summary = self.solve(example("heat"), env=dict(os.environ, PATH="", **more))
            self.assert_close(summary["objective"], 0.1619674482)
            self.assertNotIn("petsc", self.last.stdout.lower())
        self.assertEqual(scratch.stat().st_mtime, 0)

    def test_help_needs_no_mpi(self):
        many = dict(os.environ, **dict(SLURM_STEP, SLURM_NTASKS="4"), ORCON_ALONE="0")
        self.assertIn("Usage", self.execute([ORCON, "--help"], env=many).stdout)
        many["SLURM_PROCID"] = "3"
        self.assertEqual(self.execute([ORCON, "--help"], env=many).stdout, "")

    def test_serial_runs_side_by_side(self):
        command = [ORCON, example("gap_domain"), "--quiet", "-o"]
        runs = [subprocess.Popen([*command, self.folder / str(k)]) for k in range(6)]
        self.assertEqual([run.wait(300) for run in runs], [0] * 6)

    def test_a_study_needs_no_one_sided_transport(self):
        network = dict(os.environ, OMPI_MCA_btl="self,tcp", OMPI_MCA_btl_tcp_if_include="lo",
                       OMPI_MCA_osc="^sm,ucx,pt2pt")
        summary = self.solve(example("paper_disjunctive"), "Study/Starts = 4", ranks=2, env=network)
        self.assertEqual(summary["study"], {"rows": 20, "complete": True})

    def test_the_program_shares_its_variables_with_a_deal_ii_that_it_does_not_link(self):
        self.assertNotIn("deal", self.execute(["ldd", ORCON]).stdout)
        self.assertNotIn("_COPY", self.execute(["readelf", "--relocs", "--wide", ORCON]).stdout)

    def test_the_child_of_a_rank_works_alone(self):
        script = f"""import os, shutil, subprocess
name = "model" + os.environ["OMPI_COMM_WORLD_RANK"]
shutil.copy("{ROOT}/benchmarks/problems/tiny.nl", name + ".nl")
assert subprocess.check_output(["{ORCON}", "-v"])
subprocess.run(f"{ORCON} {{name}} -AMPL; true", shell=True, check=True)
subprocess.run(["{ORCON}", "{example('heat')}", "--output", name], check=True)"""
        self.execute([*TWO_RANKS, sys.executable, "-c", script])
        self.assertEqual(len(list(self.folder.glob("model?.sol"))), 2)
        self.assertEqual(len(list(self.folder.glob("model?/solution.pvd"))), 2)

    def test_ranks_that_a_shell_starts_form_a_team_on_one_file(self):
        def through_shell(file, status=0, **more):
            line = f"{ORCON} {file} --output {self.output}${{ORCON_ALONE:+$PMIX_RANK}}; exit $?"
            return self.execute([*TWO_RANKS, "sh", "-c", line], status, env={**os.environ, **more})

        through_shell(example("gap_domain"))
        self.assertEqual(self.summary()["ranks"], 2)
        for rank in "01":
            (self.folder / f"{rank}.prm").write_text(example("gap_domain").read_text())
        self.assertIn("ORCON_ALONE=1", through_shell("$PMIX_RANK.prm", 2).stderr)
        through_shell("$PMIX_RANK.prm", ORCON_ALONE="1")
        self.assertEqual(len(list(self.folder.glob("out?/summary.json"))), 2)
