"""Levels, least times, switch counts and start costs, as a user meets them."""

import itertools

from harness import PROVE, ProgramTest, at_nodes, example

NO_FRAMES = "Output/VTK every = 0"


def both(*entries, names="uv"):
    return [f"Control {name}/{entry}" for name in names for entry in entries]


def floor_hours(hours):
    return f"Time/End time = {hours}*3600", f"Time/Steps = {2 * hours}"


FREE = both("Least on time = 0", "Least off time = 0")


class Relays(ProgramTest):
    def on_off(self, *settings, **options):
        return self.solve(at_nodes("on_off"), NO_FRAMES, *settings, **options)

    def floor(self, *settings, **options):
        return self.solve(at_nodes("floor"), NO_FRAMES, *settings, **options)

    def schedule(self, name):
        head, *rows = self.table("controls.csv")
        return [float(row[head.index(name)]) for row in rows[:-1]]

    def runs(self, name):
        return [(on, len(list(run))) for on, run in itertools.groupby(self.schedule(name), bool)]

    def refusal(self, *settings):
        error = self.execute(self.command(at_nodes("on_off"), *settings), 2).stderr
        self.assertFalse(self.output.exists())
        return error

    def conflict(self, summary):
        self.assertEqual(summary["status"], "infeasible")
        return [entry["constraint"] for entry in summary["conflict"]]

    def test_the_proven_values(self):
        for solve, value, *settings in (
                (self.on_off, 0.3967559256),
                (self.on_off, 0.3981735639, "Constraints/List = at most 1 of (u, v)"),
                (self.on_off, 0.2963566477, *FREE, "Time/Steps = 24"),
                (self.floor, 0.57, *floor_hours(12))):
            with self.subTest(settings):
                summary = solve(PROVE, *settings)
                self.assertEqual(summary["status"], "optimal")
                self.assert_close(summary["objective"], value)
                self.assert_close(summary["lower_bound"], value, 2e-6)

    def test_the_default_run_reaches_the_best_known_values(self):
        for solve, value, *settings in (
                (self.on_off, 0.2554719824, *FREE),
                (self.on_off, 0.4841574075, *FREE, *both("Start cost = 0.02")),
                (self.on_off, 0.4080159364, *FREE, *both("Most switches = 4")),
                (self.on_off, 0.37871546, "Time/Steps = 200",
                 *both("Least on time = 0.2", "Least off time = 0.2")),
                (self.floor, 1.1868, *floor_hours(24)), (self.floor, 2.5453)):
            with self.subTest(settings):
                summary = solve(*settings)
                self.assertEqual(summary["status"], "stationary")
                self.assertLess(summary["objective"], 1.005 * value)
                self.assert_close(sum(summary["terms"].values()), summary["objective"], 1e-9)

    def test_a_platen_in_steps_keeps_to_its_supply(self):
        names = [f"h{k}" for k in range(1, 7)]
        bounds = "; ".join(f"0 <= {name} <= 500" for name in names)
        for most, value in ((4, 21.83), (3, 33.20)):
            summary = self.solve(
                at_nodes("platen"), NO_FRAMES, *both("Shape = steps", names=names),
                f"Constraints/List = {bounds}; at most {most} of ({', '.join(names)})")
            self.assert_close(summary["objective"], value, 5e-3)
            for powers in zip(*map(self.schedule, names)):
                self.assertLessEqual(sum(power > 1e-9 for power in powers), most)

    def test_a_finer_grid_gives_many_relays_no_worse_a_schedule(self):
        # The finer grid has every schedule of the coarser one, at a little more of the H1 term.
        names = [f"h{k}" for k in range(1, 7)]
        for rule in ("Least on time = 480", "Most switches = 6"):
            coarse, fine = (self.solve(
                example("platen_steps"), NO_FRAMES, "Reduction/Verify = false",
                *both("Levels = 0, 250", rule, names=names), f"Time/Steps = {steps}")["objective"]
                for steps in (15, 60))
            self.assertLess(fine, coarse, rule)

    def test_ranks_share_a_proof(self):
        self.assert_close(self.on_off(PROVE, ranks=3)["lower_bound"], 0.3967559256, 2e-6)
        one, three = (self.on_off(PROVE, "Time/Steps = 16", "Control v/Levels = 0, 2 to 4",
                                  ranks=ranks) for ranks in (1, 3))
        self.assertEqual((one["status"], three["status"]), ("optimal", "optimal"))
        self.assert_close(three["objective"], one["objective"])

    def test_a_least_time_is_rounded_up_unless_it_is_whole(self):
        # Only the first step is worth its price.
        for time, steps in (("0.3", 3), ("0.1 + 0.2", 3), ("0.3000001", 3), ("0.31", 4)):
            self.on_off(f"Control u/Least on time = {time}", "Objective/State weight = 0",
                        "Control u/Price = t < 0.1 ? -100 : 1")
            self.assertEqual(self.runs("u"), [(True, steps), (False, 40 - steps)], time)

    def test_the_state_before_the_start_counts_and_the_end_cuts_a_run_short(self):
        summary = self.on_off("Objective/State weight = 0", "Control u/Before = 4",
                              "Control u/Held for = 0.1", "Control u/Start cost = 0.5",
                              "Control u/Price = t > 3.9 ? -100 : 1")
        self.assertEqual(self.runs("u"), [(True, 2), (False, 37), (True, 1)])
        self.assertEqual(summary["terms"]["starts u"], 0.5)
        control = summary["controls"]["u"]
        self.assertEqual((control["starts"], control["switches"]), (1, 2))
        self.assert_close(control["duty"], 3 / 40)

    def test_the_switches_replay_the_schedule_and_never_overlap(self):
        self.floor()
        head, *switches = self.table("switches.csv")
        self.assertEqual(head, ["t", "control", "value"])
        state, replay = {"north": 0, "south": 0}, []
        for step in range(96):
            while switches and float(switches[0][0]) == 1800 * step:
                _, name, value = switches.pop(0)
                self.assertNotEqual(state[name], float(value))
                state[name] = float(value)
                self.assertLessEqual(sum(state.values()), 1)
            replay.append((state["north"], state["south"]))
        self.assertEqual((replay, switches),
                         (list(zip(self.schedule("north"), self.schedule("south"))), []))
        report = (self.output / "report.html").read_text()
        self.assertEqual(report.count('class="lane"'), 2)
        self.assertIn(f"{sum(on for on, _ in self.runs('north'))} starts, on", report)

    def test_a_range_and_a_continuous_control_mix_with_a_relay(self):
        summary = self.floor(
            "Control south/Levels = 0, 0.3 to 1", "Control rug/Region = north pipes",
            "Control rug/Power = 100", "Control rug/Price = tariff * 0.3 / 3600",
            "Constraints/List = at most 1 of (north, south); 0 <= rug <= 1; "
            "comfort <= north_floor <= 26; comfort - 0.5 <= south_floor <= 26")
        self.assertLess(summary["objective"], 2.5453)
        self.assertLess(summary["constraint_violation"], 1e-3)
        self.assertTrue(all(value == 0 or 0.3 <= value <= 1 for value in self.schedule("south")))
        for name in ("north", "south"):
            self.assertGreaterEqual(min(steps for on, steps in self.runs(name)[:-1] if on), 2)

    def test_a_simulation_tells_which_rules_its_schedule_breaks(self):
        (self.folder / "w.csv").write_text("t,u,v\n0,4,0\n0.1,0,0\n1,4,3\n4,4,3\n")
        self.execute(self.command(at_nodes("on_off"), "Control u/Most switches = 2",
                                  "Control u/Start cost = 2") + ["--simulate", "w.csv"])
        summary = self.summary()
        self.assertEqual(summary["terms"]["starts u"], 4)
        for text in ("'Control u/Least on time = 0.3': it is on for only 0.1 s",
                     "'Control u/Most switches = 2': it has 3", "constraints by up to 1"):
            self.assertIn(text, "".join(summary["warnings"]))

    def test_rules_that_cannot_all_hold_are_named(self):
        held = both("Before = 1", "Held for = 0", names=("north", "south"))
        self.assertEqual(self.conflict(self.floor(*held, status=1)), [
            "at most 1 of (north, south)", "Control north/Levels = 0, 1",
            "Control south/Levels = 0, 1", "Control north/Least on time = 3600",
            "Control south/Least on time = 3600"])
        self.assertEqual(self.conflict(self.on_off(
            "Control u/Most switches = 1", "Constraints/List = initial(u) >= 1; final(u) <= 0",
            status=1)), ["initial(u) >= 1", "final(u) <= 0", "Control u/Levels = 0, 4",
                         "Control u/Most switches = 1"])
        conflict = self.conflict(
            self.floor(*floor_hours(12), "Control north/Least on time = 8*3600", status=1))
        self.assertIn("Control north/Least on time = 8*3600", conflict)
        self.assertIn("comfort <= north_floor <= 26", conflict)

    def test_the_relaxation_methods_take_levels_but_no_rule_across_steps(self):
        for setting in ("Study/Starts = 2", "Solver/Polish = false", "Solver/Schedule = paper"):
            self.assertIn("cannot express 'Control u/Least on time = 0.3'", self.refusal(setting))
        summary = self.on_off("Study/Starts = 2", "Time/Steps = 12", *FREE)
        self.assertEqual(summary["study"], {"rows": 10, "complete": True})
        self.assertEqual(set(self.schedule("u")), {0, 4})

    def test_a_bad_entry_is_refused_with_a_remedy(self):
        for setting, text in (
                ("Levels = 0-100", "may be meant as a range"), ("Levels = 0, 5 to 2", "falling"),
                ("Levels = 0, 1 to", "Levels"), ("Levels = 0 to 4", "keep on apart from off"),
                ("Levels = none", "keep on apart from off"), ("Start cost = -1", "Start cost"),
                ("Least off time = -1", "Least off time"), ("Most switches = 1.5", "whole")):
            self.assertIn(text, self.refusal(f"Control u/{setting}"), setting)
