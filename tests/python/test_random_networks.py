"""Random networks against the matrix exponential. ORCON_PROBLEMS sets their number, and ORCON_SEED
the first."""

import os

import numpy as np
from scipy.linalg import expm

import orcon
from harness import ProgramTest, example

STEPS, STEP = 6, 50.0


class Network:
    """capacities T' = conductances T + loads (1, t, heater), with the heater in steps."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        count = random.integers(2, 9)
        is_symmetric = seed % 4 == 0
        self.capacities = 10**random.uniform(2, 5, count)
        self.capacities[1:] *= is_symmetric or random.random(count - 1) > 0.3
        self.start = random.uniform(10, 90, count)
        self.conductances, self.loads = np.zeros((count, count)), np.zeros((count, 3))
        self.loads[:, 0] = self.sources = random.uniform(-50, 200, count)
        heated = random.integers(count)
        self.loads[heated, 2] = 500
        self.heater = random.random(STEPS)
        self.initial = ("given", "steady", "periodic")[seed % 3]
        self.settings = {
            "Problem": "heat control", "Time/End time": STEPS * STEP, "Time/Steps": STEPS,
            "Time/Tolerance": 1e-5, "Time/Initial state": self.initial, "Control heater/Power": 500,
            "Control heater/Region": f"n{heated}", "Control heater/Shape": "steps"}
        # For each link and stream, its heat flow as a row in the temperatures and (1, t, heater).
        self.flows = {"links": {}, "streams": {}}
        for k in range(count):
            self.add(f"Node n{k}", {"Heat capacity": self.capacities[k], "Source": self.sources[k],
                                    "Initial state": self.start[k]})
            self.add_link(k, random.integers(k) if k > 0 else None)
        for _ in range(random.integers(4)):
            one, other = random.choice(count, 2, replace=False)
            self.add_link(one, other if random.random() < 0.7 else None)
        for _ in range(0 if is_symmetric else random.integers(3)):
            self.add_stream(list(random.permutation(count)[:random.integers(2, count + 1)]))

    def add(self, section, entries):
        self.settings.update({f"{section}/{name}": value for name, value in entries.items()})

    def end(self, node):
        """As a formula and as a row. Without a node it is a ramp."""
        row = np.zeros(len(self.start) + 3)
        if node is not None:
            row[node] = 1
            return f"n{node}", row
        row[-3:-1] = self.random.uniform(0, 40), self.random.uniform(-0.03, 0.1)
        return f"{row[-3]:.17g} + ({row[-2]:.17g})*t", row

    def gain(self, node, row):
        self.conductances[node] += row[:-3]
        self.loads[node] += row[-3:]

    def add_link(self, one, other):
        name, conductance = f"l{len(self.flows['links'])}", 10**self.random.uniform(0.5, 2.5)
        text, row = self.end(other)
        self.add(f"Link {name}", {"From": f"n{one}", "To": text, "Conductance": conductance})
        flow = self.flows["links"][name] = conductance * (self.end(one)[1] - row)
        self.gain(one, -flow)
        if other is not None:
            self.gain(other, flow)

    def add_stream(self, nodes):
        """It is open, or a loop."""
        name, rate = f"s{len(self.flows['streams'])}", 10**self.random.uniform(0.5, 2.5)
        text, inlet = self.end(nodes[-1] if self.random.random() < 0.4 else None)
        self.add(f"Stream {name}", {"Inlet temperature": text, "Capacity rate": rate,
                                    "Through": ", ".join(f"n{k}" for k in nodes)})
        rows = [inlet, *(self.end(k)[1] for k in nodes)]
        for node, upstream, own in zip(nodes, rows, rows[1:]):
            self.gain(node, rate * (upstream - own))
        self.flows["streams"][name] = rate * (rows[-1] - inlet)

    def exact(self):
        """(T, 1, t, heater) at each time node, and its integral over the horizon."""
        heavy = self.capacities > 0
        both = np.hstack([self.conductances, self.loads])
        kept = np.append(heavy, [True] * 3)
        whole = np.eye(len(kept))[:, kept]
        whole[~kept] = -np.linalg.solve(both[~heavy][:, ~kept], both[~heavy][:, kept])
        size = whole.shape[1]
        generator = np.zeros((2 * size, 2 * size))
        generator[:size - 3, :size] = both[heavy] @ whole / self.capacities[heavy, None]
        generator[size - 2, size - 3] = 1
        generator[size:, :size] = np.eye(size)
        step = expm(STEP * generator)

        def course(start):
            states = [np.concatenate([start, [1, 0, 0], np.zeros(size)])]
            for value in self.heater:
                states.append(step @ np.where(np.arange(2 * size) == size - 1, value, states[-1]))
            return np.array(states)

        start = self.start[heavy]
        if self.initial == "steady":
            start = -np.linalg.solve(self.conductances, self.loads[:, 0])[heavy]
        if self.initial == "periodic":
            decay = np.linalg.matrix_power(step[:size - 3, :size - 3], STEPS)
            start = np.linalg.solve(np.eye(size - 3) - decay, course(0 * start)[-1, :size - 3])
        states = course(start)
        if self.initial == "periodic":
            states[0, :size] = states[-1, :size]
        return states[:, :size] @ whole.T, whole @ states[-1, size:]


class RandomNetworks(ProgramTest):
    def load(self, network, more=()):
        (self.folder / "empty.prm").write_text("")
        return orcon.load(self.folder / "empty.prm", {**network.settings, **dict(more)})

    def test_temperatures_and_heat_are_those_of_the_matrix_exponential(self):
        first = int(os.environ.get("ORCON_SEED", 0))
        for seed in range(first, first + int(os.environ.get("ORCON_PROBLEMS", 60))):
            with self.subTest(seed):
                network = Network(seed)
                states, integral = network.exact()
                result = self.load(network).simulate({"heater": network.heater})
                np.testing.assert_allclose(np.transpose(list(result.sensors.values())),
                                           states[:, :-3], atol=3e-5 * np.ptp(states[:, :-3]))
                heat = result.summary["heat"]
                expected = {"from_controls": 500 * integral[-1],
                            "from_sources": network.sources.sum() * STEPS * STEP,
                            "stored": network.capacities @ (states[-1] - states[0])[:-3]}
                passed = {name: row @ integral
                          for flows in network.flows.values() for name, row in flows.items()}
                size = max(map(abs, [*expected.values(), *passed.values()]))
                found = {**heat, **result.summary["network"]["links"],
                         **result.summary["network"]["streams"]}
                for name, value in {**expected, **passed}.items():
                    self.assertAlmostEqual(found[name], value, delta=1e-4 * size, msg=name)
                self.assertAlmostEqual(heat["from_controls"] + heat["from_sources"],
                                       heat["stored"] + heat["lost"], delta=1e-7 * size)

    def test_the_state_space_has_the_network_s_frequency_response(self):
        for seed in range(12):
            network = Network(seed)
            a, b, c, d = self.load(network).state_space()
            for rate in (0, 0.003j, 0.03j):
                expected = np.linalg.solve(
                    rate * np.diag(network.capacities) - network.conductances, network.loads[:, 2:])
                np.testing.assert_allclose(c @ np.linalg.solve(rate * np.eye(len(a)) - a, b) + d,
                                           expected, atol=1e-7 * abs(expected).max(), err_msg=seed)

    def test_a_horizon_that_moves_on_goes_on_from_the_state_reached(self):
        for seed in range(9):
            network = Network(seed)
            job = self.load(network)
            whole = job.simulate({"heater": network.heater})
            job.advance(whole, 2)
            later = job.simulate({"heater": np.roll(network.heater, -2)})
            for name, values in whole.sensors.items():
                np.testing.assert_allclose(later.sensors[name][:-2], values[2:], atol=3e-3)

    def test_a_loop_keeps_the_tank_s_limits(self):
        job = orcon.load(example("tank"), {"Time/Initial state": "periodic"})
        for _ in range(6):
            plan = job.solve()
            self.assertEqual(plan.status, "stationary")
            self.assertLess(plan.summary["constraint_violation"], 1e-3)
            job.advance(plan, 4)
            self.assertAlmostEqual(job.simulate().sensors["room"][0], plan.sensors["room"][4], 5)
