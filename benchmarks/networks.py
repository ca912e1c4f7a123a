"""Networks against SciPy with current HiGHS, as they grow, and beside a large mesh."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Iterator, Optional

from integer_peers import python_with_peers
from programs import NO_FRAMES, ROOT, Programs, Row, parameter_file, ratio, steps, typical

TABLE = ROOT / "parameters" / "floor.csv"
RELAY = ("Control pump/Levels = 0, 3", "Control pump/Least on time = 3600",
         "Control pump/Start cost = 0.05")


def by_scipy(python: Path, table: Path, *numbers: float) -> tuple[Optional[float], float]:
    """Its best value, and the seconds of the whole script."""
    start = time.perf_counter()
    output = subprocess.check_output([python, ROOT / "benchmarks" / "tank_peer.py", table,
                                      *map(str, numbers)])
    return json.loads(output.splitlines()[-1])[0], time.perf_counter() - start


def write_week(folder: Path) -> Path:
    """The table's two days, over and over."""
    heading, *rows = TABLE.read_text().splitlines()
    file = folder / "week.csv"
    file.write_text("\n".join([heading, *(f"{hour},{rows[hour % 48].partition(',')[2]}"
                                          for hour in range(169))]))
    return file


def tank(programs: Programs) -> Iterator[Row]:
    python = python_with_peers(programs.build)
    if python is None:
        print("HiGHS is left out: install micromamba, or set ORCON_PEERS", file=sys.stderr)
        return
    days = [(programs.orcon(problem="tank"), by_scipy(python, TABLE, 24, 48)) for _ in range(7)]
    yield ratio(f"tank, J {days[0][0].summary['objective']:.6g} / {days[0][1][0]:.6g}: whole run / "
                "SciPy script", typical([own for own, _ in days], "wall"),
                median(peer[1] for _, peer in days), "<= 1")
    with tempfile.TemporaryDirectory() as folder:
        week = write_week(Path(folder))
        own = programs.orcon("Time/End time = 168*3600", steps(672), *RELAY, problem="tank", *(
            f"Table {name}/File = {week}" for name in ("outdoor", "comfort", "tariff")))
        best, seconds = by_scipy(python, week, 168, 672, 10 * own.seconds("wall"))
    found = own.summary["objective"]
    yield (f"tank, a week with a relay: J in {own.seconds('wall'):.3g} s, gap "
           f"{own.summary['gap']:.1%} / HiGHS's in {seconds:.3g} s",
           f"{found:.6g} / {best or float('inf'):.6g}", f"{found / (best or float('inf')):.4f}",
           "<= 1")


def write_ring(count: int, has_stream: bool, folder: Path) -> Path:
    """Rooms in a ring with doors across it, of which four are heated and have limits."""
    sections = {}
    for k in range(count):
        sections[f"Node n{k}"] = [f"Heat capacity = {2e8 / count * (1 + k % 3)}",
                                  "Initial state = 20"]
        for name, other, conductance in (("out", "outdoor", 400 / count),
                                         ("wall", f"n{(k + 1) % count}", 20 * count),
                                         ("door", f"n{(k + count // 5) % count}", 500 / count)):
            sections[f"Link {name}{k}"] = [f"From = n{k}", f"To = {other}",
                                           f"Conductance = {conductance}"]
    heated = [f"n{k * count // 4}" for k in range(4)]
    for node in heated:
        sections[f"Control at_{node}"] = [f"Region = {node}", "Power = 1000", "Shape = steps",
                                          "Price = tariff / 3600"]
    if has_stream:
        sections["Stream air"] = ["Inlet temperature = outdoor", "Capacity rate = 100",
                                  "Through = " + ", ".join(f"n{k}" for k in range(count))]
    sections["Constraints"] = ["List = " + "; ".join(
        f"0 <= at_{node} <= 10; 19.8 <= {node} <= 24" for node in heated)]
    file = folder / f"ring_{count}.prm"
    file.write_text(f"include {parameter_file('network')}\n" + "".join(
        f"subsection {name}\n" + "".join(f"  set {entry}\n" for entry in entries) + "end\n"
        for name, entries in sections.items()))
    return file


def network_growth(programs: Programs) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for title, has_stream in (("links", False), ("links and a stream", True)):
            files = [write_ring(count, has_stream, Path(folder)) for count in (1000, 100)]
            large, small = zip(*([programs.orcon(problem=str(file.with_suffix("")))
                                  for file in files] for _ in range(3)))
            title = f"ring with {title}, 1,000 / 100 nodes"
            yield ratio(f"{title}: time", typical(large, "wall"), typical(small, "wall"), "<= 20")
            yield ratio(f"{title}: memory", large[0].megabytes, small[0].megabytes, "<= 20", "MB")


def node_on_mesh(programs: Programs) -> Iterator[Row]:
    """A sensor makes both runs resolve time, as a node does."""
    both = ("Mesh/Refinements = 5", "Boundary all/Type = convective",
            "Boundary all/Transfer coefficient = 1", "Sensor whole/Region = all", *NO_FRAMES)
    node = ("Boundary all/Temperature = air", "Node air/Heat capacity = 1", "Link vent/From = air",
            "Link vent/To = 0", "Link vent/Conductance = 4")
    runs = [programs.orcon(*both, *more) for more in ((), node, ())]
    yield ratio(f"{runs[0].summary['mesh']['vertices']:,} vertices: with / without a node on the "
                "whole boundary", runs[1].seconds("total"), typical(runs[::2], "total"), "<= 1.3")
