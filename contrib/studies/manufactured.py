"""Smooth solutions with a sloping bed and a varying coefficient, which rain makes exact."""

from barenblatt import error_row
from runs import Run, Sections, Solver, table

ROUGHNESS = "(1 + x / 200 + 0.2 * sin(y / 30))"
LAWS = {"Manning": (5 / 3, f"0.03 * {ROUGHNESS}"), "Chezy": (3 / 2, f"{ROUGHNESS} / 0.05")}


def case(law: str, rate: float) -> Sections:
    """The depth is 1 + 0.2 sin(x / 20 + rate t) cos(y / 25), on the bed -0.02 x - 0.01 y."""
    alpha, coefficient = LAWS[law]
    sine, cosine = (f"{function}(x / 20 + {rate} * t)" for function in ("sin", "cos"))
    wave = f"(0.2 * {sine} * cos(y / 25))"
    h, h_t = f"(1 + {wave})", f"(0.2 * {rate} * {cosine} * cos(y / 25))"
    h_x, h_y = f"(0.01 * {cosine} * cos(y / 25))", f"(-0.008 * {sine} * sin(y / 25))"
    u_x, u_y = f"({h_x} - 0.02)", f"({h_y} - 0.01)"
    u_xx, u_yy = f"(-{wave} / 400)", f"(-{wave} / 625)"
    u_xy = f"(-0.0004 * {cosine} * sin(y / 25))"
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
    return [solver.run(f"manufactured {law} {scheme} {level}", case(law, 0.02),
                       [f"Discretization/Scheme={scheme}", f"Mesh/Refinements={level}",
                        "Time/End=10", f"Time/Step={1 / 2 ** level}"])
            for level in range(levels)]


def in_time(solver: Solver, law: str, method: str, levels: int) -> list[Run]:
    """The wave is fast, and the mesh so fine that it adds little to the error."""
    return [solver.run(f"manufactured {law} {method} {level}", case(law, 10),
                       [f"Time/Method={method}", "Mesh/Subdivisions=32, 32", "Time/End=0.4",
                        f"Time/Step={0.2 / 2 ** level}"])
            for level in range(levels)]


def errors(runs: list[Run]) -> list[float]:
    return [run.summary["l2_error"] for run in runs]


def study(solver: Solver, levels: int) -> str:
    space = [error_row(f"{law}, {scheme}", errors(in_space(solver, law, scheme, levels)), levels)
             for law in LAWS for scheme in ("cut-cell DG", "DG")]
    time = [error_row(f"{law}, {method}", errors(in_time(solver, law, method, levels)), levels)
            for law in LAWS for method in ("DIRK2", "implicit Euler")]
    return (table(["L2 error", *(f"h = {25 / 2 ** k:g}" for k in range(levels)), "order"], space)
            + table(["L2 error", *(f"step {0.2 / 2 ** k:g}" for k in range(levels)), "order"],
                    time))
