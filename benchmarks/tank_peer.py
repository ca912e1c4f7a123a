"""The tank as a SciPy user would state it, for HiGHS. Prints the best value and the bound.

Usage: tank_peer.py TABLE HOURS STEPS [SECONDS]
With a time limit the pump is a relay, which runs for an hour at least and pays for each start.
"""

import importlib
import json
import sys
from typing import Any

import numpy as np


sparse: Any = importlib.import_module("scipy.sparse")
linalg: Any = importlib.import_module("scipy.linalg")
optimize: Any = importlib.import_module("scipy.optimize")

CAPACITIES = np.array([2.1e6, 3e6, 3e7])
CONDUCTANCES = np.array([[150, -150, 0], [-150, 820, -600], [0, -600, 660]])
START = np.array([40, 21.5, 19.5])
POWER, START_COST, LEAST_ON = 3, 0.05, 3600


def dynamics(outdoor: Any, length: float) -> tuple[Any, Any, Any]:
    """The transition, and for each step what the running pump and the data add. All are exact."""
    generator = np.zeros((9, 9))
    generator[:3, :3] = -CONDUCTANCES / CAPACITIES[:, None] * length
    generator[:3, 3:6] = np.diag(length / CAPACITIES)
    generator[3:6, 6:] = np.eye(3)
    transition, of_start, of_rise = np.hsplit(linalg.expm(generator)[:3], 3)

    def response(loads: Any) -> Any:
        return loads[:-1] @ of_start.T + np.diff(loads, axis=0) @ of_rise.T

    return (transition, response(np.outer(POWER * 1000 * (3 + 0.08 * outdoor), [1, 0, 0])),
            response(np.outer(outdoor, [0, 70, 60]) + [0, 300, 0]))


def main() -> None:
    hours, outdoor, comfort, tariff = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
    steps, is_relay = int(sys.argv[3]), len(sys.argv) > 4
    times = np.linspace(0, float(sys.argv[2]), steps + 1)
    transition, of_pump, of_data = dynamics(np.interp(times, hours, outdoor), 3600 * times[1])
    of_data[0] += transition @ START

    # The variables are the three temperatures after each step, the pump, and its starts.
    same, earlier = sparse.eye(steps), sparse.eye(steps, k=-1)
    blocks = [[sparse.eye(3 * steps) - sparse.kron(earlier, transition),
               -sparse.diags(of_pump.ravel()) @ sparse.kron(same, np.ones((3, 1))),
               sparse.csr_matrix((3 * steps, steps))]]
    if is_relay:
        recent = sum(sparse.eye(steps, k=-k) for k in range(round(LEAST_ON / 3600 / times[1])))
        blocks += [[None, same - earlier, -same], [None, -same, recent]]
    rules = 2 * steps * is_relay
    lower = np.tile([30, 0, -np.inf], (steps, 1))
    lower[:, 1] = np.interp(times[1:], hours, comfort) - 1
    paid = np.interp(times, hours, np.append(0, np.cumsum(tariff[:-1] * np.diff(hours))))
    result = optimize.milp(
        np.concatenate([np.zeros(3 * steps), POWER * np.diff(paid), np.full(steps, START_COST)]),
        constraints=(sparse.bmat(blocks), np.append(of_data, np.full(rules, -np.inf)),
                     np.append(of_data, np.zeros(rules))),
        bounds=(np.append(lower, np.zeros(2 * steps)),
                np.append(np.tile([55, 24, np.inf], steps), np.ones(2 * steps))),
        integrality=np.repeat([0, is_relay, 0], [3 * steps, steps, steps]),
        options={"time_limit": float(sys.argv[4])} if is_relay else {})
    print(json.dumps([result.fun, result.mip_dual_bound]))


if __name__ == "__main__":
    main()
