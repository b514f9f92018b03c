"""Runs the solver for the studies and benchmarks, and reads its results."""

import argparse
import csv
import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SCHEMES = ("cut-cell DG", "DG", "finite volume")
FINITE_VOLUMES = "Discretization/Scheme=finite volume"
Sections = Mapping[str, Mapping[str, object]]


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

    def peaks(self) -> list[float]:
        return [gauge["peak_level"] for gauge in self.summary["gauges"].values()]

    def at(self, when: float) -> list[float]:
        """The gauges' levels."""
        return [float(np.interp(when, *self.gauge(name, "level")))
                for name in self.summary["gauges"]]

    def is_sound(self) -> bool:
        """Whether it kept its water, had no negative depth, and rejected few steps."""
        return (self.summary["volume"]["relative_error"] < 1e-8 and self.summary["min_depth"] >= 0
                and self.summary["rejected_steps"] < 0.05 * self.summary["steps"])

    def iterations(self) -> int:
        """Newton's, on all wet cells or on some."""
        return self.summary["newton_iterations"] + self.summary["local_iterations"]


@dataclass
class Solver:
    """The program, and the folder under which its runs go."""

    program: Path
    folder: Path

    def run(self, name: str, case: Path | Sections, settings: Sequence[str] = (),
            threads: int = 1, launcher: Sequence[str] = ()) -> Run:
        """Raises CalledProcessError if the run does not finish."""
        folder = self.folder / "runs" / name.replace(" ", "-")
        if not isinstance(case, Path):
            case = write_case(folder.with_name(folder.name + ".prm"), case)
        command = [*launcher, str(self.program), str(case), "--output", str(folder), "--quiet",
                   "--threads", str(threads)]
        if not any(setting.startswith("Output/Formats") for setting in settings):
            settings = ["Output/Formats=none", *settings]
        for setting in settings:
            command += ["--set", setting]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        return Run(folder, seconds, json.loads((folder / "summary.json").read_text()))


def write_case(path: Path, sections: Sections) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(
        f"subsection {name}\n" + "".join(f"  set {key} = {value}\n" for key, value in keys.items())
        + "end\n" for name, keys in sections.items()))
    return path


def parser_for(description: str | None, output: str,
               parts: Sequence[str] = ()) -> argparse.ArgumentParser:
    """The options that all studies share."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--solver", type=Path, default=ROOT / "build" / "dwe_solver")
    parser.add_argument("--output", type=Path, default=Path("output") / output)
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
        parser.add_argument("--quick", action="store_true", help="coarse meshes only")
        parser.add_argument("--data", type=lambda name: Path(name).resolve(),
                            help="the folder of the public data; see doc/validation.md")
    return parser


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A table in Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(str(cell) for cell in line) + " |\n" for line in lines) + "\n"


def report(path: Path, text: str) -> None:
    path.write_text(text)
    print(f"{path}:\n\n{text}", flush=True)


def greatest_difference(values: Sequence[float], others: Sequence[float]) -> float:
    return max(abs(value - other) for value, other in zip(values, others, strict=True))
