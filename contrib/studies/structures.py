#!/usr/bin/python3
"""Prints the figures of doc/structures.md: steps under a tide, and the cost of 500 culverts."""

from statistics import median

from runs import FINITE_VOLUMES, Solver, parser_for
from structure_cases import Case, across, basin, lagoon

SCHEMES: dict[str, list[str]] = {"cut-cell DG": [], "finite volumes": [FINITE_VOLUMES]}


def tides(solver: Solver) -> None:
    for scheme, settings in SCHEMES.items():
        for opening in ("gap", "culvert", "flap"):
            summary = solver.run(opening, lagoon(opening), settings).summary
            print(f"{scheme}, {opening}: {summary['steps']} steps, "
                  f"{summary['rejected_steps']} rejected")


def many_culverts(solver: Solver) -> None:
    """All 50,000 cells are wet, and all culverts run part full, which costs most."""
    table = solver.folder.resolve() / "culverts.csv"
    table.write_text("x1,y1,x2,y2,diameter\n" + "".join(
        f"{30 + 58 * i},{35 + 74 * j},{50 + 58 * i},{35 + 74 * j},{0.5 + 0.1 * (j % 8)}\n"
        for i in range(25) for j in range(20)))
    plain: Case = basin(1500, 1500, 10.2, 900, "5 - 0.003 * x + 0.1 * sin(y / 40)") | {
        "Initial condition": {"Depth": 0.25},
        "Boundary in": {"Location": across(0, 1500), "Type": "discharge",
                        "Value": "200 + 200 * sin(t / 600)"},
        "Boundary out": {"Location": across(1500, 1500), "Type": "normal depth"}}
    cases = (plain, plain | {"Structure all": {"Type": "culvert", "Location": table}})
    for scheme, settings in SCHEMES.items():
        ratios = []
        for _ in range(9):
            without, with_them = (solver.run("many", case, settings).summary["stepping_seconds"]
                                  for case in cases)
            ratios.append(with_them / without)
        print(f"{scheme}: 500 culverts take {median(ratios):.2f} times the stepping time")


def main() -> None:
    arguments = parser_for(__doc__, "structures").parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    solver = Solver(arguments.solver, arguments.output)
    tides(solver)
    many_culverts(solver)


if __name__ == "__main__":
    main()
