"""What a job tells of its model: the estimate of its state, and its state space."""

from dataclasses import dataclass

from ._arguments import Array


@dataclass(frozen=True)
class Estimate:
    """What Job.estimate returns.

    constants   the unknowns, by name
    sensors     what each sensor and node reads now
    deviations  of both of those
    rejected    the sensors whose readings were not believed
    warnings    a sentence for each of those, and for a model that is taken to be off
    """

    constants: dict[str, float]
    sensors: dict[str, float]
    deviations: dict[str, float]
    rejected: list[str]
    warnings: list[str]


class StateSpace(tuple[Array, Array, Array, Array]):
    """z' = A z + B u + E d + e and y = C z + D u + F d + f. It unpacks to A, B, C and D.

    inputs        the names of the controls u
    disturbances  those of the tables d that the body reads
    outputs       those of the mean and point sensors, and then of the nodes, y
    state         z at the start of the horizon
    d             the disturbances at that time
    """

    A: Array
    B: Array
    C: Array
    D: Array
    E: Array
    F: Array
    e: Array
    f: Array
    inputs: list[str]
    disturbances: list[str]
    outputs: list[str]
    state: Array
    d: Array
