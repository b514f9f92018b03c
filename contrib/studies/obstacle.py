"""The paper's obstacle: two profiles at t = 1000 s under refinement."""

import numpy as np
from figures import panels
from runs import FINITE_VOLUMES, ROOT, Run, Solver, table

CASE = ROOT / "prm" / "obstacle.prm"
SECTIONS = {"x200": "y (m), at x = 200", "y500": "x (m), at y = 500"}
PAPERS_SCHEME = ("Discretization/Variant=published", "Regularization/Slope storage=0")
PLACES = np.arange(0.125, 1000, 0.25)


def depths(run: Run, section: str) -> np.ndarray:
    return np.interp(PLACES, *run.profile(section, 1000))


def distance(run: Run, other: Run, section: str) -> float:
    """The root mean square of the difference in depth along a section."""
    return float(np.sqrt(np.mean((depths(run, section) - depths(other, section)) ** 2)))


def run_to_1000(solver: Solver, name: str, size: float, level: int, *settings: str) -> Run:
    return solver.run(f"obstacle {name} {size} {level}", CASE,
                      [f"Mesh/Size={size}", f"Mesh/Refinements={level}", "Time/End=1000",
                       "Output/Interval=1000", *settings])


def study(solver: Solver, size: float, levels: int) -> str:
    runs = {f"finite volume, h = {size / 2 ** level:g}":
            run_to_1000(solver, "volumes", size, level, FINITE_VOLUMES) for level in range(levels)}
    runs[f"DG, published, no slope storage, h = {size:g}"] = run_to_1000(
        solver, "published", size, 0, *PAPERS_SCHEME)
    for level in range(2):
        runs[f"cut-cell DG, h = {size / 2 ** level:g}"] = run_to_1000(solver, "cut", size, level)
    *others, (finest_name, finest) = runs.items()

    with panels(solver.folder / "obstacle-profiles.png", 2, 2) as axes:
        for (section, label), whole, zoom in zip(SECTIONS.items(), axes[::2], axes[1::2]):
            for panel in (whole, zoom):
                for name, run in runs.items():
                    panel.plot(*run.profile(section, 1000), "-" if "DG" in name else "--",
                               label=name, linewidth=1)
                panel.set(xlabel=label, ylabel="depth (m)")
            front = PLACES[depths(finest, section) > 0.01][-1]
            zoom.set(xlim=(front - 4 * size, front + 4 * size), ylim=(-0.01, 0.3))
        axes[0].legend(fontsize="small")
    return table([f"Distance from {finest_name} (mm)", *SECTIONS, "rejected steps"],
                 [[name, *(f"{1000 * distance(run, finest, section):.1f}" for section in SECTIONS),
                   run.summary["rejected_steps"]]
                  for name, run in others])
