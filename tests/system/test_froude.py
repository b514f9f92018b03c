"""A run says where the diffusive wave equation does not hold."""

import math

import pytest
from conftest import NON_NEGATIVE
from osgeo import gdal


def chute(depth, slope, scheme="cut-cell DG"):
    """Uniform flow, with its speed and Froude number."""
    speed = depth ** (2 / 3) * math.sqrt(slope) / 0.02
    case = {"Mesh": {"Rectangle": "0, 0, 100, 10", "Subdivisions": "20, 2"},
            "Terrain": {"Elevation": f"{slope} * (100 - x)"}, "Friction": {"Coefficient": 0.02},
            "Initial condition": {"Depth": depth},
            "Boundary in": {"Location": "LINESTRING(0 0, 0 10)", "Type": "flux",
                            "Value": depth * speed},
            "Boundary out": {"Location": "LINESTRING(100 0, 100 10)", "Type": "normal depth"},
            "Discretization": {"Scheme": scheme}, "Time": {"End": 60},
            "Output": {"Formats": "geotiff, report"}}
    return case, speed, speed / math.sqrt(9.81 * depth)


@pytest.mark.parametrize("scheme", NON_NEGATIVE)
@pytest.mark.parametrize("slope, share, warns", [(0.001, 0, False), (0.008, 1, False),
                                                 (0.03, 1, True)])
def test_uniform_flow_has_its_froude_number(solve, scheme, slope, share, warns):
    case, speed, froude = chute(1, slope, scheme)
    run = solve(case)
    summary = run.summary
    assert summary["max_speed"] == pytest.approx(speed, rel=0.02)
    assert summary["max_level"] == pytest.approx(100 * slope + 1, abs=0.02)
    assert summary["supercritical_share"] == share
    assert gdal.Open(str(run.folder / "max_froude.tif")).ReadAsArray() == pytest.approx(
        froude, rel=0.02)
    for text in (run.stderr, str(summary["warnings"]), (run.folder / "report.html").read_text()):
        assert ("Froude number reached" in text) == warns
    assert (" at (" in run.stderr and "t = " in run.stderr) == warns


def test_a_fast_film_raises_no_alarm(solve):
    case, _, froude = chute(0.02, 0.3)
    run = solve(case)
    assert froude > 4
    assert (run.summary["supercritical_share"], run.summary["max_level"]) == (0, None)
    assert "Froude" not in run.stderr


def test_a_dam_break_warns_with_place_and_time(solve, field):
    run = solve(field("solver-dam-speed"), "Output/Formats=none", flags=["--quiet"])
    assert "Froude number reached" in run.stderr and " at (" in run.stderr and "t = " in run.stderr


@pytest.mark.parametrize("name", ["ea1", "ea4", "vcatchment"])
def test_slow_floods_do_not_warn(solve, cases, name):
    assert "Froude" not in solve(cases / f"{name}.prm", "Output/Formats=none").stderr


def test_the_share_lasts_through_changes_of_the_mesh(solve):
    case, _, _ = chute(1, 0.008)
    run = solve(case, "Initial condition/Depth=0", "Adaptivity/Levels=1", "Time/End=2000",
                "Boundary in/Value=if(t < 60, 4.47, 0)", "Output/Formats=none")
    assert run.summary["mean_cells"] != 80
    assert run.summary["supercritical_share"] > 0.95
