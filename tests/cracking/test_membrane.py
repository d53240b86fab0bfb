import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import traglast as tg
from traglast.formulations.plate.criteria import turning

STEEL = {"diameter": 16, "fy": 500, "fu": 600, "eps_u": 0.05}
FT, BASE = 0.3 * 30 ** (2 / 3), 30 ** (2 / 3)
SHEAR = (0, 0, 1)


def panel(x=0.025, y=0.01, turn=0, steel=STEEL, more=(), **keys):
    layers = [{"angle": turn, "ratio": x, **steel}, {"angle": turn + 90, "ratio": y, **steel}, *more]
    return tg.Membrane(
        **{"thickness": 1, "fc": 30, "Ec": 30_000, "softening": "kaufmann", "reinforcement": layers} | keys
    )


@pytest.mark.parametrize(
    ("formulation", "solver"),
    [
        (None, None),
        ("conic", "scs"),
        ("potential", "newton"),
        ("potential", "scipy-trust"),
        ("equilibrium", None),
    ],
)
def test_the_compression_field_meets_baumanns_equation(formulation, solver):
    nx, ny, shear, n = 1.5, -0.5, 2.5, 20 / 3
    tan = brentq(
        lambda t: (
            t * t * 0.025 * (1 + n * 0.01)
            + t * 0.025 * ny / shear
            - 0.01 * (1 + n * 0.025) / t**2
            - 0.01 * nx / (t * shear)
        ),
        0.1,
        10,
    )
    found = tg.membrane_state(
        panel(), (nx, ny, shear), model="compression-field", formulation=formulation, solver=solver
    )
    assert found.state.angle == pytest.approx(-math.degrees(math.atan(tan)), rel=1e-5)
    assert found.state.steel == pytest.approx(
        ((nx + shear / tan) / 0.025, (ny + shear * tan) / 0.01), rel=1e-4
    )


@settings(max_examples=8)
@given(st.floats(-3, 2), st.floats(0, 1), st.floats(1, 4), st.floats(0, 180), st.floats(0.1, 300))
def test_a_state_is_in_equilibrium_however_the_element_is_turned(nx, ny, shear, turn, thickness):
    forces = np.array([nx, ny, shear])
    for model in ("cracked-membrane", "compression-field"):
        turned = thickness * turning(-turn) @ forces
        state = tg.membrane_state(panel(turn=turn, thickness=thickness), turned, model=model).state
        angle = math.radians(state.angle - turn)
        struts = np.array([math.cos(angle) ** 2, math.sin(angle) ** 2, math.sin(angle) * math.cos(angle)])
        steel = np.append(np.multiply(state.steel, (0.025, 0.01)), 0)
        assert steel - state.compression * struts == pytest.approx(forces, abs=1e-4)
        assert state.eps_x + state.eps_y == pytest.approx(state.eps_1 + state.eps_3)


def test_tension_along_the_bars_is_a_tension_chord():
    chord = tg.TensionChord(E=200_000, ratio=0.025, ft=FT, Ec=30_000, **STEEL).element()
    response = tg.membrane_response(panel(), (1, 0, 0))
    assert (response.failure, response.broken) == ("rupture", "reinforcement[0]")
    assert response.first_yield == pytest.approx(12.5)
    assert (response.factor, response.peak.eps_x) == pytest.approx((15, chord.rupture_strain))


def test_tension_both_ways_cracks_both_ways():
    state = tg.membrane_state(panel(), (10, 4, 0)).state
    for strain, ratio in ((state.eps_x, 0.025), (state.eps_y, 0.01)):
        assert strain == pytest.approx((400 - FT * (1 - ratio) / (2 * ratio)) / 200_000)


def test_steel_that_does_not_harden_reaches_the_plastic_strength():
    plain = panel(0.008, 0.007, steel={"diameter": 10, "fy": 500})
    response = tg.membrane_response(plain, SHEAR, permanent=(1, -0.5, 0))
    assert response.factor == pytest.approx(math.sqrt(3 * 4))
    assert (response.failure, len(response.yielded)) == ("crushing", 2)
    assert tg.membrane_response(plain, (1, 0, 0)).failure == "yielding"


def test_without_softening_heavy_steel_crushes_the_concrete_at_half_its_strength():
    response = tg.membrane_response(panel(0.06, 0.06, softening="none"), SHEAR, formulation="equilibrium")
    assert (response.factor, response.failure, response.yielded) == (pytest.approx(15), "crushing", ())


def test_a_tendon_closes_cracks_and_adds_its_strength():
    tendon = {"angle": 90, "ratio": 0.002, "diameter": 30, "bond": 3, "fy": 1600, "prestress": 1000}
    passive, active = (panel(more=[tendon | {"prestress": stress}]) for stress in (0, 1000))
    assert tg.membrane_state(active, (0, 2, 0)).state.eps_y == pytest.approx(0, abs=1e-9)
    assert (
        tg.membrane_state(active, (0, 0, 3)).state.width
        < 0.7 * tg.membrane_state(passive, (0, 0, 3)).state.width
    )
    assert 0.01 * 500 + 3.2 < tg.membrane_response(active, (0, 1, 0)).factor == pytest.approx(6 + 3.2)


def test_overloads_are_answers():
    state = tg.membrane_state(panel(0.025, 0.025), (0, 0, 10))
    assert (state.status, state.share) == ("exceeds-capacity", pytest.approx(0.8821, rel=1e-3))
    assert state.to_dict()["state"] is None
    assert tg.membrane_response(panel(), SHEAR, permanent=(20, 0, 0)).status == "exceeds-capacity"
    with pytest.warns(tg.ModelWarning, match="does not hold"):
        assert tg.membrane_state(panel(), (0, 0, 7), model="elastic").status == "exceeds-limits"


def test_the_cone_programme_can_be_fetched_and_a_false_answer_is_caught():
    problem = tg.membrane_state_problem(panel(), (0, 0, 3), model="compression-field")
    assert problem.kind == "socp"
    assert tg.solve(problem).state.steel[0] == pytest.approx(147.55, rel=1e-4)
    held = problem.with_constraint("held", problem.quantities["eps_x"] <= 1e-4)
    assert tg.solve(held).status == "not-converged"


@pytest.mark.parametrize("turn", [0, 30])
@pytest.mark.filterwarnings("ignore:.*minimum reinforcement")
def test_a_softened_wall_is_bracketed_at_the_shear_strength(turn):
    corners = [(0, 0), (1000, 0), (1000, 1000), (0, 1000)]
    xx, yy, xy = turning(-turn) @ SHEAR
    tractions = [(-xy, -yy), (xx, xy), (xy, yy), (-xx, -xy)]
    wall = tg.Wall(
        outline=corners,
        thickness=1,
        material={"criterion": "concrete", "fc": 30, "softening": "kaufmann"},
        reinforcement=[
            {"angle": turn, "ratio": 0.025, "fy": 500},
            {"angle": turn + 90, "ratio": 0.005, "fy": 500},
        ],
        loads=[{"traction": t, "along": [corners[k], corners[(k + 1) % 4]]} for k, t in enumerate(tractions)],
    )
    collapse, exact = (
        tg.collapse_load(wall, gap=0.01),
        2.5 * math.sqrt(math.sqrt(289 / 144 + BASE / 0.3) - 29 / 12),
    )
    assert collapse.status == "ok"
    assert 0.99 * exact < collapse.lower <= exact < 1.005 * collapse.upper


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tg.membrane_state(panel(y=0.003), SHEAR), "minimum reinforcement"),
        (lambda: tg.membrane_strength(panel(y=0.003), SHEAR), "minimum reinforcement"),
        (lambda: tg.membrane_state(panel(), (-10, -10, 1)), "mainly compressed"),
        (lambda: tg.membrane_state(panel(steel=STEEL | {"fu": None}), SHEAR), "give fu"),
    ],
)
def test_warnings(call, words):
    with pytest.warns(tg.ModelWarning, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tg.membrane_state(panel(softening=None), SHEAR), "cylinder strength"),
        (lambda: tg.membrane_state(panel(y=0), SHEAR), "right angles"),
        (
            lambda: tg.membrane_strength(panel(more=[{"angle": 45, "ratio": 0.01, "fy": 500}]), SHEAR),
            "right angles",
        ),
        (lambda: tg.membrane_state(panel(steel={"fy": 500}), SHEAR), "diameter"),
        (lambda: tg.membrane_state(panel(), SHEAR, formulation="conic"), "compression-field"),
        (lambda: tg.membrane_response(panel(), SHEAR, model="elastic"), "one state"),
        (lambda: tg.membrane_reinforcement(panel(), SHEAR), "effective"),
        (lambda: panel(steel=STEEL | {"fu": 400}), r"reinforcement\[0\].fu"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(tg.InputError, match=words):
        call()


def test_the_softened_strength_fits_a_linear_programme_too():
    strength = tg.membrane_strength(panel(0.025, 0.025), SHEAR, formulation="linearised")
    assert strength.factor == pytest.approx(25 * BASE / 29, rel=1e-4)


@pytest.mark.parametrize("model", ["cracked-membrane", "compression-field"])
def test_a_load_that_is_only_rounding_leaves_the_element_at_rest(model):
    found = tg.membrane_state(panel(), (0, 0, 1e-14), model=model)
    assert (found.status, found.state.gamma) == ("ok", pytest.approx(0, abs=1e-9))


def test_the_wider_cracks_may_lie_across_the_lesser_strain():
    state, spacing = tg.membrane_state(panel(), (10, 4, 0)).state, 16 * 0.99 / 0.04
    assert (state.spacing, state.width) == pytest.approx((spacing, spacing * (400 - FT * 49.5) / 200_000))


@pytest.mark.parametrize(("x", "y"), [(0.007, 0.015), (0.01, 0.01)])
@pytest.mark.filterwarnings("ignore:.*minimum reinforcement")
def test_a_compression_field_ends_where_its_yielding_steel_has_softened_the_struts(x, y):
    plain = panel(x, y, steel={"fy": 500}, fc=75)
    response = tg.membrane_response(plain, SHEAR, model="compression-field")
    assert (response.factor, response.failure) == (pytest.approx(500 * math.sqrt(x * y)), "crushing")


@pytest.mark.filterwarnings("ignore:.*minimum reinforcement")
def test_states_close_below_the_peak_are_found():
    element = panel(0.015, 0, fc=57, more=[{"angle": 90, "ratio": 0.01, "diameter": 16, "fy": 500}])
    peak = tg.membrane_response(element, SHEAR).factor
    for share in (0.995, 0.999):
        state = tg.membrane_state(element, (0, 0, share * peak)).state
        assert -state.compression * math.sin(math.radians(2 * state.angle)) / 2 == pytest.approx(share * peak)


def test_a_prestress_that_crushes_the_element_is_refused():
    tendon = {"angle": 0, "ratio": 0.04, "diameter": 30, "fy": 1600, "prestress": 1400}
    with pytest.raises(tg.InputError, match="prestress alone"):
        tg.membrane_response(panel(more=[tendon]), SHEAR)
