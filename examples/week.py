"""A week of a heat pump and its tank in a closed loop, against a thermostat.

The house loses more heat than the model knows of, its gains come and go, the readings are noisy and
sometimes missing or false, each forecast differs from the last, and the controller is restarted
halfway.
"""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

import orcon

TANK = Path(__file__).resolve().parent.parent / "parameters" / "tank.prm"
HOUR, STEP = 3600, 1800
STEPS = 7 * 48
# The file's first day, over and over, with a cold spell in the middle of the week.
HOURS = np.arange(9 * 24)
_, MILD, COMFORT, TARIFF = np.loadtxt(TANK.with_name("floor.csv"), delimiter=",",
                                      skiprows=1)[HOURS % 24].T
OUTDOOR = MILD - 5 * np.exp(-((HOURS - 90) / 30)**2)

SENSORS: dict[str, Any] = {"Sensor air/Region": "room", "Sensor air/Noise": 0.1,
                           "Sensor water/Region": "tank", "Sensor water/Noise": 0.3,
                           "Output/Report": False}
REAL_HOUSE = {**SENSORS, "Time/End time": STEP, "Time/Steps": 1, "Link windows/Conductance": 80,
              "Link radiators/Conductance": 140, "Constants/walls_start": 19,
              "Node room/Source": "400 + 300 * sin(t / 20000)"}
CONTROLLER = {
    **SENSORS, "Constants/radiators": 150, "Link radiators/Conductance": "radiators",
    "Unknown gains/Deviation": 400, "Unknown gains/Drift": 2, "Unknown walls_start/Deviation": 1,
    "Unknown radiators/Deviation": 20,
    # A reading may already be outside its limits, so those are soft, and have a margin.
    "Constraints/List": "0 <= pump <= 3",
    "Penalty limits/List": "30 <= tank <= 55; comfort - 0.8 <= room <= 24",
    "Penalty limits/Weight": 1e-3, "Solver/Time limit": 10}


@dataclass
class Bill:
    cost: float = 0
    # In kelvin hours below the room's limit.
    shortfall: float = 0


def with_week(job: orcon.Job) -> orcon.Job:
    for name, values in (("outdoor", OUTDOOR), ("comfort", COMFORT), ("tariff", TARIFF)):
        job.set_table(name, HOURS * HOUR, values)
    return job


class House:
    """Stands in for the real one."""

    def __init__(self) -> None:
        self.job = with_week(orcon.load(TANK, REAL_HOUSE))
        self.true = {name: values[0] for name, values in self.job.simulate().sensors.items()}
        self.random = np.random.default_rng(1)
        self.bill = Bill()

    def read(self) -> dict[str, Optional[float]]:
        air = self.true["air"] + 0.1 * self.random.standard_normal()
        luck = self.random.uniform()
        return {"air": None if luck < 0.05 else 850 if luck < 0.06 else air,
                "water": self.true["water"] + 0.3 * self.random.standard_normal()}

    def run(self, power: float) -> float:
        """Returns what the pump has drawn: it cannot run on less than 0.3 kW."""
        drawn = power if power >= 0.3 else 0
        step = self.job.simulate({"pump": drawn})
        self.job.advance(step)
        self.true = {name: values[1] for name, values in step.sensors.items()}
        least = float(np.interp(step.times[1], HOURS * HOUR, COMFORT)) - 1
        self.bill.cost += step.summary["terms"]["price pump"]
        self.bill.shortfall += max(least - self.true["air"], 0) * STEP / HOUR
        return drawn


def planned_week(folder: Path) -> Bill:
    house, random = House(), np.random.default_rng(2)
    job = with_week(orcon.load(TANK, CONTROLLER))
    for number in range(STEPS):
        if number == STEPS // 2:
            job.state().save(folder / "state.orcon")
            job = orcon.load(TANK, CONTROLLER, state=orcon.State.load(folder / "state.orcon"))
        hours_ahead = np.maximum(HOURS - job.times[0] / HOUR, 0)
        job.set_table("outdoor", HOURS * HOUR, OUTDOOR + random.normal(0, 0.1) * hours_ahead)
        job.estimate(house.read())
        plan = job.solve()
        job.advance(plan, applied={"pump": house.run(plan.controls["pump"][0])})
    return house.bill


def thermostat_week() -> Bill:
    """It heats two hours ahead, in proportion to what the room lacks, and guards the tank."""
    house, air = House(), 21.0
    for number in range(STEPS):
        readings = house.read()
        if readings["air"] is not None and readings["air"] < 40:
            air = readings["air"]
        wanted = COMFORT[number // 2:number // 2 + 3].max()
        is_full = (readings["water"] or 0) > 50
        house.run(0 if is_full else float(np.clip(1.5 * (wanted - air), 0, 3)))
    return house.bill


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        bills = {"orcon": planned_week(Path(scratch)), "thermostat": thermostat_week()}
        for title, bill in bills.items():
            print(f"{title}: cost {bill.cost:.2f}, and {bill.shortfall:.2f} K h too cold")
