#!/usr/bin/python3
"""Reruns the studies of Manorost and Bastian, and writes their tables and figures."""

import barenblatt
import manufactured
import obstacle
import steady
import valley
from runs import Solver, parser_for, report


def main() -> None:
    parts = ("flat", "slope", "manufactured", "jumps", "obstacle", "valley")
    options = parser_for(__doc__, "paper", parts).parse_args()
    solver = Solver(options.solver, options.output)
    quick = options.quick
    studies = {
        "flat": lambda: barenblatt.study(solver, barenblatt.FLAT, 2 if quick else 5),
        "slope": lambda: barenblatt.study(solver, barenblatt.SLOPE, 2 if quick else 5),
        "manufactured": lambda: manufactured.study(solver, 2 if quick else 4),
        "jumps": lambda: steady.study(solver, 2 if quick else 4),
        "obstacle": lambda: obstacle.study(solver, 50 if quick else 10, 3),
        "valley": lambda: valley.study(solver, options.data / "ea5", 1 if quick else 3)}
    for part in options.only:
        if part == "valley" and options.data is None:
            print("The valley is left out: it needs --data.")
        else:
            report(options.output / f"{part}.md", studies[part]())


if __name__ == "__main__":
    main()
