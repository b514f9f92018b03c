"""Outlets take the slope of their reach, and inlets spread their water by conveyance."""

import re

import pytest
from conftest import NON_NEGATIVE

schemes = pytest.mark.parametrize("scheme", NON_NEGATIVE)


def slopes_printed(solve, elevation, location):
    run = solve({"Mesh": {"Rectangle": "0, 0, 400, 200", "Size": 5},
                 "Terrain": {"Elevation": elevation}, "Friction": {"Coefficient": 0.03},
                 "Boundary out": {"Location": location, "Type": "normal depth"},
                 "Time": {"End": 1}}, flags=["--check"])
    found = re.findall(r"normal depth on (?:a slope of|the least slope,) ([\d.e-]+).* the (\w+)\n",
                       run.stdout)
    return {side: float(slope) for slope, side in found}


@pytest.mark.parametrize("elevation, slope", [
    ("-0.002 * x + 0.05 * sin(x / 3) * sin(y / 4)", 0.002),
    ("-0.005 * x + 0.1 * abs(y - 100 - 30 * sin(x / 60))", 0.005),
    ("-0.02 * x - 0.1 * max(0, 200 - x)", 0.02),
    ("0.01 * x", 1e-4)])
def test_an_outlet_takes_the_slope_of_its_reach(solve, elevation, slope):
    assert slopes_printed(solve, elevation, "LINESTRING(400 0, 400 200)") == pytest.approx(
        {"east": slope}, rel=0.15)


def test_each_side_of_a_boundary_has_its_own_slope(solve):
    assert slopes_printed(solve, "-0.01 * x + 0.02 * y", "all") == pytest.approx(
        {"east": 0.01, "south": 0.02, "west": 1e-4, "north": 1e-4}, rel=0.01)


def test_bumps_at_the_outlet_leave_the_normal_depth(solve, field):
    run = solve(field("solver-outlet-slope"), "Output/Formats=none")
    assert run.gauges("final_level")["1"] == pytest.approx(1.82, abs=0.05)
    used = re.search(r"Boundary out\n(?:.*\n)*?  set Value = (.*)",
                     (run.folder / "parameters.prm").read_text())
    assert float(used[1]) == pytest.approx(0.001, rel=0.15)


def test_a_slope_of_zero_is_called_a_wall(solve):
    run = solve(two_lanes("cut-cell DG", Value=1), "Boundary south/Value=0", flags=["--check"])
    assert "no water leaves by boundary 'south'" in run.stderr


def two_lanes(scheme, **inlet):
    """Lanes of 10 m with a wall between them. The northern is 0.2 m higher and twice as rough."""
    return {"Mesh": {"Rectangle": "0, 0, 200, 30", "Size": 5},
            "Terrain": {"Elevation": "-0.002 * x"}, "Friction": {"Coefficient": 0.03},
            "Zone wall": {"Location": "POLYGON((0 10, 200 10, 200 20, 0 20, 0 10))", "Raise by": 5},
            "Zone north": {"Location": "POLYGON((0 20, 200 20, 200 30, 0 30, 0 20))",
                           "Raise by": 0.2, "Friction coefficient": 0.06},
            "Boundary in": {"Location": "LINESTRING(0 0, 0 30)", "Type": "discharge", **inlet},
            "Boundary south": {"Location": "LINESTRING(200 0, 200 10)", "Type": "normal depth"},
            "Boundary north": {"Location": "LINESTRING(200 20, 200 30)", "Type": "normal depth"},
            "Discretization": {"Scheme": scheme}, "Time": {"End": 3000},
            "Output": {"Formats": "none"}}


@schemes
@pytest.mark.parametrize("ranks", [1, 2])
def test_an_inflow_divides_as_mannings_formula_says(solve, scheme, ranks):
    south, north = (10 / n * depth ** (5 / 3) * 0.002 ** 0.5 for n, depth in ((.03, .6), (.06, .4)))
    run = solve(two_lanes(scheme, Value=south + north), ranks=ranks)
    assert run.summary["volume"]["inflow"] == pytest.approx(3000 * (south + north), rel=1e-12)
    for name, discharge in (("south", south), ("north", north)):
        assert run.column("balance.csv", f"boundary {name} discharge")[-1] == pytest.approx(
            -discharge, rel=0.02)


@schemes
def test_a_small_inflow_leaves_the_high_ground_dry(solve, scheme):
    boundaries = solve(two_lanes(scheme, Value=0.5)).summary["boundaries"]
    assert boundaries["north"]["volume"] == 0
    assert boundaries["south"]["peak_discharge"] == pytest.approx(0.5, rel=0.02)


def test_an_even_spread_gives_the_high_ground_its_share(solve):
    run = solve(two_lanes("cut-cell DG", Value=0.6, Spread="even"))
    # A third falls on the wall, and runs off it to either side.
    assert 0.2 < run.summary["boundaries"]["north"]["peak_discharge"] < 0.4


def test_an_even_spread_wets_the_terraces(solve, field):
    case = field("in-valley-inflow")
    assert solve(case, "Output/Formats=none").gauges("peak_depth")["terrace"] == 0
    even = solve(case, "Output/Formats=none", "Boundary river/Spread=even")
    assert even.gauges("peak_depth")["terrace"] > 0.05
    assert "'conveyance' or 'even'" in solve(case, "Boundary river/Spread=wide", status=2).stderr
