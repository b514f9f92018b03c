"""The paper's valley: seven hydrographs, and the least depth of finite volumes."""

from pathlib import Path

import numpy as np
from figures import panels
from runs import FINITE_VOLUMES, ROOT, Solver, table

REGULARIZATION = ("Delta 1", "Delta 2", "Dry depth")
PAPER = ((2e-3, 0.25, 1e-3), (2e-5, 0.1, 1e-5))


def study(solver: Solver, folder: Path, levels: int) -> str:
    files = [f"Terrain/Elevation={folder / 'ea5_dem_50m.asc'}",
             f"Boundary breach/Value={folder / 'inflow.csv'}",
             f"Output/Gauges={folder / 'output_points.csv'}"]
    runs = {}
    for scheme, count in (("cut-cell DG", min(2, levels)), ("published DG", 1),
                          ("finite volume", levels)):
        for level in range(count):
            values = PAPER[level] if "DG" in scheme else ("auto",) * 3
            settings = [f"Regularization/{key}={value}"
                        for key, value in zip(REGULARIZATION, values)]
            if scheme == "finite volume":
                settings.append(FINITE_VOLUMES)
            if scheme == "published DG":
                settings.append("Discretization/Variant=published")
            runs[f"{scheme}, level {level}"] = solver.run(
                f"valley {scheme} {level}", ROOT / "prm" / "valley.prm",
                [*files, f"Mesh/Refinements={level}", *settings])

    gauges = [str(number) for number in range(1, 8)]
    with panels(solver.folder / "valley-hydrographs.png", 3, 3) as axes:
        for gauge, panel in zip(gauges, axes):
            for name, run in runs.items():
                times, depths = run.gauge(gauge, "depth")
                panel.plot(np.array(times) / 3600, depths, "-" if "DG" in name else "--",
                           label=name, linewidth=1)
            panel.set(title=f"gauge {gauge}", xlabel="time (h)", ylabel="depth (m)")
        axes[0].legend(fontsize="small")
    return table(["Peak level (m) at gauge", *gauges, "cells", "least depth", "greatest depth",
                  "rejected steps"],
                 [[name, *(f"{peak:.2f}" for peak in run.peaks()), run.summary["cells"],
                   f"{run.summary['min_depth']:g}", f"{run.summary['max_depth']:.2f}",
                   run.summary["rejected_steps"]] for name, run in runs.items()])
