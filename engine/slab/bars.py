"""A slab's resistance from its thickness, bars and materials, by the ultimate moment of a strip."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from traglast.errors import InputError, warn
from traglast.inputs import Input
from traglast.materials.fibre import FibreConcrete
from traglast.materials.law import NO_STRESS, Behaviour, Law, Material
from traglast.quantities import Number, PositiveArea, PositiveLength


class SlabBars(Input):
    """Bars of a `diameter` or an `area` each, `spacing` apart, under a clear `cover` from their `face`."""

    material: Material
    face: Literal["bottom", "top"]
    angle: Number = 0.0
    diameter: PositiveLength | None = None
    area: PositiveArea | None = None
    spacing: PositiveLength
    cover: PositiveLength

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.diameter is None) == (self.area is None):
            raise InputError("give either the 'diameter' or the 'area' of one bar")
        if 2 * self.radius > self.spacing:
            raise InputError(
                "the bars overlap; give diameter and spacing in the same unit of length", "spacing"
            )
        return self

    @property
    def radius(self) -> float:
        return self.diameter / 2 if self.diameter else float(np.sqrt((self.area or 0) / np.pi))


class _Cracked(Law):
    """A yield line is an open crack: neither tensile strength nor tension stiffening acts across it."""

    concrete: Material

    def _describe(self) -> Behaviour:
        return replace(self.concrete.behaviour, tension=NO_STRESS, cracking=math.inf)


@lru_cache(maxsize=256)
def resistances(
    thickness: float, concrete: Law, bars: tuple[SlabBars, ...]
) -> list[tuple[float, float, float]]:
    """Angle, hogging and sagging resistance of each direction. Bars in the compressed face are left out."""
    if isinstance(concrete, FibreConcrete):
        plain = _ultimate_moment(thickness, concrete, ())[0]
    else:
        plain, concrete = 0.0, _Cracked(concrete=concrete)
    layers = [(0.0, plain, plain), (90.0, plain, plain)]
    for face in ("bottom", "top"):
        for angle in sorted({bar.angle % 180 for bar in bars if bar.face == face}):
            group = tuple(bar for bar in bars if bar.face == face and bar.angle % 180 == angle)
            moment, depth = _ultimate_moment(thickness, concrete, group)
            if depth > 0.5:
                warn(
                    f"the {face} bars at {angle:g} degrees need {depth:.2f} of their depth in compression, "
                    "so the slab may not be ductile enough for plastic analysis; thicken it"
                )
            gain = max(moment - plain, 0.0)
            layers.append((angle, gain * (face == "top"), gain * (face == "bottom")))
    return layers


def _ultimate_moment(thickness: float, concrete: Law, bars: tuple[SlabBars, ...]) -> tuple[float, float]:
    """Per unit width, with the bars at the bottom; and the compression zone over their depth."""
    from traglast.section.bars import Bars
    from traglast.section.limit import limit_load
    from traglast.section.loads import Load
    from traglast.section.model import Section
    from traglast.section.regions import Region

    width, levels = 10 * thickness, [bar.cover + bar.radius - thickness / 2 for bar in bars]
    layers = [
        Bars(material=bar.material.bare, area=np.pi * bar.radius**2 * width / bar.spacing, at=((0.0, level),))
        for bar, level in zip(bars, levels, strict=True)
    ]
    strip = Section(
        regions=(Region(material=concrete, rectangle=(width, thickness)),), bars=tuple(layers), displace=False
    )
    limit = limit_load(strip, Load(My=width * thickness**2))
    if limit.status != "ok":
        raise InputError(
            f"a strip of the slab has no ultimate moment ({limit.status}); give the materials strengths",
            "concrete",
        )
    neutral = limit.strain.eps0 / limit.strain.kappa_y
    return limit.factor * thickness**2, (thickness / 2 - neutral) / (thickness / 2 - min(levels, default=0.0))
