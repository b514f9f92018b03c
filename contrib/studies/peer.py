"""Sets up and runs LISFLOOD-FP's optimised local-inertia solver on two of the benchmarks."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import numpy as np
from osgeo import gdal
from terrains import write_raster

Points = Sequence[Sequence[float]]


@dataclass
class Peer:
    """One case in its folder. The inflow is shared among the pixels at the inlets."""

    folder: Path
    pixel: float

    def prepare(self, inlets: Points, hydrograph: np.ndarray, gauges: Points, friction: float,
                end: float, longest_step: float) -> "Peer":
        width = len(inlets) * self.pixel
        files = {
            "in.bci": [f"P {x} {y} QVAR q" for x, y in inlets],
            "in.bdy": ["inflow", "q", f"{len(hydrograph)} seconds",
                       *(f"{discharge / width} {at}" for at, discharge in hydrograph)],
            "in.stage": [str(len(gauges)), *(f"{x} {y}" for x, y in gauges)],
            "case.par": ["DEMfile bed.asc", "resroot r", "dirroot out", f"sim_time {end}",
                         f"initial_tstep {longest_step}", "massint 60", f"saveint {end}",
                         f"fpfric {friction}", "bcifile in.bci", "bdyfile in.bdy",
                         "stagefile in.stage", "SGC_enable"]}
        for name, lines in files.items():
            (self.folder / name).write_text("\n".join(lines) + "\n")
        return self

    def run(self, program: Path) -> tuple[float, list[float]]:
        """The seconds taken on one thread, and the gauges' peak levels."""
        start = time.perf_counter()
        subprocess.run([program.resolve(), "case.par"], cwd=self.folder, check=True,
                       env={**os.environ, "OMP_NUM_THREADS": "1"}, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start

        # The file lists the gauges with their beds, and after "Time;" their depths.
        head, depths = (self.folder / "out" / "r.stage").read_text().split("Time;")
        beds = [float(line.split()[3]) for line in head.splitlines() if line[:1].isdigit()]
        return seconds, list(beds + np.loadtxt(depths.splitlines()[1:])[:, 1:].max(axis=0))


def columns(table: Path, *which: int) -> np.ndarray:
    return np.loadtxt(table, delimiter=",", skiprows=1, usecols=which)


def valley(folder: Path, data: Path, pixel: int) -> Peer:
    """At 25 m the peer is unstable with its usual longest step of 10 s."""
    folder.mkdir(parents=True, exist_ok=True)
    grid = gdal.Warp("", str(data / "ea5" / "ea5_dem_50m.asc"), format="MEM", xRes=pixel,
                     yRes=pixel, resampleAlg="bilinear")
    left, _, _, top, _, _ = grid.GetGeoTransform()
    write_raster(folder / "bed.asc", grid.ReadAsArray(), pixel,
                 (left, top - pixel * grid.RasterYSize))
    within = np.arange(pixel / 2 - 25, 25, pixel)
    inlets = [(232600 + 50 * k + dx, 830500 - 50 * k + dy)
              for k in range(5) for dx in within for dy in within]
    return Peer(folder, pixel).prepare(
        inlets, columns(data / "ea5" / "inflow.csv", 0, 1),
        columns(data / "ea5" / "output_points.csv", 1, 2).tolist(), 0.04, 54000,
        10 if pixel == 50 else 2)


def plain(folder: Path, data: Path) -> Peer:
    folder.mkdir(parents=True, exist_ok=True)
    write_raster(folder / "bed.asc", np.zeros((400, 200)), 5)
    return Peer(folder, 5).prepare(
        [(2.5, 992.5 + 5 * k) for k in range(4)], columns(data / "ea4" / "BC.csv", 0, 1) * (60, 1),
        columns(data / "ea4" / "gauge_loc.csv", 1, 2).tolist(), 0.05, 18000, 2)
