"""Real problems, each against the best known objective and against release 1.0."""

from dataclasses import dataclass
from typing import Iterator

from programs import NO_FRAMES, PROVE, Programs, Row, Run, ratio, steps, typical

ALL_TIMES = "Constraints/Enforced at = all times"
# Release 1.0 would run for minutes on some problems.
RELEASE_LIMIT = "Solver/Time limit = 45"


@dataclass
class Case:
    title: str
    problem: str
    settings: tuple[str, ...]
    best_known: float
    speed_aim: str = ""
    release_reads_it: bool = True


CASES = (
    Case("heat", "heat", (), 0.1619674482, ">= 1"),
    Case("heat, 480 steps", "heat", (steps(480),), 0.1695798733, ">= 1"),
    Case("long conflicts", "long_conflicts", (), 0.2835967566),
    Case("switching", "switching", (), 0.19370473),
    Case("switching, 100 steps", "switching", (steps(100),), 0.22032781),
    Case("switching, 400 steps", "switching", (steps(400),), 0.2389063, ">= 3"),
    Case("zones", "zones", (), 0.08277158, ">= 5"),
    Case("furnace", "furnace", (), 1491.036185, ">= 3"),
    Case("furnace, 480 steps", "furnace", (steps(480),), 1465.308574, ">= 20"),
    Case("platen", "platen", (), 7.406298, ">= 20"),
    Case("platen, all times", "platen", (ALL_TIMES,), 38.92499),
    Case("the same as 'two are off'", "two_are_off", (), 38.92499),
    Case("pcr", "pcr", (), 0.006326858),
    # No independent values exist for these. The best known is from a run with Effort = 30.
    Case("ten lamps", "ten_lamps", (), 0.0321471835, release_reads_it=False),
    Case("least power", "least_power", (), 0.186770337),
    Case("three levels", "three_levels", (), 0.17406315),
    Case("change-over", "change_over", (), 0.080828771),
    Case("long rota", "long_rota", (), 5.64714751),
)


def suite(programs: Programs) -> Iterator[Row]:
    for case in CASES:
        runs = [programs.orcon(*case.settings, problem=case.problem, output=NO_FRAMES)
                for _ in range(3)]
        own = runs[0].summary["objective"]
        measured = f"{own:.7g} / {case.best_known:.7g}"
        if not case.release_reads_it:
            yield (f"{case.title}: J / best known",
                   f"{measured}, in {typical(runs, 'total'):.2g} s",
                   f"{own / case.best_known:.4f}", "<= 1.002")
            continue
        released: list[Run] = []
        # A short run is repeated, since it is the noisier.
        while sum(run.wall_seconds for run in released) < 5 and len(released) < 3:
            released.append(programs.orcon(*case.settings, RELEASE_LIMIT, problem=case.problem,
                                           released=True, output=NO_FRAMES))
        yield (f"{case.title}: J / best known",
               f"{measured}; release 1.0 {released[0].summary['objective']:.7g}",
               f"{own / case.best_known:.4f}", "<= 1.002")
        title, times, speed, aim = ratio(f"{case.title}: release 1.0 / now",
                                         typical(released, "total"), typical(runs, "total"),
                                         case.speed_aim)
        with_start_up = typical(released, "wall") / typical(runs, "wall")
        yield title, times, f"{speed} ({with_start_up:.3g})", aim


def zero_weights(programs: Programs) -> Iterator[Row]:
    zero = ("Objective/L2 weight = 0", "Objective/H1 weight = 0")
    pairs = [[programs.orcon(*settings, problem="pcr", output=NO_FRAMES) for settings in (zero, ())]
             for _ in range(3)]
    yield ratio("pcr: zero weights / its own", typical([pair[0] for pair in pairs], "total"),
                typical([pair[1] for pair in pairs], "total"), "<= 3")


def hard_proof(programs: Programs) -> Iterator[Row]:
    runs = [programs.orcon(PROVE, "Solver/Time limit = 20", problem="switching", released=released)
            for released in (False, True)]
    own, old = (1 - run.summary["lower_bound"] / run.summary["objective"] for run in runs)
    yield ("switching: gap within 20 s, now / release 1.0",
           f"{own:.2g} after {runs[0].seconds('total'):.2g} s / {old:.2g}", f"{own / old:.2g}",
           "<= 0.5")
