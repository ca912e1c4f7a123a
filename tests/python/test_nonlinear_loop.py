"""Closed loops on bodies that vary."""

import numpy as np

import orcon
from bodies import ModuleTest
from harness import example

CURING = {"Boundary face/Temperature": "0", "Control air/Temperature of": "face",
          "Time/Tolerance": 1e-5, "Time/End time": 6000, "Time/Steps": 10}


class NonlinearLoop(ModuleTest):
    def test_a_reaction_carries_over_to_the_next_horizon(self):
        air = np.linspace(60, 170, 17)
        whole = orcon.load(example("laminate"), {**CURING, "Time/End time": 9600, "Time/Steps": 16}
                           ).simulate({"air": air})
        job = orcon.load(example("laminate"), CURING)
        job.advance(job.simulate({"air": air[:11]}), 6)
        self.assert_same_sensors(job.simulate({"air": air[6:]}), whole, 3e-3, slice(6, None))

    def test_a_new_forecast_reaches_a_term_that_varies(self):
        settings = {"Table wind/Rows": "0, 0; 900, 0",
                    "Boundary face/Transfer coefficient": "10 + wind + 3000*valve"}
        job = orcon.load(example("quench"), settings)
        job.set_table("wind", [0, 900], [100, 700])
        loaded = orcon.load(example("quench"), {**settings, "Table wind/Rows": "0, 100; 900, 700"})
        self.assert_same_sensors(job.simulate(), loaded.simulate(), 1e-9)

    def test_a_loop_holds_a_plant_that_differs_to_its_target(self):
        settings = {"Heat equation/Source": "2e7", "Sensor core/Desired": 500,
                    "Constraints/List": "0 <= valve <= 1", "Control valve/Price": 0,
                    "Time/End time": 100, "Time/Steps": 10, "Control valve/Shape": "steps"}
        model = orcon.load(example("quench"), settings)
        plant = orcon.load(example("quench"), {**settings, "Heat equation/Source": "2.05e7"})
        for _ in range(20):
            plan = model.solve()
            self.assertEqual(plan.status, "stationary")
            real = plant.simulate(plan.controls)
            plant.advance(real)
            model.advance(plan)
            model.observe({"core": real.sensors["core"][1]})
        self.assertAlmostEqual(real.sensors["core"][1], 500, delta=2)

    def test_what_such_a_body_cannot_do_is_refused(self):
        job = orcon.load(example("fire"))
        with self.assertRaisesRegex(orcon.InputError, "nonlinear"):
            job.state_space()
        with self.assertRaisesRegex(orcon.InputError, "table of the temperature"):
            job.set_table("concrete_k", [0, 1000], [1, 1])
