#!/usr/bin/python3
"""Runs the public benchmarks with default settings, and tabulates what their references give."""

import sys
from pathlib import Path

import cases
from runs import Run, Solver, parser_for, report, table


def tables(runs: dict[str, Run], measures: tuple[str, ...]) -> str:
    summaries = {scheme: run.summary for scheme, run in runs.items()}
    text = table(["", "cells", "steps", "rejected", "volume error", "peak discharges"], [
        [scheme, summary["cells"], summary["steps"], summary["rejected_steps"],
         f"{summary['volume']['relative_error']:.0e}",
         ", ".join(f"{name} {boundary['peak_discharge']:.3f}"
                   for name, boundary in summary["boundaries"].items())]
        for scheme, summary in summaries.items()])
    for measure in measures:
        text += table([measure, *next(iter(summaries.values()))["gauges"]], [
            [scheme, *("never" if gauge[measure] is None else f"{gauge[measure]:.3f}"
                       for gauge in summary["gauges"].values())]
            for scheme, summary in summaries.items()])
    return text


def main() -> int:
    parser = parser_for(__doc__, "validation")
    parser.add_argument("data", type=Path, help="the folder of the public data")
    options = parser.parse_args()
    data = options.data.resolve()
    solver = Solver(options.solver, options.output)

    sound = True
    for name, case, measures in (
            ("valley", cases.valley(data), ("peak_level", "arrival_time")),
            ("valley-mesh", cases.valley(data, True), ("peak_level", "arrival_time")),
            ("tide", cases.tide(data), ("peak_level", "final_level")),
            ("plain", cases.plain(data), ("peak_depth",)),
            ("catchment", cases.catchment(), ()),
            ("streets", cases.streets(data), ("peak_level", "peak_depth"))):
        runs = {scheme: solver.run(f"{name} {scheme}", case, [f"Discretization/Scheme={scheme}"])
                for scheme in ("cut-cell DG", "finite volume")}
        report(options.output / f"{name}.md", tables(runs, measures))
        sound &= all(run.is_sound() for run in runs.values())
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
