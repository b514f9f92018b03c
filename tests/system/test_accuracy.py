"""The estimate of the error, and the cycles toward an Accuracy."""

import signal
import subprocess

import dwe
import numpy as np
import pytest
from conftest import command
from osgeo import gdal
from runs import write_case

# A river fills a dry bed until it is steady. Under Manning's law 1 m2/s then has this depth, since
# the level is the integral of its friction slope.
DEPTH = "(1 + 0.5 * sin(x / 80))^(-0.3)"
RIVER = {
    "Mesh": {"Rectangle": "0, 0, 1000, 200", "Size": 50},
    "Terrain": {"Elevation": f"-0.0016 * (x - 40 * cos(x / 80)) - {DEPTH}", "Subgrid": "off"},
    "Friction": {"Coefficient": 0.04},
    "Boundary up": {"Location": "LINESTRING(0 0, 0 200)", "Type": "flux",
                    "Value": "min(1, t / 5000)"},
    "Boundary down": {"Location": "LINESTRING(1000 0, 1000 200)", "Type": "depth",
                      "Value": f"min(1, t / 10000) * {DEPTH}"},
    "Time": {"End": 20000},
    "Output": {"Formats": "geotiff", "Raster size": 5, "Gauges": "POINT(333 77)"},
    "Verification": {"Exact depth": DEPTH},
}
ESTIMATE = "Output/Error estimate=true"
SHAPES = ["triangles", "squares"]


def exact_level(x):
    return -0.0016 * (x - 40 * np.cos(x / 80))


def true_errors(run):
    levels = gdal.Open(str(run.folder / "max_level.tif")).ReadAsArray()
    return abs(levels - exact_level(2.5 + 5 * np.arange(levels.shape[1])))


@pytest.mark.parametrize("cells", SHAPES)
@pytest.mark.parametrize("size", [50, 25])
def test_the_estimate_is_near_the_true_error(solve, cells, size):
    run = solve(RIVER, ESTIMATE, f"Mesh/Cells={cells}", f"Mesh/Size={size}")
    estimate = run.summary["error_estimate"]
    assert 0.4 < estimate["level"] / np.percentile(true_errors(run), 90) < 3
    mapped = gdal.Open(str(run.folder / "level_error.tif")).ReadAsArray()
    assert np.percentile(mapped, 90) == pytest.approx(estimate["level"], rel=0.01)
    assert estimate["gauges"]["1"] == pytest.approx(mapped[24, 66], abs=0.2 * estimate["level"])


def test_the_estimate_changes_no_result(solve):
    plain, estimated = solve(RIVER), solve(RIVER, ESTIMATE)
    for name in "gauges.csv", "max_level.tif":
        assert (plain.folder / name).read_bytes() == (estimated.folder / name).read_bytes()
    assert "error_estimate" not in plain.summary
    assert not (plain.folder / "level_error.tif").exists()


@pytest.mark.parametrize("cells", SHAPES)
def test_cycles_reach_an_accuracy_alike_on_ranks(solve, cells):
    case = RIVER, f"Mesh/Cells={cells}", "Mesh/Size=100", "Adaptivity/Accuracy=0.002"
    run = solve(*case)
    cycles = run.assert_sound()["cycles"]
    assert cycles[0]["error_estimate"] > 0.002 >= cycles[-1]["error_estimate"]
    assert np.percentile(true_errors(run), 90) < 0.002
    assert cycles[-1]["cells"] == run.summary["cells"]
    assert cycles[-1]["l2_error"] == run.summary["l2_error"] < cycles[0]["l2_error"] / 4
    assert "not reached" not in run.stderr and "estimate (m)" in run.stdout

    shared = solve(*case, ranks=2).summary["cycles"]
    assert [cycle["cells"] for cycle in shared] == pytest.approx(
        [cycle["cells"] for cycle in cycles], rel=0.1)


def test_a_region_takes_fewer_cells_for_its_accuracy(solve):
    case = RIVER, "Mesh/Size=100", "Adaptivity/Accuracy=0.002"
    run = solve(*case, "Adaptivity/Region=POLYGON((800 0, 900 0, 900 200, 800 200, 800 0))")
    assert np.percentile(true_errors(run)[:, 160:180], 90) < 0.002
    assert run.summary["cells"] < 0.7 * solve(*case).summary["cells"]


def test_cycles_that_fall_short_say_so_and_can_be_resumed_with_more(solve):
    case = RIVER, "Mesh/Size=100", "Adaptivity/Accuracy=0.002"
    short = solve(*case, "Adaptivity/Cycles=1")
    assert "is not reached" in short.stderr and "Raise Cycles" in short.summary["warnings"][-1]
    resumed = solve(*case, flags=["--resume"], folder=short.folder).summary
    whole = solve(*case).summary
    assert resumed["cells"] == whole["cells"] and resumed["warnings"] == whole["warnings"]
    assert "Levels" in solve(*case, "Adaptivity/Accuracy=1e-5", "Adaptivity/Levels=1").stderr


@pytest.mark.parametrize("cells", SHAPES)
def test_cycles_resume_after_a_kill(solve, tmp_path, cells):
    case = write_case(tmp_path / "river.prm", RIVER)
    settings = (f"Mesh/Cells={cells}", "Mesh/Size=100", "Adaptivity/Accuracy=0.002",
                "Output/Checkpoint interval=2000")
    folder = tmp_path / "killed"
    with subprocess.Popen(command(case, folder, *settings), stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as process:
        for wanted in "Cycle 2", " % ":
            next(line for line in process.stdout if wanted in line)
        process.send_signal(signal.SIGKILL)
    resumed = solve(case, *settings, flags=["--resume"], folder=folder).summary
    whole = solve(case, *settings).summary
    for key in "cells", "error_estimate":
        assert [cycle[key] for cycle in resumed["cycles"]] == pytest.approx(
            [cycle[key] for cycle in whole["cycles"]], rel=0.05)


def test_the_written_mesh_gives_the_same_flood_again(solve):
    first = solve(RIVER, "Mesh/Size=100", "Adaptivity/Accuracy=0.002", "Output/Formats=mesh")
    again = solve(RIVER, "Mesh/Rectangle=", "Mesh/Size=", f"Mesh/File={first.folder}/mesh.msh",
                  "Output/Formats=mesh")
    assert again.summary["cells"] == first.summary["cells"]
    assert again.summary["l2_error"] == pytest.approx(first.summary["l2_error"], rel=0.01)


def test_the_written_mesh_keeps_a_files_names_and_bed(solve, tmp_path):
    (tmp_path / "given.msh").write_text(
        '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 "inlet"\n2 2 "park"\n'
        '2 3 "rest"\n$EndPhysicalNames\n$Nodes\n4\n1 0 0 1\n2 90 0 0\n3 90 90 0\n4 0 90 1\n'
        "$EndNodes\n$Elements\n3\n1 1 2 1 1 4 1\n2 2 2 2 2 1 2 3\n3 2 2 3 3 1 3 4\n$EndElements\n")
    case = {"Friction": {"Coefficient": 0.04}, "Zone a": {"Location": "park", "Raise by": 0.2},
            "Zone b": {"Location": "2", "Friction coefficient": 0.1},
            "Boundary in": {"Location": "inlet", "Type": "discharge", "Value": 1},
            "Time": {"End": 1000},
            "Output": {"Formats": "mesh", "Gauges": "MULTIPOINT(80 20, 70 80)"}}
    first = solve(case, f"Mesh/File={tmp_path}/given.msh", "Mesh/Refinements=2")
    again = solve(case, f"Mesh/File={first.folder}/mesh.msh")
    assert again.summary["cells"] == 32
    for key in "peak_level", "peak_depth":
        assert again.gauges(key) == pytest.approx(first.gauges(key), abs=1e-3)

    # Its cells cannot be made larger, so the estimate takes smaller ones.
    estimated = solve(case, f"Mesh/File={first.folder}/mesh.msh", ESTIMATE)
    assert "half the size" in estimated.stderr and estimated.summary["error_estimate"]["level"] > 0


def test_an_indicator_that_the_cycles_ignore_is_named(solve):
    run = solve(RIVER, "Adaptivity/Accuracy=1", "Adaptivity/Indicator=front", flags=["--check"])
    assert "Indicator has no effect with an Accuracy" in run.stderr


def test_a_region_that_is_dry_or_off_the_domain_is_named(solve):
    off = "Adaptivity/Region=POLYGON((2000 0, 2100 0, 2100 200, 2000 0))"
    assert "Region lies outside" in solve(RIVER, ESTIMATE, off, status=2).stderr
    dry = solve(RIVER, ESTIMATE, "Time/End=300",
                "Adaptivity/Region=POLYGON((500 0, 600 0, 600 200, 500 0))")
    assert "it is 0 only because" in dry.stderr


def test_python_has_the_map_unless_the_run_was_steered(tmp_path):
    case = write_case(tmp_path / "river.prm", RIVER | {"Rain": {"Intensity": 0}})
    result = dwe.run(case, {"Output/Error estimate": "true"}, maps=True)
    assert np.nanpercentile(result.map("level_error").values, 90) == pytest.approx(
        result.summary["error_estimate"]["level"], rel=0.01)
    with dwe.Simulation(case, {"Output/Error estimate": "true"}) as flood:
        flood.set_rain(10)
        flood.advance_to(flood.end_time)
        with pytest.warns(dwe.CaseWarning, match="values that were set"):
            assert "error_estimate" not in flood.finish().summary
