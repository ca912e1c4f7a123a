"""The module as a guest in an interpreter."""

import os
import runpy
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import orcon
from bodies import ModuleTest
from harness import ORCON, ROOT, at_nodes, example

HEAT = str(example("heat"))
OPTIMUM = 0.1619674482


class BadInput(ModuleTest):
    def assert_refused(self, words, call, *arguments, **options):
        with self.assertRaises(orcon.InputError) as raised:
            call(*arguments, **options)
        self.assertIn(words, str(raised.exception))
        self.assertRegex(str(raised.exception), r": .*\n  \S")

    def test_in_load(self):
        (self.folder / "cut.nl").write_text("g3 1 1 0\n 2 1")
        for words, *arguments in (
                ("missing.prm", "missing.prm"), ("no path", None), ("no path", "a\0b"),
                ("cut off", self.folder / "cut.nl"), (".prm", "\udcff.prm"),
                ("Steps", HEAT, {"Time/Stepps": 3}), ("nan", HEAT, {"Time/Steps": np.nan}),
                ("no names", HEAT, ["Time/Steps = 3"]),
                ("nowhere", HEAT, {"Control u/Region": "nowhere"}),
                ("Refinements", HEAT, {"Mesh/Refinements": 14})):
            self.assert_refused(words, orcon.load, *arguments)

    def test_leaves_the_job_as_it_was(self):
        job = self.rod({"Table wind/File": "wind.csv", "Boundary 3/Temperature": "wind"})
        before = job.simulate({"u": 1, "v": 2})
        other_steps = self.rod({"Time/Steps": 5}).simulate()
        infeasible = self.rod({"Constraints/List": "u >= 1; u <= 0"}).solve()
        for words, call, *arguments in (
                ("no control 'w'", job.simulate, {"w": 1}),
                ("'v' is missing", job.simulate, {"u": 1}),
                ("9 nodes", job.simulate, {"u": [1, 2], "v": 0}),
                ("index 3", job.simulate, {"u": [0, 0, 0, np.inf] + [0] * 5, "v": 0}),
                ("this str", job.simulate, {"u": "on", "v": 0}),
                ("this ndarray", job.simulate, {"u": np.ones((9, 2)), "v": 0}),
                ("no sensor", job.observe, {"y1": 3, "y9": 3}),
                ("nan", job.observe, {"y1": np.nan}), ("nan", job.observe, {"y1": None}),
                ("no table", job.set_table, "sun", [0, 9], [1, 1]),
                ("equally many", job.set_table, "wind", [0, 9], [1]),
                ("Sort", job.set_table, "wind", [0, 9, 4], [1, 1, 1]),
                ("not cover", job.set_table, "wind", [0, 1], [1, 1]),
                ("no result", job.advance, None), ("1 to 8", job.advance, before, 0),
                ("1 to 8", job.advance, before, 10**30), ("whole", job.advance, before, 1.5),
                ("steps of 0.4", job.advance, other_steps),
                ("no schedule", job.advance, infeasible),
                ("no path", before.write, "")):
            self.assert_refused(words, call, *arguments)
        self.assert_refused("positive", job.solve, effort=0)
        self.assert_same_sensors(job.simulate({"u": 1, "v": 2}), before, 0)

    def test_other_problems_can_only_be_solved(self):
        job = orcon.load(example("disjunctive"))
        for call in (job.simulate, job.state_space, lambda: job.advance(job.solve()),
                     lambda: job.observe({}), lambda: job.set_table("a", [], [])):
            self.assert_refused("no heat control problem", call)


class Guest(ModuleTest):
    def script(self, text, **options):
        return self.execute([sys.executable, "-c", text], **options)

    def test_it_prints_and_writes_nothing_unless_asked(self):
        text = f"import orcon; job = orcon.load('{HEAT}', {{'Study/Seed': 4}}); job.solve(%s)"
        done = self.script(text % "")
        self.assertEqual((done.stdout, done.stderr, list(self.folder.iterdir())), ("", "", []))
        self.assertRegex(self.script(text % "verbose=True").stdout, r"(?s)warning: .*Status stat")

    def test_ctrl_c_stops_a_solve_and_the_job_goes_on(self):
        text = f"""import orcon
job = orcon.load("{at_nodes('floor')}", {{"Solver/Prove global": True}})
try:
    job.solve(verbose=True)
except KeyboardInterrupt:
    print("stopped", job.simulate().status)"""
        with subprocess.Popen([sys.executable, "-c", text], stdout=subprocess.PIPE,
                              text=True) as process:
            next(line for line in process.stdout if line.startswith("Proving"))
            process.send_signal(signal.SIGINT)
            self.assertIn("stopped simulated", process.communicate(timeout=60)[0])

    def test_a_stop_while_the_modes_grow_leaves_no_trace(self):
        text = f"""import orcon, signal
def load(): return orcon.load("{HEAT}", {{"Mesh/Refinements": 3}})
job = load()
signal.signal(signal.SIGALRM, signal.default_int_handler)
try:
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    job.solve()
except KeyboardInterrupt:
    print(job.solve().objective == load().solve().objective)"""
        self.assertEqual(self.script(text).stdout, "True\n")

    def test_threads_take_turns(self):
        with ThreadPoolExecutor(3) as pool:
            for value in pool.map(lambda _: orcon.load(HEAT).solve().objective, range(6)):
                self.assert_close(value, OPTIMUM)

    def test_the_interpreter_ends_quietly_while_threads_solve(self):
        done = self.script(f"""import orcon, threading, time
job = orcon.load("{at_nodes('floor')}", {{"Solver/Prove global": True}})
for _ in range(2):
    threading.Thread(target=job.solve, daemon=True).start()
time.sleep(0.3)""")
        self.assertEqual(done.stderr, "")

    def test_a_forked_child_solves_and_ends_while_a_thread_of_its_parent_solves(self):
        done = self.script(f"""import orcon, os, sys, threading, time
job = orcon.load("{HEAT}")
slow = orcon.load("{at_nodes('floor')}", {{"Solver/Prove global": True}})
threading.Thread(target=slow.solve, daemon=True).start()
time.sleep(0.3)
if os.fork() == 0:
    sys.exit(print(job.solve().objective))
sys.exit(os.wait()[1])""")
        self.assert_close(float(done.stdout), OPTIMUM)

    def test_numpy_is_loaded_before_the_systems_blas(self):
        self.script("import orcon, sys; names = list(sys.modules); "
                    "assert names.index('numpy') < names.index('orcon._core')")

    def test_beside_scipy_in_either_order(self):
        for first, second in (("scipy.optimize, scipy.sparse.linalg", "orcon"),
                              ("orcon", "scipy.optimize, scipy.sparse.linalg")):
            done = self.script(f"import {first}, {second}\n"
                               f"print(orcon.load('{HEAT}').solve().objective)\n"
                               "print(scipy.optimize.linprog([1], bounds=(2, 3)).fun)")
            np.testing.assert_allclose([float(x) for x in done.stdout.split()], [OPTIMUM, 2])

    def test_the_environment_is_left_alone_for_a_later_mpirun(self):
        command = self.command(HEAT, ranks=2)
        self.script(f"""import orcon, subprocess
before = subprocess.check_output("env")
orcon.load("{HEAT}").solve()
assert sorted(subprocess.check_output("env").split()) == sorted(before.split())
subprocess.run({command}, check=True)""")
        self.assertEqual(self.summary()["ranks"], 2)

    def test_under_a_launcher_each_rank_works_alone(self):
        text = f"import orcon; orcon.load('{HEAT}').solve().write(str(__import__('os').getpid()))"
        self.execute([os.environ.get("MPIEXEC", "mpirun"), "-n", "2", sys.executable, "-c", text])
        self.assertEqual(len(list(self.folder.glob("*/solution.pvd"))), 2)

    def test_the_installed_package_works_outside_the_checkout(self):
        self.execute(["cmake", "--install", Path(ORCON).parent, "--prefix", self.folder])
        site = self.folder / "lib" / "python3" / "dist-packages"
        done = self.script("import orcon; print(orcon.__file__); "
                           "print(orcon.load('share/orcon/parameters/heat.prm').solve().objective)",
                           env={**os.environ, "PYTHONPATH": str(site)})
        file, objective = done.stdout.split()
        self.assertEqual(Path(file).parent, site / "orcon")
        self.assertTrue((site / "orcon" / "_core.pyi").exists())
        self.assert_close(float(objective), OPTIMUM)

    def test_pip_installs_the_wheel_of_a_build(self):
        pack_wheel = runpy.run_path(ROOT / "cmake" / "pip_backend.py")["pack_wheel"]
        self.execute([sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target",
                      "site", pack_wheel(Path(ORCON).parent, self.folder)])
        done = self.script(f"import orcon; print(orcon.load('{HEAT}').solve().objective)",
                           env={**os.environ, "PYTHONPATH": "site"})
        self.assert_close(float(done.stdout), OPTIMUM)

    def test_pip_installs_a_link_to_a_build(self):
        link_wheel = runpy.run_path(ROOT / "cmake" / "pip_backend.py")["link_wheel"]
        self.execute([sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target",
                      "site", link_wheel(Path(ORCON).parent, self.folder)])
        done = self.script("import site; site.addsitedir('site'); import orcon; "
                           "print(orcon.__file__)", env={**os.environ, "PYTHONPATH": ""})
        self.assertEqual(Path(done.stdout.strip()).resolve().parent, ROOT / "source/python/orcon")
