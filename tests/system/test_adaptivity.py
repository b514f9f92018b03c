"""Refinement and coarsening during a run."""

import pytest
from conftest import EXAMPLES
from test_terrains import LAKE, assert_at_rest

from barenblatt import SLOPE

CIRCLING = ("Adaptivity/Levels=2", "Adaptivity/Interval=1", "Adaptivity/Indicator=formula",
            "Adaptivity/Formula=2 * ((x - 50 - 30 * cos(t))^2 + (y - 50 - 30 * sin(t))^2 < 400)",
            "Time/End=110", "Time/Step=1")


def test_two_levels_come_near_two_refinements_with_far_fewer_cells(solver):
    uniform = SLOPE.run(solver, "cut-cell DG", 2).summary
    adaptive = SLOPE.run(solver, "cut-cell DG", 0, "Adaptivity/Levels=2",
                         f"Time/Step={SLOPE.step / 4}").summary
    assert adaptive["l2_error"] < 1.5 * uniform["l2_error"]
    assert adaptive["mean_cells"] < uniform["cells"] / 3
    assert adaptive["min_depth"] >= 0 and adaptive["volume"]["relative_error"] < 1e-8


def test_a_hundred_cycles_keep_a_lake_and_its_volume(solve):
    run = solve(LAKE, *CIRCLING)
    summary = run.assert_sound()
    assert_at_rest(run)
    assert summary["mean_cells"] > 2 * solve(LAKE).summary["cells"]
    assert summary["volume"]["relative_error"] < 1e-12


@pytest.mark.parametrize("scheme", ["cut-cell DG", "DG"])
def test_a_hundred_cycles_keep_the_volume_of_moving_water(solve, scheme):
    run = solve(LAKE, *CIRCLING, "Initial condition/Level=1500.2 + 0.01 * (x - 50)",
                f"Discretization/Scheme={scheme}")
    storage = run.column("balance.csv", "storage")
    assert storage == pytest.approx(storage[0], rel=1e-12)
    assert run.summary["min_depth"] >= 0 or scheme == "DG"


def test_a_level_brings_a_dam_break_near_a_refinement(solve):
    coarse, adaptive, fine = (
        solve(EXAMPLES / "dam-break.prm", "Mesh/Size=120", "Time/End=1500",
              "Adaptivity/Jump tolerance=1", setting)
        for setting in ("Mesh/Refinements=0", "Adaptivity/Levels=1", "Mesh/Refinements=1"))
    assert adaptive.assert_sound()["mean_cells"] < 0.7 * fine.summary["cells"]
    gaps = [max(abs(peak - fine.gauges("peak_level")[name])
                for name, peak in run.gauges("peak_level").items()) for run in (coarse, adaptive)]
    assert gaps[1] < gaps[0] / 2


def test_finite_volumes_refuse_it_with_the_reason(solve):
    run = solve(LAKE, "Adaptivity/Levels=1", "Discretization/Scheme=finite volume", status=2)
    assert "Delaunay" in run.stderr
