"""Square cells: exact solutions, real terrain, and all that a case can have."""

import signal

import pytest
from conftest import command
from providers import basin, box
from test_adaptivity import CIRCLING
from test_banks import SHAPES, assert_holds, flood, levee  # noqa: F401
from test_losses import CURVE, volumes
from test_results import CHANNEL
from test_resume import RESUME, assert_same, stop_at
from test_structures import assert_worked
from test_terrains import LAKE

from barenblatt import FLAT, SLOPE, fitted_order
from fine_cases import DITCH_FLOOR, ditch, river
from squares import SQUARES
from subgrid import river_error

QUIET = "Output/Formats=none"


@pytest.mark.parametrize("plane", [FLAT, SLOPE], ids=["flat", "slope"])
def test_barenblatt_converges_at_second_order(solver, plane):
    runs = [plane.run(solver, "cut-cell DG", level, SQUARES) for level in range(3)]
    assert all(run.is_sound() for run in runs)
    assert fitted_order([run.summary["l2_error"] for run in runs]) > 1.8


@pytest.mark.parametrize("method", ["cut-cell DG", "published", "DG"])
def test_a_level_comes_near_a_refinement_with_both_assemblies(solver, method):
    coarse, fine = (SLOPE.run(solver, method, level, SQUARES).summary for level in (0, 1))
    tables, loop = (SLOPE.run(solver, method, 1, SQUARES, "Mesh/Refinements=0",
                              "Adaptivity/Levels=1", f"Solver/Assembly={assembly}").summary
                    for assembly in ("tables", "mesh loop"))
    assert tables["l2_error"] < 1.3 * fine["l2_error"] < coarse["l2_error"]
    assert tables["mean_cells"] < 0.6 * fine["cells"]
    assert loop["l2_error"] == pytest.approx(tables["l2_error"], rel=0.01)


@pytest.mark.parametrize("subgrid", ["off", 2])
def test_a_lake_stays_at_rest_through_refinement_and_coarsening(solve, subgrid):
    run = solve(LAKE, SQUARES, *CIRCLING, f"Terrain/Subgrid={subgrid}", QUIET)
    summary = run.assert_sound()
    assert run.column("gauges.csv", "level") == pytest.approx(1500.2, abs=1e-10, rel=0)
    assert 2 * 13 ** 2 < summary["mean_cells"] < 8 * 13 ** 2
    assert summary["volume"]["relative_error"] < 1e-12


@pytest.mark.parametrize("scheme", ["cut-cell DG", "DG"])
def test_a_hundred_cycles_keep_the_volume_of_moving_water(solve, scheme):
    run = solve(LAKE, SQUARES, *CIRCLING, "Initial condition/Level=1500.2 + 0.01 * (x - 50)",
                f"Discretization/Scheme={scheme}", QUIET)
    storage = run.column("balance.csv", "storage")
    assert storage == pytest.approx(storage[0], rel=1e-12)


@pytest.mark.parametrize("depth, setting", [
    (0.3, QUIET), (1.5, QUIET), (1.5, "Adaptivity/Levels=1"), (1.5, "Solver/Assembly=mesh loop")])
def test_a_ditch_runs_at_its_normal_depth(solve, depth, setting):
    run = solve(ditch(depth), SQUARES, QUIET, setting)
    run.assert_sound()
    assert run.gauges("final_level")["1"] - DITCH_FLOOR == pytest.approx(depth, abs=0.02)


@pytest.mark.parametrize("size", [60, 120, 180, 200])
def test_a_river_has_the_levels_of_a_fine_mesh(solver, data, size):
    """On these meshes it passes the end of a bank, or a gap in one, in the middle of a cell."""
    run = solver.run("river", river(data), [SQUARES, f"Mesh/Size={size}"])
    assert river_error(run, data) < 0.05


@pytest.mark.parametrize("shape, setting", [("oblique", "Adaptivity/Levels=1"), ("ring", SQUARES)])
def test_a_levee_holds(flood, shape, setting):  # noqa: F811
    bed = levee(SHAPES[shape])
    assert_holds(flood(bed, 11.5, SQUARES, setting), bed, SHAPES[shape], 11.5)


@pytest.mark.parametrize("name, setting", [
    ("free weir", SQUARES), ("bridge", SQUARES), ("drowned gate", "Terrain/Subgrid=0.5"),
    ("open inlet", "Solver/Assembly=mesh loop")])
def test_a_structure_has_its_head(solve, name, setting):
    assert_worked(solve, name, SQUARES, setting)


def test_roofs_sources_and_losses_add_up(solve):
    case = basin(Zone_block={"Location": box(20, 20, 70, 70), "Hole": "true"},
                 Rain={"Intensity": 40, "On holes": "runs off"},
                 Source_spring={"Location": "POINT(85 13)", "Discharge": 0.1})
    case["Mesh"] = {"Rectangle": "0, 0, 100, 100", "Size": 10}
    assert volumes(solve(case, SQUARES))["final"] == pytest.approx(400 + 360)
    soil = basin(Rain={"Intensity": 152.4}, Infiltration=CURVE)
    assert volumes(solve(soil, SQUARES))["final"] == pytest.approx(712.5, rel=1e-4)


def test_a_zone_has_its_mesh_size_and_an_outline_its_area(solve):
    case = basin(Zone_town={"Location": box(41, 41, 59, 59), "Mesh size": 5},
                 Initial_condition={"Depth": 1})
    case["Mesh"] = {"Rectangle": "0, 0, 100, 100", "Size": 10}
    assert solve(case, SQUARES).summary["cells"] == 100 - 4 + 16
    del case["Zone town"]
    case["Mesh"] = {"Outline": "POLYGON((0 0, 100 0, 30 100, 0 0))", "Size": 2}
    assert solve(case, SQUARES).summary["volume"]["final"] == pytest.approx(5000, rel=0.005)


def test_what_cannot_work_is_refused_by_name(solve, data):
    run = solve(LAKE, SQUARES, "Discretization/Scheme=finite volume", status=2)
    assert "finite volume" in run.stderr.lower() and "squares" in run.stderr
    case = {**LAKE, "Mesh": {"File": data / "ea5" / "ea5_50m_tri.2dm", "Cells": "squares"}}
    run = solve(case, status=2)
    assert "File" in run.stderr and "squares" in run.stderr


def test_a_killed_adaptive_run_ends_as_an_uninterrupted_one(solve, tmp_path):
    (tmp_path / "channel.prm").write_text(CHANNEL)
    case = (tmp_path / "channel.prm", SQUARES, "Adaptivity/Levels=1",
            "Output/Checkpoint interval=40", "Output/Interval=10")
    folder = tmp_path / "killed"
    assert stop_at(command(case[0], folder, *case[1:]), folder / "solution-0014.vtu",
                   signal.SIGKILL) == -signal.SIGKILL
    solve(*case, flags=RESUME, folder=folder)
    assert_same(folder, solve(*case).folder)
