"""The filter, against a textbook's Kalman filter and against plants whose truth is known."""

import runpy

import numpy as np
from scipy.linalg import expm
from scipy.signal import lsim

import orcon
from harness import ROOT, ProgramTest, at_nodes, example

TANK = example("tank")
READ = {"Sensor thermostat/Region": "room", "Sensor thermostat/Noise": 0.1, "Output/Report": False,
        "Time/End time": 12 * 3600, "Time/Steps": 24, "Time/Tolerance": 1e-4}
UNSURE = {"Unknown gains/Deviation": 500, "Unknown gains/Drift": 0.2,
          "Unknown walls_start/Deviation": 2}
BILLET = ROOT / "benchmarks" / "problems" / "fit_billet.prm"
PUMP = {"pump": 0.9}


def follow(plant, models, controls, sensor, noise, count, seed=0):
    """Each model is a job and the name of the call that tells it a reading."""
    random = np.random.default_rng(seed)
    for step in range(count + 1):
        real = plant.simulate(controls)
        reading = {sensor: real.sensors[sensor][0] + noise * random.standard_normal()}
        answers = [getattr(job, call)(reading) for job, call in models]
        for job in [plant, *(job for job, _ in models)] if step < count else []:
            job.advance(real)
    return real, answers


class Estimation(ProgramTest):
    def test_the_tank_s_hidden_gains_and_walls_are_found(self):
        squares = []
        for seed in range(5):
            plant = orcon.load(TANK, {**READ, "Constants/gains": 900,
                                      "Constants/walls_start": 17.5})
            told, shifted = orcon.load(TANK, {**READ, **UNSURE}), orcon.load(TANK, READ)
            real, (now, _) = follow(plant, [(told, "estimate"), (shifted, "observe")], PUMP,
                                    "thermostat", 0.1, 48, seed)
            errors = [np.sqrt(np.mean((job.simulate(PUMP).sensors["thermostat"]
                                       - real.sensors["thermostat"])**2))
                      for job in (told, shifted)]
            self.assertAlmostEqual(now.deviations["gains"], 35, delta=1.5)
            self.assertLess(abs(now.constants["gains"] - 900), 3 * now.deviations["gains"])
            self.assertAlmostEqual(now.sensors["walls"], real.sensors["walls"][0], delta=0.01)
            squares.append(np.square(errors))
        by_filter, by_shift = np.sqrt(np.mean(squares, axis=0))
        self.assertLess(by_filter, min(0.1, by_shift / 4))

    def test_it_is_the_kalman_filter_of_a_linear_network(self):
        rates = np.array([[-150, 150, 0, 0], [150, -820, 600, 1], [0, 600, -660, 0], [0, 0, 0, 0]]
                         ) / np.array([[2.1e6], [3e6], [3e7], [1]])
        advance = expm(1800 * rates)
        covariance, drift = np.diag([0, 0, 2.0**2, 500**2]), np.diag([0, 0, 0, 0.2**2 * 900])
        job = orcon.load(TANK, {**READ, **UNSURE})
        for _ in range(10):
            job.advance(job.simulate(PUMP))
            covariance = advance @ (covariance + drift) @ advance.T + drift
            gain = covariance[1] / (covariance[1, 1] + 0.01)
            covariance = covariance - np.outer(gain, covariance[1])
            before = job.estimate({})
            now = job.estimate({"thermostat": before.sensors["room"] + 0.2})
            names = "tank", "room", "walls", "gains"
            moved = [{**now.sensors, **now.constants}[name]
                     - {**before.sensors, **before.constants}[name] for name in names]
            np.testing.assert_allclose(moved, 0.2 * gain, rtol=5e-3)
            np.testing.assert_allclose([now.deviations[name] for name in names],
                                       np.sqrt(np.diag(covariance)), rtol=5e-3)

    def core_errors(self, truth, settings, count):
        """Of a radiating billet that is read at its skin, by estimate and by observe."""
        text = BILLET.read_text().replace("Initial state    = 20", "Initial state = start")
        known = text[:text.index("subsection Unknown")] + text[text.index("subsection Mesh"):]
        common = {"Constants/start": 20, "Time/End time": 600, "Time/Steps": 2,
                  "Output/Report": False}
        plant, told, shifted = (orcon.loads(known, {**common, **own}, folder=BILLET.parent)
                                for own in (truth, settings, {}))
        real, _ = follow(plant, [(told, "estimate"), (shifted, "observe")], {"furnace": 1000},
                         "skin", 1, count)
        return [abs(job.simulate({"furnace": 1000}).sensors["core"][0] - real.sensors["core"][0])
                for job in (told, shifted)]

    def test_a_core_is_found_from_the_skin(self):
        for truth, settings, count in (
                ({"Constants/emissivity": 0.8, "Constants/start": 70},
                 {"Unknown emissivity/Lower": 0, "Unknown emissivity/Upper": 1,
                  "Unknown start/Deviation": 50}, 8),
                ({"Constants/start": 60}, {}, 3)):
            with self.subTest(truth):
                told, shifted = self.core_errors(truth, settings, count)
                self.assertLess(told, shifted / 5)

    def test_without_unknowns_all_sensors_in_the_same_water_agree(self):
        plant = orcon.load(TANK, {**READ, "Link radiators/Conductance": 200})
        job = orcon.load(TANK, {**READ, "Sensor water/Region": "tank"})
        real, (now,) = follow(plant, [(job, "estimate")], PUMP, "tank", 0, 20)
        self.assertEqual(now.sensors["water"], now.sensors["tank"])
        self.assertAlmostEqual(job.simulate().sensors["water"][0], real.sensors["tank"][0],
                               delta=0.5)

    def test_missing_and_implausible_readings_are_left_out(self):
        for settings in ({}, UNSURE):
            job = orcon.load(TANK, {**READ, **settings})
            job.estimate({"thermostat": 21.5})
            for _ in range(5):
                job.advance(job.simulate(PUMP))
                expected = job.estimate({"tank": None, "room": np.nan})
                now = job.estimate({"thermostat": 850, "walls": np.inf})
                self.assertEqual((expected.rejected, now.rejected), ([], ["thermostat"]))
                self.assertIn("850", now.warnings[0])
                self.assertEqual(now.sensors, expected.sensors)
        with self.assertRaisesRegex(orcon.InputError, "no sensor 'rom'"):
            job.estimate({"rom": None})

    def test_a_surprise_that_lasts_is_believed(self):
        job = orcon.load(TANK, {**READ, "Unknown gains/Deviation": 10})
        plant = orcon.load(TANK, {**READ, "Node room/Initial state": 18,
                                  "Constants/walls_start": 16})
        rejected = []
        for _ in range(8):
            real = plant.simulate(PUMP)
            now = job.estimate({"thermostat": real.sensors["room"][0]})
            rejected.append(len(now.rejected))
            plant.advance(real)
            job.advance(real)
        self.assertEqual(rejected, [1, 1, 0, 0, 0, 0, 0, 0])
        self.assertAlmostEqual(now.sensors["room"], real.sensors["room"][0], delta=0.1)

    def test_a_week_of_the_tank_beats_a_thermostat(self):
        week = runpy.run_path(ROOT / "examples" / "week.py")
        planned, plain = week["planned_week"](self.folder), week["thermostat_week"]()
        self.assertLess(planned.cost, 0.9 * plain.cost)
        self.assertLess(planned.shortfall, plain.shortfall)


class StateSpace(ProgramTest):
    def test_from_its_state_and_under_its_disturbances_it_follows_a_simulation(self):
        fixed = {"Boundary underside/Type": "fixed",
                 "Boundary underside/Temperature": "outdoor + 5"}
        stream = {"Stream air/Inlet temperature": "outdoor", "Stream air/Through": "room, walls",
                  "Stream air/Capacity rate": 30, "Control pump/Power": 3000}
        for file, settings in ((TANK, stream), (at_nodes("floor"), {}), (at_nodes("floor"), fixed)):
            job = orcon.load(file, {"Time/End time": 86400, "Time/Steps": 48, **settings})
            job.set_table("outdoor", [0, 43200, 2e5], [2, 9, -4])
            controls = {name: 0.5 for name in job.simulate().controls}
            job.advance(job.simulate(controls), 6)
            run, system = job.simulate(controls), job.state_space()
            self.assertEqual((system.inputs, system.outputs), (list(controls), list(run.sensors)))
            self.assertEqual(system.disturbances, ["outdoor"])
            outdoor = np.interp(run.times, [0, 43200, 2e5], [2, 9, -4])
            self.assertAlmostEqual(system.d[0], outdoor[0])
            inputs = np.column_stack([*run.controls.values(), outdoor, np.ones(49)])
            whole = (system.A, np.column_stack([system.B, system.E, system.e]), system.C,
                     np.column_stack([system.D, system.F, system.f]))
            outputs = lsim(whole, inputs, run.times - run.times[0], system.state)[1]
            for found, expected in zip(outputs.T, run.sensors.values()):
                np.testing.assert_allclose(found, expected, atol=2e-3 * np.ptp(expected))
