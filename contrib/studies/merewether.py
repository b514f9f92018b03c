#!/usr/bin/python3
"""Calibrates the roughness of Merewether to its five surveyed marks. Needs the module dwe."""

import argparse
import tempfile
from pathlib import Path

import cases
import dwe
from runs import table, write_case

GROUND, ROAD = "Friction/Coefficient", "Zone road/Friction coefficient"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the public data")
    data = parser.parse_args().data.resolve()
    marks = data / "merewether" / "ObservationPoints.csv"
    observations: cases.Sections = {"Observations": {"Marks": f"{marks} with column: 5, unit: m"}}
    sections = {**cases.streets(data), **observations}
    with tempfile.TemporaryDirectory() as folder:
        case = write_case(Path(folder, "case.prm"), sections)
        before = dwe.run(case)
        best = dwe.calibrate(case, {GROUND: (0.02, 0.15, 0.04), ROAD: (0.012, 0.06, 0.02)})
    print(
        table(["", "RMSE", "bias", *before.table("observations")["name"]], [[
            name, *(f"{value:.3f}" for value in (result.summary["fit"]["marks_rmse"],
                                                 result.summary["fit"]["marks_bias"],
                                                 *result.table("observations")["computed"]))
        ] for name, result in (("before", before), ("after", best.result))]))
    print(best.values, "after", best.runs, "runs")


if __name__ == "__main__":
    main()
