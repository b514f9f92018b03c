"""Exact solutions on gentle slopes, over jumps and on thin cells, with default settings."""

import math
import re

import pytest
from conftest import EXAMPLES, NON_NEGATIVE

import steady
from barenblatt import fitted_order

QUIET = "Output/Formats=none"
PUBLISHED = "Discretization/Variant=published"
SQUARES = "Mesh/Cells=squares"


def slow_river(depth=2, flux=0.3):
    """Returns 20 km of it, and the head that it loses."""
    case = steady.channel(20000, 200, flux, 0.03, steady.backwater(depth, flux, 0.03, "20000 - x"))
    case["Output"] = {"Gauges": "POINT(0 100)", "Formats": "none"}
    return case, (depth ** (13 / 3) + 13 / 3 * (0.03 * flux) ** 2 * 20000) ** (3 / 13) - depth


@pytest.mark.parametrize("setting", [PUBLISHED, *(f"Discretization/Scheme={scheme}"
                                                  for scheme in NON_NEGATIVE)])
@pytest.mark.parametrize("depth, flux", [(2, 0.3), (4, 0.35)], ids=["7e-6", "1e-6"])
def test_a_gentle_slope_loses_the_right_head(solve, setting, depth, flux):
    case, loss = slow_river(depth, flux)
    run = solve(case, setting)
    assert run.gauges("final_level")["1"] - depth == pytest.approx(loss, rel=0.02)
    assert run.summary["warnings"] == []


@pytest.mark.parametrize("epsilon, warns", [(1e-5, True), (5e-7, False)])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_given_epsilon_is_warned_of_if_it_costs_head(solve, epsilon, warns, ranks):
    case, loss = slow_river()
    run = solve(case, f"Regularization/Gradient epsilon={epsilon}", ranks=ranks)
    assert (run.gauges("final_level")["1"] - 2 > 1.03 * loss) == warns
    assert ("100 % of the flow had a surface slope near" in run.stderr) == warns


@pytest.mark.parametrize("jump", steady.JUMPS)
@pytest.mark.parametrize("setting", ["Mesh/Cells=triangles", SQUARES, "Discretization/Scheme=DG"])
def test_a_jump_keeps_the_second_order(solver, jump, setting):
    assert fitted_order(steady.errors_at_jump(solver, jump, range(2, 5), setting)) > 1.8


@pytest.mark.parametrize("setting", ["Mesh/Cells=triangles", SQUARES, "Solver/Assembly=mesh loop"])
def test_flow_that_crosses_a_step_and_a_roughness_aslant_is_exact(solve, setting):
    """Uniform flow is refracted at x = 50. Its depth is constant on each side."""
    along, left, right = 0.002, 0.001, 0.004
    flux = 1.5 ** (5 / 3) * left / math.hypot(left, along) ** 0.5 / 0.08
    roughness = 0.6 ** (5 / 3) * right / math.hypot(right, along) ** 0.5 / flux
    depth = "if(x < 50, 1.5, 0.6)"
    level = f"1.5 - {along} * y - if(x < 50, {left}, {right}) * (x - 50)"
    run = solve({"Mesh": {"Rectangle": "0, 0, 100, 100", "Subdivisions": "4, 4"},
                 "Terrain": {"Elevation": f"-{along} * y - {left} * (x - 50)", "Subgrid": "off"},
                 "Friction": {"Coefficient": 0.08},
                 "Zone shelf": {"Location": "POLYGON((50 0, 100 0, 100 100, 50 100, 50 0))",
                                "Elevation": f"0.9 - {along} * y - {right} * (x - 50)",
                                "Friction coefficient": roughness},
                 "Initial condition": {"Level": level},
                 "Boundary rim": {"Location": "all", "Type": "level", "Value": level},
                 "Time": {"End": 1000}, "Verification": {"Exact depth": depth}}, QUIET, setting)
    assert run.summary["max_error"] < 1e-6


@pytest.mark.parametrize("mesh", ["triangles 8", "squares 8", "triangles 40", "squares 40",
                                  "sheared"])
def test_the_default_linear_solver_copes_with_thin_cells(solve, tmp_path, mesh):
    if mesh == "sheared":
        case = steady.sheared(tmp_path)
    else:
        case = steady.stretched(int(mesh.split()[1]))
        case["Mesh"]["Cells"] = mesh.split()[0]
    summary = solve(case, QUIET).assert_sound()
    assert summary["l2_error"] < 0.09  # That is 0.9 mm in the mean, of a fall of 0.16 m.
    assert summary["steps"] < 30
    assert summary["linear_iterations"] < 12 * (summary["newton_iterations"]
                                                + summary["local_iterations"])


@pytest.mark.parametrize("ratio, cells, ranks", [(5, "triangles", 1), (8, "triangles", 2),
                                                 (8, "squares", 1)])
def test_published_refuses_thin_cells_and_names_a_penalty_that_works(solve, ratio, cells, ranks):
    case, settings = steady.stretched(ratio), (QUIET, PUBLISHED, f"Mesh/Cells={cells}")
    refused = solve(case, *settings, status=2, ranks=ranks)
    assert not refused.folder.exists()
    advice = re.search(r"Set (Discretization/Penalty = \d+)", refused.stderr)[1]
    assert solve(case, *settings, advice).assert_sound()["l2_error"] < 0.09


def test_published_takes_cells_on_which_it_is_stable(solve):
    assert solve(steady.stretched(3), QUIET, PUBLISHED).assert_sound()["l2_error"] < 0.1


def test_published_floods_a_dry_valley_with_steep_sides(solve):
    """The shores are narrower than a twentieth of a cell, which a Penalty of 10 does not hold."""
    case = {"Mesh": {"Rectangle": "0, -300, 2000, 300", "Size": 100},
            "Terrain": {"Elevation": "-0.01 * x + 0.2 * max(0, abs(y - 60 * sin(x / 200)) - 60)",
                        "Subgrid": "off"},
            "Friction": {"Coefficient": 0.04},
            "Boundary in": {"Location": "LINESTRING(0 -100, 0 100)", "Type": "discharge",
                            "Value": "min(t, 300)"},
            "Boundary out": {"Location": "LINESTRING(2000 -300, 2000 300)", "Type": "normal depth"},
            "Regularization": {"Delta 1": 2e-3, "Delta 2": 0.25, "Dry depth": 1e-3},
            "Time": {"End": 3000, "Control": "Newton", "Initial step": 1, "Maximum step": 20},
            "Output": {"Formats": "none", "Gauges": "MULTIPOINT((630 0), (1260 0))"}}
    robust, published = solve(case), solve(case, PUBLISHED)
    assert published.assert_sound()["max_depth"] < 1.2 * robust.summary["max_depth"]
    assert published.gauges("peak_level") == pytest.approx(robust.gauges("peak_level"), abs=0.15)


def test_the_limiter_does_not_throttle_a_fast_flow_on_a_fine_mesh(solve):
    """With adaptive steps the sliding dome passes several cells in each."""
    settings = ["Discretization/Variant=robust", "Time/Step=", QUIET,
                *(f"Regularization/{key}=auto" for key in ("Delta 1", "Delta 2", "Dry depth"))]
    coarse, fine = (solve(EXAMPLES / "barenblatt-slope.prm", *settings, f"Mesh/Refinements={level}"
                          ).assert_sound()["l2_error"] for level in (2, 3))
    assert fine < 0.7 * coarse
