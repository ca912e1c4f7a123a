"""A day of the heated floor in a closed loop. The plant loses a fifth more heat than the model,
and the forecast is the warmer the further it looks ahead."""

from pathlib import Path

import numpy as np

import orcon

FLOOR = Path(__file__).resolve().parent.parent / "parameters" / "floor.prm"
HOUR = 3600
SETTINGS = {
    "Time/End time": 24 * HOUR,
    "Time/Steps": 48,
    "Constraints/Enforced at": "nodes",
    # A reading may already be outside its limits, so those are soft.
    "Constraints/List": "at most 1 of (north, south)",
    "Penalty cold/List": "comfort <= north_floor <= 26; comfort - 0.5 <= south_floor <= 26",
    "Penalty cold/Weight": 1e-3,
}
LEAKY = {
    "Boundary top/Transfer coefficient": 12,
    "Boundary underside/Transfer coefficient": 6,
    "Material insulation/Conductivity": 0.048,
}
HOURS, OUTDOOR, COMFORT, _ = np.loadtxt(FLOOR.with_suffix(".csv"), delimiter=",", skiprows=1).T


def shortfall_over_a_day(with_readings: bool) -> float:
    """In kelvin hours, for both zones."""
    model = orcon.load(FLOOR, SETTINGS)
    plant = orcon.load(FLOOR, {**SETTINGS, **LEAKY})
    shortfall = 0.0
    for _ in range(48):
        hours_ahead = np.maximum(HOURS - model.times[0] / HOUR, 0)
        model.set_table("outdoor", HOURS * HOUR, OUTDOOR + 0.2 * hours_ahead)
        plan = model.solve()
        real = plant.simulate(plan.controls)
        plant.advance(real)
        model.advance(plan)
        readings = {name: values[1] for name, values in real.sensors.items()}
        if with_readings:
            model.observe(readings)
        comfort = float(np.interp(real.times[1], HOURS * HOUR, COMFORT))
        shortfall += (max(comfort - readings["north_floor"], 0)
                      + max(comfort - 0.5 - readings["south_floor"], 0)) / 2
    return shortfall


if __name__ == "__main__":
    print(f"Without readings, comfort falls short by {shortfall_over_a_day(False):.2f} K h.")
    print(f"With them, by {shortfall_over_a_day(True):.2f} K h.")
