"""Discharges and speeds in ponds are those of the water that really moves."""

import math

import numpy as np
import pytest
from conftest import NON_NEGATIVE

QUIET = "Output/Formats=none"
schemes = pytest.mark.parametrize("scheme", NON_NEGATIVE)


def sign_changes(values):
    signs = np.sign(values[np.abs(values) > 1e-6 * np.abs(values).max()])
    return np.count_nonzero(signs[1:] != signs[:-1])


@schemes
def test_a_tide_fills_a_basin_by_its_area_times_its_rise(solve, scheme):
    rise = 1e-4
    run = solve({"Mesh": {"Rectangle": "0, 0, 200, 40", "Subdivisions": "20, 4"},
                 "Terrain": {"Elevation": "-3 + 0.5 * sin(x / 17) * cos(y / 9)"},
                 "Friction": {"Coefficient": 0.03}, "Initial condition": {"Level": 0},
                 "Boundary sea": {"Location": "LINESTRING(0 0, 0 40)", "Type": "level",
                                  "Value": f"{rise} * t"},
                 "Section middle": {"Location": "LINESTRING(105 0, 105 40)"},
                 "Discretization": {"Scheme": scheme}, "Time": {"End": 7200}}, QUIET)
    late = run.column("balance.csv", "time") > 300
    assert run.column("balance.csv", "boundary sea discharge")[late] == pytest.approx(
        8000 * rise, rel=0.02)
    assert run.column("sections.csv", "discharge")[late] == pytest.approx(3800 * rise, rel=0.02)


@schemes
def test_sections_sum_to_the_storage_behind_them(solve, cases, scheme):
    run = solve(cases / "ea1.prm", QUIET, f"Discretization/Scheme={scheme}",
                "Section mouth/Location=LINESTRING(0 0, 0 100)")
    assert run.summary["boundaries"]["sea"]["peak_discharge"] == pytest.approx(6.96, rel=0.03)
    times, storage = run.column("balance.csv", "time"), run.column("balance.csv", "storage")
    assert run.summary["sections"]["mouth"]["volume"] == pytest.approx(
        storage[-1] - storage[0], rel=2e-3)
    discharges = run.column("sections.csv", "discharge")
    summed = np.cumsum(np.diff(times) * (discharges[1:] + discharges[:-1]) / 2)
    assert np.abs(summed - (storage[1:] - storage[0])).max() < 0.01 * storage.max()


def test_a_river_passes_a_bay_without_overshoot(solve, field):
    outflow = -solve(field("solver-bay-discharge"), QUIET).column("balance.csv",
                                                                  "boundary sea discharge")
    assert outflow.max() < 102
    assert outflow.min() > -0.01
    assert outflow[-1] == pytest.approx(100, rel=0.01)


@schemes
def test_a_creek_turns_once_with_the_tide(solve, field, scheme):
    run = solve(field("solver-tide-noise"), QUIET, f"Discretization/Scheme={scheme}")
    summary = run.assert_sound()
    assert summary["rejected_steps"] < 0.03 * summary["steps"]
    assert summary["sections"]["creek"]["peak_discharge"] < 2.6
    assert sign_changes(run.column("sections.csv", "discharge")) == 1
    assert summary["max_speed"] < 0.4


def test_finite_volumes_give_a_creek_its_slow_speed(solve, field):
    speeds = solve(field("solver-fv-speeds"), QUIET).column("gauges.csv", "speed")
    assert 0.05 < speeds.max() < 0.2


@schemes
def test_the_speed_of_uniform_flow_is_its_discharge_over_its_area(solve, scheme):
    depth = (0.5 * 0.03 / math.sqrt(0.002)) ** 0.6
    run = solve({"Mesh": {"Rectangle": "0, 0, 200, 20", "Size": 7},
                 "Terrain": {"Elevation": "-0.002 * x"}, "Friction": {"Coefficient": 0.03},
                 "Initial condition": {"Depth": depth},
                 "Boundary in": {"Location": "LINESTRING(0 0, 0 20)", "Type": "discharge",
                                 "Value": 10},
                 "Boundary out": {"Location": "LINESTRING(200 0, 200 20)", "Type": "normal depth"},
                 "Discretization": {"Scheme": scheme}, "Time": {"End": 3000},
                 "Output": {"Formats": "none", "Gauges": "POINT(100 9)"}})
    assert run.column("gauges.csv", "speed")[-1] == pytest.approx(0.5 / depth, rel=0.01)


def test_the_balance_shows_the_carried_volume_as_its_error(solve):
    run = solve({"Mesh": {"Rectangle": "0, 0, 200, 40", "Subdivisions": "20, 4"},
                 "Terrain": {"Elevation": "0.005 * x - 0.1"}, "Friction": {"Coefficient": 0.03},
                 "Initial condition": {"Level": 0},
                 "Boundary sea": {"Location": "LINESTRING(0 0, 0 40)", "Type": "level",
                                  "Value": "2e-4 * t"}, "Time": {"End": 3000}}, QUIET)
    storage, inflow, outflow, error, carried = (
        run.column("balance.csv", name)
        for name in ("storage", "inflow", "outflow", "relative_error", "carried"))
    assert np.abs(carried).max() > 1e-6
    assert storage[0] + inflow - outflow == pytest.approx(storage, abs=1e-8)
    assert error[1:] * (storage[0] + inflow[1:]) == pytest.approx(np.abs(carried[1:]), abs=1e-8)
    assert error[-1] < 1e-10
