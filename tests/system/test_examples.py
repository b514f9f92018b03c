"""The cases in prm/ do what their comments say, and a run that cannot says why."""

import re

import pytest
from conftest import EXAMPLES, NON_NEGATIVE

OBSTACLE = EXAMPLES / "obstacle.prm"


def test_the_front_meets_the_block_near_600_s_and_covers_it_by_900_s(solve):
    run = solve(OBSTACLE, "Time/End=900", "Output/Formats=none")
    run.assert_sound()
    arrival = run.gauges("arrival_time")
    assert arrival["foot"] == pytest.approx(600, abs=30)
    assert arrival["foot"] < arrival["top"] < 900


def test_both_schemes_agree_on_the_dam_break(solve):
    cut, volumes = (solve(EXAMPLES / "dam-break.prm", f"Discretization/Scheme={scheme}")
                    for scheme in NON_NEGATIVE)
    for run in (cut, volumes):
        summary = run.assert_sound()
        assert summary["volume"]["outflow"] > 0.9 * summary["volume"]["initial"]
    assert cut.gauges("peak_level") == pytest.approx(volumes.gauges("peak_level"), abs=0.3)
    assert cut.gauges("arrival_time") == pytest.approx(volumes.gauges("arrival_time"), rel=0.2)


def test_the_valley_runs_from_a_linked_folder(solve, data, tmp_path):
    (tmp_path / "ea5").symlink_to(data / "ea5")
    run = solve((EXAMPLES / "valley.prm").read_text(), "Time/End=2400")
    assert run.assert_sound()["cells"] == pytest.approx(5442, rel=0.05)
    assert run.gauges("peak_level")["1"] == pytest.approx(174.58, abs=0.35)


@pytest.mark.parametrize("right, wrong, cause", [
    ("set Coefficient", "set Coeficient", "Coefficient"),
    ("obstacle-inflow.csv", "lost.csv", "lost.csv"),
    ("-0.01 * x", "-0.01 * (x", "formula")])
def test_bad_input_exits_with_2_and_names_file_and_line(solve, tmp_path, right, wrong, cause):
    for table in EXAMPLES.glob("*.csv"):
        (tmp_path / table.name).symlink_to(table)
    text = OBSTACLE.read_text()
    line = text[:text.index(right)].count("\n") + 1
    run = solve(text.replace(right, wrong), status=2)
    assert f"case1.prm:{line}" in run.stderr and cause in run.stderr
    assert not run.folder.exists()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_that_cannot_go_on_exits_with_3_and_keeps_its_results(solve, ranks):
    """One iteration never solves a stage so closely."""
    run = solve(EXAMPLES / "dam-break.prm", "Mesh/Size=150", "Solver/Maximum iterations=1",
                "Solver/Nonlinear tolerance=1e-12", status=3, ranks=ranks)
    assert re.search(r"from t = \S+ s.*worst place is \(.*try", run.stderr, re.DOTALL)
    assert run.stderr.count("Error:") == 1
    assert run.summary["status"] == "failed"
    assert float(run.table("balance.csv")[-1]["time"]) == pytest.approx(run.summary["time"])
    assert (run.folder / "report.html").stat().st_size > 0
