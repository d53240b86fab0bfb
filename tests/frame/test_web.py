import math

import numpy as np
import pytest
from frame_models import line_beam
from pytest import approx  # noqa: PT013
from scipy.optimize import minimize_scalar

import traglast as tg
from traglast.units import kN

SIMPLE = ("pinned", "roller")


def girder(supports=SIMPLE, **web):
    """The shear force at the ends is 400 kN."""
    return line_beam(8000, supports, line=100, EI=1e14, web={"depth": 1000, "width": 200, "fc": 12} | web)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_the_angle_needs_least_steel(solver):
    x = np.linspace(0, 8000, 8001)
    couple, shear = 100 * x * (8000 - x) / 2 / 1000, np.abs(100 * (4000 - x))

    def steel(cot):
        return (np.maximum(shear * cot / 2 - couple, 0) + couple + shear * cot / 2 + shear / cot).sum()

    best = minimize_scalar(steel, bounds=(0.5, 2)).x
    web = tg.stress_field(girder(), solver=solver).webs["1"]
    assert web.cot_theta == approx(best, rel=5e-3)
    assert web.stirrups == approx(400 / web.cot_theta)
    assert web.top_max == approx(200 * kN * web.cot_theta)
    posed = tg.solve(tg.stress_field_problem(girder()), solver=solver)
    assert posed.webs["1"].cot_theta == approx(best, rel=5e-3)


def test_struts_and_stirrups_bound_the_angle():
    crushing = tg.stress_field(girder(fc=4.5), minimise="stirrups").webs["1"]
    assert (crushing.cot_theta, crushing.strut_stress) == approx(((2.25 + math.sqrt(2.25**2 - 4)) / 2, -4.5))
    assert tg.stress_field(girder(stirrups=210)).webs["1"].cot_theta == approx(400 / 210)


@pytest.mark.parametrize(("web", "cause"), [({"fc": 3.9}, "crushes"), ({"stirrups": 190}, "stirrups")])
def test_a_web_that_no_angle_suits(web, cause):
    result = tg.stress_field(girder(**web))
    assert (result.status, result.webs) == ("exceeds-capacity", {})
    assert cause in result.message


def test_a_clamped_girder_pulls_its_top_chord():
    found = tg.stress_field(girder(("fixed", "fixed")), cot_theta=(1, 1)).field.at("1", 0)
    assert (found.top, found.bottom) == approx((6400 * kN / 12 + 200 * kN, -6400 * kN / 12 + 200 * kN))


def test_a_tendon_relieves_the_web():
    tendon = tg.Tendon(members="1", force=1000 * kN, profile=[(0, 0), (8000, 0)], sags=[400])
    field = tg.stress_field(girder().replace(tendons=[tendon]), cot_theta=(2, 2)).field
    assert field.at("1", 0).stirrups == approx((400 - 200) / 2)
    assert field.at("1", 4000).bottom == approx((800 - 400 - 500) * kN)
