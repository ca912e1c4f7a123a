"""A problem with relays and prices as the integer program that a user of HiGHS or SCIP would write.

Each relay has a binary and a start for each step, with the convex hull of its least and most times.
The sensors are dense rows of orcon's own simulated responses.
"""

from dataclasses import dataclass
from typing import Any, Iterable, Iterator

import numpy as np

# Of a response's peak. HiGHS itself drops entries below 1e-9.
LEAST_SHARE = 1e-7


@dataclass
class Relay:
    """Its times are in steps, and it is off before the start."""
    name: str
    least_on: int = 1
    least_off: int = 1
    most_off: int = 0
    start_cost: float = 0


def row(terms: Iterable[tuple[float, str]], relation: str) -> str:
    return "\n ".join([*(f"{factor:+.12g} {name}" for factor, name in terms), relation])


def relay_rows(relay: Relay, steps: int) -> Iterator[str]:
    def on(step: int, factor: float = 1) -> list[tuple[float, str]]:
        return [(factor, f"{relay.name}_{step}")] if step >= 0 else []

    def starts(step: int, count: int) -> list[tuple[float, str]]:
        return [(1, f"start_{relay.name}_{k}") for k in range(max(step + 1 - count, 0), step + 1)]

    for step in range(steps):
        yield row(starts(step, 1) + on(step, -1) + on(step - 1), ">= 0")
        yield row(starts(step, relay.least_on) + on(step, -1), "<= 0")
        yield row(starts(step, relay.least_off) + on(step - relay.least_off), "<= 1")
        if 0 < relay.most_off <= step:
            yield row(starts(step, relay.most_off) + on(step - relay.most_off), ">= 1")


def integer_form(job: Any, relays: list[Relay], most_on: int, prices: dict[str, Any],
                 limits: dict[str, tuple[Any, Any]]) -> str:
    """The text of an .lp file. The prices are for each step, and the limits for its end."""
    steps = len(job.times) - 1
    off = {relay.name: 0 for relay in relays}
    free = job.simulate(off).sensors
    pulses = {name: job.simulate({**off, name: np.eye(steps + 1)[0]}).sensors for name in off}
    rows = [row(((1, f"{name}_{step}") for name in off), f"<= {most_on}") for step in range(steps)]
    for relay in relays:
        rows += relay_rows(relay, steps)
    for sensor, (lower, upper) in limits.items():
        responses = {name: (pulses[name][sensor] - free[sensor])[1:] for name in off}
        least = LEAST_SHARE * max(np.abs(response).max() for response in responses.values())
        for step in range(steps):
            terms = [(response[step - k], f"{name}_{k}") for name, response in responses.items()
                     for k in range(step + 1) if abs(response[step - k]) > least]
            for relation, limit in ((">=", lower), ("<=", upper)):
                room = np.broadcast_to(limit, steps)[step] - free[sensor][step + 1]
                if np.isfinite(room):
                    rows.append(row(terms, f"{relation} {room:.12g}"))
    costs = [term for relay in relays for step in range(steps)
             for term in ((prices[relay.name][step], f"{relay.name}_{step}"),
                          (relay.start_cost, f"start_{relay.name}_{step}"))]
    return "\n".join(["Minimize", "cost: " + row(costs, ""), "Subject To",
                      *(f"r{k}: {text}" for k, text in enumerate(rows)), "Binaries",
                      *(f"{name}_{step}" for name in off for step in range(steps)), "End", ""])
