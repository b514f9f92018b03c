"""What a run does to the user's files, and what it says of its own."""

import json
import shutil
import signal
import subprocess
import time

import netCDF4
import pytest
from conftest import command
from osgeo import gdal
from providers import basin, placed_basin
from runs import write_case

RESUME = ["--resume"]


def test_a_run_does_not_remove_its_input_but_does_remove_stale_side_files(solve):
    case = basin(Rain={"Intensity": 100}, Output={"Formats": "geotiff"})
    folder = solve(case).folder
    depth = folder / "max_depth.tif"
    raster = gdal.Open(str(depth))
    raster.BuildOverviews("NEAREST", [2])
    raster.GetRasterBand(1).ComputeStatistics(False)
    del raster
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert len(list(folder.glob("max_depth.tif.*"))) == 2

    for flags in [], RESUME:
        run = solve(case, f"Initial condition/Depth={depth}", folder=folder, flags=flags, status=2)
        assert "would remove it" in run.stderr
    assert before == {path: path.read_bytes() for path in folder.iterdir()}
    solve(case, "Rain/Intensity=500", folder=folder)
    assert list(folder.glob("max_depth.tif.*")) == []


def test_a_resume_tells_of_changed_input_for_good(solve, tmp_path):
    site = tmp_path / "site"
    case = write_case(site / "case.prm", basin(Rain={"Intensity": "rain.csv"}))
    (site / "rain.csv").write_text("t,rain (mm/h)\n0,10\n3600,10\n")
    folder = solve(case, "Time/End=600").folder

    # Neither another place nor resolved values are a change.
    assert solve(folder / "parameters.prm", "Time/End=900", flags=RESUME,
                 folder=folder).summary["warnings"] == []
    site = shutil.move(site, tmp_path / "moved")
    case = site / "case.prm"
    assert solve(case, "Time/End=1800", flags=RESUME, folder=folder).summary["warnings"] == []

    (site / "rain.csv").write_text("t,rain (mm/h)\n0,90\n3600,90\n")
    solve(case, "Time/End=2700", flags=RESUME, folder=folder)
    run = solve(case, "Friction/Coefficient=0.05", flags=RESUME, folder=folder)
    assert run.summary["volume"]["inflow"] == pytest.approx(500)
    rain, friction = run.summary["warnings"]
    assert "1800 s" in rain and "Rain/Intensity had other data" in rain
    assert "2700 s" in friction and "Friction/Coefficient was '0.03'" in friction
    assert f"# {rain}\n# {friction}\n" in (folder / "parameters.prm").read_text()


def test_gauges_that_a_checkpoint_has_counted_stay_counted(solve, tmp_path):
    (tmp_path / "gauges.geojson").write_text(
        json.dumps({
            "type":
            "FeatureCollection", "features": [{
                "type": "Feature", "id": number, "properties": {}, "geometry":
                {"type": "Point", "coordinates": [x, 50]}
            } for number, x in [(0, 20), (1, 70)]]
        }))
    case = basin(Output={"Formats": "none", "Gauges": "gauges.geojson"})
    assert list(solve(case).summary["gauges"]) == ["0", "1"]
    folder = solve(case, "Output/Gauges=MULTIPOINT(20 50, 70 50)", "Time/End=60").folder
    assert list(solve(case, flags=RESUME, folder=folder).summary["gauges"]) == ["1", "2"]


def test_a_hangup_drops_the_step_under_way(tmp_path):
    """The one step of this run takes seconds."""
    case = basin(Rain={"Intensity": 100}, Time={"End": 3600, "Step": 3600})
    case["Mesh"]["Subdivisions"], case["Terrain"]["Elevation"] = "100, 100", "0.01*x + sin(y/9)"
    folder = tmp_path / "out"
    with subprocess.Popen(command(write_case(tmp_path / "case.prm", case), folder),
                          stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (folder / "checkpoint.dwe").exists():
            time.sleep(0.001)
        time.sleep(0.05)
        process.send_signal(signal.SIGHUP)
    summary = json.loads((folder / "summary.json").read_text())
    assert process.returncode == 128 + signal.SIGHUP
    assert (summary["status"], summary["steps"], summary["rejected_steps"]) == ("interrupted", 0, 0)


def test_the_mesh_file_has_its_date_bed_and_grid_mapping(solve):
    case = placed_basin(Time={"Start": "2024-06-01 06:00", "End": 60}, Output={"Formats": "ugrid"},
                        Terrain={"Elevation": "x - 500000"})
    with netCDF4.Dataset(solve(case).folder / "solution.nc") as file:
        assert str(netCDF4.num2date(file["time"][-1], file["time"].units)) == "2024-06-01 06:01:00"
        assert list(file["mesh2d_node_z"][:]) == list(file["mesh2d_node_x"][:] - 500000)
        mapping = file[file["depth"].grid_mapping]
        assert (mapping.grid_mapping_name,
                mapping.longitude_of_central_meridian) == ("transverse_mercator", 3)
