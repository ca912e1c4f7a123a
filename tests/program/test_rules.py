"""Controls without a place, constants, most times, memories, `abs` and weights in time. Each is
held against a known result, or against the long way to say the same."""

import itertools

import numpy as np

from harness import PROVE, ProgramTest
from rod import BODY, MESH

STEPS = 12
ROD = (*BODY, f"Time/End time = {STEPS}", f"Time/Steps = {STEPS}", "Control a/Region = 1")
RELAY = "Control a/Levels = 0, 1"
HELD = "Control a/Shape = steps"


class RodTest(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "rod.msh").write_text(MESH)
        (self.folder / "rod.prm").write_text("")

    def rod(self, rules, *settings, **options):
        return self.solve("rod.prm", *ROD, f"Constraints/List = {rules}", *settings, **options)

    def least(self, rules, *settings):
        summary = self.rod(rules, PROVE, *settings)
        self.assertEqual(summary["status"], "optimal", summary["message"])
        return summary["objective"]

    def values(self, name="a"):
        head, *rows = self.table("controls.csv")
        return np.array([float(row[head.index(name)]) for row in rows])

    def refusal(self, rules, *settings):
        command = self.command("rod.prm", *ROD, f"Constraints/List = {rules}", *settings)
        return self.execute(command, 2).stderr

    def simulated_warnings(self, values, rules, *settings):
        (self.folder / "w.csv").write_text(
            "t,a\n" + "".join(f"{k},{value}\n" for k, value in enumerate([*values, values[-1]])))
        command = self.command("rod.prm", *ROD, f"Constraints/List = {rules}", *settings)
        self.execute(command + ["--simulate", "w.csv"])
        return "\n".join(self.summary()["warnings"])


class Helpers(RodTest):
    def test_a_paid_cap_spreads_the_power(self):
        summary = self.rod("0 <= a <= cap; integral(a) >= 6", HELD, "Control a/Price = t/100",
                           "Control cap/Shape = constant", "Control cap/Price = 1")
        self.assertEqual(set(self.values("cap")), {self.values("cap")[0]})
        np.testing.assert_allclose([self.values(), self.values("cap")], 0.5, atol=1e-7)
        self.assert_close(summary["objective"], 6 + 0.36)
        self.assertEqual(summary["warnings"], [])
        self.assertNotIn("energy", summary["controls"]["cap"])
        self.assertIn("The problem is convex, and this solves it.", self.last.stdout)

    def test_a_constant_relay_is_on_throughout_or_never(self):
        self.assert_close(self.least("integral(a) >= 1", RELAY, "Control a/Shape = constant",
                                     "Control a/Price = 1"), STEPS)

    def test_a_control_without_a_place_must_have_a_use(self):
        for settings in (["Control b/Levels = 0, 1"], ["Control b/Power = 5"]):
            self.assertIn("a rule must name it", self.refusal("a >= 0", *settings))
        self.assertIn("needs either a Region", self.refusal("a >= b", "Control b/Power = 5"))
        self.assertIn("'b' has no place, and no rule ties it",
                      self.rod("0 <= b <= 1", "Control b/Price = 1")["warnings"][0])

    def test_before_implies_steps_only_without_a_shape(self):
        ramp = ("a >= t", "Control a/Price = 1", "Control a/Before = 1")
        self.assert_close(self.rod(*ramp, "Control a/Shape = linear")["objective"], 72)
        self.assert_close(self.rod(*ramp)["objective"], 78)
        written = (self.output / "parameters.prm").read_text()
        # An earlier run wrote out the default, and had no most times.
        earlier = "".join(line for line in written.replace("Shape = steps", "Shape = linear")
                          .splitlines(True) if "set Most o" not in line)
        for text in (written, earlier):
            (self.folder / "again.prm").write_text(text)
            self.assert_close(self.solve("again.prm")["objective"], 78)


class MostTimes(RodTest):
    def longest(self, is_on):
        return max(len(list(run)) for on, run in itertools.groupby(self.values()[:-1], bool)
                   if on == is_on)

    def test_they_are_rounded_down_and_count_from_the_start(self):
        self.assert_close(
            self.least("", RELAY, "Control a/Price = 1", "Control a/Most off time = 3.9"), 3)
        self.assertEqual(self.longest(False), 3)
        self.assert_close(self.least("", RELAY, "Control a/Price = -1", "Control a/Before = 1",
                                     "Control a/Most on time = 6"), -11)

    def test_they_count_from_earlier_if_held_for_is_given(self):
        for held, first in ((2, 2), (4, 0), (100, 0)):
            self.least("", RELAY, "Control a/Price = 2 - t/12", "Control a/Most off time = 4",
                       f"Control a/Held for = {held}")
            self.assertEqual(np.flatnonzero(self.values())[0], first)

    def test_a_conflict_names_them(self):
        summary = self.rod("", RELAY, "Control a/Most off time = 2", "Control a/Least off time = 3",
                           "Control a/Most on time = 4", status=1)
        self.assertEqual(summary["status"], "infeasible")
        self.assertIn("Most on time = 4", summary["message"])

    def test_a_simulation_tells_of_a_run_that_is_too_long(self):
        self.assertIn("'Control a/Most on time = 3': it is on for 4 s", self.simulated_warnings(
            [0, 1, 1, 1, 1] + [0] * 7, "", RELAY, "Control a/Most on time = 3"))

    def test_they_need_levels_with_a_gap(self):
        self.assertIn("needs Levels", self.refusal("", "Control a/Most off time = 3"))


class Memories(RodTest):
    def test_past_delays_a_control_and_begins_with_before(self):
        follower = ("Control a/Price = 1", "Control a/Before = 0.5", "Control b/Region = 2",
                    "Control b/Shape = steps", "Control b/Price = 1")
        # With a delay between whole steps, each step sees two.
        for delay, on in ((3, [0, 1, 1]), (2.5, [1, 1, 1])):
            self.rod(f"a >= (t >= 4 and t < 6); b >= past(a, {delay})", *follower)
            np.testing.assert_allclose(self.values("b")[:-1], [0.5] * 3 + [0] * 3 + on + [0] * 3,
                                       atol=1e-9)

    def test_past_interpolates_a_linear_control(self):
        self.rod("a = t; b >= past(a, 1.5)", "Control b/Region = 2", "Control b/Price = 1")
        np.testing.assert_allclose(self.values("b"), np.maximum(np.arange(13) - 1.5, 0), atol=1e-8)

    def test_a_moving_integral_is_all_its_windows(self):
        wave = "Control a/Price = 1.2 + sin(t)"
        for operand, span, more in (("a", 4, [RELAY]), ("a", 2.5, [HELD]), ("(1 + t)*a", 3.5, [])):
            windows = "; ".join(f"integral((t >= {end - span} and t < {end})*{operand}) >= 1"
                                for end in range(int(np.ceil(span)), STEPS + 1))
            self.assert_close(self.least(f"a >= 0; integral({operand}, {span}) >= 1", wave, *more),
                              self.least(f"a >= 0; {windows}", wave, *more), 1e-5)

    def test_a_moving_integral_takes_sensors(self):
        self.rod("a >= 0; integral(y2, 3) >= 6", HELD, "Control a/Price = 1")
        head, *rows = self.table("sensors.csv")
        readings = [float(row[head.index("y2")]) for row in rows]
        self.assertAlmostEqual(np.convolve(readings, [0.5, 1, 1, 0.5], "valid").min(), 6, 3)

    def test_starts_are_counted_in_each_window(self):
        # It gains in every second step, and loses in the others.
        prices = np.array([-1, 0.7] * 6) - np.arange(STEPS) / 100
        setting = "Control a/Price = (mod(t, 2) < 1 ? -1 : 0.7) - floor(t)/100"
        schedules = np.array(list(itertools.product((0, 1), repeat=STEPS)))
        starts = np.diff(schedules, prepend=0) > 0
        for rule, span, holds in (("starts(a, 5) <= 1", 5, lambda count: count <= 1),
                                  ("2*starts(a, 6.5) <= 5", 7, lambda count: count <= 2),
                                  ("starts(a, 4) = 1", 4, lambda count: count == 1)):
            counts = np.array([np.convolve(own, np.ones(span), "valid") for own in starts])
            least = (schedules[holds(counts).all(axis=1)] @ prices).min()
            self.assert_close(self.least(rule, RELAY, setting), least)
            self.assert_close(self.rod(rule, RELAY, setting)["objective"], least)
        self.assertIn("break the constraints by up to 2",
                      self.simulated_warnings([1, 0] * 6, "starts(a, 5) <= 1", RELAY))

    def test_misuse_is_refused_by_name(self):
        for rules, settings, words in (
                ("past(a) <= 1", [], "needs a time in seconds"),
                ("past(a, -1) <= 1", [], "must be a positive constant"),
                ("integral(a, t) <= 1", [], "must be a positive constant"),
                ("past(y1, 1) <= 1", [], "has a sensor"),
                ("rate(past(a, 1)) <= 1", [], "cannot stand inside each other"),
                ("starts(a, 3) <= 1", [], "needs Levels"),
                ("starts(2*a, 3) <= 1", [RELAY], "needs the name of a control"),
                ("starts(a, 3) <= a", [RELAY], "does more with starts than count them"),
                ("", [RELAY, "Penalty p/List = starts(a, 3) <= 1"], "cannot count starts"),
                ("starts(a, 3) <= 1", [RELAY, "Solver/Polish = false"], "cannot express")):
            self.assertIn(words, self.refusal(rules, *settings))
        self.assertIn("longer than the horizon",
                      self.rod("integral(a, 13) >= 1", HELD)["warnings"][0])

    def test_the_new_words_are_still_free_as_names(self):
        summary = self.rod("a >= past*starts; starts >= 2", "Constants/past = 3",
                           "Control starts/Region = 2", "Control a/Price = 1")
        self.assert_close(summary["objective"], 72)


class AbsAndWeights(RodTest):
    def test_abs_is_both_its_sides(self):
        price = "Control a/Price = sin(t)"
        self.assert_close(
            self.least("abs(a - 1) + 2*abs(rate(a)) <= 1; 0.4 >= abs(y1 - y3)", price),
            self.least("-1 <= a - 1 + 2*rate(a) <= 1; -1 <= a - 1 - 2*rate(a) <= 1; "
                       "-0.4 <= y1 - y3 <= 0.4", price), 1e-5)

    def test_abs_is_refused_where_it_is_not_convex(self):
        for rule in ("abs(a) >= 1", "abs(a) = 1", "-2*abs(a) <= 1", "sin(t)*abs(a) <= 1",
                     "abs(abs(a) - 1) <= 1"):
            self.assertIn("can only be held down", self.refusal(rule))
        self.assertIn("nonlinear", self.refusal("integral(abs(a)) <= 1"))

    def test_a_penalty_weighs_each_node_by_its_time(self):
        # Each node minimises a + w (2 - a)^2 / 2.
        self.rod("", "Control a/Price = 1", "Penalty p/List = a >= 2", "Penalty p/Weight = 1 + t")
        np.testing.assert_allclose(self.values(), 2 - 1 / (1 + np.arange(13)), atol=1e-6)

    def test_a_sensor_counts_only_while_it_has_weight(self):
        tracking = (HELD, "Sensor y4/Desired = 2 + sin(t)", "Objective/L2 weight = 0.01")
        early = self.rod("a >= 0", *tracking, "Sensor y4/Weight = 3*(t < 6)")["objective"]
        np.testing.assert_allclose(self.values()[6:], 0, atol=1e-6)
        self.assertEqual(self.summary()["warnings"], [])
        self.assert_close(early, self.rod("a >= 0", *tracking, "Sensor y4/Weight = 3",
                                          "Time/End time = 6", "Time/Steps = 6")["objective"], 1e-4)

    def test_a_weight_must_not_turn_negative(self):
        self.assertIn("'Sensor y4/Weight' is negative at t = ",
                      self.refusal("", "Sensor y4/Desired = 1", "Sensor y4/Weight = 5 - t"))
