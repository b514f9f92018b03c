#!/usr/bin/python3
"""Runs seeded random terrains with default settings, and reports any that is not sound."""

import subprocess
import sys

from runs import Solver, parser_for
from terrains import write_random_case


def main() -> int:
    parser = parser_for(__doc__, "robustness")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=50)
    options = parser.parse_args()
    solver = Solver(options.solver, options.output)

    faults = 0
    for seed in range(options.first, options.first + options.count):
        case = write_random_case(seed, options.output)
        for scheme in ("cut-cell DG", "finite volume"):
            try:
                run = solver.run(f"{seed} {scheme}", case, [f"Discretization/Scheme={scheme}"])
            except subprocess.CalledProcessError as error:
                print(f"{seed:4} {scheme:14} exit status {error.returncode}  FAULT", flush=True)
                faults += 1
                continue
            summary = run.summary
            volume_error = summary["volume"]["relative_error"]
            sound = run.is_sound()
            faults += not sound
            print(f"{seed:4} {scheme:14} {summary['steps']:5} steps {summary['rejected_steps']:3} "
                  f"rejected  volume error {volume_error:.0e} {run.seconds:6.1f} s"
                  + ("" if sound else "  FAULT"), flush=True)
    print(f"{faults} faults in {2 * options.count} runs")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
