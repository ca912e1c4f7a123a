"""Real problems, each against the best known objective ."""

from dataclasses import dataclass
from typing import Iterator

from programs import PROVE, Programs, Row, ratio, steps, typical

ALL_TIMES = "Constraints/Enforced at = all times"


@dataclass
class Case:
    title: str
    problem: str
    settings: tuple[str, ...] = ()
    best_known: float = 0


CASES = (
    Case("heat", "heat", (), 0.1619674482),
    Case("heat, 480 steps", "heat", (steps(480),), 0.1695798733),
    Case("long conflicts", "long_conflicts", (), 0.2835967566),
    Case("switching", "switching", (), 0.19370473),
    Case("switching, 100 steps", "switching", (steps(100),), 0.22032781),
    Case("switching, 400 steps", "switching", (steps(400),), 0.2389063),
    Case("zones", "zones", (), 0.08277158),
    Case("furnace", "furnace", (), 1491.036185),
    Case("furnace, 480 steps", "furnace", (steps(480),), 1465.308574),
    Case("platen", "platen", (), 7.406298),
    Case("platen, all times", "platen", (ALL_TIMES,), 38.92499),
    Case("the same as 'two are off'", "two_are_off", (), 38.92499),
    Case("pcr", "pcr", (), 0.006326858),
    # No independent values exist for these. The best known is from a run with Effort = 30.
    Case("ten lamps", "ten_lamps", (), 0.0321471835),
    Case("least power", "least_power", (), 0.186770337),
    Case("three levels", "three_levels", (), 0.17406315),
    Case("change-over", "change_over", (), 0.080828771),
    Case("long rota", "long_rota", (), 5.64714751),
)


def suite(programs: Programs) -> Iterator[Row]:
    for case in CASES:
        runs = [programs.orcon(*case.settings, problem=case.problem) for _ in range(3)]
        own = runs[0].summary["objective"]
        yield (f"{case.title}: J / best known",
               f"{own:.7g} / {case.best_known:.7g}, in {typical(runs, 'wall'):.2g} s",
               f"{own / case.best_known:.4f}", "<= 1.002")


def zero_weights(programs: Programs) -> Iterator[Row]:
    zero = ("Objective/L2 weight = 0", "Objective/H1 weight = 0")
    pairs = [[programs.orcon(*settings, problem="pcr") for settings in (zero, ())]
             for _ in range(3)]
    yield ratio("pcr: zero weights / its own", typical([pair[0] for pair in pairs], "total"),
                typical([pair[1] for pair in pairs], "total"), "<= 3")


def hard_proof(programs: Programs) -> Iterator[Row]:
    run = programs.orcon(PROVE, "Solver/Time limit = 20", problem="switching")
    yield ("switching: gap within 20 s", f"after {run.seconds('total'):.2g} s",
           f"{1 - run.summary['lower_bound'] / run.summary['objective']:.1e}", "<= 1e-6")
