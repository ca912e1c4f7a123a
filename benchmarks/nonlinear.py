"""Nonlinear bodies against their own simulations, against CasADi, and as they grow."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

from integer_peers import python_with_peers
from programs import ROOT, Programs, Row, growth, ratio, steps, typical

PEER_SECONDS = 300
# The peer's long substeps put its minimum 0.5% higher, and it need only come within 0.5% of that.
SAME_OBJECTIVE = 1.01


def nonlinear(programs: Programs) -> Iterator[Row]:
    for problem, best, aim in (("billet", 1.0018e9, "<= 25"), ("hot_plate", 3.934e6, ""),
                               ("quench", None, "")):
        solved, simulated = [], []
        for _ in range(3):
            solved.append(programs.orcon(problem=problem))
            simulated.append(programs.orcon(problem=problem, schedule=solved[-1].schedule))
        yield ratio(f"{problem}: optimisation / simulation of its result", typical(solved, "total"),
                    typical(simulated, "total"), aim)
        if best is not None:
            found = solved[0].summary["objective"]
            yield (f"{problem}: J / reference", f"{found:.5g} / {best:.5g}", f"{found / best:.4f}",
                   "")


def casadi(programs: Programs) -> Iterator[Row]:
    python = python_with_peers(programs.build)
    if python is None:
        print("CasADi is left out: install micromamba, or set ORCON_PEERS", file=sys.stderr)
        return
    for hessian in ("Gauss-Newton", "L-BFGS"):
        own = programs.orcon(problem="billet")
        peer = json.loads(subprocess.check_output(
            [python, ROOT / "benchmarks" / "shooting_peer.py", ROOT / "meshes" / "billet.msh",
             ROOT / "parameters" / "steel.csv", hessian,
             str(SAME_OBJECTIVE * own.summary["objective"]), str(PEER_SECONDS)]).splitlines()[-1])
        yield ratio(f"billet: CasADi {peer['version']} with {hessian}, "
                    f"{'' if peer['reached'] else 'stopped '}at J = {peer['objective']:.5g} after "
                    f"{peer['iterations']} iterations / orcon", peer["seconds"],
                    own.seconds("wall"), ">= 10")


def nonlinear_growth(programs: Programs) -> Iterator[Row]:
    yield from growth(programs, "billet, 360 / 36 steps", steps(36), steps(360), "<= 15", "billet")
    yield from growth(programs, "billet, 2 / 0 refinements", "Mesh/Refinements = 0",
                      "Mesh/Refinements = 2", "<= 25", "billet")
    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder) / "plate.msh"
        subprocess.run(["gmsh", "-3", "-v", "0", "-clscale", "0.58", ROOT / "meshes" / "plate.geo",
                        "-o", mesh], check=True)
        run = programs.orcon(f"Mesh/File = {mesh}", "Mesh/Refinements = 2", problem="radiant_plate")
    yield ratio(f"radiant plate, {run.summary['mesh']['vertices']:,} vertices in "
                f"{run.seconds('total'):.0f} s: memory / 4 GB", run.megabytes, 4000, "< 1", "MB")
