"""orcon beside stock Ipopt on a folder of .nl files, with a performance profile."""

import csv
import json
import math
import re
import subprocess
import tempfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Optional

TIME_LIMIT = 10
# Of the violation, and relative to the best known objective.
TOLERANCE = 1e-4
# A best value of about 0 has no relative tolerance.
LEAST_SCALE = 1e-2
SOLVERS = ("orcon", "Ipopt")
FACTORS = (1, 2, 4, 8, 16, 32, 64, 128, 256)


@dataclass
class Attempt:
    # In the model's own sense, and only of a feasible point.
    objective: Optional[float] = None
    seconds: float = math.inf
    violation: float = math.inf
    ended: bool = False
    says_infeasible: bool = False
    crashed: bool = False

    def text(self) -> str:
        if self.objective is not None:
            return f"{self.objective:.7g}"
        return "crash" if self.crashed else "infeasible" if self.says_infeasible else "no point"


def run_orcon(build: Path, file: Path) -> Attempt:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [build / "orcon", file, "--output", folder, "--set", "Output/Report = false",
             "--set", f"Solver/Time limit = {TIME_LIMIT}"], capture_output=True, check=False)
        if done.returncode not in (0, 1):
            return Attempt(crashed=done.returncode != 2)
        summary = json.loads((Path(folder) / "summary.json").read_text())
    violation = math.inf if done.returncode != 0 else max(
        summary["or_violation"], summary["constraint_violation"])
    return Attempt(summary["objective"] if violation <= TOLERANCE else None,
                   summary["seconds"]["optimize"], violation, not summary["cut_short"],
                   summary["status"] == "infeasible")


def run_ipopt(build: Path, file: Path) -> Attempt:
    done = subprocess.run([build / "orcon_peers", "ipopt", str(TIME_LIMIT), file],
                          capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return Attempt(crashed=done.returncode != 1)
    line = json.loads(done.stdout.splitlines()[-1])
    violation = math.inf if line["violation"] is None else line["violation"]
    return Attempt(line["objective"] if violation <= TOLERANCE else None, line["seconds"],
                   violation, not line["cut_short"], line["says_infeasible"])


def best_known_values(folder: Path) -> dict[str, str]:
    index = folder / "index.csv"
    if not index.exists():
        return {}
    with index.open(newline="", encoding="utf-8") as file:
        return {row["name"]: row["best_known"] for row in csv.DictReader(file)}


def sign_of(file: Path) -> int:
    """-1 if the first objective is maximised, in a text file or a binary one."""
    found = re.search(rb"\nO0 +(\d)|O\0\0\0\0([\0\1])\0\0\0", file.read_bytes())
    return -1 if found and (found[1] == b"1" or found[2] == b"\1") else 1


def best_of(attempts: list[Attempt], sign: int) -> str:
    """A point that uses up the tolerance can undercut the optimum, so it counts only if alone."""
    found = [(one.violation > TOLERANCE**2, sign * one.objective)
             for one in attempts if one.objective is not None]
    return f"{sign * min(found)[1]:.9e}" if found else "(I)"


def reaches(attempt: Attempt, best: str, sign: int) -> bool:
    if best == "(I)":
        return attempt.says_infeasible
    if attempt.objective is None:
        return False
    last_digit = 10.0 ** int(Decimal(best).as_tuple().exponent) if "." in best else 0
    allowed = max(TOLERANCE * max(abs(float(best)), LEAST_SCALE), last_digit / 2)
    return sign * (attempt.objective - float(best)) <= allowed


def shares_within(seconds: list[list[float]], solver: int, factor: float) -> float:
    """Of the problems that the solver gets right within this multiple of the least time."""
    return sum(own[solver] < math.inf and own[solver] <= factor * min(own)
               for own in seconds) / len(seconds)


def compare_on(folder: Path, build: Path) -> None:
    known = best_known_values(folder)
    attempts: list[list[Attempt]] = []
    seconds: list[list[float]] = []
    print("| Problem | Best known | orcon | Seconds | Ipopt | Seconds |\n" + "|---" * 6 + "|")
    for file in sorted(folder.glob("*.nl")):
        both = [run_orcon(build, file), run_ipopt(build, file)]
        sign = sign_of(file)
        best = known.get(file.stem) or best_of(both, sign)
        attempts.append(both)
        seconds.append([one.seconds if reaches(one, best, sign) else math.inf for one in both])
        cells = (f"{one.text()}{' (miss)' * (time == math.inf)} | {one.seconds:.2f}"
                 for one, time in zip(both, seconds[-1]))
        print(f"| {file.stem} | {best} | {' | '.join(cells)} |", flush=True)

    print(f"\n| Of {len(attempts)} problems | Right | Ended within {TIME_LIMIT} s | Crashed |\n"
          + "|---" * 4 + "|")
    for k, name in enumerate(SOLVERS):
        print(f"| {name} | {sum(own[k] < math.inf for own in seconds)} "
              f"| {sum(own[k].ended for own in attempts)} "
              f"| {sum(own[k].crashed for own in attempts)} |")
    print(f"\n| Right within this multiple of the least time | {' | '.join(map(str, FACTORS))} "
          "| any |\n" + "|---" * (len(FACTORS) + 2) + "|")
    for k, name in enumerate(SOLVERS):
        cells = (f"{shares_within(seconds, k, factor):.0%}" for factor in (*FACTORS, math.inf))
        print(f"| {name} | {' | '.join(cells)} |")
