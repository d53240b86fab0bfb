import math

import numpy as np
import pytest

import traglast as tg
from traglast.formulations.section.curves import Branch

STRAINS = np.linspace(1e-7, 0.0035, 2001)


@pytest.mark.parametrize("n", [0.7, 1, 1.4, 1.75, 2, 3, 6.5])
def test_parabola_with_any_exponent_keeps_within_its_tolerance(n):
    law = tg.ParabolaRectangle(fc=40, eps_c2=0.0023, eps_cu=0.0035, n=n)
    exact = -40 * (1 - np.clip(1 - STRAINS / 0.0023, 0, 1) ** n)
    assert law.stress(-STRAINS) == pytest.approx(exact, abs=40e-7)
    assert not law.curve.softens
    assert law.stress(0.001) == 0


def test_sargin_follows_its_formula_and_takes_k_or_the_modulus():
    x, k = STRAINS / 0.0022, 2.0
    for law in (tg.Sargin(fc=38, eps_c1=0.0022, k=k), tg.Sargin(fc=38, eps_c1=0.0022, E=k * 38 / 0.0022)):
        assert law.stress(-STRAINS) == pytest.approx(-38 * (k * x - x**2), abs=38e-7)
        assert law.stress(-0.01) == pytest.approx(0, abs=1e-9)
    steep = tg.Sargin(fc=20, eps_c1=0.0018, eps_cu=0.0035, k=2.6)
    x = STRAINS / 0.0018
    assert steep.stress(-STRAINS) == pytest.approx(-20 * (2.6 * x - x**2) / (1 + 0.6 * x), abs=20e-7)


def test_steel_hardens_to_fu_and_stays_there():
    law = tg.Steel(E=200_000, fy=500, fu=600, eps_u=0.0525, fy_compression=400, eps_cu=0.012)
    assert law.stress([0.001, 0.0275, 0.0525, 0.2]) == pytest.approx([200, 550, 600, 600])
    assert law.stress([-0.002, -0.007, -0.1]) == pytest.approx([-400, -410, -420])


def test_linear_may_differ_in_compression():
    assert tg.Linear(E=100, E_compression=40).stress([-0.5, 0.5]) == pytest.approx([-20, 50])
    assert tg.Linear(E=100, E_compression=0, eps_u=0.01).stress([-0.5, 0.5]) == pytest.approx([0, 1])


def test_bilinear_concrete_cracks_to_its_residual():
    law = tg.Bilinear(E=30_000, fc=30, ft=3, residual=0.4)
    assert law.stress([-0.003, -0.0005, 0.0001, 0.000101, 0.01]) == pytest.approx([-30, -15, 3, 1.2, 1.2])


def test_table_interpolates_jumps_and_ends_at_its_last_stress():
    law = tg.Table(points=[(-0.004, -20), (-0.002, -30), (0, 0), (0.0001, 3), (0.0001, 1), (0.001, 0)])
    assert law.stress([-0.003, -0.001, 0.00005, 0.00055, 0.1]) == pytest.approx([-25, -15, 1.5, 0.5, 0])
    assert (law.behaviour.compression.ultimate, law.behaviour.tension.ultimate) == (0.004, np.inf)
    assert law.behaviour.cracking == pytest.approx(0.0001)


def test_polynomial_of_high_degree():
    coefficients = [3e4, -2e6, -1e9, 0, 1e12]
    law = tg.Polynomial(compression=coefficients, eps_cu=0.0035, tension=[1e4], eps_u=0.001)
    exact = np.polynomial.Polynomial([0, *coefficients])(STRAINS)
    assert law.stress(-STRAINS) == pytest.approx(-exact, abs=1e-7 * exact.max())
    assert law.stress(0.0005) == pytest.approx(5)


@pytest.mark.parametrize(
    ("law", "parameters", "complaint"),
    [
        (tg.Steel, {"E": 2e5, "fy": -500}, "fy: must be greater than 0"),
        (tg.Steel, {"E": float("nan"), "fy": 500}, "E: must be"),
        (tg.Steel, {"E": True, "fy": 500}, "must be a number, not true"),
        (tg.Steel, {"E": 2e5, "fy": 500, "fu": 400}, "less than fy"),
        (tg.Steel, {"E": 2e5, "fy": 500, "fu": 540}, "give an eps_u"),
        (tg.Steel, {"E": 2e5, "fyy": 500}, "did you mean 'fy'"),
        (tg.Bilinear, {"E": 3e4, "fc": 30, "eps_cu": 3.5}, "0.0035"),
        (tg.Bilinear, {"E": 3e4}, "'fc' is missing"),
        (tg.ParabolaRectangle, {"fc": 30, "eps_c2": 0.002, "pivot": True}, "pivot rule needs"),
        (tg.Sargin, {"fc": 30, "eps_c1": 0.002, "E": 10_000}, "secant modulus"),
        (tg.Table, {"points": [(0.002, 10), (0.001, 5)]}, "strains must rise"),
        (tg.Table, {"points": [(-0.002, 10)]}, "one sign"),
        (tg.Polynomial, {"compression": [1, -1000], "eps_cu": 0.003}, "negative magnitude"),
        (tg.Polynomial, {"tension": [1]}, "add eps_u"),
    ],
)
def test_bad_parameters_are_refused(law, parameters, complaint):
    with pytest.raises(tg.InputError, match=complaint):
        law(**parameters)


def test_a_modulus_in_gigapascals_gives_a_warning():
    with pytest.warns(tg.ModelWarning, match="unit of its E"):
        tg.Steel(E=200, fy=500)
    with pytest.warns(tg.ModelWarning, match="unit of its E"):
        tg.Bilinear(E=33, fc=20)


def test_a_formula_with_a_pole_is_refused_instead_of_fitted_for_ever():
    with pytest.raises(tg.InputError, match="as at a pole"):
        Branch.fitted(lambda at: math.tan(at) ** 2, lambda at: 2 * math.tan(at) / math.cos(at) ** 2, [2.0])
