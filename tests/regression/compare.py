"""Runs NAME.prm, and compares a digest of its results with NAME.output, or renews that file.

The digest leaves out times and iteration counts. The tolerance covers what rounding can change,
as between processors with and without fused multiply-add: where Newton's method stops.

A case may have these comments: `# ranks: 2` runs it under mpirun, and `# tolerance: 2e-2` replaces
the relative tolerance. Adaptive steps need that, since they follow Newton's iteration counts.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def comment(case, key, default):
    found = re.search(rf"^# {key}: (\S+)$", case.read_text(), re.MULTILINE)
    return found[1] if found else default


def differs(case, expected, found):
    return subprocess.run(["numdiff", "--absolute-tolerance=1e-6", r"--separators= \n,",
                           f"--relative-tolerance={comment(case, 'tolerance', 1e-4)}",
                           expected, found]).returncode != 0


def digest(solver, case, folder):
    ranks = comment(case, "ranks", None)
    launcher = ["mpirun", "--oversubscribe", "--allow-run-as-root", "-np", ranks] if ranks else []
    subprocess.run([*launcher, solver, case, "--output", folder, "--threads", "1", "--quiet",
                    "--set", "Output/Formats=none"], check=True)
    summary = json.loads((folder / "summary.json").read_text())
    values = {key: summary[key] for key in ("cells", "unknowns", "time", "min_depth", "max_depth",
                                            "l2_error") if key in summary}
    for key in ("initial", "final", "inflow", "outflow"):
        values[f"volume/{key}"] = summary["volume"][key]
    for name, structure in summary["structures"].items():
        values[f"{name}/volume"] = structure["volume"]
    lines = [f"{key} {value:.8g}" for key, value in values.items()]
    header, *rows = (folder / "gauges.csv").read_text().splitlines()
    lines.append(header)
    for time, gauge, *numbers in (row.split(",") for row in rows):
        lines.append(",".join([time, gauge, *(f"{float(number):.8g}" for number in numbers)]))
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renew", action="store_true")
    parser.add_argument("solver", type=Path)
    parser.add_argument("cases", type=Path, nargs="+")
    arguments = parser.parse_args()
    for case in arguments.cases:
        expected = case.with_suffix(".output")
        with tempfile.TemporaryDirectory() as scratch:
            found = expected if arguments.renew else Path(scratch, "found")
            found.write_text(digest(arguments.solver.absolute(), case, Path(scratch, "results")))
            if not arguments.renew and differs(case, expected, found):
                sys.exit(f"{case.name}: if the change is meant, build the target renew_regression")


if __name__ == "__main__":
    main()
