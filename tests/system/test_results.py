"""The result files, as other people's readers see them."""

import json
import subprocess
from xml.etree import ElementTree

import meshio
import netCDF4
import numpy as np
import pytest
from osgeo import gdal, osr

gdal.UseExceptions()

SCHEMES = ["cut-cell DG", "DG", "finite volume"]
MAPS = ["max_depth", "max_level", "max_speed", "max_hazard", "arrival_time", "duration"]
EAST, NORTH = 382000, 6354000

# A wave runs down a V-shaped channel at map coordinates. The gauges stand at pixels' centres.
CHANNEL = f"""
subsection Mesh
  set Rectangle    = {EAST}, {NORTH}, {EAST + 200}, {NORTH + 60}
  set Subdivisions = 20, 6
end
subsection Terrain
  set Elevation = 20 - 0.005*(x - {EAST}) + 0.05*abs(y - {NORTH + 30})
end
subsection Friction
  set Coefficient = 0.04
end
subsection Boundary in
  set Location = LINESTRING({EAST} {NORTH + 20}, {EAST} {NORTH + 40})
  set Type     = discharge
  set Value    = max(0, min(t, 400 - t)) / 20
end
subsection Boundary out
  set Location = LINESTRING({EAST + 200} {NORTH}, {EAST + 200} {NORTH + 60})
  set Type     = normal depth
end
subsection Section middle
  set Location = LINESTRING({EAST + 100} {NORTH}, {EAST + 100} {NORTH + 60})
end
subsection Time
  set End = 600
end
subsection Output
  set Gauges         = MULTIPOINT(({EAST + 53} {NORTH + 31}), ({EAST + 147} {NORTH + 25}), \\
                                  ({EAST + 103} {NORTH + 57}))
  set Gauge interval = 7
  set Raster size    = 2
  set Formats        = vtu, geotiff, ugrid, report
end
"""
GAUGES = {"1": (53, 31), "2": (147, 25), "3": (103, 57)}


def read_map(path):
    """The pixels, masked where there is no data, and a function that gives those at a point."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = np.ma.masked_equal(band.ReadAsArray(), band.GetNoDataValue())
    west, width, _, north, _, height = dataset.GetGeoTransform()
    return values, lambda x, y: values[int((y - north) / height), int((x - west) / width)]


def frames(folder):
    return [(float(entry.get("timestep")), folder / entry.get("file"))
            for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet")]


def areas(corners):
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def without_timings(summary):
    return {key: value for key, value in summary.items() if not key.endswith("_seconds")}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_maps_agree_with_gauges(solve, scheme):
    run = solve(CHANNEL, f"Discretization/Scheme={scheme}", "Output/Gauge interval=0.5")
    at = {name: read_map(run.folder / f"{name}.tif")[1] for name in MAPS}
    for name in "12":
        place = EAST + GAUGES[name][0], NORTH + GAUGES[name][1]
        gauge = run.summary["gauges"][name]
        rows = [row for row in run.table("gauges.csv") if row["gauge"] == name]
        depth, speed = column(rows, "depth"), column(rows, "speed")
        assert gauge["peak_depth"] > 0.2
        assert at["max_depth"](*place) == pytest.approx(gauge["peak_depth"], abs=1e-6)
        assert at["max_level"](*place) == pytest.approx(gauge["peak_level"], abs=1e-5)
        assert at["arrival_time"](*place) == pytest.approx(gauge["arrival_time"], abs=1e-3)
        assert at["duration"](*place) == pytest.approx(0.5 * np.sum(depth > 0.05), abs=1)
        # A map's speed is that of the cell's mean depth, and a gauge's that of its own.
        assert at["max_speed"](*place) == pytest.approx(speed.max(), rel=0.3)
        assert at["max_hazard"](*place) == pytest.approx((depth * (speed + 0.5)).max(), rel=0.2)
    assert run.summary["gauges"]["3"]["arrival_time"] is None
    assert all(at[name](EAST + 103, NORTH + 57) is np.ma.masked for name in MAPS)


def test_vtu_holds_the_water_and_the_true_shoreline(solve):
    # Enough cells for several of VTK's blocks, of which some stay dry.
    run = solve(CHANNEL, "Mesh/Refinements=1", "Time/End=60")
    assert [time for time, _ in frames(run.folder)] == [2.5 * i for i in range(25)]
    last = meshio.read(frames(run.folder)[-1][1])
    triangles = last.cells_dict["triangle"]
    area = areas(last.points[triangles, :2])
    depth = last.point_data["depth"][triangles]
    assert last.points.dtype == np.float64 and len(triangles) > run.summary["cells"]
    assert area.sum() == pytest.approx(200 * 60, rel=1e-9)
    assert area @ depth.mean(axis=1) == pytest.approx(run.summary["volume"]["final"], rel=1e-8)
    x, y = (last.points[:, :2] - (EAST, NORTH)).T
    bed = 20 - 0.005 * x + 0.05 * abs(y - 30)
    assert last.point_data["level"] == pytest.approx(bed + last.point_data["depth"], abs=1e-8)
    velocity = last.cell_data["velocity"][0]
    assert np.all(velocity[depth.max(axis=1) == 0] == 0)
    assert np.all(velocity[depth.min(axis=1) > 0.05, 0] > 0) and np.any(velocity)


def test_ugrid_follows_the_conventions_and_holds_the_water(solve):
    run = solve(CHANNEL)
    subprocess.run(["ncdump", run.folder / "solution.nc"], check=True, capture_output=True)
    with netCDF4.Dataset(run.folder / "solution.nc") as file:
        assert "UGRID-1.0" in file.Conventions
        [topology] = file.get_variables_by_attributes(cf_role="mesh_topology")
        points = np.column_stack([file[name][:] for name in topology.node_coordinates.split()])
        faces = file[topology.face_node_connectivity]
        area = areas(points[faces[:] - faces.start_index])
        assert (file["depth"].mesh, file["depth"].location) == (topology.name, "face")
        assert netCDF4.num2date(file["time"][-1], file["time"].units).minute == 10
        assert list(file["time"][:]) == list(range(0, 601, 30))
        assert np.array_equal(file["level"][:].mask, file["depth"][:] == 0)
        volume = np.asarray(file["depth"][:]) @ area
    balance = run.table("balance.csv")
    stored = np.interp(range(0, 601, 30), column(balance, "time"), column(balance, "storage"))
    assert volume == pytest.approx(stored, abs=0.005 * stored.max())


def test_balance_and_sections_add_up(solve):
    # The steps land on the hydrograph's corners, so its peak and volume are exact.
    run = solve(CHANNEL, "Time/End=1500", "Time/Step=10")
    summary, balance = run.summary, run.table("balance.csv")
    assert len(balance) == len(run.table("sections.csv")) == summary["steps"] + 1
    gained, lost = column(balance, "boundary in gained"), column(balance, "boundary out lost")
    assert (abs(column(balance, "storage") - gained + lost) <= 1e-8 * gained).all()
    assert column(balance, "relative_error") * gained == pytest.approx(
        abs(column(balance, "carried")), abs=1e-10)
    assert summary["boundaries"]["in"] == pytest.approx({"peak_discharge": 10, "volume": 2000})
    # By now the upper half has all but drained through the section.
    assert summary["sections"]["middle"]["volume"] == pytest.approx(2000, rel=1e-3)
    assert column(run.table("sections.csv"), "discharge").max() > 5
    profile = [row for row in run.table("profiles.csv") if row["time"] == "240"]
    wet = column(profile, "depth") > 0
    assert np.ptp(column(profile, "level")[wet]) < 0.02 < column(profile, "depth").max()


def test_results_do_not_depend_on_the_outputs(solve):
    full = solve(CHANNEL)
    bare = solve(CHANNEL, "Output/Formats=none", "Output/Interval=11", "Output/Gauge interval=100")
    assert without_timings(bare.summary) == without_timings(full.summary)
    assert not [path for path in bare.folder.iterdir()
                if path.suffix in (".vtu", ".pvd", ".tif", ".nc", ".html")]


def test_parameters_run_again_also_in_their_own_folder(solve):
    first = solve(CHANNEL)
    rows = first.table("gauges.csv")
    assert solve(first.folder / "parameters.prm", folder=first.folder).table("gauges.csv") == rows


def test_names_stay_text_in_tables(solve, tmp_path):
    (tmp_path / "gauges.csv").write_text(
        f'name,x,y\n=1+1,{EAST + 5},{NORTH + 5}\n"Brücke, ""alt""",{EAST + 9},{NORTH + 9}\n')
    run = solve(CHANNEL, "Time/End=1", f"Output/Gauges={tmp_path / 'gauges.csv'}")
    assert list(run.summary["gauges"]) == ["=1+1", 'Brücke, "alt"']
    assert {row["gauge"] for row in run.table("gauges.csv")} == {"'=1+1", 'Brücke, "alt"'}


def test_maps_have_the_terrains_grid_and_coordinate_system(solve, tmp_path):
    system = osr.SpatialReference()
    system.ImportFromEPSG(32756)
    terrain = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "terrain.tif"), 90, 40, 1,
                                                   gdal.GDT_Float32)
    terrain.SetGeoTransform((EAST - 10.5, 3, 0, NORTH + 70.25, 0, -3))
    terrain.SetSpatialRef(system)
    terrain.WriteArray(np.tile(20 - 0.015 * np.arange(90), (40, 1)))
    del terrain
    run = solve(CHANNEL, "Time/End=60", "Output/Raster size=auto",
                f"Terrain/Elevation={tmp_path / 'terrain.tif'}")
    for name in MAPS:
        path = run.folder / f"{name}.tif"
        info = json.loads(subprocess.check_output(["gdalinfo", "-json", path]))
        assert info["geoTransform"] == [EAST - 1.5, 3, 0, NORTH + 61.25, 0, -3]
        assert info["size"] == [68, 21] and info["stac"]["proj:epsg"] == 32756
    with netCDF4.Dataset(run.folder / "solution.nc") as file:
        assert system.IsSame(osr.SpatialReference(file[file["depth"].grid_mapping].crs_wkt))


def test_merewether_maps_lie_on_the_terrain(solve, data, cases):
    run = solve(cases / "merewether.prm", "Time/End=10", "Output/Formats=geotiff")
    terrain = gdal.Open(str(data / "merewether" / "topography1.asc"))
    depth_map = gdal.Open(str(run.folder / "max_depth.tif"))
    assert depth_map.GetSpatialRef().IsSame(terrain.GetSpatialRef())
    ours, theirs = depth_map.GetGeoTransform(), terrain.GetGeoTransform()
    offset = np.subtract(ours, theirs)[[0, 3]] / theirs[1]
    assert ours[1] == pytest.approx(theirs[1]) and offset == pytest.approx(offset.round(), abs=1e-4)
    depth, level, bed = (read_map(path)[1](382265, 6354280) for path in (
        run.folder / "max_depth.tif", run.folder / "max_level.tif", terrain.GetDescription()))
    assert depth > 0.05 and level - depth == pytest.approx(bed, abs=0.02)


@pytest.mark.parametrize("setting, name", [
    ("Output/Gauges=POINT(0 0)", "gauge 1"),
    ("Section middle/Location=LINESTRING(0 0, 1 1)", "middle"),
    ("Output/Raster size=0.001", "Raster size"),
    ("Output/Interval=0.001", "Interval")])
def test_impossible_output_is_refused_before_anything_is_written(solve, setting, name):
    run = solve(CHANNEL, setting, status=2)
    assert name in run.stderr and not run.folder.exists()
