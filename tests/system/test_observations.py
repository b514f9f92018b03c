"""Observations, on a lake whose level is known at all times."""

import numpy as np
import pytest
from osgeo import gdal

from structure_cases import across, basin, strip

gdal.UseExceptions()


def lake(**observations):
    """The level rises from 2 m to 3 m in 10 h, over a bed that rises by 1 in 10 to the east."""
    case = basin(100, 20, 5, 36000, "0.1*x")
    case["Output"] |= {
        "Gauges": "MULTIPOINT((5 10), (15 10))", "Raster size": 0.25, "Wet depth": 0.1
    }
    return case | {
        "Initial condition": {"Level": 2}, "Observations": observations, "Boundary sea":
        {"Location": across(0, 20), "Type": "level", "Value": "2 + t/36000"}
    }


HOURS = np.arange(1, 10)
FIRST, SECOND = 2.1 + HOURS / 10, 2 + HOURS / 10 + 0.03 * (-1)**HOURS
TABLES = {
    "wide":
    "time,1,2\n" + "".join(f"{3600 * h},{a},{b}\n"
                           for h, a, b in zip(HOURS, FIRST, SECOND)), "titled":
    "time (h);Gauge 2 (cm);Gauge 1 (m)\n" +
    "".join(f"{h};{100 * b};{a}\n" for h, a, b in zip(HOURS, FIRST, SECOND)) + "9.5;;\n11;1;1\n",
    "long":
    "time,gauge,level\n" + "".join(f"{3600 * h},1,{a}\n{3600 * h},2,{b}\n"
                                   for h, a, b in zip(HOURS, FIRST, SECOND))
}


@pytest.mark.parametrize("form", TABLES)
def test_records_are_compared_at_their_own_times(solve, tmp_path, form):
    (tmp_path / "levels.csv").write_text(TABLES[form])
    run = solve(lake(Levels="levels.csv"))
    fit = run.summary["fit"]["gauges"]
    assert fit["1"] == pytest.approx(
        {"rmse": 0.1, "bias": -0.1, "count": 9, "nse": 1 - 0.01 / FIRST.var()}, abs=1e-3)
    assert fit["2"] == pytest.approx(
        {"rmse": 0.03, "bias": 0.03 / 9, "count": 9, "nse": 1 - 0.0009 / SECOND.var()}, abs=1e-3)
    assert run.column("observations.csv", "observed") == pytest.approx([*FIRST, *SECOND])


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_dry_mark_has_the_grounds_level_and_one_outside_is_left_out(solve, tmp_path, ranks):
    (tmp_path / "marks.csv").write_text("name,x,y,level\nwall,10,5,3.3\ndoor,40,5,4.4\n"
                                        "far,500,5,3\n")
    run = solve(lake(Marks="marks.csv"), ranks=ranks)
    fit = run.summary["fit"]
    assert (fit["marks_rmse"], fit["marks_bias"], fit["marks_dry"]) == pytest.approx(
        (0.125**0.5, -0.35, 1), abs=1e-3)
    assert "far" in run.summary["warnings"][0]


@pytest.mark.parametrize("form", ["polygon", "raster", "raster with a cloud"])
def test_the_extent_is_split_into_hits_misses_and_false_alarms(solve, tmp_path, form):
    """The lake is wet up to x = 29. The south was seen wet up to 40, and the north up to 20."""
    extent = "POLYGON((0 0, 40 0, 40 10, 20 10, 20 20, 0 20, 0 0))"
    cloud = 100 * ("cloud" in form)
    if form != "polygon":
        pixels = np.array([[1] * 2 + [0] * 8, [9 if cloud else 1] + [1] * 3 + [0] * 6])
        raster = gdal.GetDriverByName("GTiff").Create(str(extent := tmp_path / "seen.tif"), 10, 2)
        raster.SetGeoTransform((0, 10, 0, 20, 0, -10))
        raster.GetRasterBand(1).SetNoDataValue(9)
        raster.GetRasterBand(1).WriteArray(pixels)
        del raster
    fit = solve(lake(Extent=extent)).summary["fit"]
    assert [fit[f"extent_{key}"] for key in ("hits", "misses", "false_alarms", "csi")
            ] == (pytest.approx([490 - cloud, 110, 90, (490 - cloud) / (690 - cloud)]))


def test_the_fit_goes_on_after_a_resume(solve, tmp_path):
    (tmp_path / "levels.csv").write_text(TABLES["wide"])
    case = lake(Levels="levels.csv", Marks="POINT Z(10 5 3)", Extent=strip(0, 40, 0, 20))
    case["Boundary sea"]["Value"] = "3 - abs(t - 9000)/9000/4"
    case["Initial condition"]["Level"] = 2.75
    whole, half = solve(case).summary["fit"], solve(case, "Time/End=20000")
    summary = solve(case, folder=half.folder, flags=["--resume"]).summary
    assert summary["warnings"] == []
    assert summary["fit"].pop("gauges")["2"] == pytest.approx(whole.pop("gauges")["2"], abs=5e-3)
    assert summary["fit"] == pytest.approx(whole, abs=5e-3)


@pytest.mark.parametrize(
    "key, text, words",
    [("Levels", "time,upper,lower\n0,1,2\n60,1,2\n", "The ids are: 1, 2"),
     ("Levels", "time,1,2\n40000,1,2\n50000,1,2\n", "no level was observed"),
     ("Levels", "time,1,2\n2020-01-01 00:00,1,2\n2020-01-01 01:00,1,2\n", "Time/Start"),
     ("Levels", "time,1,2\n0,1,2\n60,1,high\n120,1,2\n", "seen.csv:3"),
     ("Marks", "x,y\n1,2\n3,4\n", "seen.csv"),
     ("Marks", "x,y,level\n1000,2,3\n", "no mark is in the domain")])
def test_observations_that_cannot_be_compared_are_refused(solve, tmp_path, key, text, words):
    (tmp_path / "seen.csv").write_text(text)
    assert words in solve(lake(**{key: "seen.csv"}), status=2).stderr


def test_a_depth_given_as_a_level_is_warned_of(solve):
    assert "datum" in solve(lake(Marks="POINT Z(25 5 0.5)")).summary["warnings"][0]


def test_ids_are_compared_as_numbers_and_strange_ones_are_named(solve, tmp_path):
    (tmp_path / "wide.csv").write_text("time,0.1,1.0,2e0\n0,9,2.5,2\n3600,9,2.6,2.1\n")
    fit = solve(lake(Levels="wide.csv")).summary["fit"]["gauges"]
    assert (fit["1"]["bias"], fit["2"]["bias"]) == pytest.approx((-0.5, 0), abs=1e-3)
    (tmp_path / "long.csv").write_text(TABLES["long"] + "36000,l,3\n")
    assert "left out: l" in solve(lake(Levels="long.csv")).summary["warnings"][0]
