"""Terrain, land cover, initial water and shapes, as their providers deliver them."""

import subprocess
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from conftest import NON_NEGATIVE, SOLVER
from osgeo import gdal, ogr
from providers import EAST, NORTH, basin, box, figure, write_features, write_netcdf, write_raster

CHECK = ["--check"]
X, Y = np.meshgrid(np.arange(5, 100, 10.), np.arange(95, 0, -10.))


def lake(solve, elevation, *settings, level=10, mesh=None):
    """The volume under a level, and the run."""
    case = basin(Terrain={"Elevation": elevation, "Subgrid": "off"},
                 Initial_condition={"Level": level})
    case["Mesh"] = mesh or {"Rectangle": "0, 0, 100, 100", "Subdivisions": "40, 40"}
    run = solve(case, *settings, flags=CHECK)
    return figure(run, "Water at the start:"), run


def test_tiles_join_whatever_their_units_pixels_and_side_files(solve, tmp_path):
    tiles = tmp_path / "tiles"
    write_raster(tiles / "a.tif", np.full((5, 5), 2))
    write_raster(tiles / "b.asc", np.full((5, 5), 2), west=50, driver="AAIGrid")
    write_raster(tiles / "c.tif", np.full((10, 10), 2 / 0.3048), north=50, pixel=5, unit="ft")
    (tiles / "a.tfw").write_text("10\n0\n0\n-10\n5\n95\n")
    assert lake(solve, tiles / "*", mesh={"Size": 10})[0] == pytest.approx(7500 * 8, rel=0.01)
    assert lake(solve, f"{tiles}/* over 6", mesh={"Size": 3})[0] == pytest.approx(70000, rel=0.01)
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [str(tiles / name) for name in ("a.tif", "c.tif")])
    (tiles / "c.tif").write_bytes((tiles / "c.tif").read_bytes()[:-30])
    assert "c.tif" in solve(basin(Terrain={"Elevation": tiles / "*"}), status=2).stderr


def test_a_mosaic_has_no_data_where_it_has_no_tile(solve, tmp_path):
    names = [
        str(write_raster(tmp_path / f"{k}.tif", np.full((5, 5), 2), west=west, north=north))
        for k, (west, north) in enumerate([(0, 100), (50, 100), (0, 50)])
    ]
    gdal.BuildVRT(str(tmp_path / "all.vrt"), names).FlushCache()
    assert lake(solve, tmp_path / "all.vrt", mesh={"Size": 10})[0] == pytest.approx(60000, rel=0.01)


def test_survey_points_are_exact_on_a_plane_and_leave_their_gaps_to_the_layer_below(
        solve, tmp_path):
    dice = np.random.default_rng(1)
    x, y = np.concatenate([dice.uniform(0, 100, (2, 4000)), [[0, 0, 100, 100], [0, 100, 0, 100]]],
                          axis=1)
    z = 1 + 0.01 * x + 0.03 * y
    np.savetxt(tmp_path / "all.xyz", np.c_[x, y, z])
    assert lake(solve, tmp_path / "all.xyz")[0] == pytest.approx(70000, rel=1e-6)
    np.savetxt(tmp_path / "sounded.csv", np.c_[y, x, z / 0.3048], delimiter=",", comments="",
               header="Northing,Easting,Depth (ft)")
    assert lake(solve, tmp_path / "sounded.csv")[0] == pytest.approx(130000, rel=1e-6)
    write_features(tmp_path / "spots.shp",
                   [(f"POINT Z({a} {b} {c})", {}) for a, b, c in zip(x, y, z)][-200:])
    assert lake(solve, tmp_path / "spots.shp")[0] == pytest.approx(70000, rel=1e-6)

    # Two strips of 20 m, whose convex hull is the whole hectare.
    np.savetxt(tmp_path / "strips.xyz", np.c_[x, y, 0 * z][np.abs(x - 50) > 30])
    below = write_raster(tmp_path / "lidar over all.tif", np.full((10, 10), 5))
    assert lake(solve, f"{tmp_path}/strips.xyz over {below}")[0] == pytest.approx(70000, rel=0.04)


@pytest.mark.parametrize("kind", ["vertical system", "positive", "scale", "km", "GRASS"])
def test_what_a_terrain_declares_is_heeded(solve, tmp_path, kind):
    """Each is a hectare that lies 4 m below the level 0."""
    axes = {"y": (Y[:, 0], {"units": "m", "axis": "Y"}), "x": (X[0], {"units": "m", "axis": "X"})}
    path, down = tmp_path / "bed.nc", {"positive": "down"}
    if kind == "vertical system":
        path = write_raster(tmp_path / "bed.tif", 4 + 0 * X, EAST, NORTH, system="EPSG:32631+5715")
    elif kind == "GRASS":
        path = tmp_path / "bed.asc"
        path.write_text(
            "north: 100\nsouth: 0\neast: 200\nwest: 0\nrows: 1\ncols: 2\nmultiplier: 2\n-2 *\n")
    else:
        if kind == "km":
            axes = {
                name: (values / 1000, {**about, "units": "km"})
                for name, (values, about) in axes.items()
            }
        write_netcdf(path, axes, {"z": (("y", "x"), 4 + 0 * X, down)})
    name = f"{path} with scale: -1" if kind == "scale" else path
    assert lake(solve, name, level=0, mesh={"Size": 20})[0] == pytest.approx(40000, rel=1e-3)


@pytest.mark.parametrize("driver, name", [("ENVI", "bed.dat"), ("EHdr", "bed.bil"),
                                          ("netCDF", "bed.nc")])
def test_a_cut_terrain_is_refused(solve, tmp_path, driver, name):
    path = write_raster(tmp_path / name, X, system="EPSG:32631", driver=driver)
    assert lake(solve, path, level=100)[0] == pytest.approx(5e5, rel=0.01)
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [str(path)]).FlushCache()
    path.write_bytes(path.read_bytes()[:-8])
    for name in path, tmp_path / "all.vrt":
        assert "cut short" in solve(basin(Terrain={"Elevation": name}), status=2).stderr
    path.unlink()
    assert path.name in solve(basin(Terrain={"Elevation": "all.vrt"}), status=2).stderr


@pytest.mark.parametrize("system, west, north, pixel, area",
                         [("EPSG:4326", 9, 60.005, 1e-3, 557.9 * 1114.1),
                          ("EPSG:3395", 1001875, 8362899, 40, 200.5**2),
                          ("EPSG:4087", 1001875, 6679369, 40, 200.5 * 400.3)])
def test_terrain_is_reprojected_only_if_all_coordinates_have_a_system(solve, tmp_path, system, west,
                                                                      north, pixel, area):
    path = write_raster(tmp_path / "bed.tif", 9 + 0 * X, west, north, pixel, system)
    assert lake(solve, path, mesh={"Size": 50})[0] == pytest.approx(area, rel=0.003)
    run = solve(
        basin(Mesh={"Size": 50}, Terrain={"Elevation": path}, Output={"Gauges": "POINT(1 1)"}),
        status=2)
    assert "Coordinate system = EPSG:32632" in run.stderr


def test_a_stretched_system_is_refused_for_the_case_too(solve):
    case = basin(Input={"Coordinate system": "EPSG:3395"})
    assert "stretches lengths 1.99" in solve(case, "Mesh/Rectangle=0, 8362699, 100, 8362799",
                                             status=2).stderr


def test_a_maps_own_unit_outranks_the_terrains(solve, tmp_path):
    depth = write_raster(tmp_path / "depth.tif", 1 + 0 * X, unit="m")
    run = solve(basin(Input={"Elevation unit": "ft"}, Initial_condition={"Depth": depth}),
                flags=CHECK)
    assert figure(run, "Water at the start:") == 10000


@pytest.mark.parametrize("scheme", NON_NEGATIVE)
@pytest.mark.parametrize("subgrid", ["off", 2])
def test_no_data_in_a_map_of_water_is_dry(solve, tmp_path, scheme, subgrid):
    pond = write_raster(tmp_path / "pond.tif", np.where(np.abs(X - 50) < 20, 0.5, -9999),
                        no_data=-9999)
    case = basin(Discretization={"Scheme": scheme}, Terrain={"Elevation": 0, "Subgrid": subgrid})
    for key in "Depth", "Level":
        run = solve(case, "Mesh/Subdivisions=20, 4", f"Initial condition/{key}={pond}", flags=CHECK)
        assert figure(run, "Water at the start:") == pytest.approx(2000, abs=125)  # Half a cell.


@pytest.mark.parametrize("classes, codes, n", [("NLCD", (11, 42), "0.02 to 0.11"),
                                               ("WorldCover", (30, 10), "0.034 to 0.12"),
                                               ("CORINE", (211, 112), "0.037 to 0.1"),
                                               ("corine", (12, 2), "0.037 to 0.1"),
                                               ("own.csv", (1, 2), "0.03 to 0.3")])
def test_land_cover_gives_roughness(solve, tmp_path, classes, codes, n):
    (tmp_path / "own.csv").write_text("Name,Code,CN,Manning n\nfield,1,70,0.03\nwood,2,60,0.3\n")
    cover = write_raster(tmp_path / "cover.tif", np.where(X < 50, *codes))
    case = basin(Friction={"Coefficient": f"cover.tif with classes: {classes}"})
    assert f"friction coefficient {n}\n" in solve(case, flags=CHECK).stdout
    assert "with classes" in solve(case, f"Friction/Coefficient={cover}", status=2).stderr
    write_raster(cover, np.where((X == 15) & (Y == 15), 77, codes[0]))
    assert "class '77' at (15, 15)" in solve(case, status=2).stderr


def test_polygons_give_a_field_by_an_attribute(solve, tmp_path):
    write_features(tmp_path / "use.gpkg", [(box(0, 0, 50, 100), {"use": "Wood", "n": 0.2}),
                                           (box(0, 0, 30, 30), {"use": "Road", "n": 0.02})])
    (tmp_path / "uses.csv").write_text("use,n\nwood,0.1\nroad,0.01\n")
    case = basin(Friction={"Coefficient": "use.gpkg"})
    assert "use.gpkg with attribute: n'" in solve(case, status=2).stderr
    assert "over VALUE" in solve(case, "Friction/Coefficient=use.gpkg with attribute: n",
                                 status=2).stderr
    for options, n in ("attribute: n", "0.02 to 0.2"), ("attribute: use, classes: uses.csv",
                                                        "0.01 to 0.1"):
        run = solve(case, f"Friction/Coefficient=use.gpkg with {options} over 0.05", flags=CHECK)
        assert f"friction coefficient {n}\n" in run.stdout


def test_numbers_of_another_quantity_or_datum_are_questioned(solve):
    assert "Strickler" in solve(basin(), "Friction/Coefficient=32", status=2).stderr
    assert "Manning's n" in solve(basin(), "Friction/Law=Chezy", flags=CHECK).stderr
    sea = {"Location": "LINESTRING(0 0, 0 100)", "Type": "level", "Value": "1 + sin(t / 600)"}
    run = solve(basin(Boundary_sea=sea, Output={"Gauges": "POINT(50 50)"}),
                "Terrain/Elevation=42 + x / 100", flags=CHECK)
    assert "40 m below the bed" in run.stderr
    assert "bed 42 m" in run.stdout and "Gauge 1: at (50, 50), bed 42.5 m" in run.stdout


def test_features_are_chosen_and_named_as_their_owner_did(solve, tmp_path):
    site = tmp_path / "site.gpkg"
    write_features(site, [("LINESTRING(0 0, 0 50)", {"name": "in", "kind": "a"}),
                          ("LINESTRING(100 0, 100 100)", {"name": "out", "kind": "b"})], "lines")
    write_features(site, [("POINT(9 9)", {"id": 7}), ("POINT(20 9)", {"id": 3})], "gauges",
                   key="id")
    case = basin(Boundary_in={"Location": "site.gpkg with layer: lines"},
                 Boundary_far={"Location": "site.gpkg with layer: lines, where: kind = b"},
                 Output={"Gauges": "site.gpkg with layer: gauges"})
    account = solve(case, flags=CHECK).stdout
    assert "in (wall): 50 m" in account and "far (wall): 100 m" in account
    assert "Gauge 7: at (9, 9)" in account
    assert "site.gpkg with layer:" in solve(case, "Output/Gauges=site.gpkg", status=2).stderr


@pytest.mark.parametrize("driver", ["XLSX", "ODS"])
def test_a_workbooks_sheet_is_a_table(solve, tmp_path, driver):
    path = tmp_path / f"flows.{driver.lower()}"
    book = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    for name, flow in ("2018", 100), ("2019", 1000):
        sheet = book.CreateLayer(name)
        sheet.CreateField(ogr.FieldDefn("Date", ogr.OFTDateTime))
        sheet.CreateField(ogr.FieldDefn("Upper weir (l/s)", ogr.OFTReal))
        for minute in range(0, 60, 10):
            row = ogr.Feature(sheet.GetLayerDefn())
            row["Date"], row[
                "Upper weir (l/s)"] = f"{name}/03/01 00:{minute:02}:00", flow * minute / 25
            sheet.CreateFeature(row)
    del sheet, book
    case = basin(Source_s={"Location": "POINT(9 9)", "Discharge": path}, Time={"End": 3000})
    assert "with sheet: 2018" in solve(case, status=2).stderr
    run = solve(case, f"Source s/Discharge={path} with sheet: 2019, column: Upper weir",
                flags=CHECK)
    assert figure(run, "Inflow:") == pytest.approx(3000)


@pytest.mark.parametrize("kind", ["yyyy-mm-dd h:mm", "mm-dd-yy", "[h]:mm", "apart"])
def test_a_cells_format_does_not_hide_its_time(solve, tmp_path, kind):
    book = openpyxl.Workbook()
    for row in range(1, 200):
        span = timedelta(minutes=10 * (row - 1))
        when = datetime(2024, 3, 1, 9) + span
        time = [when.date(), when.time()] if kind == "apart" else [span if kind[0] == "[" else when]
        book.active.append([*time, row - 1])
        book.active.cell(row, len(time)).number_format = "h:mm" if kind == "apart" else kind
    book.create_sheet("Notes").append(["Made up"])
    book.save(tmp_path / "flows.xlsx")
    case = basin(Source_s={"Location": "POINT(9 9)", "Discharge": "flows.xlsx"},
                 Time={"End": "30 h"})
    assert figure(solve(case, flags=CHECK), "Inflow:") == pytest.approx(90 * 30 * 3600)


def test_the_field_cases_pass(field):
    folder = field("").parent
    done = subprocess.run([folder / "check", SOLVER, *folder.glob("in-*")], capture_output=True,
                          text=True)
    assert done.returncode == 0, done.stdout
