"""Runs the solver for the studies and benchmarks, and reads its results."""

import argparse
import csv
import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parents[2]
SCHEMES = ("cut-cell DG", "DG", "finite volume")


@dataclass
class Run:
    """A finished process and its results."""

    folder: Path
    seconds: float
    summary: dict[str, Any]

    def rows(self, name: str) -> list[dict[str, str]]:
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def gauge(self, name: str, column: str) -> tuple[list[float], list[float]]:
        rows = [row for row in self.rows("gauges.csv") if row["gauge"] == name]
        return [float(row["time"]) for row in rows], [float(row[column]) for row in rows]

    def profile(self, section: str, at: float) -> tuple[list[float], list[float]]:
        rows = [row for row in self.rows("profiles.csv")
                if row["section"] == section and abs(float(row["time"]) - at) < 1e-9]
        return [float(row["distance"]) for row in rows], [float(row["depth"]) for row in rows]


@dataclass
class Solver:
    """The program, and the folder under which its runs go."""

    program: Path
    folder: Path

    def run(self, name: str, case: Path, settings: Sequence[str] = (), threads: int = 1) -> Run:
        """Raises CalledProcessError if the run does not finish."""
        folder = self.folder / "runs" / name.replace(" ", "-")
        command = [str(self.program), str(case), "--output", str(folder), "--quiet",
                   "--threads", str(threads)]
        for setting in ("Output/Formats=none", *settings):
            command += ["--set", setting]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        return Run(folder, seconds, json.loads((folder / "summary.json").read_text()))


def parser_for(description: str | None, output: str) -> argparse.ArgumentParser:
    """The options that all studies share."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--solver", type=Path, default=ROOT / "build" / "dwe_solver")
    parser.add_argument("--output", type=Path, default=Path("output") / output)
    return parser


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A table in Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(str(cell) for cell in line) + " |\n" for line in lines)
