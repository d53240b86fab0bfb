from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import brentq

import traglast as tg
from traglast.benchmarks.frame.specimens import beam, portal, reinforced
from traglast.units import kN, kNm

SIMPLE = ("pinned", "roller")
STRAND = {"bonded": False, "area": 1000, "material": tg.Steel(E=195_000, fy=1600)}
WAYS = ("self-stress", "equivalent-loads")


@pytest.mark.parametrize("seed", range(4))
def test_both_descriptions_give_the_same_state(seed):
    """A tendon that starts within a member and runs round a corner, in a frame that yields."""
    random = np.random.default_rng(seed)
    places = np.sort(random.uniform(0, 12_000, 4))
    places[-1] = 12_000
    profile, sags = np.column_stack([places, random.uniform(-150, 150, 4)]), random.uniform(-100, 100, 3)
    tendon = tg.Tendon(
        members=("A-B", "B-C"), force=500 * kN, profile=profile, sags=sags, **STRAND if seed % 2 else {}
    )
    frame = portal(8000, 4000, 100 * kN, 50 * kN, M=300 * kNm, N=6000 * kN, EI=5e13, EA=4e9)
    members = [m.replace(releases=["end"]) if seed > 1 and m.label == "B-C" else m for m in frame.members]
    frames = [frame.replace(members=members, tendons=[tendon], prestress=way) for way in WAYS]
    factors = [tg.collapse_load(each).lower for each in frames]
    assert factors[0] == approx(factors[1], rel=1e-6)
    first, second = (tg.solve_state(each, 0.95 * factors[0]) for each in frames)
    assert first.hinges
    assert first.deflection == approx(second.deflection, rel=1e-5)
    for key in ("members", "reactions", "secondary_forces"):
        a, b = (np.array(list(map(astuple, getattr(state, key).values()))) for state in (first, second))
        assert (np.abs(a - b).max(axis=0) <= 1e-5 * np.abs(a).max(axis=0)).all()


@pytest.mark.parametrize("way", WAYS)
def test_a_parabola_cambers_a_simple_beam_and_leaves_no_secondary_forces(way):
    tendon = tg.Tendon(members="1", force=1000 * kN, profile=[(0, 0), (10_000, 0)], sags=[300])
    state = tg.solve_state(beam([10_000], SIMPLE, [], [tendon], EI=1e14, EA=1e10).replace(prestress=way))
    assert state.shape.at("1", 5000) == approx((-0.5, 5 * 1000 * kN * 300 * 10_000**2 / 48e14))
    assert state.secondary_forces == {}
    assert astuple(state.members["1"]) == approx([0] * 7, abs=1e-3)


def test_a_bonded_tendon_does_not_change_the_collapse_load():
    tendon = tg.Tendon(members="1", force=5, profile=[(0, 0), (1, 0)], sags=[0.3])
    frame = beam([1], ("fixed", "fixed"), [tg.FrameLoad(member="1", line=1)], [tendon], M=1)
    assert [tg.collapse_load(frame.replace(prestress=way)).lower for way in WAYS] == approx([16, 16])


def test_an_unbonded_tendon_gains_force_with_the_whole_member():
    """The force method for a straight tendon at the depth e, under a uniform load."""
    length, e, line, bending, axial = 10_000, 300, 20, 1e14, 1e10
    tendon = tg.Tendon(members="1", force=1000 * kN, profile=[(0, e), (length, e)], **STRAND)
    loads = [tg.FrameLoad(member="1", line=line)]
    state = tg.solve_state(beam([length], SIMPLE, loads, [tendon], EI=bending, EA=axial))
    gain = e * line * length**2 / (12 * bending) / (e**2 / bending + 1 / axial + 1 / 195e6)
    assert state.tendons["tendons[0]"].force == approx(1000 * kN + gain)
    assert state.members["1"].M_max == approx(line * length**2 / 8)


@pytest.mark.filterwarnings("error::traglast.ModelWarning")
def test_an_unbonded_tendon_follows_the_cracks_along_it():
    """Its elongation is the integral of the strain beside it, which the section gives point by point."""
    section, length, force = reinforced(0.05, bottom=0.08), 10_000, 500 * kN
    x = (np.arange(200) + 0.5) / 200 * length
    depth = 4 * 200 * x * (length - x) / length**2

    def mean_strain(pull, line):
        loads = np.column_stack([0 * x - pull, line * x * (length - x) / 2 - pull * depth, 0 * x])
        strain = tg.solve_state(section, loads).strain
        return (strain.eps0 + strain.kappa_y * depth).mean()

    def misfit(pull):
        return (pull - force) / 195e6 - mean_strain(pull, 30) + mean_strain(force, 8)

    tendon = tg.Tendon(members="1", force=force, profile=[(0, 0), (length, 0)], sags=[200], **STRAND)
    loads = [tg.FrameLoad(member="1", line=8, permanent=True), tg.FrameLoad(member="1", line=22)]
    state = tg.solve_state(beam([length], SIMPLE, loads, [tendon], section=section))
    gain = brentq(misfit, force, 1.5 * force, rtol=1e-6) - force
    assert state.tendons["tendons[0]"].stress_increase == approx(gain / 1000, rel=5e-3)


def test_an_unbonded_tendon_counts_as_far_as_it_may_rise():
    tendon = tg.Tendon(members="1", force=1000 * kN, profile=[(0, 0), (10_000, 0)], sags=[300], **STRAND)
    keys = {"M": 100 * kNm, "EI": 1e15, "rotation_capacity": 0.5}

    def frame(increase):
        loads = [tg.FrameLoad(member="1", line=8)]
        return beam([10_000], SIMPLE, loads, [tendon.replace(stress_increase=increase)], **keys)

    def carried(increase):
        return (100 + 0.3 * (1000 + increase)) / 100

    # Without a load, the tendon alone would bend the member by more than its resistance.
    assert tg.collapse_load(frame(0)).status == "exceeds-capacity"
    keys["M_hogging"] = 400 * kNm
    assert [tg.collapse_load(frame(increase)).lower for increase in (0, 200)] == approx(
        [carried(0), carried(200)]
    )
    assert tg.limit_load(frame(0)).factor == approx(carried(600), rel=1e-5)


def test_a_sections_own_prestress_is_counted_once():
    """A straight tendon in two spans has the secondary moment 1.5 P e, whether the frame lists it or not."""
    strand = tg.Bars(material=tg.Steel(E=2e5, fy=1600), area=100, at=[(0, -100)], prestress=1000)
    concrete = tg.Region(material=tg.Bilinear(E=35_000, fc=50, ft=5), rectangle=(400, 800))
    section = tg.Section(regions=[concrete], bars=[strand])
    tendon = tg.Tendon(members=("1", "2"), force=100 * kN, profile=[(0, 100), (20_000, 100)])
    for tendons in ([], [tendon]):
        state = tg.solve_state(beam([10_000] * 2, (*SIMPLE, "roller"), [], tendons, section=section))
        assert state.members["1"].M_end == approx(15 * kNm, rel=5e-3)
        assert state.secondary_forces["1"].M_end == approx(15 * kNm, rel=5e-3)
