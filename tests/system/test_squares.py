"""Square cells: exact solutions, real terrain, all that a case can have, and ranks."""

import signal

import meshio
import numpy as np
import pytest
from conftest import EXAMPLES, command
from providers import basin, box
from test_adaptivity import CIRCLING
from test_banks import SHAPES, assert_holds, flood, levee  # noqa: F401
from test_losses import CURVE, volumes
from test_results import CHANNEL, MAPS, areas, frames, read_map
from test_resume import RESUME, assert_same, stop_at
from test_structures import assert_worked
from test_terrains import LAKE

from barenblatt import FLAT, SLOPE, fitted_order
from fine_cases import DITCH_FLOOR, ditch, river
from squares import SQUARES, valley_error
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


@pytest.mark.parametrize("subgrid, ranks", [("off", 1), ("off", 3), (1, 1)])
def test_a_lake_stays_at_rest_through_refinement_and_coarsening(solve, subgrid, ranks):
    run = solve(LAKE, SQUARES, *CIRCLING, f"Terrain/Subgrid={subgrid}", QUIET, ranks=ranks)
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


def test_the_valley_peaks_as_a_local_inertia_model_does_on_one_rank_and_three(solve, cases, data):
    one, three = (solve(cases / "ea5-raster.prm", SQUARES, "Mesh/Size=400", "Adaptivity/Levels=2",
                        QUIET, ranks=ranks) for ranks in (1, 3))
    three.assert_sound()
    assert valley_error(one, data) < 0.25
    assert three.gauges("peak_level") == pytest.approx(one.gauges("peak_level"), abs=0.02)


@pytest.mark.parametrize("depth, setting, ranks", [
    (0.3, QUIET, 1), (1.5, QUIET, 1), (1.5, "Adaptivity/Levels=1", 2),
    (1.5, "Solver/Assembly=mesh loop", 1)])
def test_a_ditch_runs_at_its_normal_depth(solve, depth, setting, ranks):
    run = solve(ditch(depth), SQUARES, QUIET, setting, ranks=ranks)
    run.assert_sound()
    assert run.gauges("final_level")["1"] - DITCH_FLOOR == pytest.approx(depth, abs=0.02)


@pytest.mark.parametrize("size", [60, 120, 180, 200])
def test_a_river_has_the_levels_of_a_fine_mesh(solver, data, size):
    """On these meshes it passes the end of a bank, or a gap in one, in the middle of a cell."""
    run = solver.run("river", river(data), [SQUARES, f"Mesh/Size={size}"])
    assert river_error(run, data) < 0.05


@pytest.mark.parametrize("shape, setting, ranks", [
    ("oblique", "Adaptivity/Levels=1", 1), ("winding", SQUARES, 3), ("ring", SQUARES, 1)])
def test_a_levee_holds(flood, shape, setting, ranks):  # noqa: F811
    bed = levee(SHAPES[shape])
    assert_holds(flood(bed, 11.5, SQUARES, setting, ranks=ranks), bed, SHAPES[shape], 11.5)


@pytest.mark.parametrize("name, setting, ranks", [
    ("free weir", SQUARES, 1), ("drowned weir", "Adaptivity/Levels=1", 3), ("bridge", SQUARES, 1),
    ("drowned gate", "Terrain/Subgrid=0.5", 1), ("outlet control", SQUARES, 3),
    ("open inlet", "Solver/Assembly=mesh loop", 1)])
def test_a_structure_has_its_head(solve, name, setting, ranks):
    assert_worked(solve, name, SQUARES, setting, ranks=ranks)


@pytest.mark.parametrize("cells", ["squares", "triangles"])
def test_zones_have_their_own_rain_on_ranks(solve, cells):
    case = basin(Zone_west={"Location": box(0, 0, 30, 100), "Rain": 30, "Infiltration rate": 8},
                 Initial_condition={"Depth": 0.1})
    case["Mesh"] = {"Rectangle": "0, 0, 100, 100", "Size": 10, "Cells": cells}
    found = volumes(solve(case, ranks=3))
    assert (found["inflow"], found["outflow"]) == pytest.approx((90, 24), rel=2e-3)


def test_roofs_sources_and_losses_add_up(solve):
    case = basin(Zone_block={"Location": box(20, 20, 70, 70), "Hole": "true"},
                 Rain={"Intensity": 40, "On holes": "runs off"},
                 Source_spring={"Location": "POINT(85 13)", "Discharge": 0.1})
    case["Mesh"] = {"Rectangle": "0, 0, 100, 100", "Size": 10}
    assert volumes(solve(case, SQUARES, ranks=2))["final"] == pytest.approx(400 + 360)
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


@pytest.mark.parametrize("cells", ["squares", "triangles"])
@pytest.mark.parametrize("setting", ["Terrain/Subgrid=off", "Terrain/Subgrid=1"])
def test_ranks_write_the_results_of_one(solve, cells, setting):
    one, three = (solve(CHANNEL, f"Mesh/Cells={cells}", setting, "Time/End=300", "Time/Step=2",
                        ranks=ranks) for ranks in (1, 3))
    for name in MAPS:
        expected, found = (read_map(run.folder / f"{name}.tif")[0] for run in (one, three))
        assert expected.count() > 1000 and np.mean(found.mask != expected.mask) < 0.002
        assert np.abs(found - expected).mean() < 1e-3 * expected.mean()
    for name, key in ("gauges", "depth"), ("sections", "discharge"), ("profiles", "depth"):
        expected, found = (run.column(f"{name}.csv", key) for run in (one, three))
        assert found == pytest.approx(expected, abs=0.01 * expected.max())
    for run in one, three:
        last = meshio.read(frames(run.folder)[-1][1])
        triangles = last.cells_dict["triangle"]
        area = areas(last.points[triangles, :2])
        assert area.sum() == pytest.approx(200 * 60, rel=1e-9)
        assert area @ last.point_data["depth"][triangles].mean(axis=1) == pytest.approx(
            run.summary["volume"]["final"], rel=1e-8 if "off" in setting else 0.05)


def test_ranks_without_cells_do_no_harm(solve):
    case = basin(Source_spring={"Location": "POINT(13 22)", "Discharge": 0.1})
    case["Mesh"] = {"Rectangle": "0, 0, 100, 50", "Subdivisions": "2, 1"}
    run = solve(case, SQUARES, "Output/Formats=vtu, geotiff, ugrid, report", ranks=3)
    assert run.assert_sound()["volume"]["final"] == pytest.approx(360)


def test_a_killed_adaptive_run_ends_as_an_uninterrupted_one(solve, tmp_path):
    (tmp_path / "channel.prm").write_text(CHANNEL)
    case = (tmp_path / "channel.prm", SQUARES, "Adaptivity/Levels=1",
            "Output/Checkpoint interval=40", "Output/Interval=10")
    folder = tmp_path / "killed"
    assert stop_at(command(case[0], folder, *case[1:]), folder / "solution-0014.vtu",
                   signal.SIGKILL) == -signal.SIGKILL
    solve(*case, flags=RESUME, folder=folder)
    assert_same(folder, solve(*case).folder)


def test_a_run_killed_on_three_ranks_resumes_on_two(solve, tmp_path):
    case = (EXAMPLES / "dam-break.prm", SQUARES, "Mesh/Size=100", "Time/End=1500",
            "Adaptivity/Levels=1", "Output/Interval=50", "Output/Checkpoint interval=200")
    folder = tmp_path / "killed"
    stop_at(command(case[0], folder, *case[1:], ranks=3), folder / "solution-0010.vtu", None)
    assert not (folder / "summary.json").exists()
    resumed, whole = solve(*case, flags=RESUME, folder=folder, ranks=2), solve(*case)
    resumed.assert_sound()
    assert resumed.gauges("peak_level") == pytest.approx(whole.gauges("peak_level"), abs=0.02)
    found, expected = (read_map(run.folder / "max_depth.tif")[0].filled(0)
                       for run in (resumed, whole))
    assert np.abs(found - expected).sum() < 0.01 * expected.sum()
