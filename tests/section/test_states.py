import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from section_models import CONCRETE, STEEL, beam, example, solid, vector

import traglast as tg
from traglast.units import kN, kNm

CRACKING = tg.Bilinear(E=30_000, fc=30, ft=3, eps_cu=0.0035)


def test_signs_follow_the_axes_as_drawn():
    section = solid(tg.Linear(E=1000), rectangle=(20, 60), at=(100, 200))
    state = tg.solve_state(section, tg.Load(N=1200, My=360_000, Mz=40_000))
    assert state.reference == (100, 200)
    assert vector(state.strain) == pytest.approx([1e-3, 1e-3, 1e-3])
    assert state.parts["solid"].stress_min == pytest.approx(1 - 30 - 10)
    limited = solid(tg.Linear(E=1000, eps_cu=0.01), rectangle=(20, 60), at=(100, 200))
    assert tg.limit_load(limited, tg.Load(My=1, Mz=1)).governing.point == pytest.approx((110, 230))


def test_a_reference_point_off_the_centroid_makes_an_axial_force_eccentric():
    section = solid(tg.Linear(E=1000), rectangle=(20, 60)).replace(reference=(0, 10))
    stresses = tg.solve_state(section, tg.Load(N=-1200)).parts["solid"]
    assert (stresses.stress_min, stresses.stress_max) == pytest.approx((-2, 0), abs=1e-9)


@pytest.mark.parametrize("moment", [1e-3, 1.0, 80 * kNm])
def test_a_cracked_beam_matches_the_hand_formula_however_small_the_load(moment):
    ratio = 200 / 30 * 1000 / (300 * 450)
    depth = 450 * (math.sqrt(ratio**2 + 2 * ratio) - ratio)
    state = tg.solve_state(beam(), tg.Load(My=moment))
    assert state.parts["bar"].stress_max == pytest.approx(moment / (1000 * (450 - depth / 3)), rel=1e-9)


def test_the_uncracked_state_is_returned_while_it_exists():
    section, n = beam(CRACKING, area=600), 200 / 30
    area = 150_000 + n * 600
    centroid = -200 * n * 600 / area
    inertia = 300 * 500**3 / 12 + 150_000 * centroid**2 + n * 600 * (200 + centroid) ** 2
    cracking = 3 * inertia / (250 + centroid)
    assert tg.limit_load(section, tg.Load(My=1), criterion="cracking").factor == pytest.approx(
        cracking, rel=1e-9
    )
    below, above = (tg.solve_state(section, tg.Load(My=share * cracking)) for share in (0.9999, 1.01))
    assert below.parts["bar"].stress_max == pytest.approx(0.9999 * n * cracking * (200 + centroid) / inertia)
    assert above.parts["bar"].stress_max > 8 * below.parts["bar"].stress_max
    assert above.parts["concrete"].stress_max == pytest.approx(3)


def test_an_overload_says_what_share_is_carried():
    section = solid(STEEL, rectangle=(10, 10))
    state = tg.solve_state(section, tg.Load(N=80 * kN))
    assert (state.status, state.share) == ("exceeds-capacity", pytest.approx(50 / 80))
    assert np.isnan(vector(state.strain)).all()
    assert state.to_dict()["strain"] is None
    assert str(state.governing) == "solid: tensile strain limit"


def test_a_state_past_a_strain_limit_is_returned_and_the_limit_named():
    state = tg.solve_state(example("rectangle-cracked").section, tg.Load(My=780 * kNm))
    assert state.status == "exceeds-limits"
    assert (state.governing.part, state.governing.point[1]) == ("beam", pytest.approx(600))
    assert state.parts["beam"].strain_min < -0.0035
    assert state.share == pytest.approx(1.539139 * 500 / 780, rel=1e-5)


@pytest.mark.parametrize("choice", [{}, {"solver": "scipy-trust"}, {"formulation": "fibre-potential"}])
@pytest.mark.parametrize("axial", [-30 * 150_000 - 2 * 400 * 500, 2 * 400 * 500])
def test_on_a_plateau_the_plane_lies_inside_the_limits(axial, choice):
    bars = tg.Bars(name="bars", material=STEEL, area=400, at=[(0, -200), (0, 200)])
    section = beam().replace(bars=[bars])
    state = tg.solve_state(section, tg.Load(N=axial), **choice)
    assert state.status == "ok"
    assert -0.0035 <= state.parts["bars"].strain_min <= state.parts["bars"].strain_max <= 0.025


def test_plain_concrete_carries_no_tension_at_all():
    section = solid(CONCRETE, rectangle=(300, 500))
    assert tg.solve_state(section, tg.Load(N=1.0)).status == "exceeds-capacity"
    assert tg.limit_load(section, tg.Load(My=kNm)).factor == 0


def test_a_stress_block_short_of_its_limit_warns():
    with pytest.warns(tg.ModelWarning, match="short of eps_cu"):
        state = tg.solve_state(beam(tg.Block(fc=30, depth=0.8, eps_cu=0.0035)), tg.Load(My=50 * kNm))
    assert "stress block" in state.warnings[0]


def test_arrays_give_what_single_calls_give_and_mark_bad_rows():
    section = beam()
    loads = np.array([[-1e5, 5e7, 1e6], [np.nan, 0, 0], [0, 1e9, 0], [0, 0, 0], [np.inf, 0, 0]])
    states = tg.solve_state(section, loads)
    assert states.status.tolist() == ["ok", "invalid", "exceeds-capacity", "ok", "invalid"]
    single = tg.solve_state(section, tg.Load(N=-1e5, My=5e7, Mz=1e6))
    assert states.parts["bar"].stress_max[0] == single.parts["bar"].stress_max
    assert tg.limit_load(section, loads).status.tolist() == ["ok", "invalid", "ok", "invalid", "invalid"]
    assert len(tg.limit_load(section, np.empty((0, 3))).factor) == 0


def test_loads_may_come_in_any_array_form():
    section, rows = beam(), np.array([[-100_000, 50_000_000, 0], [0, 70_000_000, 1_000_000]])
    expected = [tg.limit_load(section, tg.Load(N=n, My=my, Mz=mz)).factor for n, my, mz in rows]
    frozen = rows.astype(float)
    frozen.flags.writeable = False
    frame = pd.DataFrame(rows, columns=["N", "My", "Mz"])[["Mz", "N", "My"]]
    listed = [tg.Load(N=n, My=my, Mz=mz) for n, my, mz in rows]
    for loads in (rows, rows.tolist(), np.asfortranarray(rows), frozen, frame, listed):
        assert tg.limit_load(section, loads).factor.tolist() == expected
    with pytest.raises(tg.InputError, match="three columns"):
        tg.limit_load(section, rows[:, :2])


def test_threads_may_share_a_section():
    section = beam()
    loads = np.random.default_rng(0).normal(size=(3000, 3)) * (1e5, 1e7, 1e7)
    with ThreadPoolExecutor(4) as pool:
        factors = list(pool.map(lambda rows: tg.limit_load(section, rows).factor, np.split(loads, 4)))
    assert np.array_equal(np.concatenate(factors), tg.limit_load(section, loads).factor)
