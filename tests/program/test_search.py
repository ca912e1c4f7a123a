"""Problems of kinds on which a search has gone far astray, each with a value that is known."""

import sys

from harness import PROVE, ROOT, ProgramTest, at_nodes

sys.path.append(str(ROOT / "benchmarks"))
import strips  # noqa: E402

NO_FRAMES = "Output/VTK every = 0"
CELLS = 15
# Half of a plate that is 30 mm thick. Its face has the number 2.
SLAB = ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + f"{CELLS + 1}\n"
        + "".join(f"{k + 1} {k / 1000} 0 0\n" for k in range(CELLS + 1))
        + f"$EndNodes\n$Elements\n{CELLS + 1}\n"
        + "".join(f"{k + 1} 1 1 1 {k + 1} {k + 2}\n" for k in range(CELLS))
        + f"{CELLS + 1} 15 1 2 {CELLS + 1}\n$EndElements\n")
# In an autoclave. J is the time in minutes for which that is busy.
LAMINATE = ("Time/End time = 480*60", "Time/Steps = 96", "Heat equation/Conductivity = 0.65",
            "Heat equation/Heat capacity = 1580*1100", "Heat equation/Initial state = 22",
            "Boundary 2/Type = convective", "Boundary 2/Transfer coefficient = 50",
            "Control air/Temperature of = 2", "Control busy/Levels = 0, 1",
            "Control busy/Price = 1/60")
AIR = "initial(air) = 22; 20 <= air <= 185; abs(rate(air)) <= 3/60; rate(busy) <= 0"
DAY = ("Time/End time = 24*3600", "Time/Steps = 48")


class HardProblems(ProgramTest):
    def slab(self, *settings):
        (self.folder / "slab.msh").write_text(SLAB)
        (self.folder / "slab.prm").write_text("")
        return self.solve("slab.prm", "Problem = heat control", "Mesh/File = slab.msh", NO_FRAMES,
                          "Sensor core/Point = 0", *settings)

    def test_a_thermostat_gets_its_set_point(self):
        summary = self.slab(
            "Time/End time = 1800", "Time/Steps = 60", "Heat equation/Conductivity = 25",
            "Heat equation/Heat capacity = 3.7e6", "Heat equation/Initial state = 20",
            "Control heater/Boundary = 2", "Control heater/Power = 20000",
            "Control aim/Shape = constant",
            "Sensor face/Point = 0.015", "Sensor face/Desired = 140",
            "Constraints/List = 0 <= heater <= 1; 20 <= aim <= 200; heater = (aim - core)/10 or "
            "(heater >= 1 and aim - core >= 10) or (heater <= 0 and aim <= core)")
        self.assert_close(summary["objective"], 7.23e5, 2e-3)
        self.assertLess(summary["gap"], 1e-3)

    def test_the_wording_of_a_flag_does_not_change_the_shortest_heat_up(self):
        for rule in ("busy >= 1 or core >= 175", "core + 160*busy >= 175"):
            summary = self.slab(*LAMINATE, f"Constraints/List = {AIR}; {rule}")
            self.assert_close(summary["objective"], 75)
            self.assertLess(summary["gap"], 1e-6)

    def test_a_soak_begins_as_soon_as_it_can(self):
        summary = self.slab(
            *LAMINATE, "Control soak/Levels = 0, 1", "Control soak/Least on time = 7200",
            f"Constraints/List = {AIR}; soak <= 0 or core >= 175; integral(soak) >= 7200; "
            "busy >= soak; busy >= 1 or core <= 60; final(busy) = 0")
        self.assert_close(summary["objective"], 240)

    def test_a_slight_pull_towards_the_value_before_does_not_lead_a_priced_job_astray(self):
        summary = self.slab(
            *LAMINATE, "Control soak/Levels = 0, 1", "Control soak/Least on time = 7200",
            "Control busy/Before = 1", "Objective/H1 weight = 1e-2",
            f"Constraints/List = {AIR}; core >= 175*soak; integral(soak) >= 7200; "
            "busy >= soak; core <= 60 + 130*busy; final(busy) = 0")
        self.assert_close(summary["objective"], 240, 1e-3)
        self.assertRegex(self.last.stdout, r"relaxation +no feasible point yet bound 1\d\d\.")

    def test_the_wording_of_a_defrost_does_not_change_the_cold_store(self):
        plain = self.solve(at_nodes("cold_store"), NO_FRAMES)["objective"]
        self.assertLess(plain, 13.06)
        window = self.solve(
            at_nodes("cold_store"), NO_FRAMES, "Control defrost/Most off time = none",
            "Constraints/List = -24 <= room <= -17; final(stock) <= -20; "
            "at most 1 of (compressor, defrost); integral(defrost, 6*3600) >= 600")["objective"]
        self.assert_close(window, plain, 2e-3)

    def test_a_demand_charge_in_any_unit_keeps_the_defrost_off_the_peak(self):
        interlocked = self.solve(at_nodes("cold_store"), NO_FRAMES)["objective"]
        for watt in (1, 1e-6):
            charged = self.solve(
                at_nodes("cold_store"), NO_FRAMES, "Control cap/Shape = constant",
                f"Control cap/Price = {1e-8 / watt}",
                "Constraints/List = -24 <= room <= -17; final(stock) <= -20; "
                f"{watt}*(6000*compressor + 4000*defrost) <= cap")
            self.assert_close(charged["objective"], interlocked + 6000 * 1e-8 * 24 * 3600, 2e-3)
            self.assertLess(charged["gap"], 0.05)

    def test_many_heaters_and_many_relays_get_good_schedules(self):
        heaters = self.solve(at_nodes("strip"), *strips.with_heaters(32, self.folder))
        self.assertLess(heaters["objective"], 53124)
        self.assertIn("Solver/Effort", heaters["warnings"][0])
        for count in (20, 40):
            relays = self.solve(at_nodes("strip"), *strips.with_relays(count, self.folder))
            self.assertLess(relays["objective"], 1.01 * 7.638 * count / 40)


class Floor(ProgramTest):
    def floor(self, *settings, **options):
        return self.solve(at_nodes("floor"), NO_FRAMES, *settings, **options)

    def test_both_its_days_are_proven(self):
        for settings, value in ((DAY, 1.1868), ((), 2.5453)):
            summary = self.floor(PROVE, *settings)
            self.assertEqual(summary["status"], "optimal")
            self.assert_close(summary["objective"], value)

    def test_a_default_run_tells_its_gap(self):
        summary = self.floor()
        self.assertEqual(summary["status"], "stationary")
        self.assert_close(summary["gap"], 1 - summary["lower_bound"] / 2.5453)
        self.assertLess(summary["gap"], 0.1)
        for text in (self.last.stdout, (self.output / "report.html").read_text()):
            self.assertRegex(text, r"at most [\d.]+% above the best possible")

    def test_a_tight_limit_on_switches_gets_a_schedule_or_a_proof(self):
        for most, status in ((14, "infeasible"), (15, "stationary")):
            summary = self.floor(*(f"Control {name}/Most switches = {most}"
                                   for name in ("north", "south")), status=None)
            self.assertEqual(summary["status"], status)

    def test_limits_that_cannot_bind_change_nothing(self):
        names = [f"s{k}" for k in range(40)]
        self.floor(*DAY)
        plain = self.table("controls.csv")
        self.floor(*DAY, *(f"Sensor {name}/Point = {k / 10}, 0.1" for k, name in enumerate(names)),
                   "Constraints/List = at most 1 of (north, south); comfort <= north_floor <= 26; "
                   "comfort - 0.5 <= south_floor <= 26; "
                   + "; ".join(f"0 <= {name} <= 100" for name in names))
        self.assertEqual(self.table("controls.csv"), plain)
