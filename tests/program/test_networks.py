"""Nodes, links and streams, alone and on a mesh, as a user runs them."""

import math
import re
from xml.etree import ElementTree

import rod
from harness import PROVE, ProgramTest, at_nodes, example

CAP = ("Control cap/Shape = constant", "Control cap/Price = 1.5/86400",
       "Constraints/List = 0 <= pump <= 3; 30 <= tank <= 55; comfort - 1 <= room <= 24; "
       "pump <= cap")
STEADY = "Time/Initial state = steady"
PERIODIC = "Time/Initial state = periodic"


def node(name, capacity, start=None, source=None):
    given = {"Heat capacity": capacity, "Initial state": start, "Source": source}
    return [f"Node {name}/{entry} = {value}" for entry, value in given.items() if value is not None]


def link(name, one, other, conductance):
    return [f"Link {name}/From = {one}", f"Link {name}/To = {other}",
            f"Link {name}/Conductance = {conductance}"]


def stream(name, inlet, through, rate):
    return [f"Stream {name}/Inlet temperature = {inlet}", f"Stream {name}/Capacity rate = {rate}",
            f"Stream {name}/Through = {', '.join(through)}"]


class NetworkTest(ProgramTest):
    def own_file(self):
        (self.folder / "rod.msh").write_text(rod.MESH)
        (self.folder / "own.prm").write_text(
            "set Problem = heat control\nsubsection Time\nset End time = 2\nset Steps = 8\n"
            "set Tolerance = 1e-6\nend\n")
        return "own.prm"

    def run_with(self, *settings):
        return self.solve(self.own_file(), *settings)

    def error_with(self, *settings):
        return self.execute(self.command(self.own_file(), *settings), 2).stderr

    def assert_follows(self, name, function, delta):
        for time, value in zip(self.column("t"), self.column(name)):
            self.assertAlmostEqual(value, function(time), delta=delta, msg=f"{name} at {time}")

    def assert_balanced(self, summary):
        heat = summary["heat"]
        self.assertAlmostEqual(heat["from_controls"] + heat["from_sources"],
                               heat["stored"] + heat["lost"],
                               delta=1e-5 * max(map(abs, heat.values())))


class ReferenceValues(NetworkTest):
    def test_the_linear_ones_are_proven(self):
        for file, settings, expected in (
                (at_nodes("tank"), (), 3.815547), (at_nodes("tank"), CAP, 5.893107),
                (at_nodes("tank"), (PERIODIC,), 3.745736), (example("room"), (), 0.8403),
                (example("oil"), (), 90853.7)):
            with self.subTest(expected):
                summary = self.solve(file, PROVE, *settings)
                self.assertEqual(summary["status"], "optimal")
                self.assert_close(summary["objective"], expected, 2e-4)
                self.assert_balanced(summary)

    def test_a_heat_pump_that_is_worse_on_a_hot_tank(self):
        summary = self.solve(at_nodes("tank"),
                             "Control pump/Power = 1000*(5.8 - 0.06*(tank - outdoor))")
        self.assertEqual(summary["status"], "stationary")
        self.assert_close(summary["objective"], 3.452941, 2e-4)
        self.assert_balanced(summary)


class ClosedForms(NetworkTest):
    def test_two_masses_equalise(self):
        summary = self.run_with(*node("a", 2, 90), *node("b", 6, 10), *link("wall", "a", "b", 3))
        self.assert_follows("a", lambda t: 30 + 60 * math.exp(-2 * t), 2e-4)
        self.assert_follows("b", lambda t: 30 - 20 * math.exp(-2 * t), 2e-4)
        self.assert_close(summary["network"]["links"]["wall"], 120 * (1 - math.exp(-4)), 1e-5)

    def test_a_massless_node_joins_two_links_in_series(self):
        self.run_with(*node("a", 2, 90), *node("joint", 0), *link("inner", "a", "joint", 3),
                      *link("outer", "joint", 10, 6))
        self.assert_follows("a", lambda t: 10 + 80 * math.exp(-t), 2e-4)
        self.assert_follows("joint", lambda t: 10 + 80 / 3 * math.exp(-t), 2e-4)

    def test_tanks_in_series(self):
        names = [f"tank{k}" for k in range(4)]
        self.run_with(*(line for name in names for line in node(name, 2, 0)),
                      *stream("feed", 1, names, 5))
        for count, name in enumerate(names, 1):
            self.assert_follows(name, lambda t: 1 - math.exp(-2.5 * t) * sum(
                (2.5 * t)**k / math.factorial(k) for k in range(count)), 5e-6)

    def test_a_counterflow_exchanger_converges_to_its_effectiveness(self):
        decay = math.exp(-3 * (1 - 2 / 5))
        errors = []
        for count in (10, 20, 40, 80):
            hot, cold = ([f"{side}{k}" for k in range(count)] for side in ("hot", "cold"))
            self.run_with(STEADY, *stream("oil", 1, hot, 2), *stream("water", 0, cold[::-1], 5), *(
                line for one, other in zip(hot, cold) for line in (
                    *node(one, 1), *node(other, 0), *link(f"at {one}", one, other, 6 / count))))
            cooled = 1 - self.column(hot[-1])[0]
            self.assert_close(5 * self.column(cold[0])[-1], 2 * cooled)
            errors.append(cooled - (1 - decay) / (1 - 2 / 5 * decay))
        for coarse, fine in zip(errors, errors[1:]):
            self.assertAlmostEqual(coarse / fine, 2, delta=0.1)
        self.assertLess(abs(2 * errors[-1] - errors[-2]), 2e-4)

    def test_a_valve_and_a_capacity_that_vary(self):
        self.run_with(*node("a", 1, 5), *link("valve", "a", 0, "2*t"),
                      *node("b", "temperature", 3, 4), *node("c", 1, 2), *link("own", "c", 0, "c"))
        self.assert_follows("a", lambda t: 5 * math.exp(-t * t), 2e-5)
        self.assert_follows("b", lambda t: math.sqrt(9 + 8 * t), 2e-5)
        self.assert_follows("c", lambda t: 2 / (1 + 2 * t), 2e-5)

    def test_a_periodic_mass_lags_its_surroundings(self):
        self.run_with(PERIODIC, *node("a", 10), *link("wall", "a", "3 + sin(pi*t)", 2))
        lag = 5 * math.pi
        self.assert_follows("a", lambda t: 3 + (math.sin(math.pi * t) - lag * math.cos(math.pi * t))
                            / (1 + lag**2), 1e-5)


class OnAMesh(NetworkTest):
    ROD = ("Mesh/File = rod.msh", "Heat equation/Conductivity = 2", "Heat equation/Source = 8",
           "Boundary 3/Type = convective", "Boundary 3/Transfer coefficient = 4",
           "Sensor face/Point = 0", "Sensor tip/Point = 1")
    IN_A_ROOM = (*ROD, "Boundary 3/Temperature = air", *node("air", 3), *link("vent", "air", 10, 2))

    def test_a_steady_start_stays(self):
        self.run_with(STEADY, *self.IN_A_ROOM, "Control fan/Region = air", "Control fan/Power = 6",
                      "Control fan/Before = 1", "Constraints/List = fan = 1")
        for name, expected in (("air", 17), ("face", 19), ("tip", 21)):
            self.assert_follows(name, lambda t: expected, 1e-5)

    def test_a_body_radiates_to_a_node(self):
        summary = self.run_with(STEADY, *self.IN_A_ROOM, "Heat equation/Temperature unit = C",
                                "Boundary 3/Transfer coefficient = 0", "Boundary 3/Emissivity = 1")
        self.assert_follows("face", lambda t: (287.15**4 + 8 / 5.670374419e-8)**0.25 - 273.15, 1e-5)
        self.assert_close(summary["network"]["to_mesh"]["air"], -16)

    def test_a_periodic_body_is_where_many_cycles_lead(self):
        settings = (*self.ROD, "Boundary 3/Temperature = 5*cos(pi*t)")
        self.run_with(*settings, "Time/End time = 12", "Time/Steps = 48")
        late = self.column("tip")[-9:]
        self.run_with(*settings, PERIODIC)
        for value, expected in zip(self.column("tip"), late):
            self.assertAlmostEqual(value, expected, delta=1e-4)

    def test_a_periodic_plan_is_the_middle_of_a_long_one(self):
        settings = (*self.IN_A_ROOM, "Link vent/To = 10 + 9*sin(pi*t)", "Time/Tolerance = 1e-4",
                    "Control fan/Region = air", "Control fan/Power = 20", "Objective/L2 weight = 1",
                    "Sensor face/Desired = 22", "Sensor hottest/Statistic = max",
                    "Control fan/Shape = steps", "Constraints/List = fan >= 0; hottest <= 23")
        self.run_with(*settings, "Time/End time = 40", "Time/Steps = 160")
        late = self.column("fan", "controls.csv")[120:128]
        self.assertEqual(self.run_with(*settings, PERIODIC, PROVE)["status"], "optimal")
        for value, expected in zip(self.column("fan", "controls.csv"), late):
            self.assertAlmostEqual(value, expected, delta=2e-3)

    def test_heat_is_conserved_on_any_number_of_ranks(self):
        radiation = ("Heat equation/Temperature unit = C", "Boundary face/Emissivity = 0.9")
        for settings in ((), radiation, (STEADY, "Heat equation/Source = 1e5")):
            readings = []
            for ranks in (1, 2):
                summary = self.solve(example("oil"), "Mesh/Refinements = 2", "Time/Steps = 3",
                                     "Time/Tolerance = 0.01", "Output/VTK every = 0", *settings,
                                     "Constraints/List = h1 = 1; h2 = 0; h3 = 0.5", ranks=ranks)
                self.assert_balanced(summary)
                self.assert_close(summary["heat"]["lost"], summary["network"]["streams"]["oil"])
                readings.append(self.column("outlet"))
            for one, two in zip(*readings):
                self.assert_close(one, two, 1e-5)


class Results(NetworkTest):
    def test_the_heat_in_the_links_is_what_each_node_gains(self):
        summary = self.solve(example("tank"))
        links = summary["network"]["links"]
        rise = {name: self.column(name)[-1] - self.column(name)[0] for name in ("tank", "walls")}
        self.assert_close(summary["controls"]["pump"]["energy"] - links["radiators"],
                          2.1e6 * rise["tank"], 1e-4)
        self.assert_close(links["plaster"] - links["facade"], 3e7 * rise["walls"], 1e-4)
        diagram = re.search(r"<h2>Network</h2>\s*(<svg.*?</svg>)",
                            (self.output / "report.html").read_text(), re.S)
        words = " ".join(ElementTree.fromstring(diagram[1]).itertext())
        for word in ("tank", "outdoor", "pump", *links, f"{links['facade'] / 3.6e6:.3g}"):
            self.assertIn(word, words)

    def test_a_schedule_can_be_simulated_again(self):
        for settings in ((), (PERIODIC,), (PERIODIC, "Control pump/Levels = 0, 3")):
            planned = self.solve(example("tank"), *settings)
            (self.output / "controls.csv").rename(self.folder / "plan.csv")
            self.execute(self.command(example("tank"), *settings) + ["--simulate", "plan.csv"])
            self.assert_close(self.summary()["objective"], planned["objective"])
            self.assertLess(self.summary()["constraint_violation"], 1e-3)


class BadInput(NetworkTest):
    def assert_refused(self, old, new, *words):
        text = example("tank").read_text().replace("floor.csv", str(example("tank").with_name(
            "floor.csv")))
        self.assertIn(old, text)
        text = text.replace(old, new, 1)
        (self.folder / "bad.prm").write_text(text)
        message = self.execute(self.command("bad.prm"), 2).stderr
        line = text[:text.index(new)].count("\n") + 1
        for word in (f"bad.prm:{line}:", *words):
            self.assertIn(word, message)

    def test_each_error_has_its_line(self):
        start = "subsection Control pump"
        for old, new, *words in (
                ("= walls\n", "= wals\n", "'wals'", "'walls'"),
                ("From        = tank", "From = tanks", "no node", "'tank'"),
                ("From        = tank", "From = outdoor", "goes under 'To'"),
                ("To          = room", "To = tank", "the link is from"),
                ("To          = room", "To = room + 1", "within a formula"),
                ("= 3e6", "= -3e6", "'Node room/Heat capacity' must be zero or positive"),
                ("= 600", "= -600", "'Link plaster/Conductance' must be zero or positive"),
                ("= 600", "= 600 - t/60", "must be zero or positive", "t = 3", "at all times"),
                ("Region = tank", "Boundary = top", "needs a mesh"),
                (start, f"subsection Node pipe\nset Heat capacity = 0\nend\n{start}", "massless")):
            with self.subTest(new):
                self.assert_refused(old, new, *words)

    def test_a_stream_cannot_flow_backwards(self):
        for rate in ("-1", "1 - t"):
            self.assertIn("'Stream feed/Capacity rate' must be zero or positive",
                          self.error_with(*node("a", 1), *stream("feed", 1, ["a"], rate)))

    def test_a_body_that_loses_no_heat_has_no_steady_state(self):
        for settings, subject in (
                ((*OnAMesh.IN_A_ROOM, "Link vent/Conductance = 0"), "the body"),
                ((*OnAMesh.IN_A_ROOM, *node("attic", 1)), "the node 'attic'"),
                (("Mesh/File = rod.msh",), "the body")):
            for start in (STEADY, PERIODIC):
                self.assertIn(f"{subject} has no way to lose heat",
                              self.error_with(start, *settings))
