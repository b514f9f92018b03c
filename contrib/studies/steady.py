"""Steady flows under Manning's law, with their exact depths, on ground that is hard for DG."""

from pathlib import Path

from barenblatt import error_row
from runs import Solver, table

Case = dict[str, dict[str, object]]


def backwater(depth: object, flux: float, roughness: float, distance: object) -> str:
    """The depth so far upstream of a given one, on a level bed: H^(13/3) rises by 13/3 (n q)²
    a metre."""
    return f"(({depth})^(13/3) + 13/3 * ({roughness} * {flux})^2 * ({distance}))^(3/13)"


def channel(length: float, width: float, flux: float, roughness: float, depth: str) -> Case:
    """A level channel that starts with the exact depth, and is given it at its lower end."""
    return {"Mesh": {"Rectangle": f"0, 0, {length}, {width}",
                     "Subdivisions": f"{round(length / width)}, 1"},
            "Terrain": {"Elevation": 0}, "Friction": {"Coefficient": roughness},
            "Initial condition": {"Depth": depth},
            "Boundary up": {"Location": f"LINESTRING(0 0, 0 {width})", "Type": "flux",
                            "Value": flux},
            "Boundary down": {"Location": f"LINESTRING({length} 0, {length} {width})",
                              "Type": "depth", "Value": depth},
            "Time": {"End": 100 * length}, "Verification": {"Exact depth": depth}}


def forest() -> Case:
    """From n = 0.1 to n = 0.02, halfway along the channel."""
    meadow = backwater(1, 1, 0.02, "200 - max(x, 100)")
    return {**channel(200, 25, 1, 0.02, backwater(meadow, 1, 0.1, "max(0, 100 - x)")),
            "Zone forest": {"Location": "POLYGON((0 0, 100 0, 100 25, 0 25, 0 0))",
                            "Friction coefficient": 0.1}}


def sill() -> Case:
    """Up a drowned step of 1 m, at which the level is continuous."""
    on_top = backwater(0.5, 1, 0.04, "200 - max(x, 100)")
    depth = f"if(x > 100, {on_top}, {backwater(f'1 + {on_top}', 1, 0.04, 'max(0, 100 - x)')})"
    return {**channel(200, 25, 1, 0.04, depth),
            "Zone sill": {"Location": "POLYGON((100 0, 200 0, 200 25, 100 25, 100 0))",
                          "Elevation": 1}}


def radial(mesh: dict[str, object]) -> Case:
    """Flow from a well beside the square from (10, 10) to (110, 110): H^(13/3) is linear in 1/r."""
    depth = "(1 + 13/3 * (0.04 * 100 / (2 * pi))^2 * 10 / sqrt(x^2 + y^2))^(3/13)"
    return {"Input": {"Coordinate system": "local"}, "Mesh": mesh, "Terrain": {"Elevation": 0},
            "Friction": {"Coefficient": 0.04}, "Initial condition": {"Depth": depth},
            "Boundary rim": {"Location": "all", "Type": "depth", "Value": depth},
            "Time": {"End": 3000}, "Verification": {"Exact depth": depth}}


def stretched(ratio: int) -> Case:
    return radial({"Rectangle": "10, 10, 110, 110", "Subdivisions": f"6, {6 * ratio}"})


def sheared(folder: Path, n: int = 24) -> Case:
    """The columns of vertices are moved up and down in turn, which gives angles up to 166°."""
    def height(i: int, j: int) -> float:
        return j + (-1) ** i * min(2, 2 / 3 * min(j, n - j))

    lines = ["MESH2D"]
    for k in range(n * n):
        a = 1 + k + k // n
        lines += [f"E3T {2 * k + 1} {a} {a + n + 1} {a + n + 2} 1",
                  f"E3T {2 * k + 2} {a} {a + n + 2} {a + 1} 1"]
    lines += [f"ND {1 + i * (n + 1) + j} {10 + 100 * i / n} {10 + 100 * height(i, j) / n} 0"
              for i in range(n + 1) for j in range(n + 1)]
    (folder / "sheared.2dm").write_text("\n".join(lines) + "\n")
    return radial({"File": folder / "sheared.2dm"})


JUMPS = {"roughness": forest, "step": sill}


def errors_at_jump(solver: Solver, jump: str, levels: range, *settings: str) -> list[float]:
    return [solver.run(f"{jump} {level}", JUMPS[jump](),
                       [f"Mesh/Refinements={level}", "Time/Tolerance=1e-3", *settings]
                       ).summary["l2_error"] for level in levels]


def study(solver: Solver, count: int) -> str:
    levels = range(2, 2 + count)
    return table(["L2 error", *(f"h = {25 / 2 ** level:.3g}" for level in levels), "order"],
                 [error_row(f"{jump}, {variant}", errors_at_jump(
                     solver, jump, levels, f"Discretization/Variant={variant}"), count)
                  for jump in JUMPS for variant in ("robust", "published")])
