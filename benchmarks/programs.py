"""Runs orcon, its last release and its peers, and puts their figures side by side."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, Iterator, Sequence

ROOT = Path(__file__).resolve().parent.parent
RELEASE_COMMIT = os.environ.get("ORCON_RELEASE", "906c24f")
NO_FRAMES = ("Output/VTK every = 0",)
PROVE = "Solver/Prove global = true"

Row = tuple[str, str, str, str]


@dataclass
class Run:
    summary: dict[str, Any]
    megabytes: float
    wall_seconds: float
    # The schedule, or a study's objectives.
    numbers: list[float]
    # The text of controls.csv, if there is one.
    schedule: str = ""

    def seconds(self, stage: str) -> float:
        return self.wall_seconds if stage == "wall" else float(self.summary["seconds"][stage])


def parameter_file(problem: str) -> Path:
    own = ROOT / "benchmarks" / "problems" / f"{problem}.prm"
    return own if own.exists() else ROOT / "parameters" / f"{problem}.prm"


def numbers_in(folder: Path) -> list[float]:
    for name, columns in (("study.csv", slice(2, 3)), ("controls.csv", slice(1, None))):
        if (folder / name).exists():
            rows = (folder / name).read_text().splitlines()[1:]
            return [float(cell or 0) for row in rows for cell in row.split(",")[columns]]
    return []


class Programs:
    def __init__(self, build: Path) -> None:
        self.build = build

    def release(self) -> Path:
        """It is built from the repository's history the first time."""
        folder = self.build / f"release-{RELEASE_COMMIT}"
        program = folder / "build" / "orcon"
        if not program.exists():
            folder.mkdir(exist_ok=True)
            archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE_COMMIT])
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            subprocess.run([folder / "run", "build"], stdout=sys.stderr, check=True)
        return program

    def module(self) -> Any:
        sys.path.insert(0, str(self.build / "python"))
        return importlib.import_module("orcon")

    def orcon(self, *settings: str, ranks: int = 1, problem: str = "heat",
              released: bool = False, schedule: str = "", fits: bool = False) -> Run:
        """With the file's own checks, frames and report, unless the settings turn them off."""
        program = self.release() if released else self.build / "orcon"
        with tempfile.TemporaryDirectory() as folder:
            # A direct child would count this script's memory as its own.
            memory = Path(folder) / "kilobytes.txt"
            command = ["time", "--format=%M", f"--output={memory}"]
            command += ["mpirun", "-np", str(ranks)] if ranks > 1 else []
            command += [str(program), str(parameter_file(problem)), "--quiet", "--output", folder]
            for setting in settings:
                command += ["--set", setting]
            command += ["--fit"] if fits else []
            if schedule:
                (Path(folder) / "schedule.csv").write_text(schedule)
                command += ["--simulate", str(Path(folder) / "schedule.csv")]
            start = time.perf_counter()
            log = Path(folder) / "warnings.txt"
            to_log = [(os.POSIX_SPAWN_OPEN, 2, log, os.O_WRONLY | os.O_CREAT, 0o600)]
            _, status = os.waitpid(
                os.posix_spawnp(command[0], command, os.environ, file_actions=to_log), 0)
            seconds = time.perf_counter() - start
            if status != 0:
                raise RuntimeError(f"{command} failed: {log.read_text()}")
            summary = json.loads((Path(folder) / "summary.json").read_text())
            controls = Path(folder) / "controls.csv"
            return Run(summary, int(memory.read_text()) / 1e3, seconds, numbers_in(Path(folder)),
                       controls.read_text() if controls.exists() else "")

    def peer(self, name: str, number: int, *settings: str,
             problem: str = "heat") -> list[dict[str, Any]]:
        command = [str(self.build / "orcon_peers"), name, str(number), str(parameter_file(problem))]
        output = subprocess.check_output(command + list(settings), text=True)
        return [json.loads(line) for line in output.splitlines() if line.startswith("{")]


def steps(count: int) -> str:
    return f"Time/Steps = {count}"


def ratio(title: str, first: float, second: float, aim: str, unit: str = "s") -> Row:
    values = f"{first:.3g} / {second:.3g} {unit}" if unit == "s" else \
        f"{first:.0f} / {second:.0f} {unit}"
    return title, values, f"{first / second:.3g}", aim


def typical(runs: Sequence[Run], stage: str) -> float:
    return median(run.seconds(stage) for run in runs)


def growth(programs: Programs, title: str, small: str, large: str, aim: str,
           problem: str = "heat", output: tuple[str, ...] = ()) -> Iterator[Row]:
    pairs = [[programs.orcon(size, *output, problem=problem) for size in (large, small)]
             for _ in range(3)]
    big, little = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    yield ratio(f"{title}: time", typical(big, "total"), typical(little, "total"), aim)
    yield ratio(f"{title}: memory", big[0].megabytes, little[0].megabytes, aim, "MB")
