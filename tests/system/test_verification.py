"""Exact solutions, and the paper's figures, on coarse meshes."""

import subprocess

import pytest
from conftest import EXAMPLES, NON_NEGATIVE, ROOT, SOLVER

import manufactured
import obstacle
from barenblatt import FLAT, PAPERS_SCHEME, SLOPE, fitted_order
from runs import FINITE_VOLUMES

planes = pytest.mark.parametrize("plane", [FLAT, SLOPE], ids=["flat", "slope"])


def summaries(solver, plane, method, levels, *settings):
    return [plane.run(solver, method, level, *settings).summary for level in range(levels)]


@planes
@pytest.mark.parametrize("mesh", ["Mesh/Subdivisions=20, 20", "Mesh/Size=0.5"])
def test_cut_cells_have_a_quarter_of_the_papers_error_and_second_order(solver, plane, mesh):
    runs = summaries(solver, plane, "cut-cell DG", 3, mesh)
    assert fitted_order([run["l2_error"] for run in runs]) >= 1.85
    for run, paper in zip(runs, plane.paper("cut-cell DG")):
        assert run["l2_error"] < paper / (4 if plane is FLAT else 8)
        assert run["min_depth"] >= 0 and run["rejected_steps"] == 0
        assert run["volume"]["relative_error"] < 1e-8


@planes
@pytest.mark.parametrize("method, flat, slope", [("published", 0.29, 0.155), ("DG", 0.42, 0.56),
                                                 ("finite volume", 0.64, 0.67)])
def test_the_papers_schemes_stay_below_its_errors(solver, plane, method, flat, slope):
    """The factors are a few percent above those in doc/verification.md."""
    for run, paper in zip(summaries(solver, plane, method, 2), plane.paper(method)):
        assert run["l2_error"] <= (flat if plane is FLAT else slope) * paper
        assert (run["min_depth"] < 0) == (method == "DG")
        assert run["volume"]["relative_error"] < 1e-8


@planes
def test_the_papers_own_scheme_takes_its_steps_and_stays_below_its_errors(solver, plane):
    for level, run in enumerate(summaries(solver, plane, PAPERS_SCHEME, 2)):
        assert run["l2_error"] < plane.paper(PAPERS_SCHEME)[level] / 3
        assert run["rejected_steps"] <= 2
        assert run["min_depth"] >= 0 and run["max_depth"] < 0.21
        assert run["volume"]["relative_error"] < 1e-8


def test_the_papers_own_scheme_does_not_depend_on_how_it_is_solved(solver):
    usual, close = (FLAT.run(solver, PAPERS_SCHEME, 0, *settings).summary["l2_error"] for settings
                    in ([], ["Solver/Nonlinear tolerance=1e-5", "Solver/Linear solver=direct"]))
    assert usual == pytest.approx(close, rel=0.02)


def test_the_papers_own_scheme_floods_the_obstacle(solver):
    robust = obstacle.run_to_1000(solver, "cut", 25, 0)
    published = obstacle.run_to_1000(solver, "published", 25, 0, *obstacle.PAPERS_SCHEME)
    assert published.is_sound()
    assert published.peaks()[:2] == pytest.approx(robust.peaks()[:2], abs=0.01)


def test_the_errors_are_the_three_norms(solve):
    """A lake 1 m deep is compared with a depth that is x / 10 more, on 10 m by 4 m."""
    run = solve({"Mesh": {"Rectangle": "0, 0, 10, 4", "Subdivisions": "5, 2"},
                 "Terrain": {"Elevation": 0}, "Friction": {"Coefficient": 0.03},
                 "Initial condition": {"Depth": 1}, "Time": {"End": 1},
                 "Verification": {"Exact depth": "1 + x / 10"}})
    assert [run.summary[key] for key in ("l1_error", "l2_error", "max_error")] == pytest.approx(
        [20, (40 / 3) ** 0.5, 1])
    assert "L1 error: 20, maximum error: 1" in run.stdout


def test_a_study_with_adaptive_steps_shows_the_second_order(solve):
    run = solve(EXAMPLES / "barenblatt-slope.prm", "Discretization/Variant=robust", "Time/Step=",
                *(f"Regularization/{key}=auto" for key in ("Delta 1", "Delta 2", "Dry depth")),
                "Verification/Levels=3", "Output/Formats=none")
    levels = run.summary["convergence"]
    for norm in ("l1_error", "l2_error"):
        assert fitted_order([level[norm] for level in levels]) > 1.8
    assert f"{levels[0]['max_error']:.3e}" in run.stdout


def test_a_study_reports_its_levels_and_rates(solve):
    run = solve(EXAMPLES / "barenblatt-flat.prm", "Verification/Levels=2")
    coarse, fine = run.summary["convergence"]
    assert (fine["cells"], fine["step"]) == (4 * coarse["cells"], coarse["step"] / 2)
    assert 2 ** fine["rate"] == pytest.approx(coarse["l2_error"] / fine["l2_error"])
    assert f"{fine['rate']:.3g}" in run.stdout + run.stderr


@pytest.mark.parametrize("law", manufactured.LAWS)
@pytest.mark.parametrize("scheme", ["cut-cell DG", "DG"])
def test_a_smooth_solution_has_second_order_in_space(solver, law, scheme):
    assert fitted_order(manufactured.errors(manufactured.in_space(solver, law, scheme, 3))) > 1.85


def test_dirk2_has_second_order_in_time(solver):
    errors = manufactured.errors(manufactured.in_time(solver, "Manning", 3))
    assert fitted_order(errors) == pytest.approx(2, abs=0.05)


def test_finite_volumes_approach_cut_cells_on_the_obstacle(solver):
    cut = obstacle.run_to_1000(solver, "cut", 25, 0)
    volumes = [obstacle.run_to_1000(solver, "volumes", 50, level, FINITE_VOLUMES)
               for level in range(3)]
    for section in obstacle.SECTIONS:
        coarse, middle, fine = (obstacle.distance(run, cut, section) for run in volumes)
        assert coarse > middle > fine and fine < coarse / 2


@pytest.mark.parametrize("scheme", NON_NEGATIVE)
def test_a_front_on_a_level_plane_converges(solve, scheme):
    """The front is as steep as a root of the distance, which limits the order to 13/14."""
    depth = "(7/3 * 0.03^2 * 0.4^2 * max(0, 0.4 * t - x))^(3/7)"
    run = solve({"Mesh": {"Rectangle": "0, 0, 400, 20", "Subdivisions": "20, 1"},
                 "Terrain": {"Elevation": 0}, "Friction": {"Coefficient": 0.03},
                 "Boundary west": {"Location": "LINESTRING(0 0, 0 20)", "Type": "depth",
                                   "Value": depth},
                 "Time": {"End": 750}, "Verification": {"Exact depth": depth, "Levels": 3}},
                f"Discretization/Scheme={scheme}")
    run.assert_sound()
    assert fitted_order([level["l2_error"] for level in run.summary["convergence"]]) > 0.6


def test_a_spreading_front_under_mannings_law_has_the_best_order_of_linear_elements(solve):
    """Barenblatt's solution for that law rises as the distance from the front to the power 3/7."""
    depth = ("t^(-12/23) * (7/9 * (6/23 * 0.05)^2"
             " * max(0, 20^3 - (sqrt(x^2 + y^2) / t^(6/23))^3))^(3/7)")
    run = solve({"Mesh": {"Rectangle": "0, 0, 100, 100", "Subdivisions": "8, 8"},
                 "Terrain": {"Elevation": 0}, "Friction": {"Coefficient": 0.05},
                 "Initial condition": {"Depth": depth}, "Time": {"Start": 10, "End": 200},
                 "Verification": {"Exact depth": depth, "Levels": 3}}, "Output/Formats=none")
    assert fitted_order([level["l2_error"] for level in run.summary["convergence"]]
                        ) == pytest.approx(3 / 7 + 1 / 2, abs=0.1)


def test_the_quick_study_draws_its_figures(tmp_path):
    subprocess.run([ROOT / "contrib" / "studies" / "paper.py", "--quick", "--only", "flat",
                    "obstacle", "--solver", SOLVER, "--output", tmp_path], check=True)
    assert "9.41e-03" in (tmp_path / "flat.md").read_text()
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "barenblatt-flat-cost", "barenblatt-flat-profiles", "obstacle-profiles"}
