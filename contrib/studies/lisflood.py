"""Sets up and runs LISFLOOD-FP's fastest solver, local inertia under SGC_enable."""

from pathlib import Path

import numpy as np
from peer import Flood, Levels, seconds_of
from terrains import write_raster


def prepare(flood: Flood, cell: float, folder: Path) -> None:
    bed, (left, bottom) = flood.grid(cell)
    write_raster(folder / "bed.asc", np.nan_to_num(bed, nan=-9999), cell, (left, bottom))

    # A cell takes one source, whose discharge is given for each metre of the cell's side.
    cells, counts = np.unique((flood.inlets - (left, bottom)) // cell, axis=0, return_counts=True)
    boundaries = [f"P {x} {y} QVAR q{k}"
                  for k, (x, y) in enumerate((cells + 0.5) * cell + (left, bottom))]
    if flood.outlet_slope is not None:
        boundaries.append(f"E {bottom} {bottom + cell * len(bed)} FREE {flood.outlet_slope}")
    series = ["inflow"]
    for k, share in enumerate(counts / counts.sum()):
        series += [f"q{k}", f"{len(flood.hydrograph)} seconds",
                   *(f"{share * discharge / cell} {at}" for at, discharge in flood.hydrograph)]

    # The first step is also the longest. The usual 10 s are unstable on the valley at 25 m.
    longest_step = 10 if cell >= 50 else 2
    files = {"in.bci": boundaries, "in.bdy": series,
             "in.stage": [str(len(flood.gauges)), *(f"{x} {y}" for x, y in flood.gauges)],
             "case.par": ["DEMfile bed.asc", "resroot r", "dirroot out", f"sim_time {flood.end}",
                          f"initial_tstep {longest_step}", "massint 60", f"saveint {flood.end}",
                          f"fpfric {flood.friction}", "bcifile in.bci", "bdyfile in.bdy",
                          "stagefile in.stage", "SGC_enable"]}
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")


def run(program: Path, folder: Path) -> Levels:
    seconds = seconds_of(program, ["case.par"], folder)

    # The file lists the gauges with their beds, and after "Time;" their depths.
    head, depths = (folder / "out" / "r.stage").read_text().split("Time;")
    beds = [float(line.split()[3]) for line in head.splitlines() if line[:1].isdigit()]
    rows = np.loadtxt(depths.splitlines()[1:])
    return Levels(seconds, rows[:, 0], rows[:, 1:] + beds)
