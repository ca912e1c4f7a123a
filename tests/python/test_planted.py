"""A default run finds a schedule wherever one was planted, and none dearer. ORCON_PROBLEMS sets the
number of problems, and ORCON_SEED the first."""

import os

import orcon
from harness import ProgramTest
from planted import Problem

# The default Time/Tolerance, within which two simulations agree.
ACCURACY = 1e-3


def faults_of(problem):
    job, planted = problem.plant(orcon.load)
    if problem.broken_rules(planted.controls) or planted.summary["constraint_violation"] > 1e-6:
        return ["the planted schedule breaks its own rules"]
    result = job.solve()
    if result.objective is None:
        return [f"{result.status}: {result.summary['message']}"]
    faults = problem.broken_rules(result.controls)
    if result.objective > planted.objective + ACCURACY * abs(planted.objective):
        faults.append(f"J = {result.objective} is above the planted {planted.objective}")
    # No share of an objective of zero can tell a gap.
    lacks_gap = result.gap is None and result.objective != 0
    if result.lower_bound is None or lacks_gap or result.lower_bound > result.objective:
        faults.append(f"the bound is {result.lower_bound}")
    return faults


class PlantedSchedules(ProgramTest):
    def assert_found(self, seeds, **options):
        for seed in seeds:
            problem = Problem(seed, self.folder, **options)
            with self.subTest(seed=seed):
                self.assertEqual(faults_of(problem), [], problem.settings)

    def test_none_is_missed(self):
        first = int(os.environ.get("ORCON_SEED", 0))
        self.assert_found(range(first, first + int(os.environ.get("ORCON_PROBLEMS", 12))))

    def test_none_is_missed_under_a_price_on_the_peak(self):
        self.assert_found((7035, 7273, 7515))

    def test_a_variable_that_clp_leaves_between_its_bounds_does_not_end_the_run(self):
        self.assert_found([30787])

    def test_a_tight_budget_lasts_through_a_long_horizon(self):
        self.assert_found([21066], steps=(90, 200))
