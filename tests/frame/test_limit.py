import math
import tomllib
from importlib import resources

import pytest
from frame_models import line_beam
from pytest import approx  # noqa: PT013

import traglast as tg
from traglast.benchmarks.frame.specimens import beam, reinforced

TWO_SPANS = ("pinned", "roller", "roller")


def two_spans(length, **keys):
    return beam([length] * 2, TWO_SPANS, [tg.FrameLoad(member=("1", "2"), line=1)], **keys)


def test_the_support_hinge_uses_up_its_rotation():
    """Beyond q = 8 M / l^2 it turns by dq l^3 / (12 EI)."""
    frame = two_spans(1, M=1, EI=100, rotation_capacity=0.002)
    limit = tg.limit_load(frame)
    assert (limit.factor, limit.collapse) == approx((10.4, 6 + 4 * math.sqrt(2)), rel=1e-5)
    assert limit.share == approx(limit.factor / limit.collapse)
    assert (limit.governing.member, limit.governing.at, limit.governing.limit) == (
        "1",
        1,
        "rotation capacity",
    )
    assert [tg.solve_state(frame, factor).status for factor in (10.39, 10.41)] == ["ok", "exceeds-limits"]


@pytest.mark.parametrize(("capacity", "expected"), [(0, 8), (0.1, 6 + 4 * math.sqrt(2))])
def test_brittle_and_ductile_hinges(capacity, expected):
    limit = tg.limit_load(two_spans(1, M=1, EI=100, rotation_capacity=capacity))
    assert limit.factor == approx(expected, rel=1e-4)
    assert limit.governing.limit == ("mechanism" if capacity else "rotation capacity")


def test_permanent_loads_can_use_up_the_rotation():
    frame = two_spans(1, M=1, EI=100, rotation_capacity=0.002)
    frame = frame.replace(loads=[*frame.loads, frame.loads[0].replace(line=10.5, permanent=True)])
    limit = tg.limit_load(frame)
    assert (limit.status, math.isnan(limit.factor), limit.governing.at) == ("exceeds-capacity", True, 1)


def test_a_hinge_that_travels_across_short_members_stays_one_hinge():
    keys = {"M": 1, "M_hogging": 8, "EI": 1000, "rotation_capacity": 0.002}
    whole, split = (tg.limit_load(line_beam(1, ("fixed", "roller"), parts, **keys)) for parts in (1, 23))
    assert whole.share < 0.9
    assert split.factor == approx(whole.factor, rel=1e-4)
    assert len(split.hinges) == 1


@pytest.mark.parametrize(("omega", "failure"), [(0.05, "steel rupture"), (0.3, "concrete crushing")])
def test_a_reinforced_hinge_follows_the_simplified_formulas(omega, failure):
    """d = 500, with a given EI; the mean steel strains are 2.283 and 24.36 per mille at yield and rupture."""
    section, length, stiffness = reinforced(omega), 20_000, 2e13
    moment = 30 * 300 * 500**2 * omega * (1 - omega / 2)
    capacity = min((24.36 - 2.283) / (1 - omega), 5 / omega - 2.283 / (1 - omega)) / 1000
    limit = tg.limit_load(two_spans(length, section=section, EI=stiffness, M=9 * moment, M_hogging=moment))
    assert limit.governing.limit == failure
    assert limit.factor == approx(8 * moment / length**2 + 12 * stiffness * capacity / length**3, rel=1e-3)


def test_the_detailed_hinge_gains_from_hardening_and_a_flat_fan():
    def capacity(steel, cot_theta):
        keys = {"section": reinforced(0.04, steel), "M": 2e9, "M_hogging": 8.82e7, "EI": 5e13}
        limit = tg.limit_load(two_spans(8000, hinge_model="detailed", cot_theta=cot_theta, **keys))
        assert abs(limit.hinges[0].rotation) == approx(limit.hinges[0].capacity, rel=1e-3)
        return limit.hinges[0].capacity

    assert 0 < capacity("A", 1) < capacity("B", 1) < capacity("B", 2)


def test_a_hinge_without_a_capacity_is_named():
    frame = two_spans(1, M=1, EI=100, zones=[{"between": (0.3, 0.7), "rotation_capacity": 0.1}])
    with pytest.warns(tg.ModelWarning, match="taken as ductile"):
        assert "ductile" in tg.limit_load(frame).message


def test_the_steel_classes_reach_different_shares_of_the_plastic_load():
    data = tomllib.loads((resources.files("traglast.examples") / "frame-two-spans.toml").read_text("utf-8"))
    limits = []
    for eps_u, fu in zip(*(entry["values"] for entry in data["study"]["vary"]), strict=True):
        for name in ("top", "bottom"):
            data["materials"][name] |= {"eps_u": eps_u, "fu": fu}
        limits.append(tg.limit_load(tg.read(data).frame))
    assert [limit.governing.limit for limit in limits] == ["steel rupture", "steel rupture", "mechanism"]
    assert limits[0].share + 0.1 < limits[1].share < limits[2].share - 0.1


@pytest.mark.parametrize("place", [{"node": "B"}, {"member": "1", "at": 1}])
def test_a_moment_on_a_joint_makes_two_hinges(place):
    frame = beam([1, 1], ("fixed", "roller", "fixed"), [tg.FrameLoad(**place, moment=1)], M=1)
    assert [hinge.rotation for hinge in tg.collapse_load(frame).hinges] == approx([1, -1])


def test_a_hinge_that_reaches_into_a_brittle_zone_has_that_capacity():
    zones = [{"between": (0.05, 0.15), "M_hogging": 0.7, "rotation_capacity": 1e-4}]
    frame = line_beam(1, ("fixed", "roller"), M=3, M_hogging=1, EI=100, rotation_capacity=0.1, zones=zones)
    assert [hinge.capacity for hinge in tg.solve_state(frame, 14).hinges] == [1e-4]


def test_a_stress_field_needs_a_state_within_the_capacities():
    frame = two_spans(1, M=1, EI=100, rotation_capacity=0.002, web={"depth": 0.1, "width": 1, "fc": 1000})
    assert [tg.stress_field(frame, factor).status for factor in (10.39, 10.41)] == ["ok", "exceeds-limits"]


def test_a_sway_that_takes_no_work_uses_up_no_capacity():
    """Both eaves of this tied roof reach collapse with 0.0224; a free sway would turn one of them further."""
    nodes = {"A": (0, 0), "B": (0, 4), "C": (6, 6), "D": (12, 4), "E": (12, 0)}
    members = [
        {"nodes": tuple(ends), "M": moment, "EI": stiffness, "rotation_capacity": 0.024}
        for ends, moment, stiffness in (
            ("AB", 150, 2e4),
            ("BC", 100, 15e3),
            ("CD", 100, 15e3),
            ("DE", 150, 2e4),
        )
    ]
    table = {
        "nodes": nodes,
        "members": [*members, {"nodes": ("B", "D"), "truss": True, "N": 110, "N_compression": 0, "EA": 65e3}],
        "supports": [{"node": node, "type": "pinned"} for node in "AE"],
        "loads": [{"member": ["B-C", "C-D"], "line": 10}],
    }
    with pytest.warns(tg.ModelWarning, match="ductile"):
        limit = tg.limit_load(tg.read({"units": {"length": "m"}, "frame": table}).frame)
    assert (limit.governing.limit, limit.share) == ("mechanism", 1)
    assert limit.factor == pytest.approx(limit.collapse, rel=1e-4)
