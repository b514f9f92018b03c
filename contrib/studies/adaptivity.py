#!/usr/bin/python3
"""The studies of doc/adaptivity.md: error against time, the error estimate, and cycles."""

import sys
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
from figures import panels
from osgeo import gdal
from runs import ROOT, Run, Solver, parser_for, report, table

MAPS, ESTIMATE = "Output/Formats=geotiff", "Output/Error estimate=true"
OBSTACLE = ROOT / "prm" / "obstacle.prm"
OBSTACLE_MAPS = (MAPS, "Output/Raster size=2.5")
ROBUST = ("Discretization/Variant=robust", "Regularization/Delta 1=auto",
          "Regularization/Delta 2=auto", "Regularization/Dry depth=auto")
# Each of these squares is a twentieth of the Severn's terrain.
REGIONS = {"upstream": (303205, 285517, 303495, 285807),
           "downstream": (303905, 285707, 304195, 285997)}


def ninth_tenth(depths: Path, reference: Path, box: Sequence[float] = ()) -> float:
    """The error of the greatest depth that 90 % of the pixels deeper than 0.1 m stay within."""
    grid = gdal.Open(str(reference))
    west, pixel, _, north, _, _ = grid.GetGeoTransform()
    box = box or (west, north - pixel * grid.RasterYSize, west + pixel * grid.RasterXSize, north)
    ours, theirs = (np.nan_to_num(gdal.Warp("", str(file), format="MEM", xRes=pixel, yRes=pixel,
                                            outputBounds=box, dstNodata=np.nan).ReadAsArray())
                    for file in (depths, reference))
    return float(np.percentile(abs(ours - theirs)[np.maximum(ours, theirs) > 0.1], 90))


def level_errors(run: Run, reference: Run) -> np.ndarray:
    """The differences of the greatest level, or the depth where only one run is wet."""
    (level, depth), (its_level, its_depth) = (
        [gdal.Open(str(each.folder / name)).ReadAsArray()
         for name in ("max_level.tif", "max_depth.tif")] for each in (run, reference))
    deeper = np.maximum(depth, its_depth)
    return np.where(np.minimum(depth, its_depth) > 0, abs(level - its_level), deeper)[deeper > 0.05]


def against_time(solver: Solver, fine_obstacle: Run, quick: bool) -> str:
    def l2_error(run: Run) -> float:
        return run.summary["l2_error"]

    def rms_error(run: Run) -> float:
        return float(np.sqrt(np.mean(level_errors(run, fine_obstacle) ** 2)))

    Study = tuple[Path, Callable[[int], Sequence[str]], range, Callable[[Run], float]]
    studies: dict[str, Study] = {
        "Well": (ROOT / "prm" / "well.prm", lambda level: (), range(1, 5), l2_error),
        "Manning front": (ROOT / "prm" / "manning-front.prm", lambda level: (), range(2, 6),
                          l2_error),
        "Sliding dome": (ROOT / "prm" / "barenblatt-slope.prm",
                         lambda level: (*ROBUST, f"Time/Step={0.05 / 2 ** level}"), range(1, 4),
                         l2_error),
        "Obstacle": (OBSTACLE, lambda level: ("Mesh/Size=80", *OBSTACLE_MAPS), range(1, 4),
                     rms_error)}
    rows = []
    with panels(solver.folder / "adaptivity.png", 2, 2) as axes:
        for panel, (name, (case, settings, levels, error_of)) in zip(axes, studies.items()):
            row: list[object] = [name, (levels := levels[:2] if quick else levels)[-1]]
            for label, key in ("uniform", "Mesh/Refinements"), ("adaptive", "Adaptivity/Levels"):
                runs = [solver.run(f"{name} {label} {level}", case,
                                   ["Adaptivity/Levels=0", *settings(level), f"{key}={level}"])
                        for level in levels]
                seconds = [run.summary["wall_seconds"] for run in runs]
                panel.loglog(seconds, [error_of(run) for run in runs], "o-", label=label)
                row += [f"{error_of(runs[-1]):.3g}", f"{runs[-1].summary['mean_cells']:,.0f}",
                        f"{seconds[-1]:.2g}"]
            panel.set(title=name, xlabel="seconds", ylabel="error")
            rows.append(row)
        axes[0].legend()
    return table(["Case", "Level", "Uniform: error", "Cells", "Seconds", "Adaptive: error",
                  "Cells", "Seconds"], rows)


def estimates(solver: Solver, fine_obstacle: Run, data: Path | None) -> str:
    rows = []

    def add(name: str, case: Path, size: float, error_of: Callable[[Run], float],
            *settings: str) -> None:
        # Each is the sooner of two runs, since times vary.
        plain, run = (min((solver.run(f"{name} {size} {len(more)}", case,
                                      [*settings, f"Mesh/Size={size}", *more]) for _ in range(2)),
                          key=lambda each: each.seconds) for more in ((), (ESTIMATE,)))
        estimate, true = run.summary["error_estimate"]["level"], error_of(run)
        added = run.summary["wall_seconds"] / plain.summary["wall_seconds"] - 1
        rows.append([name, size, f"{estimate:.2g}", f"{true:.2g}", f"{estimate / true:.1f}",
                     f"{100 * added:.0f} %"])

    for size in 40, 20, 10:
        add("Obstacle", OBSTACLE, size,
            lambda run: float(np.percentile(level_errors(run, fine_obstacle), 90)), *OBSTACLE_MAPS)
    for name, sizes in (("severn", (160, 80, 40)), ("town", (64, 32, 16))) if data else ():
        for size in sizes:
            add(name, real_case(data, name), size, real_error(data, name), MAPS)
    return table(["Case", "`Size`", "Estimate (m)", "True (m)", "Ratio", "Added time"], rows)


def real_case(data: Path | None, name: str) -> Path:
    return Path(data or "").parent / "cases" / f"{name}.prm"


def real_error(data: Path | None, name: str, box: Sequence[float] = ()) -> Callable[[Run], float]:
    reference = Path(data or "") / "real" / f"{name}_max_depth.tif"
    return lambda run: ninth_tenth(run.folder / "max_depth.tif", reference, box)


def cycles(solver: Solver, data: Path) -> str:
    case = real_case(data, "severn")
    asked = ["Mesh/Size=160", "Adaptivity/Accuracy=0.04"]
    variants = {f"`Size = {size}`": [f"Mesh/Size={size}"] for size in (80, 56, 40, 28)}
    variants["`Accuracy = 0.04`"] = asked
    for name, (west, south, east, north) in REGIONS.items():
        variants[f"– in the {name} `Region`"] = [
            *asked, f"Adaptivity/Region=POLYGON(({west} {south}, {east} {south}, {east} {north}, "
            f"{west} {north}, {west} {south}))"]
    rows = []
    for number, (name, settings) in enumerate(variants.items()):
        run = solver.run(f"cycles {number}", case, [MAPS, *settings])
        estimate = run.summary.get("error_estimate")
        rows.append([name, run.summary["cells"], f"{run.summary['wall_seconds']:.1f}",
                     f"{estimate['level']:.3f}" if estimate else "",
                     *(f"{real_error(data, 'severn', box)(run):.3f}"
                       for box in ((), *REGIONS.values()))])
    return table(["Run", "Cells", "Seconds", "Estimate (m)", "True (m)", *REGIONS], rows)


def main() -> int:
    options = parser_for(__doc__, "adaptivity", ["times", "estimates", "cycles"]).parse_args()
    solver = Solver(options.solver, options.output)
    options.output.mkdir(parents=True, exist_ok=True)
    if {"times", "estimates"} & set(options.only):
        fine = solver.run("fine obstacle", OBSTACLE, [
            *OBSTACLE_MAPS, "Time/Step=5", f"Mesh/Size={10 if options.quick else 5}"])
        if "times" in options.only:
            report(options.output / "times.md", against_time(solver, fine, options.quick))
        if "estimates" in options.only:
            report(options.output / "estimates.md", estimates(solver, fine, options.data))
    if "cycles" in options.only and options.data:
        report(options.output / "cycles.md", cycles(solver, options.data))
    return 0


if __name__ == "__main__":
    sys.exit(main())
