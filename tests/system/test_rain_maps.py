"""Rain as weather services deliver it. On the hectare, a millimetre is 10 m3."""

import numpy as np
import pytest
from osgeo import gdal
from providers import basin, placed_basin, system_of, write_netcdf, write_raster

HOURS = "hours since 2024-06-01 00:00:00"
PLANE = {
    "y": ([0, 50, 100], {"units": "m", "axis": "Y"}), "x": ([0, 50,
                                                             100], {"units": "m", "axis": "X"})
}
TIME = {"Start": "2024-06-01 00:00", "End": "2024-06-01 02:00"}


def maps(values):
    return np.multiply.outer(np.array(values, float), np.ones((3, 3)))


def rain_file(folder, times, values, attributes, time=None, bounds=None, name="rain"):
    variables = {
        name: (("time", "y", "x"), maps(values), attributes), "temperature":
        (("time", "y", "x"), maps(values), {"units": "K"})
    }
    time = {"units": HOURS, **(time or {})}
    if bounds:
        variables["time_bnds"] = (("time", "nv"), bounds, {})
        time["bounds"] = "time_bnds"
    return write_netcdf(folder / "rain.nc", {"time": (times, time), **PLANE}, variables)


def depths(run):
    """The millimetres of the first hour, and of both."""
    times, stored = run.column("balance.csv", "time"), run.column("balance.csv", "storage")
    return pytest.approx([np.interp(3600, times, stored) / 10, stored[-1] / 10], rel=1e-4)


@pytest.mark.parametrize(
    "file, options",
    [(dict(times=[1, 2], values=[3, 5], attributes={"units": "mm h-1"}, bounds=[[0, 1], [1, 2]
                                                                                ]), ""),
     (dict(times=[.5, 1.5], values=[3, 5], attributes={"units": "kg m-2"},
           bounds=[[0, 1], [1, 2]]), ""),
     (dict(times=[1, 2], values=[3, 8], attributes={"units": "mm"}, bounds=[[0, 1], [0, 2]]), ""),
     (dict(times=[0, 1, 2], values=[.009, .003, .005], name="tp",
           attributes={"units": "m", "scale_factor": 1e-6, "add_offset": 0.02}), ""),
     (dict(times=[0, 1, 2], values=[40, 43, 48], attributes={"units": "mm"
                                                             }), " with cumulative: true"),
     (dict(times=[1, 2], values=[3, 5], attributes={}), " with unit: mm, stamp: end"),
     (dict(times=[0, 1, 2], values=np.array([3, 5, 0]) / 3600,
           attributes={"units": "kg m**-2 s**-1"}), ""),
     (dict(times=[150 * 24, 150 * 24 + 1], values=[3, 5], attributes={"units": "mm/h"},
           time={"units": "hours since 2024-1-1", "calendar": "360_day"}), ""),
     (dict(times=[151 * 24 + 2, 151 * 24 + 3], values=[3, 5], attributes={"units": "mm/h"},
           time={"units": "hours since 2024-01-01T00:00+02:00", "calendar": "noleap"}), "")])
def test_every_kind_of_netcdf_gives_the_same_storm(solve, tmp_path, file, options):
    path = rain_file(tmp_path, **file)
    assert [3, 8] == depths(solve(basin(Time=TIME, Rain={"Intensity": f"{path}{options}"})))


@pytest.mark.parametrize("mark, attributes", [(7777, {"missing_value": 7777.}), (-3, {})])
def test_a_lost_map_is_told_and_can_be_filled(solve, tmp_path, mark, attributes):
    path = rain_file(tmp_path, [0, 1, 2], [3, mark, 0], {"units": "mm/h", **attributes})
    run = solve(basin(Time=TIME, Rain={"Intensity": path}))
    assert [3, 3] == depths(run) and "no data over the domain" in run.stderr
    assert [3, 8] == depths(solve(basin(Time=TIME, Rain={"Intensity": f"{path} over 5"})))


def test_daily_running_totals_are_not_taken_for_hourly_depths(solve, tmp_path):
    totals = np.array([0.5, 1, 1.5, 2, 2.5, 3, 8]) / 1000  # They start again after midnight.
    path = rain_file(tmp_path, range(-4, 3), totals * [1, 1, 1, 1, 4, 1, 1], {"units": "m"},
                     name="tp")
    case = basin(Time=TIME, Rain={"Intensity": path})
    assert "with cumulative: true" in solve(case, status=2).stderr
    assert [3, 8] == depths(solve(case, f"Rain/Intensity={path} with cumulative: true"))


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
def test_a_global_grid_from_0_to_360_is_found_west_of_greenwich(solve, tmp_path, order):
    lon, lat = np.arange(0, 360, 3.), np.arange(-88, 89, 4.)
    rain = np.multiply.outer(np.abs(lat - 52) < 5, np.abs(lon - 357) < 4) * 4.
    axes = {
        "time": ([0, 1], {"units": HOURS}), "lat": (lat, {"units": "degrees_north"}), "lon":
        (lon, {"units": "degrees_east"})
    }
    values = [rain if order[0] == "lat" else rain.T] * 2
    path = write_netcdf(tmp_path / "rain.nc", axes,
                        {"pr": (("time", *order), values, {"units": "mm/hr"})})
    assert [4, 8] == depths(solve(placed_basin(32630, Time=TIME, Rain={"Intensity": path})))


def write_grib(path, messages):
    """messages: (parameter, template, its values after the parameter, the value)."""
    for count, (parameter, template, values, value) in enumerate(messages):
        raster = gdal.GetDriverByName("MEM").Create("", 4, 4, 1, gdal.GDT_Float64)
        raster.SetGeoTransform((2.8, 0.1, 0, 52.2, 0, -0.1))
        raster.SetSpatialRef(system_of("EPSG:4326"))
        raster.GetRasterBand(1).Fill(value)
        gdal.GetDriverByName("GRIB").CreateCopy(
            str(path), raster, options=[
                "DISCIPLINE=0", "IDS=CENTER=7 SIGNF_REF_TIME=1 REF_TIME=2024-06-01T00:00:00Z",
                f"PDS_PDTN={template}",
                f"PDS_TEMPLATE_ASSEMBLED_VALUES={parameter} 2 0 96 0 0 1 {values}",
                "DATA_ENCODING=IEEE_FLOATING_POINT", f"APPEND_SUBDATASET={'YES' if count else 'NO'}"
            ])
    return path


def instant(parameter, hour, value):
    return parameter, 0, f"{hour} 1 0 0 255 0 0", value


def total(start, end, value):
    period = f"2024 6 1 {end} 0 0 1 0 1 2 1 {end - start} 255 0"
    return "1 8", 8, f"{start} 1 0 0 255 0 0 {period}", value


@pytest.mark.parametrize("messages", [
    [instant("0 0", 0, 290), instant("1 7", 0, 3 / 3600),
     instant("0 0", 1, 291), instant("1 7", 1, 5 / 3600)],
    [total(0, 1, 3), total(1, 2, 5)],
    [total(0, 0, 0), total(0, 1, 3), total(0, 2, 8)],
    [total(0, 1, 3), total(0, 2, 8), total(1, 2, 5)]])
def test_grib_rates_and_totals(solve, tmp_path, messages):
    path = write_grib(tmp_path / "rain.grb2", messages)
    case = placed_basin(Time=TIME, Rain={"Intensity": path})
    assert [3, 8] == depths(solve(case))
    path.write_bytes(path.read_bytes()[:-2])
    assert "cut short" in solve(case, status=2).stderr


def test_grib_totals_without_a_period_need_an_option(solve, tmp_path):
    path = write_grib(tmp_path / "rain.grb2", [instant("1 8", 1, 3), instant("1 8", 2, 5)])
    case = placed_basin(Time=TIME, Rain={"Intensity": path})
    assert "with stamp: end" in solve(case, status=2).stderr
    assert [3, 8] == depths(solve(case, f"Rain/Intensity={path} with stamp: end"))


def test_a_radars_files_follow_the_dates_in_their_names(solve, tmp_path):
    for hour, depth in (1, 3), (2, 5):
        write_raster(tmp_path / "radar" / f"rw_20240601-0{hour}00.tif", np.full((10, 10), depth),
                     unit="mm")
    case = basin(Time=TIME, Rain={"Intensity": f"{tmp_path}/radar/*.tif with stamp: end"})
    assert [3, 8] == depths(solve(case))


def test_a_cut_file_loses_no_maps_in_silence(solve, tmp_path):
    path = rain_file(tmp_path, [0, 1, 2], [3, 5, 0], {"units": "mm/h"})
    path.write_bytes(path.read_bytes()[:-4])
    assert "cut short" in solve(basin(Rain={"Intensity": path}), status=2).stderr
