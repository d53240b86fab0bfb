"""Members that take their stiffness from a section."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import traglast as tg
from traglast.benchmarks.frame.specimens import beam, reinforced
from traglast.units import kN, kNm

STEEL, CANTILEVER = tg.Steel(E=2e5, fy=400), ("fixed", None)
BAR = tg.Section(regions=[tg.Region(material=STEEL, rectangle=(100, 300))])
EA, EI = 2e5 * 100 * 300, 2e5 * 100 * 300**3 / 12


@pytest.mark.parametrize("keys", [{}, {"EI": EI}])
def test_a_beam_pinned_at_its_soffit_thrusts(keys):
    """The force method: the soffit keeps its length."""
    loads = [tg.FrameLoad(member="1", line=10)]
    state = tg.solve_state(
        beam([6000], ("pinned",) * 2, loads, section=BAR.replace(reference=(0, -150)), **keys)
    )
    assert state.members["1"].N_min == approx(-150 * 10 * 6000**2 / (12 * EI) / (1 / EA + 150**2 / EI))
    assert state.residual_forces == {}


def test_a_force_on_a_corner_strains_it_by_both_curvatures():
    loads = [tg.FrameLoad(node="B", force=(-100 * kN, 0))]
    frame = beam([3000], CANTILEVER, loads, section=BAR.replace(reference=(50, -150)), EI=EI)
    tip = tg.solve_state(frame).nodes["B"]
    assert (tip.x, tip.y) == approx((-7 * 100 * kN * 3000 / EA, -100 * kN * 150 * 3000**2 / (2 * EI)))


def test_the_curve_follows_a_normal_force_that_changes_along_the_member():
    section, x = reinforced(0.05, bottom=0.05), (np.arange(400) + 0.5) * 15
    loads = [tg.FrameLoad(member="1", line=(-100, 0), permanent=True), tg.FrameLoad(node="B", force=25 * kN)]
    curvatures = tg.solve_state(section, np.column_stack([-100 * x, -25 * kN * x, 0 * x])).strain.kappa_y
    state = tg.solve_state(beam([6000], CANTILEVER, loads, section=section))
    assert state.nodes["B"].y == approx(15 * curvatures @ x, rel=0.01)


def test_a_lopsided_tie_carries_its_force_only_with_a_moment():
    section, loads = (
        reinforced(0.02, bottom=0.2),
        [tg.FrameLoad(node="B", force=(600 * kN, 0), moment=120 * kNm)],
    )
    curvature = tg.solve_state(section, tg.Load(N=600 * kN, My=120 * kNm)).strain.kappa_y
    state = tg.solve_state(beam([4000], CANTILEVER, loads, section=section))
    assert state.nodes["B"].y == approx(curvature * 4000**2 / 2, rel=2e-3)


def test_unloading_a_yielded_section_is_warned_of():
    loads = [
        tg.FrameLoad(node="B", moment=850 * kNm, permanent=True),
        tg.FrameLoad(node="B", moment=-850 * kNm),
    ]
    with pytest.warns(tg.ModelWarning, match="unloads after it has yielded"):
        assert "give EI" in tg.solve_state(beam([1000], CANTILEVER, loads, section=BAR)).message


def test_a_stages_moment_is_not_locked_in_all_along_a_member():
    plate = tg.Region(material=STEEL, rectangle=(100, 100), at=(0, 200), after="built")
    stages = [tg.Stage(name="built", load=tg.Load(My=100 * kNm))]
    section = tg.Section(regions=[*BAR.regions, plate], stages=stages)
    frame = beam([1000], CANTILEVER, [tg.FrameLoad(node="B", moment=kNm)], section=section)
    assert tg.collapse_load(frame).lower == approx(400 * 100 * 400**2 / 4 / kNm, rel=2e-3)
    with pytest.raises(tg.InputError, match=r"members\[0\].section: a region joins under a stage"):
        tg.solve_state(frame)
