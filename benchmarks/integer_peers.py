"""Relays against current HiGHS and SCIP, which come from conda-forge.

ORCON_PEERS in the environment names a Python that has them. Without it micromamba installs one.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

import numpy as np

import strips
from integer_form import Relay, integer_form
from programs import NO_FRAMES, PROVE, ROOT, Programs, Row, parameter_file, steps

PEER_SECONDS = 60


def python_with_peers(build: Path) -> Optional[Path]:
    if "ORCON_PEERS" in os.environ:
        return Path(os.environ["ORCON_PEERS"])
    python = build / "peers" / "bin" / "python"
    if not python.exists() and shutil.which("micromamba"):
        subprocess.run(["micromamba", "create", "-y", "-p", build / "peers", "-c", "conda-forge",
                        "python=3.12", "highspy", "pyscipopt", "casadi", "scipy"],
                       stdout=sys.stderr, check=True)
    return python if python.exists() else None


def step_integrals(times: Any, rows: Any, values: Any) -> Any:
    """Of a table whose values hold."""
    integral = np.append(0, np.cumsum(values[:-1] * np.diff(rows)))
    return np.diff(np.interp(times, rows, integral))


def floor_form(job: Any) -> str:
    hours, _, comfort, tariff = np.loadtxt(ROOT / "parameters" / "floor.csv", delimiter=",",
                                           skiprows=1).T
    coolest = np.interp(job.times[1:], 3600 * hours, comfort)
    prices = 0.26 * step_integrals(job.times / 3600, hours, tariff)
    return integer_form(job, [Relay(name, 2, start_cost=0.01) for name in ("north", "south")], 1,
                        {"north": prices, "south": prices},
                        {"north_floor": (coolest, 26), "south_floor": (coolest - 0.5, 26)})


def cold_store_form(job: Any) -> str:
    times, tariff = np.loadtxt(parameter_file("cold_store").with_suffix(".csv"), delimiter=",",
                               skiprows=1).T
    prices = step_integrals(job.times, times, tariff) / 3600
    return integer_form(
        job, [Relay("compressor", 2, 2, start_cost=0.05), Relay("defrost", 2, most_off=35)], 1,
        {"compressor": 6 * prices, "defrost": 4 * prices},
        {"room": (-24, -17), "stock": (-np.inf, [np.inf] * (len(prices) - 1) + [-20])})


def strip_form(job: Any) -> str:
    zones = range(1, 41)
    prices = np.diff(job.times - 3500 * np.cos(job.times / 7000)) / 86400
    return integer_form(job, [Relay(f"h{k}", 2) for k in zones], 20,
                        {f"h{k}": prices for k in zones}, {f"s{k}": (21, 26) for k in zones})


def figures(title: str, best: float, bound: float, seconds: float, own: float) -> Row:
    found = f"J {best:.5g}, gap {1 - bound / best:.1%}" if best < 1e19 else "no schedule"
    return title, f"{found}, bound {bound:.5g} after {seconds:.2g} s", f"{best / own:.4f}", ""


def integer_peers(programs: Programs) -> Iterator[Row]:
    python = python_with_peers(programs.build)
    if python is None:
        print("HiGHS and SCIP are left out: install micromamba, or set ORCON_PEERS",
              file=sys.stderr)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases: list[tuple[str, str, list[str], Callable[[Any], str]]] = [
            ("floor, 24 hours", "floor", ["Time/End time = 24*3600", steps(48)], floor_form),
            ("floor", "floor", [], floor_form),
            ("cold store", "cold_store", [], cold_store_form),
            ("40 relays", "strip", strips.with_relays(40, folder), strip_form)]
        for title, problem, settings, form in cases:
            runs = {kind: programs.orcon(*NO_FRAMES, *settings, *more, problem=problem)
                    for kind, more in (("default run", ()), (
                        "proof", (PROVE, f"Solver/Time limit = {PEER_SECONDS}")))}
            own = runs["default run"].summary["objective"]
            for kind, run in runs.items():
                yield figures(f"{title}: {kind}", run.summary["objective"],
                              run.summary["lower_bound"], run.seconds("wall"), own)
            if python is None:
                continue
            job = programs.module().load(parameter_file(problem),
                                         dict(setting.split(" = ", 1) for setting in settings))
            (folder / "problem.lp").write_text(form(job))
            # Each has a core of its own.
            peers = {peer: subprocess.Popen(
                [str(python), str(ROOT / "benchmarks" / "integer_peer.py"), peer,
                 str(folder / "problem.lp"), str(PEER_SECONDS)], stdout=subprocess.PIPE)
                for peer in ("HiGHS", "SCIP")}
            for peer, process in peers.items():
                answer = process.communicate()[0].splitlines()[-1]
                version, best, bound, seconds = json.loads(answer)
                yield figures(f"{title}: {peer} {version}", best, bound, seconds, own)
