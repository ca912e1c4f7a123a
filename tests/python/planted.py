"""Random problems around a schedule that is known to keep all their rules, though only just.

The rules' measures are written here from the manual, so they also check the schedule that is found.
"""

import itertools
import math
import random

import numpy as np

ZONES = 4
CELLS = 8
MESH = ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + f"{CELLS + 1}\n"
        + "".join(f"{k + 1} {k / CELLS} 0 0\n" for k in range(CELLS + 1))
        + f"$EndNodes\n$Elements\n{CELLS + 2}\n"
        + "".join(f"{k + 1} 1 1 {1 + k * ZONES // CELLS} {k + 1} {k + 2}\n" for k in range(CELLS))
        + f"{CELLS + 1} 15 1 9 1\n{CELLS + 2} 15 1 9 {CELLS + 1}\n$EndElements\n")
# Shares of a control's unit. Without levels it is continuous.
LEVELS = ([(0, 0), (1, 1)], [(0, 0), (1, 1)], [(0, 0), (0.5, 0.5), (1, 1)], [(0, 0), (0.3, 1)],
          [(-0.5, -0.5), (0, 0), (1, 1)], None)
# Of a control's unit.
ROUNDING = 1e-5


def runs_of(values):
    """Whether each is on, and its steps."""
    return [(on, len(list(run))) for on, run in itertools.groupby(np.abs(values) > 1e-9)]


def window_sums(values, steps):
    return np.convolve(values, np.ones(steps), "valid")


class Control:
    def __init__(self, chance, name, steps):
        self.name, self.unit = name, chance.choice((1, 100, 2500))
        self.levels = chance.choice(LEVELS)
        self.before = chance.choice((0, 0, self.unit)) if self.levels else 0
        self.values = []
        is_on, longest = chance.random() < 0.5, chance.choice((3, 6, 12))
        while len(self.values) < steps:
            level = chance.choice([own for own in self.levels or [(0.1, 1)] if own != (0, 0)])
            self.values += [is_on * self.unit * round(chance.uniform(*level), 3)
                            for _ in range(chance.randint(max(1, longest // 3), longest))]
            is_on = not is_on
        self.values = np.array(self.values[:steps])

    def starts(self, values):
        is_on = np.abs([self.before, *values]) > 1e-9
        return 1 * (is_on[1:] & ~is_on[:-1])

    def ended_runs(self, values, is_on):
        """The steps of those that begin and end within the horizon."""
        runs = runs_of([self.before, *values])[1:-1]
        return [steps for on, steps in runs if on == is_on]


class Problem:
    """`measures` has pairs of a rule and a function of all controls that must not be positive."""

    def __init__(self, seed, folder, steps=(16, 60)):
        self.chance = chance = random.Random(seed)
        self.folder = folder
        (folder / "rod.msh").write_text(MESH)
        (folder / "empty.prm").write_text("")
        self.steps, self.step = chance.randint(*steps), chance.choice((0.5, 60, 900))
        self.controls = [Control(chance, f"w{k}", self.steps) for k in range(chance.randint(1, 4))]
        self.rules, self.measures = [], []
        # Heat takes some steps to cross the rod, and many more to leave it.
        conductivity = chance.choice((0.01, 0.05, 0.3)) / self.step
        self.settings = {
            "Problem": "heat control", "Mesh/File": str(folder / "rod.msh"), "Output/VTK every": 0,
            "Time/End time": self.steps * self.step, "Time/Steps": self.steps,
            "Heat equation/Conductivity": conductivity, "Heat equation/Initial state": 20,
            "Boundary 9/Type": "convective", "Boundary 9/Temperature": chance.choice((10, 20)),
            "Boundary 9/Transfer coefficient": chance.choice((0.02, 0.1)) / self.step,
            "Sensor hot/Statistic": "max", "Sensor left/Point": 0.125, "Sensor right/Region": ZONES}
        for control, zone in zip(self.controls, chance.sample(range(1, ZONES + 1), ZONES)):
            self.add_control(control, zone)
        self.interlock()

    def schedule(self):
        return {own.name: np.append(own.values, own.values[-1]) for own in self.controls}

    def add_control(self, control, zone):
        chance, unit = self.chance, control.unit
        entries = {"Region": zone, "Power": chance.uniform(0.5, 2) / self.step / unit,
                   "Shape": "steps", "Before": control.before}
        if control.levels:
            entries["Levels"] = ", ".join(f"{low * unit} to {high * unit}"
                                          for low, high in control.levels)
        else:
            self.rules.append(f"0 <= {control.name} <= {unit}")
        self.settings.update({f"Control {control.name}/{key}": entries[key] for key in entries})

    def interlock(self):
        """Makes room for `at most`, and for a pause after another control."""
        if len(self.controls) < 2:
            return
        first, second = self.controls[:2]
        kind = self.chance.random()
        if kind < 0.35:
            most = self.chance.randint(1, len(self.controls) - 1)
            for step in range(self.steps):
                for control in [own for own in self.controls if own.values[step] != 0][most:]:
                    control.values[step] = 0
            self.require(f"at most {most} of ({', '.join(own.name for own in self.controls)})",
                         lambda w: sum(np.abs(w[own.name]) > ROUNDING * own.unit
                                       for own in self.controls) - most)
        elif kind < 0.55:
            lag = self.chance.randint(1, 3)

            def earlier(values):
                return np.append([first.before] * lag, values[:-lag])
            second.values[earlier(first.values) > 0] = 0
            self.require(f"past({first.name}, {lag * self.step}) <= 0 or {second.name} <= 0",
                         lambda w: np.minimum(earlier(w[first.name]) / first.unit,
                                              w[second.name] / second.unit))

    def require(self, rule, measure):
        self.rules.append(rule)
        self.measures.append((rule, measure))

    def set_rule(self, control, entry, value, measure):
        self.settings[f"Control {control.name}/{entry}"] = value
        self.measures.append((f"{control.name}: {entry} = {value}",
                              lambda w: measure(w[control.name])))

    def add_relay_rules(self, control):
        chance, planted = self.chance, control.values
        for is_on, word in ((True, "on"), (False, "off")):
            def shortest(values, is_on=is_on):
                return min(control.ended_runs(values, is_on), default=self.steps)

            def longest(values, is_on=is_on):
                return max((steps for on, steps in runs_of(values) if on == is_on), default=0)
            if chance.random() < 0.4:
                least = min(shortest(planted), 8)
                self.set_rule(control, f"Least {word} time", (least - 0.3) * self.step,
                              lambda values, own=shortest, least=least: least - own(values))
            if chance.random() < 0.25:
                most = longest(planted) + chance.randint(0, 1)
                self.set_rule(control, f"Most {word} time", (most + 0.3) * self.step,
                              lambda values, own=longest, most=most: own(values) - most)
        if chance.random() < 0.3:
            def switches(values):
                return len(runs_of([control.before, *values])) - 1
            count = switches(planted) + chance.randint(0, 1)
            self.set_rule(control, "Most switches", count, lambda values: switches(values) - count)
        if chance.random() < 0.2:
            span = chance.randint(4, 14)
            starts = window_sums(control.starts(planted), span).max()
            self.require(f"starts({control.name}, {span * self.step}) <= {starts}",
                         lambda w: window_sums(control.starts(w[control.name]), span) - starts)
        if chance.random() < 0.3:
            self.settings[f"Control {control.name}/Start cost"] = chance.choice((0.1, 1))

    def add_linear_rules(self, control):
        chance, name, unit = self.chance, control.name, control.unit
        planted, room = control.values / unit, chance.choice((0.001, 0.3))
        if chance.random() < 0.2:
            span = chance.randint(4, 14)
            least = window_sums(planted, span).min() - room
            self.require(f"integral({name}, {span * self.step}) >= {least * unit * self.step}",
                         lambda w: least - window_sums(w[name] / unit, span))
        if chance.random() < 0.2:
            total = planted.sum() + room
            self.require(f"integral({name}) <= {total * unit * self.step}",
                         lambda w: w[name].sum() / unit - total)
        if chance.random() < 0.2:
            jump = np.abs(np.diff(planted, prepend=control.before / unit)).max() + 0.001
            self.require(f"abs(rate({name})) <= {jump * unit / self.step}",
                         lambda w: np.abs(np.diff(w[name], prepend=control.before)) / unit - jump)

    def add_sensor_rules(self, sensors):
        chance = self.chance
        times = self.step * np.arange(self.steps + 1)
        (self.folder / "trace.csv").write_text("t,left,right\n" + "".join(
            f"{t},{a},{b}\n" for t, a, b in zip(times, sensors["left"], sensors["right"])))
        for name in ("left", "right"):
            values = sensors[name]
            room = chance.choice((0.02, 0.05, 0.15)) * max(np.ptp(values), 1)
            self.settings.update({f"Table {name}_trace/File": str(self.folder / "trace.csv"),
                                  f"Table {name}_trace/Column": name})
            node = chance.randint(self.steps // 2, self.steps)
            first = self.controls[0]
            while_on = [max(values[k:k + 2]) for k in range(self.steps) if first.values[k] > 0]
            self.rules.append(chance.choice((
                f"abs({name} - {name}_trace) <= {room}", f"abs({name} - {name}_trace) <= {room}",
                f"{name} >= {name}_trace - {room}",
                f"{values.min() - room} <= {name} <= {values.max() + room}",
                f"t < {(node - 0.5) * self.step} or t > {(node + 0.5) * self.step} or "
                f"abs({name} - {values[node]}) <= {room}",
                f"{name} <= {max(while_on, default=0) + room} or {first.name} <= 0")))
        if chance.random() < 0.3:
            hot = sensors["hot"]
            self.rules.append(f"hot <= {hot.max() + 0.03 * np.ptp(hot) + 0.01}")

    def add_objective(self, sensors):
        chance, end = self.chance, self.steps * self.step
        kind = chance.choice(("prices", "prices", "tracking", "both"))
        for control in self.controls:
            if kind != "tracking":
                self.settings[f"Control {control.name}/Price"] = (
                    f"(1 + 0.7*sin({chance.uniform(3, 15)}*t/{end} + {chance.uniform(0, 6)}))"
                    f"/{control.unit * self.step}")
        spread = max(np.ptp(sensors["right"]), 1)
        weight = f"{chance.choice(('1', f'2*t/{end}'))}*{10 / spread**2 / self.step}"
        if kind != "prices":
            self.settings.update({"Sensor right/Desired": sensors["right"].mean(),
                                  "Sensor right/Weight": weight})
        if chance.random() < 0.2:
            self.settings.update({"Penalty cold/List": f"left >= {np.median(sensors['left'])}",
                                  "Penalty cold/Weight": weight})

    def add_cap(self):
        """A price on the peak of the sum, which it returns."""
        shares = " + ".join(f"{own.name}/{own.unit}" for own in self.controls)
        self.settings.update({"Control cap/Shape": "constant",
                              "Control cap/Price": 0.2 / self.step})
        self.require(f"{shares} <= cap",
                     lambda w: sum(w[own.name] / own.unit for own in self.controls) - w["cap"])
        return sum(own.values / own.unit for own in self.controls).max()

    def plant(self, load):
        """Adds the rules and the objective. It returns the job, and the planted schedule's run."""
        file, schedule = self.folder / "empty.prm", self.schedule()
        sensors = load(file, self.settings).simulate(schedule).sensors
        for control in self.controls:
            if control.levels:
                self.add_relay_rules(control)
            self.add_linear_rules(control)
        self.add_sensor_rules(sensors)
        self.add_objective(sensors)
        if self.chance.random() < 0.15:
            schedule["cap"] = self.add_cap()
        self.settings["Constraints/List"] = "; ".join(self.rules)
        job = load(file, self.settings)
        return job, job.simulate(schedule)

    def broken_rules(self, controls):
        steps = {name: np.array(values[:-1]) for name, values in controls.items()}
        broken = [rule for rule, measure in self.measures if np.max(measure(steps)) > ROUNDING]
        for control in self.controls:
            shares = steps[control.name] / control.unit
            distances = [np.maximum(low - shares, shares - high)
                         for low, high in control.levels or [(0, 1)]]
            if np.min(distances, axis=0).max() > ROUNDING or not math.isfinite(shares.sum()):
                broken.append(f"the levels of {control.name}")
        return broken
