"""The benchmarks as the peers see them: on a grid, with the inflow shared among some points."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
from osgeo import gdal


@dataclass
class Flood:
    """A case without its grid."""

    terrain: Callable[[], gdal.Dataset]
    inlets: np.ndarray  # Rows of x and y.
    hydrograph: np.ndarray  # Rows of time and discharge.
    gauges: np.ndarray
    friction: float
    end: float
    outlet_slope: float | None = None  # Of normal depth on the east side, which else is a wall.

    def grid(self, cell: float, pixels: int = 1) -> tuple[np.ndarray, tuple[float, float]]:
        """The bed of whole cells, each of so many pixels a side, and its lower left corner.

        Rows run from the north, and ground without data is NaN.
        """
        terrain = self.terrain()
        left, given, _, top, _, _ = terrain.GetGeoTransform()
        nx, ny = (int(np.ceil(count * given / cell - 1e-6))
                  for count in (terrain.RasterXSize, terrain.RasterYSize))
        bottom = top - given * terrain.RasterYSize
        grid = gdal.Warp("", terrain, format="MEM", width=nx * pixels, height=ny * pixels,
                         outputBounds=(left, bottom, left + nx * cell, bottom + ny * cell),
                         resampleAlg="average" if cell / pixels > given else "bilinear",
                         dstNodata=np.nan, outputType=gdal.GDT_Float64)
        return grid.ReadAsArray(), (left, bottom)


@dataclass
class Levels:
    """What a peer's run gives: a row of the gauges' levels for each time."""

    seconds: float
    times: np.ndarray
    levels: np.ndarray

    def peaks(self) -> list[float]:
        return list(self.levels.max(axis=0))

    def at(self, when: float) -> list[float]:
        return [float(np.interp(when, self.times, column)) for column in self.levels.T]


def seconds_of(program: Path, arguments: Sequence[str], folder: Path) -> float:
    """Runs a peer on one thread."""
    start = time.perf_counter()
    subprocess.run([program.resolve(), *arguments], cwd=folder, check=True,
                   env={**os.environ, "OMP_NUM_THREADS": "1"}, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def columns(table: Path, *which: int) -> np.ndarray:
    return np.loadtxt(table, delimiter=",", skiprows=1, usecols=which)


def valley(data: Path) -> Flood:
    """The inlets are the quarters of five pixels along the breach."""
    folder = data / "ea5"
    inlets = [(232600 + 50 * k + dx, 830500 - 50 * k + dy)
              for k in range(5) for dx in (-12.5, 12.5) for dy in (-12.5, 12.5)]
    return Flood(lambda: gdal.Open(str(folder / "ea5_dem_50m.asc")), np.array(inlets),
                 columns(folder / "inflow.csv", 0, 1), columns(folder / "output_points.csv", 1, 2),
                 0.04, 54000)


def plain(data: Path) -> Flood:
    def level_ground() -> gdal.Dataset:
        ground = gdal.GetDriverByName("MEM").Create("", 200, 400)
        ground.SetGeoTransform((0, 5, 0, 2000, 0, -5))
        return ground

    folder = data / "ea4"
    return Flood(level_ground, np.array([(2.5, 992.5 + 5 * k) for k in range(4)]),
                 columns(folder / "BC.csv", 0, 1) * (60, 1),
                 columns(folder / "gauge_loc.csv", 1, 2), 0.05, 18000)


def river(data: Path) -> Flood:
    folder = data / "synthetic"
    inlets = [(20 + dx, 314 + dy) for dx in (-2, 2) for dy in (-2, 2)]
    return Flood(lambda: gdal.Open(str(folder / "river.tif")), np.array(inlets),
                 columns(folder / "river_inflow.csv", 0, 1),
                 columns(folder / "river_gauges.csv", 1, 2), 0.035, 14400, outlet_slope=0.001)
