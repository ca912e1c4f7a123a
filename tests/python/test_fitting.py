"""Constants are recovered from noisy logs, and their deviations are honest."""

import numpy as np
from scipy.linalg import expm
from scipy.signal import lfilter

import orcon
from harness import ROOT, ProgramTest, example

PROBLEMS = ROOT / "benchmarks" / "problems"
LAB = {"loss": 0.04, "bond": 0.012, "body": 6}


def settings_of(constants):
    return {f"Constants/{name}": value for name, value in constants.items()}


def lab_temperatures(heater, step):
    """Of the transistor and the thermistor, by the matrix exponential."""
    loss, bond, body = LAB.values()
    advance = expm(step * np.array([[-(loss + bond) / body, bond / body, 0.032 / body],
                                    [bond / 0.2, -bond / 0.2, 0], [0, 0, 0]]))[:2]
    states = [np.zeros(2)]
    for power in heater[:-1]:
        states.append(advance @ [*states[-1], power])
    return 22.2 + np.transpose(states)


def noise(random, count, correlation):
    white = random.standard_normal(count)
    white[1:] *= np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], white)


class Fitting(ProgramTest):
    def write_log(self, columns):
        file = self.folder / "log.csv"
        np.savetxt(file, np.transpose(list(columns.values())), fmt="%.10g", delimiter=",",
                   header=",".join(columns), comments="")
        return file

    def assert_recovered(self, problem, truth, controls, deviation, settings, within, jitter=0):
        """Within that share, and within four of the deviations."""
        run = orcon.load(PROBLEMS / problem, {**settings, **settings_of(truth),
                                              "Time/Tolerance": 1e-4}).simulate(controls)
        random = np.random.default_rng(3)
        times = run.times + jitter * random.uniform(-1, 1, len(run.times)) * (run.times > 0)
        log = self.write_log({"t": times, **run.controls, **{
            name: values + deviation * random.standard_normal(len(values))
            for name, values in run.sensors.items()}})
        fitted = orcon.load(PROBLEMS / problem, {**settings, "Experiment test/File": log}).fit()
        self.assertEqual(fitted.warnings, [])
        for name, value in truth.items():
            own = fitted.summary["fit"]["constants"][name]
            self.assert_close(own["value"], value, within)
            self.assertLess(abs(own["value"] - value), 4 * own["deviation"], name)

    def test_a_meshed_part_gives_up_its_properties(self):
        for jitter in (0, 0.01):
            self.assert_recovered(
                "fit_plate.prm", {"conductivity": 15, "capacity": 3.9e6, "transfer": 80},
                {"heater": np.repeat([100, 0, 60, 20], 30)}, 0.2, {"Time/Steps": 120}, 0.01, jitter)

    def test_a_radiating_part_gives_up_its_emissivity_and_the_rows_of_a_table(self):
        furnace = np.interp(np.arange(61), [0, 15, 38, 50, 60], [400, 1100, 1100, 100, 100])
        self.assert_recovered(
            "fit_billet.prm", {"emissivity": 0.8, "transfer": 25, "cold": 50, "hot": 25},
            {"furnace": furnace}, 0.5, {"Time/Steps": 60, "Constants/emissivity": 0}, 0.03)

    def coverage(self, errors):
        """The share of 200 trials in which two deviations reach the truth, for each constant."""
        heater = np.repeat(np.random.default_rng(0).uniform(0, 100, 12), 25)
        exact = dict(zip(("transistor", "probe"), lab_temperatures(heater, 4)))
        job = orcon.load(example("tclab"), {
            **settings_of(LAB), "Output/Report": False, "Experiment sine/Columns": "",
            "Experiment sine/File": self.folder / "log.csv", "Experiment step/Lines": "1 to 9"})
        hits = np.zeros(len(LAB))
        for seed in range(200):
            added = errors(np.random.default_rng(seed), len(heater))
            self.write_log({"t": 4 * np.arange(len(heater)), "heater": heater,
                            **{name: exact[name] + added[name] for name in added}})
            found = job.fit().summary["fit"]["constants"]
            hits += [abs(found[name]["value"] - value) <= 2 * found[name]["deviation"]
                     for name, value in LAB.items()]
        return hits / 200

    def test_two_deviations_cover_the_truth(self):
        def shared(random, count):
            both = 0.1 * noise(random, count, 0.8)
            return {"probe": both + 0.02 * noise(random, count, 0),
                    "transistor": both + 0.05 * noise(random, count, 0)}

        for name, errors in (
                ("white", lambda random, count: {"probe": 0.1 * noise(random, count, 0)}),
                ("correlated", lambda random, count: {"probe": 0.1 * noise(random, count, 0.85)}),
                ("both, and shared by two sensors", shared)):
            with self.subTest(name):
                shares = self.coverage(errors)
                self.assertTrue(np.all((0.9 <= shares) & (shares <= 0.99)), shares)

    def test_the_job_takes_the_values_on_and_earlier_results_stay(self):
        job = orcon.load(example("tclab"))
        before = job.simulate({"heater": 50})
        fitted = job.fit()
        self.assertEqual((fitted.status, list(fitted.constants)), ("fitted", list(LAB)))
        self.assertIn("computed against measured", fitted.report())
        fitted.write(self.output)
        self.assertIn(repr(fitted.constants["loss"]), (self.output / "fitted.prm").read_text())
        loaded = orcon.load(example("tclab"), settings_of(fitted.constants))
        self.assertEqual(job.solve().objective, loaded.solve().objective)
        before.write(self.output)
        self.assertIn("set loss = 0.05\n", (self.output / "parameters.prm").read_text())

        job.advance(before, 10)
        reached = job.simulate().sensors["probe"][0]
        job.fit()
        self.assertEqual((job.times[0], job.simulate().sensors["probe"][0]), (50, reached))

    def test_bad_input_leaves_the_job_as_it_was(self):
        job = orcon.load(example("tclab"), {"Experiment sine/Columns": "heater: Q9"})
        objective = job.solve().objective
        with self.assertRaisesRegex(orcon.InputError, "the column 'Q9'"):
            job.fit()
        self.assertEqual(job.solve().objective, objective)
