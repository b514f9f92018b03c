#!/usr/bin/python3
"""Runs seeded random terrains with default settings, and reports any that is not sound.

A run must finish with its volume kept, reject no more than 5 % of its steps, and have no level more
than 5 cm above the highest that it can reach. All runs together may reject 1 % of their steps.
"""

import subprocess
import sys

from runs import Run, Solver, parser_for
from terrains import RandomCase, write_random_case


def faults_of(case: RandomCase, run: Run) -> list[str]:
    summary = run.summary
    faults = [] if run.is_sound() else ["not sound"]
    if summary["rejected_steps"] > 0.05 * summary["steps"]:
        faults.append("too many rejected")
    if case.highest_level is not None and summary["max_level"] is not None:
        excess = summary["max_level"] - case.highest_level
        if excess > 0.05:
            faults.append(f"{excess:.2f} m too high")
    return faults


def main() -> int:
    parser = parser_for(__doc__, "robustness")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--scheme", default="cut-cell DG")
    options = parser.parse_args()
    solver = Solver(options.solver, options.output)

    faulty = steps = rejected = 0
    for seed in range(options.first, options.first + options.count):
        case = write_random_case(seed, options.output)
        try:
            run = solver.run(str(seed), case.path, [f"Discretization/Scheme={options.scheme}"])
        except subprocess.CalledProcessError as error:
            print(f"{seed:4} {case.kind:22} FAULT: exit status {error.returncode}", flush=True)
            faulty += 1
            continue
        faults = faults_of(case, run)
        faulty += bool(faults)
        steps += run.summary["steps"]
        rejected += run.summary["rejected_steps"]
        print(f"{seed:4} {case.kind:22} {run.summary['steps']:5} steps "
              f"{run.summary['rejected_steps']:3} rejected {run.seconds:6.1f} s"
              + ("  FAULT: " + ", ".join(faults) if faults else ""), flush=True)
    print(f"{faulty} of {options.count} runs are faulty; {rejected} steps were rejected beside "
          f"{steps}, which is {100 * rejected / max(steps, 1):.2f} %")
    return 1 if faulty or rejected > 0.01 * steps else 0


if __name__ == "__main__":
    sys.exit(main())
