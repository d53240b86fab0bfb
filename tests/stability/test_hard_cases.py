"""Cases in which the stability suite caught the section engine out."""

from importlib import resources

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


def test_kinematic_on_osqp_finds_the_plastic_moment_of_the_encased_column():
    section = tg.read(str(resources.files("traglast.examples") / "encased-column.toml")).section
    keywords = {"criterion": "plastic", "formulation": "kinematic", "solver": "osqp"}
    limit = tg.limit_load(section, tg.Load(My=1e8), options=tg.Options(max_iterations=20_000), **keywords)
    assert limit.factor == pytest.approx(1.895265, rel=1e-4)


def test_coarse_fibres_come_with_a_warning():
    """Two fibres over the depth carry a rectangle's plastic moment exactly, and three 1 - 0.467^2 of it."""
    bar = tg.Section(regions=[tg.Region(material=tg.Steel(E=200_000, fy=400), rectangle=(60, 100))])
    two, three = (
        tg.limit_load(bar, tg.Load(My=6e7), criterion="plastic", formulation="static", fibres=count)
        for count in (2, 3)
    )
    assert not two.warnings
    assert "21.8%" in three.warnings[0]
