#!/usr/bin/python3
"""Measures the terrain inside the cells: convergence, error against time, rain and memory."""

import argparse
import csv
import sys
from functools import partial
from pathlib import Path
from typing import Sequence

import fine_cases
import numpy as np
from figures import panels
from osgeo import gdal
from race import Race
from runs import FINITE_VOLUMES, Run, Solver, parser_for, report, table
from scaling import WATCH

OFF = "Terrain/Subgrid=off"


def river_error(run: Run, data: Path) -> float:
    """The worst level at the five gauges and both times."""
    with open(data / "synthetic" / "river_reference.csv", newline="") as file:
        return max(abs(float(np.interp(time, *run.gauge(row["id"], "level")))
                       - float(row[f"level_at_{time}_s"]))
                   for row in csv.DictReader(file) for time in fine_cases.RIVER_TIMES)


def storage(run: Run) -> tuple[list[float], list[float]]:
    rows = run.rows("balance.csv")
    return [float(row["time"]) for row in rows], [float(row["storage"]) for row in rows]


def storage_error(run: Run, converged: Run) -> float:
    """The greatest relative difference at any of the converged run's steps."""
    times, volumes = (np.array(column[1:]) for column in storage(converged))
    return float(np.abs(np.interp(times, *storage(run)) / volumes - 1).max())


def write_wide_plain(path: Path, n: int) -> None:
    """n² pixels of 1 m, with a winding river and a road, written in strips."""
    raster = gdal.GetDriverByName("GTiff").Create(
        str(path), n, n, 1, gdal.GDT_Float32, ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3"])
    raster.SetGeoTransform((0, 1, 0, n, 0, -1))
    for top in range(0, n, 256):
        x, y = np.meshgrid(np.arange(n) + 0.5, n - np.arange(top, min(n, top + 256)) - 0.5)
        from_river = np.abs(y - n / 2 - 80 * np.sin(x / 200))
        from_road = np.abs(y - n / 2 - 200)
        bed = (50 - 0.001 * x + 0.002 * np.abs(y - n / 2) + np.clip(from_river / 3 - 4, -2, 0)
               + np.clip(3 - from_road / 3, 0, 2))
        raster.GetRasterBand(1).WriteArray(bed, 0, top)
    raster.FlushCache()


class Study:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.solver = Solver(options.solver, options.output)

    def ditch(self) -> str:
        depth = 1.5
        sizes = (100, 50) if self.options.quick else (100, 50, 25, 12.5, 6.25)
        rows = []
        for name, settings in (("cut-cell DG", ["Terrain/Subgrid=0.5"]),
                               ("finite volumes", ["Terrain/Subgrid=0.5", FINITE_VOLUMES]),
                               ("cut-cell DG, off", [OFF])):
            runs = [self.solver.run("ditch", fine_cases.ditch(depth, size), settings)
                    for size in sizes]
            levels = [run.summary["gauges"]["1"]["final_level"] for run in runs]
            rows.append([name, *(f"{level - fine_cases.DITCH_FLOOR - depth:+.3f}"
                                 for level in levels)])
        return table(["error of the level (m) at Size", *map(str, sizes)], rows)

    def river(self) -> str:
        def trial(settings: list[str]) -> tuple[float, float]:
            run = self.solver.run("river", fine_cases.river(self.options.data), settings)
            return run.seconds, river_error(run, self.options.data)

        ways: dict[str, tuple[list[str], Sequence[float]]]
        ways = {"cut-cell DG": ([], (240, 120, 60, 30)),
                "finite volumes": ([FINITE_VOLUMES], (120, 60, 30)),
                "cut-cell DG, off": ([OFF], (60, 20, 10, 5)),
                "finite volumes, off": ([OFF, FINITE_VOLUMES], (60, 20, 10, 5, 2.5))}
        results = Race("worst level (m)", {
            f"{name} at {size}": partial(trial, [*settings, f"Mesh/Size={size}"])
            for name, (settings, sizes) in ways.items()
            for size in sizes[:1 if self.options.quick else None]}).medians(self.options.repeats)
        with panels(self.options.output / "subgrid-river.png", 1, 1) as (panel,):
            for name in ways:
                points = [point for key, point in results.items() if key.startswith(f"{name} at")]
                seconds, errors = zip(*points)
                panel.loglog(seconds, errors, "o--" if "off" in name else "o-", label=name)
            panel.set(xlabel="seconds", ylabel="worst level (m)")
            panel.legend(fontsize="small")
        return table(["river", "seconds", "worst level (m)"],
                     [[name, f"{seconds:.2f}", f"{error:.3f}"]
                      for name, (seconds, error) in results.items()])

    def rain(self) -> str:
        data = self.options.data
        sites = {"hugo": (fine_cases.shower_on(data / "rasters" / "hugo_site.asc"), 10, 0.5),
                 "Merewether": (fine_cases.shower_on(data / "merewether" / "topography1.asc",
                                                     data / "merewether" / "extent.csv"), 1, 1.5)}
        rows = []
        with panels(self.options.output / "subgrid-rain.png", 1, 2) as axes:
            for (name, (case, pixel, finest)), panel in zip(sites.items(), axes):
                converged = self.solver.run(f"{name} converged", case, [
                    OFF, f"Mesh/Size={pixel * (4 if self.options.quick else finest)}"])
                panel.plot(*storage(converged), "k", label="converged")
                for k, pixels in enumerate((8, 16, 32)[:1 if self.options.quick else None]):
                    size = f"Mesh/Size={pixels * pixel}"
                    runs = [self.solver.run(f"{name} {way}", case, settings)
                            for way, settings in enumerate(
                                ([size], [size, FINITE_VOLUMES], [size, OFF]))]
                    rows.append([name, pixels,
                                 *(f"{storage_error(run, converged):.2f}" for run in runs)])
                    panel.plot(*storage(runs[0]), f"C{k}", label=f"{pixels} pixels")
                    panel.plot(*storage(runs[2]), f"C{k}:", label="the same, off")
                panel.set(title=name, xlabel="seconds", ylabel="stored volume (m³)")
                panel.legend(fontsize="small")
        return table(["worst error of the stored volume", "pixels a side", "cut-cell DG",
                      "finite volumes", "cut-cell DG, off"], rows)

    def memory(self) -> str:
        n = 1000 if self.options.quick else 10000
        raster, record = (self.options.output.resolve() / name for name in ("plain.tif", "peak"))
        write_wide_plain(raster, n)
        record.unlink(missing_ok=True)
        run = self.solver.run("memory", {
            "Mesh": {"Size": 50}, "Terrain": {"Elevation": raster},
            "Friction": {"Coefficient": 0.035},
            "Boundary in": {"Location": f"LINESTRING(0 0, 0 {n})", "Type": "discharge",
                            "Value": 150},
            "Boundary out": {"Location": f"LINESTRING({n} 0, {n} {n})", "Type": "normal depth"},
            "Time": {"End": 21600}}, ["Output/Formats=geotiff, vtu, report"],
            launcher=[sys.executable, "-c", WATCH, str(record)])
        return table(["pixels", "cells", "GB", "seconds", "of which steps"], [[
            n * n, run.summary["cells"], f"{int(record.read_text().split()[1]) * 1024 / 1e9:.2f}",
            f"{run.seconds:.0f}", f"{run.summary['stepping_seconds']:.0f}"]])


def main() -> None:
    parser = parser_for(__doc__, "subgrid", ("ditch", "river", "rain", "memory"))
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    gdal.UseExceptions()
    for part in options.only:
        if part in ("river", "rain") and options.data is None:
            print(f"'{part}' is left out: it needs --data.")
        else:
            report(options.output / f"{part}.md", getattr(Study(options), part)())


if __name__ == "__main__":
    main()
