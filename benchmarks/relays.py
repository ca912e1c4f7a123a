"""Relays over long horizons and against Bonmin, and ever more controls."""

import tempfile
from pathlib import Path
from typing import Iterator

import strips
from programs import PROVE, ROOT, Programs, Row, Run, ratio, steps, typical

FORECAST = ROOT / "parameters" / "floor.csv"
# Of the floor as floor.prm has it.
STEPS = 96


def floor_runs(programs: Programs, *settings: str) -> list[Run]:
    return [programs.orcon(*settings, problem="floor") for _ in range(3)]


def week(programs: Programs) -> Iterator[Row]:
    head, *rows = FORECAST.read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "week.csv"
        table.write_text("\n".join([head, *(f"{hour},{rows[hour % 48].partition(',')[2]}"
                                            for hour in range(7 * 24 + 1))]))
        long = floor_runs(programs, "Time/End time = 7*24*3600", steps(7 * STEPS // 2), *(
            f"Table {name}/File = {table}" for name in head.split(",")[1:]))
    yield ratio("floor, a week / two days: time", typical(long, "total"),
                typical(floor_runs(programs), "total"), "<= 10")


def relay_proofs(programs: Programs) -> Iterator[Row]:
    peer = programs.peer("bonmin", 120, problem="on_off")[0]
    own = programs.orcon(PROVE, problem="on_off")
    note = "" if peer["proven"] else f", stopped at the bound {peer['lower_bound']:.4g}"
    yield (f"on_off: proven J / Bonmin's{note}",
           f"{own.summary['objective']:.7g} / {peer['objective']:.7g}",
           f"{own.summary['objective'] / peer['objective']:.4f}", "<= 1")
    yield ratio("on_off: Bonmin / solve and proof", peer["seconds"],
                own.seconds("optimize") + own.seconds("prove"), "")


def relays(programs: Programs) -> Iterator[Row]:
    for part in (week, relay_proofs):
        yield from part(programs)


def many_controls(programs: Programs) -> Iterator[Row]:
    for title, settings, counts in (("heaters", strips.with_heaters, (20, 24, 28, 30, 32, 36, 40)),
                                    ("relays", strips.with_relays, (20, 30, 40))):
        with tempfile.TemporaryDirectory() as folder:
            runs = {count: programs.orcon(*settings(count, Path(folder)), problem="strip")
                    for count in counts}
        first = runs[20].summary["objective"] / 20
        for count, run in runs.items():
            value = run.summary["objective"]
            yield (f"{count} {title}: J for each / that with 20",
                   f"J {value:.5g} in {run.seconds('wall'):.2g} s", f"{value / count / first:.3f}",
                   "about 1")
        yield ratio(f"40 / 20 {title}: time", runs[40].seconds("wall"), runs[20].seconds("wall"),
                    "<= 8")
