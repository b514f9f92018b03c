"""Rough and real ground, with default settings."""

import csv

import pytest
from conftest import NON_NEGATIVE

from cases import catchment, rain_on
from terrains import write_random_case

schemes = pytest.mark.parametrize("scheme", NON_NEGATIVE)


def sound(solve, case, scheme, *settings):
    run = solve(case, f"Discretization/Scheme={scheme}", "Output/Formats=none", *settings)
    run.assert_sound()
    return run


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), skipinitialspace=True))


@schemes
@pytest.mark.parametrize("seed", range(3))
def test_random_terrain(solve, tmp_path, scheme, seed):
    sound(solve, write_random_case(seed, tmp_path).path, scheme)


LAKE = {"Mesh": {"Rectangle": "0, 0, 100, 100", "Size": 8},
        "Terrain": {"Elevation": "1500 + sin(x / 11) * cos(y / 14)"},
        "Zone step": {"Location": "POLYGON((10 10, 40 10, 30 30, 10 10))", "Elevation": 1499.7},
        "Zone block": {"Location": "POLYGON((50 50, 80 60, 60 80, 50 50))", "Raise by": 4},
        "Friction": {"Coefficient": 0.03}, "Initial condition": {"Level": 1500.2},
        "Time": {"End": 86400}, "Output": {"Gauges": "MULTIPOINT((30 15), (52 3), (17 44))"}}


def assert_at_rest(run):
    assert max(abs(float(row["level"]) - 1500.2) for row in run.table("gauges.csv")) < 1e-9


@schemes
def test_a_lake_stays_at_rest(solve, scheme):
    run = sound(solve, LAKE, scheme)
    assert_at_rest(run)
    assert run.summary["steps"] < 50


@schemes
def test_rain_on_a_real_site(solve, data, scheme):
    run = sound(solve, rain_on(data / "rasters" / "hugo_site.asc"), scheme)
    assert run.summary["volume"]["outflow"] > 0.5 * run.summary["volume"]["inflow"]


@pytest.mark.parametrize("case, scheme, bound", [("ea5-raster", "cut-cell DG", 0.21),
                                                 ("ea5-mesh", "finite volume", 0.34)])
def test_the_valley_peaks_as_a_local_inertia_model_does(solve, cases, data, case, scheme, bound):
    peaks = {row["id"]: float(row["peak_level_m"]) for row in rows(data / "ea5/ref_peer_25m.csv")}
    run = sound(solve, cases / f"{case}.prm", scheme)
    assert run.gauges("peak_level") == pytest.approx(peaks, abs=bound)


def test_a_tide_leaves_a_pond_behind_a_sill(solve, cases):
    run = sound(solve, cases / "ea1.prm", "cut-cell DG")
    for gauge in run.summary["gauges"].values():  # The bands of the Environment Agency's report.
        assert 10.345 < gauge["peak_level"] < 10.352 and 10.250 < gauge["final_level"] < 10.262


def test_a_breach_floods_a_plain_within_the_published_bands(solve, cases, data):
    peaks = sound(solve, cases / "ea4.prm", "cut-cell DG").gauges("peak_depth")
    bands = [row for row in rows(data / "ea4/ref_report_bands.csv")
             if row["measure"] == "peak depth"]
    assert len(bands) == 4
    for band in bands:
        assert float(band["low"]) - 0.005 < peaks[band["point"]] < float(band["high"]) + 0.005


@schemes
def test_a_catchments_outflow_levels_off_at_its_rain(solve, scheme):
    peak = sound(solve, catchment(), scheme).summary["boundaries"]["outlet"]["peak_discharge"]
    assert peak == pytest.approx(1620 * 1000 * 10.8e-3 / 3600, rel=0.002)


@pytest.mark.parametrize("folder, key", [("meshes", "Mesh/File"), ("rasters", "Terrain/Elevation")])
def test_every_public_file_runs_or_is_refused_for_its_fault(solve, data, folder, key):
    faults = {"unordered_ids.2dm": "overlap", "srtm_degrees.asc": "degrees"}
    case = {"Friction": {"Coefficient": 0.04}, "Rain": {"Intensity": 50}, "Time": {"End": 10},
            "Output": {"Formats": "none"}}
    for path in (data / folder).iterdir():
        run = solve(case, f"{key}={path}", status=2 if path.name in faults else 0)
        if path.name in faults:
            assert faults[path.name] in run.stderr
        else:
            assert run.assert_sound()["volume"]["final"] > 0
