import json
import random
import resource
import shlex
import signal
import subprocess
import time
from xml.etree import ElementTree

from harness import PROVE, ProgramTest, at_nodes, example

ENDLESS_PROOF = (example("heat"), PROVE, "Time/Steps = 240", "Constraints/List = u = 0 or v = 0")


class Batch(ProgramTest):
    def start(self, *arguments, until, ranks=1):
        process = subprocess.Popen(self.command(*arguments, ranks=ranks), stdout=subprocess.PIPE,
                                   stderr=subprocess.STDOUT, text=True, start_new_session=True)
        self.addCleanup(self.kill, process)
        self.assertTrue(any(until in line for line in process.stdout))
        return process

    def kill(self, process):
        # The ranks have their own process groups, but share the launcher's session.
        subprocess.run(["pkill", "-KILL", "-s", str(process.pid)], check=False)
        process.wait()
        process.stdout.close()

    def journal(self):
        lines = [line for file in self.output.glob("study-journal-*/*")
                 for line in file.read_text().splitlines() if line.endswith("}")]
        return [json.loads(line) for line in lines]

    def test_a_signal_writes_the_best_result_so_far(self):
        for number, ranks in ((signal.SIGINT, 1), (signal.SIGTERM, 1), (signal.SIGTERM, 2)):
            process = self.start(*ENDLESS_PROOF, until="nodes, bound", ranks=ranks)
            # A scheduler signals the ranks themselves.
            subprocess.run(["pkill", f"-{int(number)}", "-n", "-s", str(process.pid)], check=True)
            self.assertEqual(process.wait(60), 128 + number)
            summary = self.summary()
            self.assertEqual((summary["status"], summary["ranks"]), ("stationary", ranks))
            self.assertLess(summary["lower_bound"], summary["objective"])
            self.assertEqual(len(self.table("controls.csv")), 242)
            (self.output / "summary.json").unlink()

    def test_the_time_limit_leaves_a_feasible_result_and_a_bound(self):
        summary = self.solve(*ENDLESS_PROOF, "Solver/Time limit = 1", ranks=2)
        self.assertEqual(summary["status"], "stationary")
        self.assertTrue(0.01 < summary["lower_bound"] < summary["objective"])
        self.assertEqual((summary["cut_short"], summary["interrupted"]), (True, False))
        self.assertIn("cut short by its time limit", self.last.stdout)

    def test_a_stopped_proof_for_relays_leaves_a_schedule_and_a_bound(self):
        process = self.start(at_nodes("floor"), PROVE, until="Proving")
        process.terminate()
        self.assertEqual(process.wait(60), 128 + signal.SIGTERM)
        summary = self.summary()
        self.assertTrue(summary["cut_short"])
        self.assertTrue(1.9 < summary["lower_bound"] < 2.5453, summary["lower_bound"])
        self.assert_close(summary["objective"], 2.5453, 5e-3)

    def test_a_stop_ends_the_assembly(self):
        huge = (example("heat"), "Mesh/Refinements = 6")
        summary = self.solve(*huge, "Solver/Time limit = 0.1", status=1)
        self.assertEqual((summary["status"], summary["cut_short"]), ("failed", True))
        self.assertEqual(summary["reduction"]["modes"], 0)

        self.solve(example("heat"))
        before = self.snapshot()
        process = self.start(*huge, until="Assembling")
        process.terminate()
        self.assertEqual(process.wait(60), 128 + signal.SIGTERM)
        self.assertNotIn("basis vector", process.stdout.read())
        self.assertEqual(self.snapshot(), before)

    def test_a_stop_during_the_search_writes_its_best_point(self):
        process = self.start(at_nodes("zones"), "Solver/Effort = 1e6", until="windows")
        process.terminate()
        self.assertEqual(process.wait(60), 128 + signal.SIGTERM)
        summary = self.summary()
        self.assertEqual((summary["cut_short"], summary["or_violation"]), (True, 0))
        self.assertLess(summary["objective"], 0.09)
        self.assertEqual(len(self.table("controls.csv")), 62)

    def test_a_killed_study_loses_no_row_and_resumes_on_any_number_of_ranks(self):
        study = (example("paper_disjunctive"), "Study/Starts = 40")
        best = self.solve(*study)["variables"]
        unbroken = self.rows_without_times()
        finished = {}
        delays = random.Random(1)
        for ranks in (1, 2, 3, 1):
            process = self.start(*study, until="Comparing", ranks=ranks)
            time.sleep(delays.uniform(0.1, 0.4))
            self.kill(process)
            self.assertEqual(self.rows_without_times(), unbroken)
            for row in self.journal():
                finished.setdefault((row["start"], row["method"]), row["seconds"])
        self.assertTrue(finished)
        self.assertEqual(self.solve(*study, ranks=2)["variables"], best)
        self.assertEqual(self.rows_without_times(), unbroken)
        rows = self.table("study.csv")
        for (start, method), seconds in finished.items():
            self.assertEqual(rows[5 * (start - 1) + method + 1][-1], f"{seconds:.6f}")

    def test_a_study_resumes_from_points_that_hold_modes(self):
        # Release 1.0 stored each node's modes behind its controls.
        study = (example("heat"), "Time/Steps = 16", "Study/Methods = direct KS")
        best = self.solve(*study, "Study/Starts = 1")["objective"]
        self.solve(*study, "Study/Starts = 1000000", "Solver/Time limit = 1")
        first = self.journal()[0]
        first["x"] = [value for k in range(17) for value in first["x"][2 * k:2 * k + 2] + [7] * 5]
        next(self.output.glob("study-journal-*/*")).write_text(json.dumps(first) + "\n")
        self.assert_close(self.solve(*study, "Study/Starts = 1")["objective"], best, 1e-9)
        self.assertIn("Resuming", self.last.stdout)

    def test_a_changed_study_does_not_resume(self):
        study = (example("paper_disjunctive"), "Study/Starts = 500")
        self.assertFalse(self.solve(*study, "Solver/Time limit = 1")["study"]["complete"])
        self.solve(*study, "Study/Starts = 1", "Study/Seed = 2")
        self.assertNotIn("Resuming", self.last.stdout)
        self.solve(*study, "Study/Starts = 1")
        self.assertIn("Resuming", self.last.stdout)

    def test_kills_while_writing_leave_no_broken_file(self):
        self.solve(example("heat"))
        delays = random.Random(2)
        for _ in range(12):
            process = self.start(example("heat"), until="Simulating")
            time.sleep(delays.uniform(0, 0.12))
            process.kill()
            process.wait()
            self.assert_close(self.summary()["objective"], 0.1619674482)
            self.assertEqual(len(self.table("controls.csv")), 122)
            self.assertTrue((self.output / "report.html").read_text().endswith("</html>\n"))
            frames = list(ElementTree.parse(self.output / "solution.pvd").iter("DataSet"))
            self.assertEqual(len(frames), 121)
            for frame in frames:
                ElementTree.parse(self.output / frame.get("file"))

    def test_a_failed_write_leaves_the_earlier_result(self):
        self.solve(example("heat"))
        before = self.snapshot()
        big_frames = (example("heat"), "Mesh/Refinements = 4", "Time/Steps = 2")
        limit = 5_000_000
        done = self.execute(self.command(*big_frames), status=3, preexec_fn=lambda: (
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))))
        self.assertEqual(done.stderr.count("orcon: error: cannot write"), 1)

        launcher, option, _, *command = self.command(*big_frames, ranks=2)
        limited = ["sh", "-c", f"ulimit -f {limit // 512}; exec {shlex.join(command)}"]
        done = self.execute([launcher, option, "1", *limited, ":", option, "1", *command], status=3)
        self.assertEqual(done.stderr.count("orcon: error: cannot write"), 1)
        self.assertEqual(self.snapshot(), before)
