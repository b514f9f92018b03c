"""Threads and ranks change the time that a run takes, and not its results."""

import pytest
from conftest import EXAMPLES
from test_results import without_timings

from barenblatt import SLOPE
from cases import rain_on_hills
from runs import SCHEMES

DAM_BREAK = (EXAMPLES / "dam-break.prm", "Mesh/Size=70", "Time/End=900")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_threads_give_the_same_bits(solve, scheme):
    one, two = (solve(rain_on_hills(40, 200), f"Discretization/Scheme={scheme}",
                      flags=["--threads", threads]) for threads in "12")
    assert without_timings(one.summary) == without_timings(two.summary)
    assert one.table("balance.csv") == two.table("balance.csv")


def test_threads_give_the_same_bits_where_the_linear_systems_are_large(solve):
    one, two = (solve(EXAMPLES / "obstacle.prm", "Output/Formats=none",
                      flags=["--threads", threads]) for threads in "12")
    assert without_timings(one.summary) == without_timings(two.summary)


@pytest.mark.parametrize("scheme, counts", [("cut-cell DG", (2, 3, 4)), ("DG", (2,)),
                                            ("finite volume", (3,))])
def test_ranks_agree_on_barenblatts_error(solve, scheme, counts):
    serial, *others = (solve(EXAMPLES / "barenblatt-slope.prm", *SLOPE.settings(scheme, 0),
                             ranks=ranks).summary for ranks in (1, *counts))
    for summary in others:
        assert summary["l2_error"] == pytest.approx(serial["l2_error"], rel=3e-3)
        assert summary["volume"]["relative_error"] < 1e-8


@pytest.mark.parametrize("setting", ["Adaptivity/Levels=0", "Discretization/Scheme=finite volume"])
def test_ranks_agree_on_a_dam_break_and_write_the_same_files(solve, setting):
    serial, shared = (solve(*DAM_BREAK, setting, "Output/Formats=vtu, geotiff, ugrid, report",
                            ranks=ranks) for ranks in (1, 3))
    shared.assert_sound()
    assert shared.gauges("peak_level") == pytest.approx(serial.gauges("peak_level"), abs=1e-3)
    assert (shared.folder / "manifest.txt").read_text() == (
        serial.folder / "manifest.txt").read_text()


@pytest.mark.parametrize("setting", ["Solver/Assembly=tables", "Solver/Assembly=mesh loop",
                                     "Solver/Linear solver=direct",
                                     "Discretization/Scheme=finite volume"])
@pytest.mark.parametrize("cells", ["40, 4", "5, 1"], ids=["dry", "without cells"])
def test_idle_ranks_do_no_harm(solve, cells, setting):
    puddle = {"Mesh": {"Rectangle": "0, 0, 400, 40", "Subdivisions": cells},
              "Terrain": {"Elevation": "0.05 * x"}, "Friction": {"Coefficient": 0.03},
              "Source spring": {"Location": "POINT(13 22)", "Discharge": 0.2},
              "Time": {"End": 500}}
    assert solve(puddle, setting, ranks=3).assert_sound()["volume"]["final"] == pytest.approx(100)


def test_an_adaptive_run_on_two_ranks(solve):
    serial, shared = (solve(EXAMPLES / "barenblatt-slope.prm", *SLOPE.settings("cut-cell DG", 0),
                            "Adaptivity/Levels=1", "Time/Step=0.025", ranks=ranks).assert_sound()
                      for ranks in (1, 2))
    assert shared["l2_error"] == pytest.approx(serial["l2_error"], rel=0.05)


@pytest.mark.parametrize("n, ranks", [(40, 2), (146, 7)])
def test_ponds_across_ranks_cost_few_more_linear_iterations(solve, n, ranks):
    """The larger mesh takes the distributed coarse level, and the smaller the replicated one."""
    pond = {**rain_on_hills(n, 1), "Terrain": {"Elevation": 0},
            "Initial condition": {"Level": "2 + x / 10000"}}
    del pond["Boundary open"]
    one, many = (solve(pond, "Time/Step=1", "Output/Formats=none", ranks=count).summary
                 for count in (1, ranks))
    assert many["linear_iterations"] < 3 * one["linear_iterations"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_checkpoint_from_two_ranks_resumes_on_another_number(solve, ranks):
    whole = solve(*DAM_BREAK)
    first = solve(*DAM_BREAK, "Time/End=300", ranks=2)
    rest = solve(*DAM_BREAK, flags=["--resume"], folder=first.folder, ranks=ranks)
    assert rest.assert_sound()["time"] == 900
    assert rest.gauges("peak_level") == pytest.approx(whole.gauges("peak_level"), abs=1e-3)


def test_a_fault_that_one_rank_meets_ends_all_with_one_message(solve):
    run = solve(*DAM_BREAK, "Rain/Intensity=if(x > 4900 && y > 300, sqrt(-1), 1)", ranks=3,
                status=2)
    assert run.stderr.count("Error:") == 1
