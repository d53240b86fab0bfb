"""Cases in which the stability suite caught the section engine out."""

import pytest

import traglast as tg
from traglast.benchmarks.section.specimens import section_a

COLUMN = section_a(tg.Bilinear(E=32_000, fc=17, eps_cu=0.0035))


@pytest.mark.parametrize("direction", [(-1e6, 2e8, 5e7), (0, 1e8, 1e8), (-1e6, 5e7, 0)])
def test_coarse_fibres_never_refuse_a_load_that_is_carried(direction):
    factor = 0.999999 * tg.limit_load(COLUMN, direction).factor
    state = tg.solve_state(
        COLUMN, [factor * size for size in direction], formulation="complementary", fibres=4
    )
    assert state.status in ("ok", "not-converged")


@pytest.mark.parametrize("solver", ["newton", "scipy-hybr", "scipy-bfgs"])
def test_smooth_back_ends_keep_the_time_limit(solver):
    state = tg.solve_state(COLUMN, tg.Load(My=1e8), solver=solver, options=tg.Options(time_limit=1e-9))
    assert (state.status, state.claim) == ("not-converged", "stopped")
