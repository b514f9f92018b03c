"""The paper's Barenblatt study: errors, cost, and profiles along the diagonal."""

from dataclasses import dataclass
from typing import Sequence

import numpy as np
from figures import panels
from runs import ROOT, SCHEMES, Run, Solver, table

PAPERS_SCHEME = "published, no slope storage"
METHODS = ("cut-cell DG", "published", PAPERS_SCHEME, "DG", "finite volume")


@dataclass
class Plane:
    """One of the two cases, with the paper's figures for five levels."""

    name: str
    step: float
    end: float
    speed: float
    delta_2: Sequence[float]
    errors: Sequence[Sequence[float]]

    def paper(self, method: str) -> Sequence[float]:
        return self.errors[0 if method.startswith("published") else SCHEMES.index(method)]

    def settings(self, method: str, level: int) -> list[str]:
        """Both DG schemes with our defaults; the others as the paper has them."""
        settings = [f"Mesh/Refinements={level}", f"Time/Step={self.step / 2 ** level}"]
        if method == PAPERS_SCHEME:
            settings.append("Regularization/Slope storage=0")
        if method.startswith("published"):
            return [*settings, f"Regularization/Delta 2={self.delta_2[level]}"]
        settings += [f"Regularization/{key}=auto" for key in ("Delta 1", "Delta 2", "Dry depth")]
        settings.append(f"Discretization/Scheme={method}")
        if method != "finite volume":
            settings.append("Discretization/Variant=robust")
        else:
            settings.append("Time/Method=implicit Euler")
        return settings

    def run(self, solver: Solver, method: str, level: int, *more: str, tag: str = "") -> Run:
        return solver.run(f"{self.name} {method} {level}{tag}",
                          ROOT / "prm" / f"barenblatt-{self.name}.prm",
                          [*self.settings(method, level), f"Output/Interval={self.end}", *more])

    def exact(self, x: np.ndarray) -> np.ndarray:
        """At the end, where y = x."""
        square = 2 * (x + self.speed * self.end) ** 2
        return np.maximum(0, 0.2 / self.end ** 0.5 - square / (16 * self.end))


FLAT = Plane("flat", 0.5, 10, 0, (1e-3, 1e-3, 1e-3, 1e-3, 3.5e-4),
             ((9.41e-3, 2.38e-3, 5.84e-4, 1.62e-4, 4.86e-5),
              (1.26e-2, 3.53e-3, 1.08e-3, 3.75e-4, 1.22e-4),
              (3.39e-2, 2.00e-2, 1.22e-2, 7.19e-3, 4.07e-3)))
SLOPE = Plane("slope", 0.05, 3.5, 1, (1e-2, 2.5e-3, 2.5e-3, 1e-3, 7.5e-4),
              ((2.27e-2, 6.28e-3, 1.68e-3, 4.75e-4, 1.09e-4),
               (4.11e-2, 1.68e-2, 7.57e-3, 3.59e-3, 1.74e-3),
               (1.55e-1, 1.07e-1, 6.87e-2, 4.21e-2, 2.49e-2)))


def fitted_order(errors: Sequence[float]) -> float:
    return -np.polyfit(range(len(errors)), np.log2(errors), 1)[0]


def error_row(name: str, errors: Sequence[float], levels: int) -> list[str]:
    return [name, *(f"{error:.2e}" for error in errors), *[""] * (levels - len(errors)),
            f"{fitted_order(errors):.2f}"]


def draw_profiles(solver: Solver, plane: Plane, runs: dict[str, Run]) -> None:
    front = (1.6 * plane.end ** 0.5) ** 0.5 - plane.speed * plane.end
    x = np.linspace(-5, 5, 4001)
    with panels(solver.folder / f"barenblatt-{plane.name}-profiles.png", 1, 2) as (whole, zoom):
        for panel in (whole, zoom):
            for scheme, run in runs.items():
                distance, depth = run.profile("diagonal", plane.end)
                panel.plot(np.array(distance) / 2 ** 0.5 - 5, depth, label=scheme, linewidth=1)
            panel.plot(x, plane.exact(x), "k:", label="exact")
            panel.set(xlabel="x = y", ylabel="depth")
        whole.legend()
        zoom.set(xlim=(front - 0.3, front + 0.3), ylim=(-0.006, 0.02),
                 title="trailing front" if plane.speed else "leading front")


def draw_cost(solver: Solver, plane: Plane, runs: dict[str, list[Run]]) -> None:
    with panels(solver.folder / f"barenblatt-{plane.name}-cost.png", 1, 2) as (newton, seconds):
        for method, series in runs.items():
            cells = [run.summary["cells"] for run in series]
            newton.loglog(cells, [run.iterations() for run in series], "o-", label=method)
            seconds.loglog(cells, [run.summary["stepping_seconds"] for run in series], "o-")
        newton.set(xlabel="cells", ylabel="Newton iterations")
        seconds.set(xlabel="cells", ylabel="seconds spent stepping")
        newton.legend()


def study(solver: Solver, plane: Plane, levels: int) -> str:
    runs = {method: [plane.run(solver, method, level) for level in range(levels)]
            for method in METHODS}
    unstructured = [plane.run(solver, METHODS[0], level, "Mesh/Size=0.5", tag=" unstructured")
                    for level in range(min(3, levels))]
    rows = []
    for name, series in {**runs, "cut-cell DG, unstructured": unstructured}.items():
        rows.append(error_row(name, [run.summary["l2_error"] for run in series], levels))
        if name in METHODS[2:]:
            rows.append(error_row("in the paper", plane.paper(name)[:levels], levels))
    cost = [[method, *(f"{run.iterations()}, {run.summary['rejected_steps']}, "
                       f"{run.summary['stepping_seconds']:.2f}" for run in series)]
            for method, series in runs.items()]

    draw_cost(solver, plane, runs)
    draw_profiles(solver, plane, {scheme: runs[scheme][min(3, levels - 1)] for scheme in SCHEMES})
    sizes = [f"h = 1/{2 << level}" for level in range(levels)]
    return (table(["L2 error", *sizes, "order"], rows)
            + table(["Newton iterations, rejected steps, seconds", *sizes], cost))
