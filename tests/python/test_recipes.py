"""Recipes from Python, and a sterilisation against a series solution."""

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import j0, j1, jn_zeros

import orcon
from harness import ProgramTest, example

RADIUS, HALF_HEIGHT, DIFFUSIVITY, BIOT_PER_METRE = 0.0375, 0.0625, 0.6 / 3.9e6, 500 / 0.6


def can_modes(count=24):
    """The rates of a finite cylinder's modes, their shapes at Gauss points, and the weights."""
    points, weights = np.polynomial.legendre.leggauss(8)
    points = np.append(0, (points + 1) / 2)
    weights = np.append(0, weights / 2)
    radial = np.array([brentq(lambda x: x * j1(x) - BIOT_PER_METRE * RADIUS * j0(x), low, high)
                       for low, high in zip([0, *jn_zeros(1, count)], jn_zeros(0, count))])
    axial = np.array([brentq(lambda x: x * np.sin(x) - BIOT_PER_METRE * HALF_HEIGHT * np.cos(x),
                             k * np.pi, (k + 0.5) * np.pi) for k in range(count)])
    shares = 2 * j1(radial) / radial / (j0(radial)**2 + j1(radial)**2)
    across = shares * j0(np.outer(points, radial))
    along = 4 * np.sin(axial) / (2 * axial + np.sin(2 * axial)) * np.cos(np.outer(points, axial))
    rates = DIFFUSIVITY * np.add.outer((radial / RADIUS)**2, (axial / HALF_HEIGHT)**2)
    return rates.ravel(), np.kron(across, along), np.kron(2 * points * weights, weights)


def sterilise(modes, minutes, steam):
    """The core's last temperature, the least lethality, and the mean cook value."""
    rates, shapes, volumes = modes
    lags, lethality, cooking = 0 * rates, 0, 0
    for duration, (start, end) in zip(minutes, zip(steam, steam[1:])):
        times = np.linspace(0, 60 * duration, 81)
        slope = (end - start) / times[-1]
        decays = np.exp(-np.outer(rates, times))
        lags = lags[:, None] * decays + slope * (1 - decays) / rates[:, None]
        temperatures = start + slope * times - shapes @ lags
        lethality += np.trapz(10**((temperatures - 121.1) / 10), times / 60)
        cooking += np.trapz(10**((temperatures - 100) / 33), times / 60)
        lags = lags[:, -1]
    return temperatures[0, -1], lethality.min(), volumes @ cooking


class Recipes(ProgramTest):
    def test_a_sterilisation_is_as_short_as_a_series_solution_allows(self):
        modes = can_modes()

        def room(x):
            core, lethality, cooking = sterilise(modes, x[:4], [60, x[4], x[4], 20, 20])
            return [45 - core, 10 * np.log(lethality / 6), (200 - cooking) / 10,
                    10 * x[0] - (x[4] - 60), 10 * x[2] - (x[4] - 20)]

        best = minimize(lambda x: sum(x[:4]), [10, 60, 15, 50, 122], method="SLSQP",
                        bounds=[(1, 240)] * 4 + [(20, 135)],
                        constraints={"type": "ineq", "fun": room})
        self.assertTrue(best.success)
        result = orcon.load(example("retort")).solve()
        self.assert_close(result.objective, best.fun, 0.01)
        core, lethality, cooking = sterilise(
            modes, np.array(list(result.durations.values())) / 60, result.controls["steam"])
        self.assertAlmostEqual(core, 45, delta=0.3)
        self.assert_close(lethality, 6, 0.04)
        self.assert_close(cooking, 200, 0.02)

    def test_a_result_is_simulated_with_its_durations(self):
        job = orcon.load(example("autoclave"))
        plan = job.solve()
        self.assertEqual(list(plan.controls), ["air"])
        self.assertAlmostEqual(plan.times[-1], sum(plan.durations.values()))
        again = job.simulate(plan.controls, durations=plan.durations)
        np.testing.assert_allclose(again.sensors["core"], plan.sensors["core"], atol=0.1)
        for call, words in ((lambda: job.simulate(plan.controls), "'heating' is missing"),
                            (lambda: job.advance(plan), "cannot move on")):
            with self.assertRaisesRegex(orcon.InputError, words):
                call()
