"""Fits from the command line: the measured logs, logs as people save them, and bad input."""

import csv
import random
import signal
import subprocess
from datetime import datetime, timedelta
from math import exp, sin

from harness import ORCON, ROOT, ProgramTest, example

TCLAB = example("tclab")
BY_SINE = {"loss": 0.041672, "bond": 0.011881, "body": 6.0981}
MASS = """set Problem = heat control
subsection Constants
  set loss = 5
  set mass = 300
  set air  = 20
end
subsection Unknown loss, mass
  set Lower = 0
end
subsection Experiment test
  set File = log.csv
end
subsection Node block
  set Heat capacity = mass
  set Initial state = 20
end
subsection Link out
  set From        = block
  set To          = air
  set Conductance = loss
end
subsection Control heater
  set Region = block
  set Shape  = steps
end
"""


def block(times, heater, air=lambda time: 20):
    """With a loss of 2 and a mass of 500, under values that hold from row to row."""
    values = [20]
    for start, end in zip(times, times[1:]):
        final = air(start) + heater(start) / 2
        values.append(final + (values[-1] - final) * exp((start - end) / 250))
    return values


def pulses(time):
    return 100 if time % 400 < 150 else 10


class FitTest(ProgramTest):
    def fit(self, file, *settings, status=0, ranks=1):
        self.last = self.execute([*self.command(file, *settings, ranks=ranks), "--fit"], status)
        return self.summary()["fit"] if status == 0 else self.last.stderr

    def assert_constants(self, fit, expected, tolerance):
        for name, value in expected.items():
            self.assert_close(fit["constants"][name]["value"], value, tolerance)

    def write_log(self, headings, *columns):
        with open(self.folder / "log.csv", "w", newline="") as file:
            csv.writer(file).writerows([headings.split(","), *zip(*columns)])
        (self.folder / "mass.prm").write_text(MASS)
        return self.folder / "mass.prm"

    def even_log(self):
        times = range(0, 1201, 10)
        return self.write_log("t,heater,block", times, map(pulses, times), block(times, pulses))


class MeasuredLogs(FitTest):
    def test_the_lab_gets_the_values_of_an_independent_fit(self):
        fit = self.fit(TCLAB)
        self.assert_constants(fit, BY_SINE, 2e-3)
        summary = self.summary()
        self.assertEqual((summary["status"], summary["warnings"]), ("fitted", []))
        self.assert_close(summary["objective"], 30.416, 1e-3)
        self.assert_close(fit["rms"]["sine"]["probe"], 0.260, 3e-3)
        self.assert_close(fit["rms"]["step"]["probe"], 0.689, 3e-3)
        self.assertEqual(fit["undetermined"], [])
        self.assertEqual(len(self.table("comparison.csv")), 1 + 2 * 901)
        report = (self.output / "report.html").read_text()
        self.assertEqual(report.count("computed against measured</text>"), 2)
        self.assertIn("Residuals, with an rms of 0.689", report)

        other = self.fit(TCLAB, "Experiment sine/Use = check", "Experiment step/Use = fit")
        self.assert_constants(other, {"loss": 0.041005, "bond": 0.012965, "body": 5.9092}, 2e-3)
        self.assert_close(other["rms"]["step"]["probe"], 0.157, 5e-3)
        # The textbook's deviation of the loss is a fiftieth of what the second test moves it by.
        for name, own in fit["constants"].items():
            moved = abs(own["value"] - other["constants"][name]["value"])
            self.assertLess(moved, 4 * own["deviation"], name)

    def test_starts_that_are_ten_times_off_lead_there_and_show_the_twin(self):
        for corner in range(8):
            start = {name: value * (10 if corner >> k & 1 else 0.1)
                     for k, (name, value) in enumerate(BY_SINE.items())}
            with self.subTest(start):
                fit = self.fit(TCLAB, *(f"Constants/{name} = {start[name]}" for name in start))
                self.assert_constants(fit, BY_SINE, 2e-3)
                # The two time constants can trade places.
                twin, = fit["rivals"]
                self.assert_close(twin["body"], 0.2 * BY_SINE["loss"] / BY_SINE["bond"], 0.02)

    def test_a_fair_guess_picks_its_own_of_two_minima(self):
        fit = self.fit(TCLAB, "Constants/bond = 0.002", "Constants/body = 1", "Solver/Effort = 2")
        self.assert_constants(fit, {"body": 0.7015}, 5e-3)
        self.assert_close(fit["rivals"][0]["body"], 6.1, 0.02)

    def test_constants_that_make_up_for_each_other_are_named(self):
        fit = self.fit(TCLAB, "Unknown tip/Lower = 0")
        self.assertEqual(fit["undetermined"], ["bond", "body", "tip"])
        self.assertIsNone(fit["constants"]["tip"]["deviation"])
        self.assert_constants(fit, {"loss": BY_SINE["loss"]}, 1e-3)
        self.assert_close(fit["rms"]["sine"]["probe"], 0.260, 3e-3)
        self.assertIn("do not determine 'bond', 'body' and 'tip'", self.last.stderr)

        fit = self.fit(TCLAB, "Unknown tip/Deviation = 0.01")
        self.assertEqual(fit["undetermined"], [])
        self.assert_constants(fit, {**BY_SINE, "tip": 0.2}, 5e-3)
        self.assert_close(fit["constants"]["tip"]["deviation"], 0.01, 0.02)

    def test_the_fitted_file_can_be_included_and_outlasts_a_plan(self):
        fit = self.fit(TCLAB)
        written = self.folder / "again.prm"
        written.write_text((self.output / "parameters.prm").read_text())
        file = self.folder / "plan.prm"
        file.write_text(f"include {TCLAB}\ninclude {self.output / 'fitted.prm'}\n")
        included = self.solve(file)
        self.assertEqual(included["warnings"], [])
        self.assertEqual(self.solve(file)["objective"], included["objective"])
        by_hand = self.solve(TCLAB, *(f"Constants/{name} = {own['value']}"
                                      for name, own in fit["constants"].items()))
        self.assertEqual(by_hand["objective"], included["objective"])
        self.assertEqual(self.fit(written), fit)


class Logs(FitTest):
    def test_uneven_times_and_missing_readings_give_the_exact_constants(self):
        draw = random.Random(1)
        times = sorted(1000 + draw.uniform(0, 1500) for _ in range(150))
        readings = [draw.choice(["", "NaN"]) if draw.random() < 0.3 else value
                    for value in block(times, pulses)]
        fit = self.fit(self.write_log("t,heater,block", times, map(pulses, times), readings))
        self.assert_constants(fit, {"loss": 2, "mass": 500}, 1e-5)
        self.assertLess(fit["rms"]["test"]["block"], 1e-3)

    def test_dates_other_headings_and_a_logged_table(self):
        times = range(0, 1201, 10)
        stamps = [f"{datetime(2026, 3, 1, 23, 50) + timedelta(seconds=time):%d.%m.%Y %H:%M:%S}"
                  for time in times]

        def weather(time):
            return 20 + 5 * sin(time / 90)

        file = self.write_log("Stamp,P [W],Out,T 1", stamps, map(pulses, times),
                              map(weather, times), block(times, pulses, weather))
        columns = "Experiment test/Columns = heater: P, block: 4"
        table = ("Link out/To = weather", "Table weather/Interpolation = steps")
        fit = self.fit(file, columns + ', weather: "Out"', *table)
        self.assert_constants(fit, {"loss": 2, "mass": 500}, 1e-5)

        self.assertIn("no column for the table 'weather'",
                      self.fit(file, columns, *table, status=2))
        self.assertRegex(self.fit(file, columns, *table, "Table weather/Rows = 0, 20; 100, 20",
                                  status=2), "(?s)does not cover 0 to 1200.*experiment 'test'")
        self.fit(file, columns, *table, "Table weather/Rows = 0, 20; 1200, 20")
        self.assertIn("takes that table's own rows", self.last.stderr)

    def test_what_only_a_plan_reads_need_not_cover_a_log(self):
        fit = self.fit(self.even_log(), "Table tariff/File = absent.csv", "Time/End time = 5",
                       "Control heater/Price = tariff", "Sensor aim/Desired = tariff",
                       "Control cap/Shape = constant", "Time/Initial state = periodic")
        self.assert_constants(fit, {"loss": 2, "mass": 500}, 1e-5)

    def test_a_constant_counts_wherever_it_stands_and_may_start_at_zero(self):
        file = self.even_log()
        known = ("Constants/loss = 2", "Constants/mass = 500", "Experiment test/Constants = "
                 "loss: 2, mass: max(500, 1)")
        for entry, start, expected in (("Link out/To = 30 - own", 0, 10),
                                       ("Node block/Initial state = -own", 3, -20),
                                       ("Node block/Source = 4 - 1e-6 * own", 0, 4e6),
                                       ("Control heater/Power = twice", 5, 0.5)):
            with self.subTest(entry):
                fit = self.fit(file, *known, f"Constants/own = {start}", "Constants/twice = 2*own",
                               "Unknown own/Lower = none", entry)
                self.assert_constants(fit, {"own": expected}, 1e-4)
                self.assertEqual(fit["undetermined"], ["loss", "mass"])
                self.assertIn("'loss': no reading changes with it", self.last.stderr)

    def test_a_constant_at_its_bound_is_named(self):
        fit = self.fit(self.even_log(), "Constants/extra = 3", "Unknown extra/Lower = 0",
                       "Node block/Source = extra + 2")
        self.assertEqual((fit["at_bound"], fit["constants"]["extra"]["value"]), (["extra"], 0))
        self.assertIn("'extra' has ended at its lower bound", self.last.stderr)

    def test_noise_weighs_the_readings(self):
        times = range(0, 1201, 10)
        values = block(times, pulses)
        file = self.write_log("t,heater,good,poor", times, map(pulses, times), values,
                              [value + 3 for value in values])
        sensors = ("Sensor good/Region = block", "Sensor poor/Region = block")
        fit = self.fit(file, *sensors, "Sensor good/Noise = 0.01", "Sensor poor/Noise = 2")
        self.assert_constants(fit, {"loss": 2, "mass": 500}, 1e-4)
        self.assert_close(self.summary()["objective"], len(times) * 1.5**2 / 2, 1e-3)

    def test_a_simulation_in_the_same_folder_stays_where_it_is(self):
        file = self.even_log()
        self.execute([*self.command(file, "Time/End time = 600", "Time/Steps = 20",
                                    "Node block/Initial state = 80"), "--simulate"])
        log = (self.output / "sensors.csv").read_bytes()
        self.fit(file, "Node block/Initial state = 80", "Experiment test/Constants = heater: 0",
                 f"Experiment test/File = {self.output / 'sensors.csv'}")
        self.assertEqual((self.output / "sensors.csv").read_bytes(), log)
        self.assertEqual(file.read_text(), MASS)

    def test_bad_input_names_its_place_and_a_remedy(self):
        file = self.even_log()
        plate = ROOT / "benchmarks" / "problems" / "fit_plate.prm"
        for source, settings, message in (
                (file, ["Unknown mas/Lower = 0"], "'mas' is no constant.*'mass'"),
                (file, ["Unknown loss/Upper = 9"], "'loss' is unknown already"),
                (file, ["Unknown air/Upper = 10"], "shuts out air = 20"),
                (file, ["Constants/span = 2 * mass", "Time/End time = span"],
                 "'mass' cannot be unknown, since it sets 'Time/End time'"),
                (plate, ["Mesh/Depth = transfer / 100"], "'transfer' cannot.*'Mesh/Depth'"),
                (file, ["Experiment test/Columns = block: blok"], "'blok'.*log.csv.*'block'"),
                (file, ["Experiment test/Columns = blok: 3"], "names 'blok', which is no control"),
                (file, ["Experiment test/Columns = block"], "like 'name: value'"),
                (file, ["Experiment test/Constants = air: 22,2"], "decimal comma"),
                (file, ["Experiment test/Use = check"], "no experiment to fit"),
                (file, ["Experiment test/File = none.csv"], "none.csv"),
                (file, ["Experiment test/Time column = clock"], "experiment's 'Time column'"),
                (file, ["Control fan/Region = block"], "no column for the control 'fan'"),
                (plate, [f"Experiment test/File = {self.folder / 'log.csv'}"],
                 "no reading of any sensor"),
                (example("tank"), [], "nothing to fit"),
                (example("disjunctive"), [], "must be 'heat control'")):
            with self.subTest(message):
                self.assertRegex(self.fit(source, *settings, status=2), "(?s)" + message)
                self.assertFalse(self.output.exists())

    def test_a_long_gap_in_a_control_is_refused(self):
        times = range(0, 1201, 10)
        file = self.write_log("t,heater,block", times,
                              [pulses(time) if time < 600 else "" for time in times],
                              block(times, pulses))
        self.assertRegex(self.fit(file, status=2), "(?s)log.csv:61: .*not cover.*Fill in")

    def test_a_check_reads_the_logs_and_a_plan_does_not(self):
        done = self.execute([ORCON, TCLAB, "--fit", "--check"])
        self.assertIn("The experiment step has 900 steps", done.stdout)
        self.assertEqual(self.solve(TCLAB, "Experiment sine/File = absent.csv")["warnings"], [])


class Meshes(FitTest):
    PLATE = ROOT / "benchmarks" / "problems" / "fit_plate.prm"
    TRUTH = {"conductivity": 15, "capacity": 3.9e6, "transfer": 80}

    def plate_log(self):
        (self.folder / "heater.csv").write_text("t,heater\n0,100\n900,0\n1800,60\n3600,60\n")
        self.execute([*self.command(self.PLATE, "Time/Steps = 60", "Time/Tolerance = 1e-4",
                                    "Output/VTK every = 0",
                                    *(f"Constants/{k} = {v}" for k, v in self.TRUTH.items())),
                      "--simulate", self.folder / "heater.csv"])
        self.write_log("t,heater,near,far", self.column("t"), self.column("heater", "controls.csv"),
                       self.column("near"), self.column("far"))
        return f"Experiment test/File = {self.folder / 'log.csv'}"

    def test_two_ranks_find_what_one_does(self):
        log = self.plate_log()
        # Only the product of these two counts.
        tied = ("Constants/factor = 1", "Unknown factor/Lower = 0",
                "Boundary wall/Transfer coefficient = factor * transfer")
        for ranks in (1, 2):
            fit = self.fit(self.PLATE, log, *tied, ranks=ranks)
            self.assert_constants(fit, {"conductivity": 15, "capacity": 3.9e6}, 5e-4)
            self.assert_close(fit["constants"]["factor"]["value"]
                              * fit["constants"]["transfer"]["value"], 80, 5e-4)
            self.assertEqual(fit["undetermined"], ["transfer", "factor"])
        self.assert_constants(self.fit(TCLAB, ranks=2), BY_SINE, 2e-3)

    def test_a_signal_writes_the_best_fit_so_far(self):
        command = [*self.command(self.PLATE, self.plate_log(), "Mesh/Refinements = 3"), "--fit"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            shown = next(line for line in process.stdout if "step 1 " in line)
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=60)
        self.assertEqual(process.returncode, 128 + signal.SIGINT)
        summary = self.summary()
        self.assertEqual((summary["status"], summary["cut_short"]), ("fitted", True))
        self.assertLessEqual(summary["objective"], float(shown.split()[3]) * (1 + 1e-5))
        self.assertIn("cut short", (self.output / "fitted.prm").read_text())
