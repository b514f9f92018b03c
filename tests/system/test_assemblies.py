"""Both assemblies and all linear solvers give the same results, within the solver's tolerance."""

import pytest
from test_parallel import DAM_BREAK
from test_terrains import LAKE, assert_at_rest

import assemblies

MESH_LOOP = "Solver/Assembly=mesh loop"


@pytest.mark.parametrize("study, bound", [(assemblies.barenblatt(0), 2e-3),
                                          (assemblies.block(50), 1e-3)],
                         ids=["barenblatt", "obstacle"])
def test_every_way_gives_the_default_result(solver, study, bound):
    default, *others = study.runs(solver, "case")
    for run in others:
        assert run.is_sound()
        assert study.difference(run, default) < bound
        assert run.iterations() < 1.2 * default.iterations()


def test_the_mesh_loop_keeps_a_lake_at_rest(solve):
    run = solve(LAKE, MESH_LOOP)
    assert_at_rest(run)
    assert run.summary["steps"] < 50


def test_the_mesh_loop_resumes_what_the_tables_began(solve):
    whole = solve(*DAM_BREAK)
    first = solve(*DAM_BREAK, "Time/End=600")
    rest = solve(*DAM_BREAK, MESH_LOOP, flags=["--resume"], folder=first.folder)
    assert rest.assert_sound()["time"] == 900
    assert rest.gauges("peak_level") == pytest.approx(whole.gauges("peak_level"), abs=2e-3)


def test_finite_volumes_say_that_they_have_one_assembly(solve):
    run = solve(LAKE, MESH_LOOP, "Discretization/Scheme=finite volume")
    assert "Solver/Assembly has no effect with finite volumes" in run.stderr
