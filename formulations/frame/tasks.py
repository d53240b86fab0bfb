"""The arrays that the formulations of frames are given. Matrices are sparse."""

from dataclasses import dataclass
from typing import Any

from traglast.solvers.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class LimitTask:
    """Forces q balance ``equilibrium q = permanent + factor variable``.

    They are safe if ``usage q + factor demand <= reserve``, a row for each face of the yield set at each
    point. `demand` comes from the variable loads within the members, or from their elastic envelope.
    """

    equilibrium: Any
    permanent: Floats
    variable: Floats
    usage: Any
    demand: Floats
    reserve: Floats


@dataclass(frozen=True, eq=False)
class Springs:
    """Piecewise linear moment-curvature curves, at the integration points of some members.

    A point's moment ``moments q + loaded`` is the sum of its segments, ``summation s``. A segment runs from 0
    to 1, or without end unless `bounded` lists it, and stores the energy ``onset s + softness s^2 / 2``.
    """

    moments: Any
    loaded: Floats
    summation: Any
    onset: Floats
    softness: Floats
    bounded: Ints


@dataclass(frozen=True, eq=False)
class StateTask:
    """Forces q store the energy ``q' flexibility q / 2 + imposed' q``, and that of the `springs`.

    They must keep ``equilibrium q = loads`` and ``usage q <= reserve``.
    """

    flexibility: Any
    imposed: Floats
    equilibrium: Any
    loads: Floats
    usage: Any
    reserve: Floats
    springs: Springs | None = None


@dataclass(frozen=True, eq=False)
class WebTask:
    """Points along girders, each in the web `owners` and standing for the length `weights`.

    `chords` (2, point) are the chord forces without shear, and `shears` are magnitudes. For each web,
    cot + tan may reach `crushing`, and tan may reach `stirrups`. `prices` weigh chord steel and stirrups.
    """

    owners: Ints
    weights: Floats
    chords: Floats
    shears: Floats
    crushing: Floats
    stirrups: Floats
    cotangents: tuple[float, float]
    prices: tuple[float, float]
