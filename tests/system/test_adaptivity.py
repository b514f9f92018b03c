"""Refinement and coarsening during a run."""

import meshio
import numpy as np
import pytest
from conftest import EXAMPLES
from test_terrains import LAKE, assert_at_rest

from barenblatt import SLOPE

CIRCLING = ("Adaptivity/Levels=2", "Adaptivity/Interval=1", "Adaptivity/Indicator=formula",
            "Adaptivity/Formula=2 * ((x - 50 - 30 * cos(t))^2 + (y - 50 - 30 * sin(t))^2 < 400)",
            "Time/End=110", "Time/Step=1")


def test_two_levels_come_near_two_refinements_with_far_fewer_cells(solver):
    uniform = SLOPE.run(solver, "cut-cell DG", 2).summary
    adaptive = SLOPE.run(solver, "cut-cell DG", 0, "Adaptivity/Levels=2",
                         f"Time/Step={SLOPE.step / 4}").summary
    assert adaptive["l2_error"] < 1.5 * uniform["l2_error"]
    assert adaptive["mean_cells"] < uniform["cells"] / 3
    assert adaptive["min_depth"] >= 0 and adaptive["volume"]["relative_error"] < 1e-8


def test_a_hundred_cycles_keep_a_lake_and_its_volume(solve):
    run = solve(LAKE, *CIRCLING)
    summary = run.assert_sound()
    assert_at_rest(run)
    assert summary["mean_cells"] > 2 * solve(LAKE).summary["cells"]
    assert summary["volume"]["relative_error"] < 1e-12


@pytest.mark.parametrize("scheme", ["cut-cell DG", "DG"])
def test_a_hundred_cycles_keep_the_volume_of_moving_water(solve, scheme):
    run = solve(LAKE, *CIRCLING, "Initial condition/Level=1500.2 + 0.01 * (x - 50)",
                f"Discretization/Scheme={scheme}")
    storage = run.column("balance.csv", "storage")
    assert storage == pytest.approx(storage[0], rel=1e-12)
    assert run.summary["min_depth"] >= 0 or scheme == "DG"


def test_a_level_brings_a_dam_break_near_a_refinement(solve):
    coarse, adaptive, fine = (
        solve(EXAMPLES / "dam-break.prm", "Mesh/Size=120", "Time/End=1500",
              "Adaptivity/Jump tolerance=1", setting)
        for setting in ("Mesh/Refinements=0", "Adaptivity/Levels=1", "Mesh/Refinements=1"))
    assert adaptive.assert_sound()["mean_cells"] < 0.7 * fine.summary["cells"]
    gaps = [max(abs(peak - fine.gauges("peak_level")[name])
                for name, peak in run.gauges("peak_level").items()) for run in (coarse, adaptive)]
    assert gaps[1] < gaps[0] / 2


@pytest.mark.parametrize("cells", ["triangles", "squares"])
def test_the_default_finds_a_well(solve, cells):
    case = EXAMPLES / "well.prm", f"Mesh/Cells={cells}"
    uniform = solve(*case, "Adaptivity/Levels=0", "Mesh/Refinements=2").summary
    adaptive = solve(*case, "Adaptivity/Levels=4").summary
    assert adaptive["l2_error"] < uniform["l2_error"] / 5
    assert adaptive["mean_cells"] < uniform["cells"]


@pytest.mark.parametrize("indicator", ["residual", "jump", "front, jump"])
def test_an_indicator_keeps_up_with_refinement_at_a_front(solve, indicator):
    case = EXAMPLES / "manning-front.prm"
    for level in 2, 3:
        uniform = solve(case, "Adaptivity/Levels=0", f"Mesh/Refinements={level}").summary
        adaptive = solve(case, f"Adaptivity/Levels={level}", f"Adaptivity/Indicator={indicator}")
        assert adaptive.summary["l2_error"] < 1.3 * uniform["l2_error"]
    assert adaptive.summary["mean_cells"] < uniform["cells"] / 3


def test_a_run_that_divides_no_cell_says_so(solve):
    case = EXAMPLES / "well.prm", "Time/End=1e4"
    assert "no cell was ever divided" in solve(*case, "Adaptivity/Jump tolerance=1000").stderr
    assert "no cell was ever divided" not in solve(*case).stderr


WAVY_DEPTH = "(1 + 0.5 * sin(x / 80))^(-0.3)"
# Under Manning's law 1 m2/s has this depth, if the level is the integral of its friction slope.
WAVY_RIVER = {
    "Mesh": {"Rectangle": "0, 0, 1000, 100", "Subdivisions": "10, 1"},
    "Terrain": {"Elevation": f"-0.0016 * (x - 40 * cos(x / 80)) - {WAVY_DEPTH}"},
    "Friction": {"Coefficient": 0.04},
    "Initial condition": {"Depth": WAVY_DEPTH},
    "Boundary up": {"Location": "LINESTRING(0 0, 0 100)", "Type": "flux", "Value": 1},
    "Boundary down": {"Location": "LINESTRING(1000 0, 1000 100)", "Type": "depth",
                      "Value": WAVY_DEPTH},
    "Time": {"End": 20000},
    "Verification": {"Exact depth": WAVY_DEPTH},
}


@pytest.mark.parametrize("cells", ["triangles", "squares"])
def test_a_steady_river_does_not_remember_when_its_mesh_was_made(solve, cells):
    early, late = (
        solve(WAVY_RIVER, f"Mesh/Cells={cells}", "Adaptivity/Levels=3",
              "Adaptivity/Indicator=formula", f"Adaptivity/Formula={formula}").summary
        for formula in ("3", "if(t > 100, 3, 0)"))
    assert late["l2_error"] == pytest.approx(early["l2_error"], rel=0.01)
    assert late["volume"]["relative_error"] < 1e-12


def test_a_lake_that_begins_to_flow_gets_the_terrain_under_its_refined_cells(solve):
    run = solve(LAKE, "Adaptivity/Levels=1", "Adaptivity/Interval=2",
                "Adaptivity/Indicator=formula", "Adaptivity/Formula=t > 1",
                "Time/End=40", "Time/Step=1", "Output/Formats=vtu",
                "Terrain/Subgrid=off", "Terrain/Elevation=1499 + ((x - 50)^2 + (y - 50)^2) / 1e4",
                "Source in/Location=POINT(50 50)", "Source in/Discharge=10 * (t > 20)",
                "Output/Interval=10")

    def misfit(frame):
        mesh = meshio.read(run.folder / f"solution-{frame:04}.vtu")
        x, y, _ = mesh.points.T
        return np.median(abs(mesh.point_data["bed"] - 1499 - ((x - 50)**2 + (y - 50)**2) / 1e4))

    assert misfit(1) > 1e-4 and misfit(4) < 1e-9


def test_adaptivity_drains_a_narrow_channel_better_than_the_first_mesh(solve, field):
    case = field("adapt-bed-dams")
    for size in 26, 28:
        coarse = solve(case, f"Mesh/Size={size}", "Adaptivity/Levels=0").summary["volume"]["final"]
        assert solve(case, f"Mesh/Size={size}").summary["volume"]["final"] < coarse


@pytest.mark.parametrize("cells", ["triangles", "squares"])
def test_frames_carry_the_indicator_the_level_and_the_rank(solve, cells):
    run = solve(EXAMPLES / "well.prm", f"Mesh/Cells={cells}", "Adaptivity/Levels=3",
                "Time/End=1e5", "Output/Formats=vtu", ranks=2)
    frame = meshio.read(sorted(run.folder.glob("solution-*.vtu"))[-1])
    corners = frame.points[frame.cells[0].data]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    indicator, level, rank = (frame.cell_data[name][0].ravel()
                              for name in ("indicator", "refinement_level", "rank"))
    assert areas * 4.0**level == pytest.approx(125**2 / 2)
    assert set(rank) == {0, 1} and level.max() == 3
    assert np.linalg.norm(corners[indicator.argmax()].mean(axis=0)) < 40


def test_timings_end_with_a_table(solve):
    run = solve(EXAMPLES / "well.prm", "Time/End=1e4", flags=["--timings"])
    assert "Total wallclock time" in run.stdout and "Steps: linear solver" in run.stdout


@pytest.mark.parametrize("key", ["Levels=1", "Accuracy=0.1"])
def test_finite_volumes_refuse_it_with_the_reason(solve, key):
    run = solve(LAKE, f"Adaptivity/{key}", "Discretization/Scheme=finite volume", status=2)
    assert "Delaunay" in run.stderr
