"""Phases with fixed and free durations, as a user runs them."""

import math

from harness import PROVE, ProgramTest, example

# A mass with a time constant of 200 s, whose heater could take it 100 K above its surroundings.
MASS = """set Problem = heat control
subsection Node mass
  set Heat capacity = 1000
  set Initial state = 20
end
subsection Link skin
  set From = mass
  set To = 20
  set Conductance = 5
end
subsection Control heater
  set Region = mass
  set Power = 500
  set Shape = steps
end
subsection Constraints
  set List = 0 <= heater <= 1
end
subsection Objective
  set Time weight = 1
end
subsection Time
  set Tolerance = 1e-5
end
"""
FULL_RISE = "initial(heater) = 0; final(heater) = 1; rate(heater) <= 1/40"


def phase(name, duration, rules="", steps=1):
    return (f"Phase {name}/Duration = {duration}", f"Phase {name}/List = {rules}",
            f"Phase {name}/Steps = {steps}")


class PhaseTest(ProgramTest):
    def mass(self):
        (self.folder / "mass.prm").write_text(MASS)
        return "mass.prm"

    def durations(self):
        return [own["duration"] for own in self.summary()["phases"].values()]

    def assert_durations(self, expected, tolerance):
        self.assertEqual(len(self.durations()), len(expected))
        for found, wanted in zip(self.durations(), expected):
            self.assert_close(found, wanted, tolerance)

    def simulate(self, file, text, *settings, status=0):
        (self.folder / "given.csv").write_text(text)
        return self.execute(self.command(file, *settings) + ["--simulate", "given.csv"], status)


class ReferenceValues(PhaseTest):
    def test_the_hot_plate_s_least_time(self):
        for ranks in (1, 2):
            summary = self.solve(example("shortest"), "Constraints/Enforced at = nodes",
                                 ranks=ranks)
            self.assertEqual(summary["status"], "stationary")
            self.assert_close(summary["objective"], 1137.8, 2e-3)

    def test_the_autoclave_s_dwell_starts_on_arrival(self):
        summary = self.solve(example("autoclave"))
        self.assert_durations([60 * 72.11, 60 * 120, 60 * 45.86], 2e-3)
        self.assertEqual([own.get("set_by") for own in summary["phases"].values()],
                         ["core >= 175 (dwell)", None, "final(core) <= 60 (cooling)"])
        eased = self.solve(example("autoclave"), "Phase cooling/List = final(core) <= 61")
        self.assert_close(summary["phases"]["cooling"]["gain"],
                          summary["objective"] - eased["objective"], 0.05)

    def test_the_cure_keeps_its_limit_inside_its_long_steps(self):
        for settings in ((), ("Phase first soak/Duration = 600 to 20000",
                              "Phase first ramp/Duration = 600 to 7200")):
            summary = self.solve(example("cure"), *settings)
            self.assertEqual(summary["status"], "stationary")
            self.assert_close(summary["objective"], 164.16, 2e-3)
            self.assertNotIn("Searching", self.last.stdout)
            self.simulate(example("cure"), (self.output / "recipe.csv").read_text(), *settings,
                          "Time/Tolerance = 1e-5")
            sensors = self.summary()["sensors"]
            self.assertAlmostEqual(sensors["core"]["peak"], 185, delta=0.2)
            self.assertAlmostEqual(sensors["least_cure"]["final"], 0.85, delta=1e-3)

    def test_three_starts_find_which_phase_should_take_the_time(self):
        # The first start ends in a minimum that is 9% longer.
        weak_fan = (example("cure"), "Boundary face/Transfer coefficient = 25")
        thorough = self.solve(*weak_fan, "Solver/Effort = 4")["objective"]
        self.assert_close(self.solve(*weak_fan)["objective"], thorough, 2e-3)
        self.assertLess(thorough, 215)


class ClosedForms(PhaseTest):
    def test_a_bounded_heater_needs_its_least_time(self):
        summary = self.solve(self.mass(), *phase("up", "1 to 5000", "final(mass) >= 100", 5))
        self.assert_close(summary["objective"], 200 * math.log(5), 1e-4)
        self.assertEqual(summary["phases"]["up"]["set_by"], "final(mass) >= 100 (up)")
        self.assert_close(summary["phases"]["up"]["gain"], 200 / 20, 0.02)
        self.assertEqual(self.table("controls.csv")[0], ["t", "heater"])
        self.assertEqual(self.column("t")[-1], summary["objective"])

    def test_a_duration_can_be_the_only_unknown(self):
        (self.folder / "idle.prm").write_text(MASS.partition("subsection Control")[0])
        self.solve("idle.prm", "Node mass/Initial state = 90", "Objective/Time weight = 1",
                   *phase("cooling", "0 to 1e4", "final(mass) <= 30"))
        self.assert_durations([200 * math.log(7)], 2e-3)

    def test_a_relay_switches_at_free_times(self):
        self.solve(self.mass(), "Control heater/Levels = 0, 1",
                   *phase("up", "10 to 2000", "final(mass) >= 70"),
                   *phase("down", "10 to 2000", "final(mass) <= 30"))
        self.assert_durations([200 * math.log(2), 200 * math.log(5)], 1e-4)
        self.assertEqual(self.column("heater", "controls.csv"), [1, 0, 0])

    def test_heaters_that_exclude_each_other_leave_the_work_to_the_stronger(self):
        self.solve(self.mass(), "Control boost/Region = mass", "Control boost/Power = 1000",
                   "Control boost/Shape = steps", "Variables/Start = 1, 0", "Constraints/List = "
                   "0 <= heater <= 1; 0 <= boost <= 1; heater = 0 or boost = 0",
                   *phase("up", "10 to 2000", "final(mass) >= 70", 2))
        self.assert_durations([200 * math.log(4 / 3)], 1e-4)

    def test_a_periodic_cycle_has_its_least_length(self):
        self.solve(self.mass(), "Time/Initial state = periodic",
                   *phase("up", "10 to 2000", "final(mass) >= 70"),
                   *phase("down", "10 to 2000", "final(mass) <= 30"))
        self.assert_durations([200 * math.log(90 / 50), 200 * math.log(5)], 1e-3)

    def test_a_rate_and_an_integral_follow_the_duration(self):
        ramp = ("Control heater/Shape = linear", "Control heater/Before = 0")
        for rules, expected in ((FULL_RISE, 40),
                                ("integral(heater) >= 33", 33),
                                ("heater <= t/100; integral(heater) >= 18", 60)):
            self.solve(self.mass(), *ramp, *phase("first", "5 to 500", rules, 4), *phase("rest", 7))
            self.assert_durations([expected, 7], 1e-4)

    def test_a_price_and_the_weather_move_with_the_time(self):
        # Waiting costs 1 a second, and saves 4 for each of the 100 s of heating until t = 300.
        summary = self.solve(self.mass(), "Control heater/Price = t < 300 ? 4 : 0",
                             *phase("waiting", "150 to 400", "heater = 0"),
                             *phase("heating", 200, "heater = 1"))
        self.assert_close(summary["objective"], 500, 2e-3)
        # Surroundings that fall by 0.1 K/s lead the mass by 20 K, which it has from the start.
        self.solve(self.mass(), "Link skin/To = -t/10",
                   *phase("cooling", "1 to 900", "final(mass) <= -15"))
        self.assert_durations([350], 1e-4)

    def test_time_is_weighed_against_effort(self):
        # Without losses J = d + 9 (100/d)^2 d / 2, which is least where no limit sets d.
        summary = self.solve(self.mass(), "Link skin/Conductance = 0", "Objective/L2 weight = 9",
                             *phase("up", "10 to 5000", "final(mass) >= 70", 3))
        self.assert_close(summary["objective"], 300 * math.sqrt(2), 1e-4)


class FixedDurations(PhaseTest):
    def test_equal_steps_change_nothing(self):
        whole = self.solve(example("tank"), PROVE)["objective"]
        summary = self.solve(example("tank"), PROVE, "Time/End time =", "Time/Steps =",
                             *phase("night", "6*3600", "", 12), *phase("day", "18*3600", "", 36))
        self.assertEqual(summary["status"], "optimal")
        self.assert_close(summary["objective"], whole, 1e-5)

    def test_rules_hold_in_their_phase_with_both_ends(self):
        summary = self.solve(
            self.mass(), PROVE, "Control heater/Price = 1", *phase("up", 200),
            *phase("dwell", 100, "mass >= 60; rate(heater) = 0", 4),
            *phase("end", 30, "final(mass) >= initial(mass) + 1; integral(heater) <= 20", 1))
        self.assertEqual(summary["status"], "optimal")
        up, end = 0.4 / (1 - math.exp(-1)), 0.4 + 0.01 / (1 - math.exp(-0.15))
        self.assert_close(summary["objective"], 330 + 200 * up + 40 + 30 * end, 1e-5)
        self.assertEqual(self.column("t"), [0, 200, 225, 250, 275, 300, 330])
        self.assertEqual(summary["terms"]["time"], 330)

    def test_a_relay_keeps_its_least_time_on_uneven_steps(self):
        summary = self.solve(self.mass(), PROVE, "Control heater/Levels = 0, 1",
                             "Control heater/Price = 1", "Control heater/Least on time = 50",
                             *phase("long", 120, "final(mass) >= 21", 3),
                             *phase("short", 60, "heater = 0 or mass >= 99", 6))
        self.assertEqual(summary["status"], "optimal")
        self.assert_close(summary["objective"], 180 + 80)


class Recipes(PhaseTest):
    RAMP = ("Control heater/Shape = linear", *phase("ramp, slow", "10 to 900", "heater >= 0.2"),
            *phase("soak", 50, "rate(heater) = 0; mass >= 60"), "Objective/L2 weight = 1")

    def test_a_recipe_is_read_back(self):
        planned = self.solve(self.mass(), *self.RAMP, "Phase soak/List = heater = 0.5; mass >= 60")
        self.assertEqual([row[0] for row in self.table("recipe.csv")],
                         ["phase", "(start)", "ramp, slow", "soak"])
        self.assertIn("hold at 0.5", (self.output / "report.html").read_text())
        self.assertIn('class="phase"', (self.output / "report.html").read_text())
        for text in [(self.output / name).read_text() for name in ("recipe.csv", "controls.csv")]:
            self.simulate(self.mass(), text, *self.RAMP)
            self.assert_close(self.summary()["objective"], planned["objective"], 1e-9)
            self.assert_close(self.column("mass")[1], 60, 1e-4)

    def test_a_recipe_from_a_spreadsheet(self):
        self.simulate(self.mass(), "Phase;Duration;Heater\r\nramp, slow;200;0,5\r\nsoak;50;0,5\r\n",
                      *self.RAMP)
        self.assert_close(self.column("mass")[1], 20 + 50 * (1 - math.exp(-1)), 1e-4)

    def test_a_recipe_that_does_not_fit_is_refused_with_its_line(self):
        for rows, words in (('"ramp, slow",100,1', "given.csv:2: the recipe has 1 phases"),
                            ("ramp,100,1\nsoak,50,1", "given.csv:2: the phase 'ramp' stands"),
                            ('"ramp, slow",100,1\nsoak,60,1', "given.csv:3: the duration 60 does"),
                            ('"ramp, slow",100,1\nsoak,50,on', "given.csv:3: 'heater' is 'on'")):
            self.assertIn(words, self.simulate(self.mass(), f"phase,duration,heater\n{rows}\n",
                                               *self.RAMP, status=2).stderr)
        self.assertIn("does not tell the free durations",
                      self.simulate(self.mass(), "t,heater\n0,1\n900,1\n", *self.RAMP,
                                    status=2).stderr)


class Verdicts(PhaseTest):
    def test_a_range_that_is_too_short_names_the_rule_and_what_it_lacks(self):
        summary = self.solve(self.mass(), *phase("up", "10 to 200", "final(mass) >= 100"), status=1)
        self.assertEqual(summary["status"], "failed")
        self.assertIn(f"breaks 'final(mass) >= 100' by {100 / math.e - 20:.3g}", summary["message"])

    def test_rules_of_the_controls_alone_can_be_shown_to_conflict(self):
        summary = self.solve(self.mass(), "Control heater/Shape = linear",
                             *phase("up", "10 to 30", FULL_RISE), status=1)
        self.assertEqual(summary["status"], "infeasible")
        self.assertIn("Phase up/Duration = 10 to 30", summary["message"])

    def test_what_cannot_go_with_a_free_duration_is_refused_by_name(self):
        for settings, name in (
                (("Control heater/Levels = 0, 1", "Control heater/Least on time = 9"),
                 "Least on time = 9"),
                (("Constraints/List = t < 5 or heater = 0",), "'t < 5' tests the time"),
                (("Constraints/List = heater <= 1 + (t > 20)",), "jumps in time"),
                (("Constraints/List = integral(heater, 9) <= 1",), "integral(heater, 9)"),
                (("Study/Starts = 2",), "Duration = 10 to 30")):
            message = self.execute(self.command(self.mass(), *phase("up", "10 to 30"), *settings),
                                   2).stderr
            self.assertIn(name, message)
            self.assertFalse(self.output.exists())

    def test_a_duration_is_one_number_or_one_range(self):
        for duration in ("", "0", "-5 to 5", "9 to 3", "3, 9", "3-9"):
            self.assertIn("'Phase up/Duration'", self.execute(
                self.command(self.mass(), *phase("up", duration)), 2).stderr)
