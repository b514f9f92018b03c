"""What sets the steps, and what must not; and the keys that show and steer Newton's method."""

import math

import numpy as np
import pytest

PLANE = {"Mesh": {"Rectangle": "0, 0, 100, 20", "Subdivisions": "10, 2"},
         "Terrain": {"Elevation": "-0.01 * x"}, "Friction": {"Coefficient": 0.03},
         "Boundary out": {"Location": "LINESTRING(100 0, 100 20)", "Type": "normal depth"},
         "Output": {"Formats": "none"}}


def with_inflow(value, end):
    return {**PLANE, "Time": {"End": end},
            "Boundary in": {"Location": "LINESTRING(0 0, 0 20)", "Type": "discharge",
                            "Value": value}}


def write_record(path, title, times, values):
    path.write_text(f"t,{title}\n" + "".join(f"{t},{v:.4f}\n" for t, v in zip(times, values)))
    return np.round(values, 4)


@pytest.mark.parametrize("forcing", [
    {"Rain": {"Intensity": "if(t < 1200, 30, 0) + if(t > 20000, 100, 0)"}},
    with_inflow("2 * exp(-((t - 900) / 300)^2) + 50 * exp(-((t - 90000) / 9000)^2)", 1)])
def test_the_first_hour_does_not_depend_on_the_end(solve, forcing):
    def first_hour(end):
        rows = solve({**PLANE, **forcing, "Time": {"End": end}}).table("balance.csv")
        return [row for row in rows if float(row["time"]) < 3000]

    short = first_hour(3600)
    assert len(short) > 30
    assert first_hour(500000) == short


def test_runoff_rises_as_the_kinematic_wave_does_in_a_long_run(solve):
    rain = 50 / 3.6e6
    run = solve({**PLANE, "Rain": {"Intensity": 50}, "Time": {"End": 1e6}})
    times = run.column("balance.csv", "time")
    exact = 20 * np.minimum(0.1 / 0.03 * (rain * times) ** (5 / 3), 100 * rain)
    error = np.abs(run.column("balance.csv", "boundary out discharge") + exact) / exact[-1]
    # The kinematic wave has a kink at 680 s, which diffusion rounds off.
    assert error[np.abs(times - 680) > 150].max() < 0.03


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("setting", ["Time/Method=DIRK2", "Time/Method=implicit Euler",
                                     "Time/Step=1000"])
def test_a_dense_record_does_not_set_the_step(solve, tmp_path, setting, noise):
    times = np.arange(0, 100000, 30)
    smooth = 5 + 2 * np.sin(times / 1e4)
    values = write_record(tmp_path / "q.csv", "Q", times,
                          smooth + noise * np.random.RandomState(1).normal(size=times.size))
    summary = solve(with_inflow("q.csv", times[-1]), setting).summary
    assert summary["steps"] < 250
    assert summary["volume"]["inflow"] == pytest.approx(np.trapz(values, times), rel=1e-12)
    assert summary["boundaries"]["out"]["peak_discharge"] == pytest.approx(7, abs=0.02 + 3 * noise)


def test_a_dense_record_of_rain_keeps_its_volume_and_its_burst(solve, tmp_path):
    times = np.arange(0, 36001, 10)
    intensities = 10 + 5 * np.sin(times / 3000)
    intensities[2000:2060] = 80
    values = write_record(tmp_path / "rain.csv", "Intensity (mm/h)", times, intensities)
    summary = solve({**PLANE, "Rain": {"Intensity": "rain.csv"}, "Time": {"End": 36000}}).summary
    assert summary["steps"] < 400
    assert summary["volume"]["inflow"] == pytest.approx(2000 * 10 * values[:-1].sum() / 3.6e6,
                                                        rel=1e-12)
    assert summary["boundaries"]["out"]["peak_discharge"] == pytest.approx(2000 * 80 / 3.6e6,
                                                                           rel=0.05)


def test_the_trace_has_a_row_for_each_iteration(solve):
    run = solve(with_inflow(2, 600), "Solver/Trace=true")
    summary, rows = run.summary, run.table("newton.csv")
    solves = [row for row in rows if row["iteration"] != "0"]
    assert len(rows) - len(solves) == summary["stages"]
    assert len(solves) == summary["newton_iterations"] + summary["local_iterations"]
    assert sum(int(row["linear_iterations"]) for row in rows) == summary["linear_iterations"]
    # At first all water is at the inlet.
    assert float(rows[0]["x"]) < 10 and 0 < float(rows[0]["y"]) < 20
    assert not (solve(with_inflow(2, 600)).folder / "newton.csv").exists()


def test_the_solvers_keys_take_effect(solve):
    case = with_inflow(2, 600)
    del case["Boundary out"]
    usual = solve(case)

    def carried(run):
        return np.abs(run.column("balance.csv", "carried")).max()

    assert carried(solve(case, "Solver/Nonlinear tolerance=1e-7")) < 0.01 * carried(usual)
    assert (solve(case, "Solver/Linear tolerance=1e-6").summary["linear_iterations"]
            > usual.summary["linear_iterations"])
    limited = solve(case, "Solver/Maximum iterations=3", "Solver/Trace=true")
    assert limited.column("newton.csv", "iteration").max() == 3
    assert limited.summary["rejected_steps"] > usual.summary["rejected_steps"]
    assert "between 0 and 1" in solve(case, "Solver/Linear tolerance=1", status=2).stderr


def test_a_check_counts_the_film_that_dry_depth_adds(solve):
    run = solve({**PLANE, "Time": {"End": 1}, "Regularization": {"Dry depth": 0.01}},
                flags=["--check"])
    assert f"{math.prod((100, 20, 0.01)):g} m3 is the film" in run.stdout
