"""Trusses, beams and frames: plastic theory, rotation capacity and prestress."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

import traglast as tg
from traglast.benchmarks.frame.specimens import CLASSES, beam, portal, reinforced
from traglast.benchmarks.validation.check import Check
from traglast.benchmarks.validation.rows import rows
from traglast.frame.capacity import CRUSHING, HingeSection, hinge_section
from traglast.units import kN, kNm, m

_LECTURES = "Marti, Alvarez, Kaufmann and Sigrist 1999"
_ROOT = math.sqrt(2)
_SMALL = 1e-3
_SIMPLE, _TWO_SPANS = ("pinned", "roller"), ("pinned", "roller", "roller")


def _exact(
    id: str,
    compute: Callable[[], Sequence[Any]],
    tolerance: float,
    *entries: tuple[str, float],
    source: str = _LECTURES,
) -> Iterator[Check]:
    values = cache(compute)
    for index, (quantity, reference) in enumerate(entries):
        yield Check(
            id, quantity, source, reference, partial(lambda at: values()[at], index), tolerance, gap=1e-6
        )


def _bounds(result: Any) -> tuple[float, float]:
    return result.lower, result.upper


def _three_bars(**load: Any) -> tg.Frame:
    """In units of A fy, and with l fy / E = `_SMALL`."""
    return tg.Frame(
        nodes={"A": (-1, 1), "B": (0, 1), "C": (1, 1), "D": (0, 0)},
        members=[tg.Member(name=top, nodes=(top, "D"), truss=True, N=1, EA=1 / _SMALL) for top in "ABC"],
        supports=[tg.FrameSupport(node=top, type="pinned") for top in "ABC"],
        loads=[tg.FrameLoad(node="D", force=1, **load)],
    )


def _truss_limits() -> list[Any]:
    elastic = tg.solve_state(_three_bars())
    first = 1 / elastic.members["B"].N_max
    last = tg.solve_state(_three_bars(), 1 + _ROOT)
    return [
        first,
        first * elastic.deflection / _SMALL,
        _bounds(tg.collapse_load(_three_bars())),
        last.deflection / _SMALL,
    ]


def _truss_state() -> list[float]:
    state = tg.solve_state(_three_bars(), 2)
    return [state.members["B"].N_max, state.members["A"].N_max, state.deflection / _SMALL]


def _truss_unloaded() -> list[Any]:
    left = tg.solve_state(_three_bars(), [1 + _ROOT, 0]).members
    return [left["A"].N_max, left["B"].N_max, _bounds(tg.shakedown_load(_three_bars(range=(-1, 1 + _ROOT))))]


_STEEL = tg.Steel(E=2e5, fy=200)
_ELASTIC_MOMENT, _ELASTIC_CURVATURE, _SPAN = 200 * 60 * 100**2 / 6, 2e-5, 4000


@cache
def _rectangle() -> tg.Section:
    return tg.Section(regions=[tg.Region(material=_STEEL, rectangle=(60, 100))])


def _simple_beam() -> list[Any]:
    load = tg.FrameLoad(member="1", at=_SPAN / 2, force=4 * _ELASTIC_MOMENT / _SPAN)
    frame = beam([_SPAN], _SIMPLE, [load], section=_rectangle())
    state, first = tg.solve_state(frame, 1.5), _ELASTIC_CURVATURE * _SPAN**2 / 12
    assert state.path is not None
    on_the_way = np.interp(1.25, state.path.factor, state.path.deflection)
    return [_bounds(tg.collapse_load(frame)), on_the_way / first, state.deflection / first]


def _fixed_beam() -> list[Any]:
    """In units of Mu and l, and with k = Mu / (1.5 EI) = `_SMALL`."""
    frame = beam([1], ("fixed", "fixed"), [tg.FrameLoad(member="1", line=1)], M=1, EI=1 / (1.5 * _SMALL))
    elastic, last = tg.solve_state(frame), tg.solve_state(frame, 16)
    first = -1 / elastic.members["1"].M_start
    return [
        first,
        first * elastic.deflection / _SMALL,
        _bounds(tg.collapse_load(frame)),
        last.deflection / _SMALL,
        -last.hinges[0].rotation / _SMALL,
    ]


def _overhang() -> list[float]:
    loads = [tg.FrameLoad(member=name, line=30, range=(1 / 3, 1)) for name in "12"]
    span = tg.shakedown_load(beam([8 * m, 2 * m], (*_SIMPLE, None), loads, M=300 * kNm)).envelope["1"]
    return [span.M_max / kNm, -span.M_min / kNm]


def _web() -> list[float]:
    load, web = tg.FrameLoad(member="1", at=4 * m, force=800 * kN), {"depth": 1 * m, "width": 200, "fc": 12}
    found = tg.stress_field(beam([8 * m], _SIMPLE, [load], web=web), minimise="stirrups").field.at("1", 2 * m)
    return [found.top / kN, found.bottom / kN, float(found.stirrups), float(found.strut_stress)]


def _portals() -> list[Any]:
    """Each pair of loads lets another mechanism govern; Mp = 1, span 2, height 1."""
    return [_bounds(tg.collapse_load(portal(2, 1, *loads, M=1))) for loads in ((1, 0.25), (0.25, 1), (1, 1))]


def _hinge(omega: float, steel: str = "B", eps_cu: float = 0.005) -> HingeSection:
    found = hinge_section(reinforced(omega, steel, eps_cu), 0.0, -1.0)
    assert found is not None
    return found


def _crushes(hinge: HingeSection) -> bool:
    """With equal stresses at the two cracks of the middle element."""
    return hinge.detailed(lambda distances: 0 * distances, 1.0).failure == CRUSHING


def _transitions() -> list[float]:
    """Without bars in compression the block is omega d deep, so one section serves for every omega."""

    def transition(steel: str) -> float:
        known = _hinge(0.1, steel)

        def side(omega: float) -> float:
            block = omega * known.depth
            return _crushes(replace(known, block=block, crushing=known.crushing * known.block / block)) - 0.5

        return float(brentq(side, 0.01, 0.6, xtol=1e-5))

    return [transition(steel) for steel in CLASSES]


def _simplified() -> list[float]:
    hinges = [_hinge(omega) for omega in (0.1, 0.2)]
    return [1e3 * h.depth * (limit - h.yielding) for h in hinges for limit in (h.rupture, h.crushing)]


def _redistribution() -> list[float]:
    """Two spans of l = 20 d whose support moment is a fifth under the elastic one; b = 300, d = 500."""
    span, block = 10 * m, 30 * 300 * 500**2
    support = block * 0.15 * (1 - 0.15 / 2)
    load = 8 * support / (0.8 * span**2)
    loads = [tg.FrameLoad(member=("1", "2"), line=load)]
    sagging = tg.solve_state(beam([span, span], _TWO_SPANS, loads, M=block, M_hogging=support, EI=1e14))
    moment = sagging.members["1"].M_max
    omega = 1 - math.sqrt(1 - 2 * moment / block)
    stiffness = moment * 500 * (1 - omega) / 2.25e-3
    state = tg.solve_state(beam([span, span], _TWO_SPANS, loads, M=block, M_hogging=support, EI=stiffness))
    hinge = _hinge(0.15, eps_cu=0.0035)
    allowed = replace(hinge, yielding=2.25e-3 / (hinge.depth - hinge.block)).simplified(hinge.depth)
    return [moment / (load * span**2), omega, -1e3 * state.hinges[0].rotation, 1e3 * allowed.rotation]


def _prestressed_tie() -> list[float]:
    concrete, strand = tg.Bilinear(E=40_000, fc=50, ft=3.5), tg.Steel(E=2e5, fy=1600)
    tendon = tg.Bars(
        name="tendon",
        material=strand,
        area=1800,
        at=[(0, 0)],
        prestress=900,
        post_tensioned=True,
        after="grouting",
    )
    section = tg.Section(
        regions=[tg.Region(name="concrete", material=concrete, rectangle=(400, 500 - (1232 + 1800) / 400))],
        bars=[tendon, tg.Bars(name="bars", material=tg.Steel(E=2e5, fy=500), area=1232, at=[(0, 0)])],
        stages=[tg.Stage(name="grouting")],
        displace=False,
    )
    pull = partial(tg.limit_load, section, tg.Load(N=1 * kN))
    bar = beam([1 * m], _SIMPLE, [tg.FrameLoad(node="B", force=(1 * kN, 0))], truss=True, section=section)
    return [
        pull(restrictions=[tg.Restriction(part="concrete", strain_max=1e-12)]).factor,
        pull(criterion="cracking").factor,
        pull(restrictions=[tg.Restriction(part="bars", strain_max=0.0025)]).factor,
        tg.collapse_load(bar).lower,
    ]


def _unbonded() -> list[float]:
    """A rigid beam folds at midspan, where the tendon lies 0.75 x 200 mm below the axis of the hinge."""
    tendon = tg.Tendon(
        members="1",
        force=100 * kN,
        profile=[(0, 0), (4 * m, 150), (8 * m, 0)],
        bonded=False,
        area=100,
        material=tg.Steel(E=195_000, fy=1600),
    )
    load = tg.FrameLoad(member="1", at=4 * m, force=1 * kN)
    state = tg.solve_state(beam([8 * m], _SIMPLE, [load], [tendon], M=40 * kNm, EI=1e18, EA=1e14), 30)
    return [state.tendons["tendons[0]"].stress_increase * (8 * m / 40) / state.deflection]


def _secondary() -> list[float]:
    """Parabolas of sag f from the axis to e above it, in two spans: P (f - e) at the middle support."""
    tendon = tg.Tendon(
        members=("1", "2"), force=1000 * kN, profile=[(0, 0), (20 * m, -300), (40 * m, 0)], sags=(550, 550)
    )
    frame = beam([20 * m] * 2, _TWO_SPANS, [], [tendon], EI=1e15)
    states = [tg.solve_state(frame.replace(prestress=way)) for way in ("self-stress", "equivalent-loads")]
    return [state.members["1"].M_end / kNm for state in states]


CHECKS = [
    *_exact(
        "LA-1",
        _truss_limits,
        1e-5,
        ("three bars: load at first yield", 1 + _ROOT / 2),
        ("deflection at first yield", 1),
        ("collapse load", 1 + _ROOT),
        ("deflection at collapse", 2),
    ),
    *_exact(
        "LA-2",
        _truss_state,
        1e-6,
        ("vertical bar at F = 2", 1),
        ("diagonal bars", _ROOT / 2),
        ("deflection", _ROOT),
    ),
    *_exact(
        "LA-3",
        _truss_unloaded,
        1e-5,
        ("residual force, diagonal bars", 1 - _ROOT / 2),
        ("residual force, vertical bar", 1 - _ROOT),
        ("shakedown factor on F from -1 to 2.414", 1),
    ),
    *_exact(
        "LA-5",
        _simple_beam,
        1e-2,
        ("simple beam: collapse over first yield", 1.5),
        ("deflection at 1.25 Fy over that at Fy", (5 - 4.25 * math.sqrt(0.5)) / 1.25**2),
        ("deflection at collapse over that at Fy", 20 / 9),
    ),
    *_exact(
        "LA-6",
        _fixed_beam,
        1e-5,
        ("fixed beam: load at the end hinges", 12),
        ("deflection at the end hinges", 3 / 64),
        ("collapse load", 16),
        ("deflection at collapse", 1 / 8),
        ("end rotation at collapse", 1 / 4),
    ),
    *_exact(
        "LA-7",
        _overhang,
        1e-6,
        ("greatest sagging moment, kNm", 117.5**2 / 60),
        ("greatest hogging moment, kNm", 60),
    ),
    *_exact(
        "LA-18",
        _web,
        1e-5,
        ("top chord, kN", -400),
        ("bottom chord, kN", 1200),
        ("stirrups, kN/m", 200),
        ("strut stress, MPa", -5),
    ),
    *_exact(
        "portal",
        _portals,
        1e-6,
        ("beam mechanism, 8 Mp / (V l)", 4),
        ("sway mechanism, 4 Mp / (H h)", 4),
        ("combined mechanism, 6 Mp / (H h + V l / 2)", 3),
        source="virtual work",
    ),
    *_exact(
        "prestress",
        _secondary,
        1e-6,
        ("secondary moment by self-stress, kNm", 250),
        ("secondary moment by equivalent loads, kNm", 250),
        source="the force method",
    ),
    *rows(
        "DC-T10",
        _LECTURES,
        _transitions,
        ("omega between rupture and crushing, class A", 0.342, "0.34"),
        ("class B", 0.158, "0.16"),
        ("class C", 0.050),
    ),
    *(
        Check(
            "DC-T11",
            f"class B crushes at omega = {omega}",
            _LECTURES,
            crushes,
            partial(lambda at: float(_crushes(_hinge(at))), omega),
            origin="published",
        )
        for omega, crushes in ((0.1, 0), (0.2, 1), (0.3, 1))
    ),
    *rows(
        "DC-T12",
        _LECTURES,
        _simplified,
        ("rotation until rupture, omega = 0.1, mrad", 24.54),
        ("rotation until crushing, omega = 0.1, mrad", 47.46),
        ("rotation until rupture, omega = 0.2, mrad", 27.60),
        ("rotation until crushing, omega = 0.2, mrad", 22.15),
    ),
    *rows(
        "DC-T13",
        _LECTURES,
        _redistribution,
        ("span moment over q l^2", 0.08),
        ("omega of the span", 0.1180),
        ("rotation needed, mrad", 10.63),
        ("rotation until crushing, mrad", 20.69),
    ),
    *rows(
        "DC-T14",
        _LECTURES,
        _prestressed_tie,
        ("prestressed tie: decompression, kN", 1691.8),
        ("cracking, kN", 2434.2),
        ("the bars yield, kN", 3207.8),
        ("ultimate load, kN", 3496),
    ),
    *rows("DC-T15", _LECTURES, _unbonded, ("stress increase of an unbonded tendon at l / 40, MPa", 365.6)),
]
