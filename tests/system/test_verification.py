"""Exact solutions, and the paper's figures, on coarse meshes."""

import subprocess

import pytest
from conftest import EXAMPLES, NON_NEGATIVE, ROOT, SOLVER

import manufactured
import obstacle
from barenblatt import FLAT, SLOPE, fitted_order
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


def test_the_quick_study_draws_its_figures(tmp_path):
    subprocess.run([ROOT / "contrib" / "studies" / "paper.py", "--quick", "--only", "flat",
                    "obstacle", "--solver", SOLVER, "--output", tmp_path], check=True)
    assert "9.41e-03" in (tmp_path / "flat.md").read_text()
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "barenblatt-flat-cost", "barenblatt-flat-profiles", "obstacle-profiles"}
