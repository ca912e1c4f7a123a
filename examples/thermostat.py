"""A day of the tank under a thermostat, and under the best schedule that ends as warm."""

from pathlib import Path

import numpy as np

import orcon

TANK = Path(__file__).resolve().parent.parent / "parameters" / "tank.prm"
LIMITS = "0 <= pump <= 3; 30 <= tank <= 55; comfort - 1 <= room <= 24"
COP = {"Control pump/Power": "1000 * (5.8 - 0.06 * (tank - outdoor))"}
# The pump runs at 3 kW this far below the set point, and at nothing above it.
BAND = 10


def under_thermostat(job: orcon.Job, set_point: float) -> orcon.Result:
    pump = np.zeros(len(job.times) - 1)
    for step in range(len(pump)):
        tank = job.simulate({"pump": pump}).sensors["tank"][step]
        pump[step] = 3 * np.clip((set_point - tank) / BAND, 0, 1)
    return job.simulate({"pump": pump})


def main() -> None:
    job = orcon.load(TANK, COP)
    for set_point in range(40, 56):
        usual = under_thermostat(job, set_point)
        if usual.summary["constraint_violation"] == 0:
            break
    as_warm = "; ".join(f"final({name}) >= {values[-1]}" for name, values in usual.sensors.items())
    best = orcon.load(TANK, {**COP, "Constraints/List": f"{LIMITS}; {as_warm}"}).solve()
    print(f"The lowest set point within the limits, {set_point} C, costs {usual.objective:.2f}.")
    print(f"The best schedule that ends as warm costs {best.objective:.2f}.")


if __name__ == "__main__":
    main()
