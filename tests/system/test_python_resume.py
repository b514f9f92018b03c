"""The program, dwe.run and Simulation go on from each other's checkpoints."""

import pytest
from conftest import NON_NEGATIVE, write_case

import dwe

pytestmark = pytest.mark.filterwarnings("ignore::dwe.CaseWarning")

# A flood runs down a rough, dry valley and through a bridge, so its front is always new.
VALLEY = {
    "Mesh": {"Rectangle": "0, 0, 400, 240", "Subdivisions": "20, 6"},
    "Terrain": {"Elevation": "12 - 0.004*x + 0.02*abs(y - 120) + 0.05*sin(x/5)*cos(y/7)",
                "Subgrid": 4},
    "Friction": {"Coefficient": 0.04},
    "Time": {"End": 1200},
    "Boundary in": {"Location": "LINESTRING(0 0, 0 240)", "Type": "discharge", "Value": 4},
    "Infiltration": {"Model": "initial and continuing", "Initial loss": 4, "Rate": 3},
    "Structure bridge": {"Location": "LINESTRING(200 0, 200 240)", "Type": "bridge", "Width": 8,
                         "Soffit": 11.54, "Deck": 11.84},
    "Output": {"Formats": "none"}}


@pytest.fixture
def valley(tmp_path):
    return write_case(tmp_path / "valley.prm", VALLEY)


@pytest.mark.parametrize("first", ["program", "run", "Simulation"])
@pytest.mark.parametrize("second", ["program", "run", "Simulation"])
def test_each_resumes_the_others_checkpoint(valley, solve, tmp_path, first, second):
    def go(who, end, resume):
        if who == "program":
            return solve(valley, f"Time/End={end}", folder=tmp_path / "out",
                         flags=["--resume"] if resume else []).summary
        how = {"output": tmp_path / "out", "threads": 1, "resume": resume}
        if who == "run":
            return dwe.run(valley, {"Time/End": end}, **how).summary
        with dwe.Simulation(valley, {"Time/End": end}, **how) as flood:
            flood.advance_to(end)
        return flood.finish().summary

    go(first, 100, False)
    volume = go(second, 200, True)["volume"]
    assert volume["inflow"] == pytest.approx(4 * 200, rel=1e-12)
    assert volume["relative_error"] < 1e-10


@pytest.mark.parametrize("scheme", NON_NEGATIVE)
def test_a_steered_run_that_stops_again_and_again_has_the_same_results(valley, tmp_path, scheme):
    def opened(folder, resume=False):
        return dwe.Simulation(valley, {"Discretization/Scheme": scheme}, output=tmp_path / folder,
                              threads=1, resume=resume)

    def go_on(flood, time):
        flood.advance_to(time)
        if time == 400:
            flood.set_discharge("in", 40)
        if time == 900:
            flood.set_rain(30)

    stops = range(100, 1300, 100)
    with opened("whole") as whole:
        for time in stops:
            go_on(whole, time)
    for time in stops:
        with opened("parts", resume=time > stops[0]) as part:
            go_on(part, time)

    assert whole.finish().summary["structures"]["bridge"]["volume"] > 1000
    for table in ("balance.csv", "structures.csv"):
        assert (tmp_path / "parts" / table).read_text() == (tmp_path / "whole" / table).read_text()


def test_the_program_goes_on_with_what_a_script_has_added_to_its_run(valley, solve, tmp_path):
    out = solve(valley, "Time/End=100").folder
    with dwe.Simulation(valley, output=out, threads=1, resume=True) as flood:
        flood.set_discharge("in", 1)
        flood.set_rain(36)
        flood.advance_to(200)
    run = solve(valley, "Time/End=300", folder=out, flags=["--resume"])

    assert "as a script has set it" in run.stdout
    rain = 1e-5 * 400 * 240
    assert run.summary["volume"]["inflow"] == pytest.approx(4 * 100 + (1 + rain) * 200, rel=1e-9)
    assert run.summary["volume"]["relative_error"] < 1e-10
    assert len({line.count(",") for line in (out / "balance.csv").read_text().splitlines()}) == 1
