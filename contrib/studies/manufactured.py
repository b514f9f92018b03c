"""Smooth solutions with a sloping bed and a varying coefficient, which rain makes exact."""

from barenblatt import error_row
from runs import Run, Sections, Solver, table

ROUGHNESS = "(1 + x / 200 + 0.2 * sin(y / 30))"
LAWS = {"Manning": (5 / 3, f"0.03 * {ROUGHNESS}"), "Chezy": (3 / 2, f"{ROUGHNESS} / 0.05")}


# A depth with its derivatives by t, x, y, xx, yy and xy.
Depth = tuple[str, str, str, str, str, str, str]

SINE, COSINE = "sin(x / 20 + t / 50)", "cos(x / 20 + t / 50)"
BUMPS = f"(0.2 * {SINE} * cos(y / 25))"
WAVE: Depth = (f"(1 + {BUMPS})", f"(0.004 * {COSINE} * cos(y / 25))",
               f"(0.01 * {COSINE} * cos(y / 25))", f"(-0.008 * {SINE} * sin(y / 25))",
               f"(-{BUMPS} / 400)", f"(-{BUMPS} / 625)", f"(-0.0004 * {COSINE} * sin(y / 25))")
ROCKING: Depth = ("(1 + sin(t) * (x - y) / 200)", "(cos(t) * (x - y) / 200)", "(sin(t) / 200)",
                  "(-sin(t) / 200)", "0", "0", "0")


def case(law: str, depth: Depth) -> Sections:
    alpha, coefficient = LAWS[law]
    h, h_t, h_x, h_y, u_xx, u_yy, u_xy = depth
    u_x, u_y = f"({h_x} - 0.02)", f"({h_y} - 0.01)"
    square = f"({u_x}^2 + {u_y}^2)"
    k, sign = (f"1 / ({coefficient})", -1) if law == "Manning" else (coefficient, 1)

    # -div q = K H^a G^(-1/2) (lap u + grad u . (grad K / K + a grad H / H - grad G / (2 G)))
    bracket = (f"{u_xx} + {u_yy} + ({sign}) * ({u_x} / 200 + {u_y} * cos(y / 30) / 150)"
               f" / {ROUGHNESS} + {alpha} * ({u_x} * {h_x} + {u_y} * {h_y}) / {h}"
               f" - ({u_x}^2 * {u_xx} + 2 * {u_x} * {u_y} * {u_xy} + {u_y}^2 * {u_yy})"
               f" / (2 * {square})")
    rain = f"{h_t} - {k} * {h}^{alpha} / {square}^0.25 * ({bracket})"
    return {"Mesh": {"Rectangle": "0, 0, 100, 100", "Subdivisions": "4, 4"},
            "Terrain": {"Elevation": "-0.02 * x - 0.01 * y"},
            "Friction": {"Law": law, "Coefficient": coefficient},
            "Initial condition": {"Depth": h},
            "Boundary rim": {"Location": "all", "Type": "depth", "Value": h},
            "Rain": {"Intensity": f"3.6e6 * ({rain})"},
            "Verification": {"Exact depth": h}}


def in_space(solver: Solver, law: str, scheme: str, levels: int) -> list[Run]:
    """The wave is slow, so that the steps add little to the error."""
    return [solver.run(f"manufactured {law} {scheme} {level}", case(law, WAVE),
                       [f"Discretization/Scheme={scheme}", f"Mesh/Refinements={level}",
                        "Time/End=10", f"Time/Step={1 / 2 ** level}"])
            for level in range(levels)]


def in_time(solver: Solver, law: str, levels: int) -> list[Run]:
    """The depth is a plane, so that the mesh adds little to the error."""
    return [solver.run(f"manufactured {law} in time {level}", case(law, ROCKING),
                       [f"Mesh/Subdivisions={5 << levels}, {5 << levels}", "Time/End=2",
                        "Time/Tolerance=1e-5", f"Time/Step={0.5 / 2 ** level}"])
            for level in range(levels)]


def errors(runs: list[Run]) -> list[float]:
    return [run.summary["l2_error"] for run in runs]


def study(solver: Solver, levels: int) -> str:
    space = [error_row(f"{law}, {scheme}", errors(in_space(solver, law, scheme, levels)), levels)
             for law in LAWS for scheme in ("cut-cell DG", "DG")]
    time = [error_row(f"{law}, DIRK2", errors(in_time(solver, law, levels)), levels)
            for law in LAWS]
    return (table(["L2 error", *(f"h = {25 / 2 ** k:g}" for k in range(levels)), "order"], space)
            + table(["L2 error", *(f"step {0.5 / 2 ** k:g}" for k in range(levels)), "order"],
                    time))
