#!/usr/bin/python3
"""Squares against triangles: convergence and real terrain."""

import argparse
import csv
import statistics
from pathlib import Path
from typing import Callable, Sequence

import cases
import fine_cases
from barenblatt import FLAT, SLOPE, error_row
from figures import panels
from runs import Run, Sections, Solver, parser_for, report, table
from subgrid import river_error

SQUARES = "Mesh/Cells=squares"
SHAPES = {"squares": SQUARES, "triangles": "Mesh/Cells=triangles"}


def valley_error(run: Run, data: Path) -> float:
    """The worst peak level, against LISFLOOD-FP's at 25 m."""
    with open(data / "ea5" / "ref_peer_25m.csv", newline="") as file:
        return max(abs(run.summary["gauges"][row["id"]]["peak_level"] - float(row["peak_level_m"]))
                   for row in csv.DictReader(file))


class Study:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.solver = Solver(options.solver, options.output)

    def timed(self, trials: Sequence[Callable[[], Run]]) -> list[tuple[Run, float]]:
        """Each trial's last run and median time. They take turns."""
        rounds = [[trial() for trial in trials] for _ in range(self.options.repeats)]
        return [(runs[-1], statistics.median(run.seconds for run in runs)) for runs in zip(*rounds)]

    def convergence(self) -> str:
        levels = 3 if self.options.quick else 4
        rows = [error_row(f"{plane.name}, {method}", [
            plane.run(self.solver, method, level, SQUARES).summary["l2_error"]
            for level in range(levels)], levels)
            for plane in (FLAT, SLOPE) for method in ("cut-cell DG", "published", "DG")]
        return table(["L2 error", *(f"h = 1/{2 << level}" for level in range(levels)), "order"],
                     rows)

    def terrain(self) -> str:
        data = self.options.data
        trials: list[tuple[str, Sections, list[str], Callable[[Run, Path], float]]] = [
            ("valley, 400 m", cases.valley(data), ["Mesh/Size=400"], valley_error),
            ("valley, 400 m, two levels", cases.valley(data),
             ["Mesh/Size=400", "Adaptivity/Levels=2"], valley_error),
            ("valley, 100 m", cases.valley(data), [], valley_error),
            ("river, 60 m", fine_cases.river(data), [], river_error),
            ("ditch, 50 m", fine_cases.ditch(1.5), [], lambda run, _: abs(
                run.summary["gauges"]["1"]["final_level"] - fine_cases.DITCH_FLOOR - 1.5))]
        rows = []
        with panels(self.solver.folder / "terrain.png", 2, 3) as axes:
            for (name, case, settings, error), panel in zip(trials, axes):
                row = [name]
                for shape, setting in SHAPES.items():
                    [(run, seconds)] = self.timed([lambda: self.solver.run(
                        f"{name} {shape}", case, [setting, *settings])])
                    row.append(f"{error(run, data):.3f} m, {run.summary['mean_cells']:.0f} cells, "
                               f"{seconds:.1f} s")
                    for gauge in run.summary["gauges"]:
                        times, levels = run.gauge(gauge, "level")
                        panel.plot(times, [level - levels[0] for level in levels],
                                   "C0-" if shape == "squares" else "C1--", linewidth=1)
                panel.set(title=f"{name}; triangles dashed", xlabel="time (s)", ylabel="rise (m)")
                rows.append(row)
        return table(["Error, mean cells, time", *SHAPES], rows)


def main() -> None:
    parser = parser_for(__doc__, "squares", ("convergence", "terrain"))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for part in options.only:
        if part == "terrain" and options.data is None:
            print("'terrain' is left out: it needs --data.")
        else:
            report(options.output / f"{part}.md", getattr(Study(options), part)())


if __name__ == "__main__":
    main()
