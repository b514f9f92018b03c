#!/usr/bin/python3
"""Runs three cases with both assemblies and every linear solver, and compares results and times."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

import cases
import obstacle
from barenblatt import SLOPE
from runs import ROOT, Run, Sections, Solver, greatest_difference, parser_for, report, table

WAYS = [(assembly, solver) for assembly in ("tables", "mesh loop")
        for solver in ("auto", "Trilinos AMG", "direct")]


@dataclass
class Comparison:
    """A case, and how far a run of it is from another."""

    case: Path | Sections
    settings: Sequence[str]
    measure: str
    difference: Callable[[Run, Run], float]

    def runs(self, solver: Solver, name: str) -> list[Run]:
        """In the order of WAYS, so the default comes first."""
        return [solver.run(f"{name} {assembly} {linear}", self.case,
                           [*self.settings, f"Solver/Assembly={assembly}",
                            f"Solver/Linear solver={linear}"]) for assembly, linear in WAYS]


def barenblatt(level: int) -> Comparison:
    return Comparison(
        ROOT / "prm" / "barenblatt-slope.prm", SLOPE.settings("cut-cell DG", level),
        "L2 error (relative)",
        lambda run, other: abs(run.summary["l2_error"] / other.summary["l2_error"] - 1))


def block(size: float) -> Comparison:
    return Comparison(
        obstacle.CASE, [f"Mesh/Size={size}", "Time/End=1000", "Output/Interval=1000"],
        "depth along the sections (m, RMS)",
        lambda run, other: max(obstacle.distance(run, other, name) for name in obstacle.SECTIONS))


def comparison(part: str, options: argparse.Namespace) -> Comparison:
    if part == "barenblatt":
        return barenblatt(0 if options.quick else 2)
    if part == "obstacle":
        return block(50 if options.quick else 20)
    return Comparison(cases.valley(options.data), [f"Mesh/Size={300 if options.quick else 100}"],
                      "peak levels (m)",
                      lambda run, other: greatest_difference(run.peaks(), other.peaks()))


def main() -> None:
    options = parser_for(__doc__, "assemblies", ("barenblatt", "obstacle", "valley")).parse_args()
    solver = Solver(options.solver, options.output)
    for part in options.only:
        if part == "valley" and options.data is None:
            print("'valley' is left out: it needs --data.")
            continue
        study = comparison(part, options)
        runs = study.runs(solver, part)
        report(options.output / f"{part}.md", table(
            ["Assembly", "Linear solver", "seconds", "steps", "Newton", study.measure],
            [[*way, f"{run.seconds:.1f}", run.summary["steps"], run.iterations(),
              f"{study.difference(run, runs[0]):.1e}"] for way, run in zip(WAYS, runs)]))


if __name__ == "__main__":
    main()
