"""Free durations against their references, against a bisection, and against CasADi."""

import json
import subprocess
import sys
import time
from statistics import median
from typing import Iterator

from integer_peers import python_with_peers
from programs import ROOT, Programs, Row, parameter_file, ratio, typical

# As close as the result of the free duration must be.
SAME_OBJECTIVE = 1.01
PEER_SECONDS = 60


def recipes(programs: Programs) -> Iterator[Row]:
    for problem, best in (("shortest", 1137.8), ("autoclave", 237.97), ("cure", 164.16)):
        runs = [programs.orcon(problem=problem) for _ in range(3)]
        found = runs[0].summary["objective"]
        yield (f"{problem}, in {typical(runs, 'wall'):.2g} s: J / reference",
               f"{found:.5g} / {best:.5g}", f"{found / best:.4f}", "<= 1.01")


def bisection(programs: Programs) -> Iterator[Row]:
    """In one process each, and over the same range."""
    orcon = programs.module()
    begun = time.perf_counter()
    least = orcon.load(parameter_file("billet_shortest")).solve().objective
    free, begun = time.perf_counter() - begun, time.perf_counter()
    short, long = 3600.0, 6 * 3600.0
    while long > SAME_OBJECTIVE**0.5 * short:
        middle = (short * long)**0.5
        result = orcon.load(parameter_file("billet_reached"), {"Time/End time": middle}).solve()
        short, long = (middle, long) if result.objective is None else (short, middle)
    yield ("billet to 1090 C: least duration / a bisection's", f"{least:.0f} / {long:.0f} s",
           f"{least / long:.4f}", "0.99 to 1.01")
    yield ratio("billet to 1090 C: time / the bisection's", free, time.perf_counter() - begun,
                "<= 0.33")


def cure_by_casadi(programs: Programs) -> Iterator[Row]:
    python = python_with_peers(programs.build)
    if python is None:
        print("CasADi is left out: install micromamba, or set ORCON_PEERS", file=sys.stderr)
        return
    for method, turns in (("collocation", 1), ("shooting", 9)):
        runs, peers = [], []
        # In turns, so that the machine's drift cancels.
        for _ in range(turns):
            runs += [programs.orcon(problem="cure") for _ in range(3)]
            peers.append(json.loads(subprocess.check_output(
                [python, ROOT / "benchmarks" / "cure_peer.py", method,
                 str(SAME_OBJECTIVE * runs[0].summary["objective"]), str(PEER_SECONDS)],
                stderr=subprocess.DEVNULL).splitlines()[-1]))
        peer = peers[0]
        yield ratio(f"cure: CasADi {peer['version']} by {method}, at J = {peer['objective']:.5g} "
                    f"after {peer['starts']} starts / orcon",
                    median(own["seconds"] for own in peers), typical(runs, "total"), ">= 10")
