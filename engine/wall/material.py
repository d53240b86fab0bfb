"""What a wall is made of."""

import math
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from traglast.errors import InputError
from traglast.formulations.plate.criteria import Criterion, Material, Mises, MohrPolygon, layers, whole
from traglast.inputs import Input
from traglast.plate.model import given
from traglast.quantities import NUMBER, Number, PositiveStress, Share, Strength

Plane: TypeAlias = Literal["stress", "strain"]

_KEYS = {"concrete": (["fc"],), "coulomb": (["c", "phi"], ["c", "phi", "ft"]), "mises": (["fy"],)}


class WallLayer(Input):
    """Smeared bars at `angle` degrees to x. Their area is `ratio` times that of the wall."""

    angle: Number
    ratio: Share
    fy: PositiveStress
    fy_compression: Strength = 0.0


def smeared(reinforcement: tuple[WallLayer, ...], thickness: float) -> Material:
    return layers(
        [
            (bars.angle, thickness * bars.ratio * bars.fy_compression, thickness * bars.ratio * bars.fy)
            for bars in reinforcement
        ]
    )


class WallMaterial(Input):
    """`concrete` of effective strength `fc`, without tension; `coulomb` with cohesion `c`, friction
    angle `phi` in degrees and perhaps a tension cut-off `ft`; or `mises` with `fy`.
    """

    criterion: Literal["concrete", "coulomb", "mises"]
    fc: PositiveStress | None = None
    c: PositiveStress | None = None
    phi: Annotated[float, Field(ge=0, le=80), NUMBER] | None = None
    ft: Strength | None = None
    fy: PositiveStress | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        choices = _KEYS[self.criterion]
        if given(self, "fc", "c", "phi", "ft", "fy") not in choices:
            wanted = " and ".join(map(repr, choices[0])) + "".join(
                f", and perhaps {more[-1]!r}" for more in choices[1:]
            )
            raise InputError(f"the criterion {self.criterion!r} takes {wanted}; give those and no others")
        return self

    def parts(self, thickness: float, plane: Plane, reinforcement: tuple[WallLayer, ...]) -> Material:
        """The yield set of the forces per length. The material itself is the first part."""
        return whole(self._criterion(thickness, plane)), *smeared(reinforcement, thickness)

    def _criterion(self, thickness: float, plane: Plane) -> Criterion:
        if self.fy is not None:
            strength = thickness * self.fy
            return Mises(strength) if plane == "stress" else MohrPolygon(((strength / math.sqrt(3), 0.0),))
        if self.fc is not None:
            crushing = (thickness * self.fc, -1.0) if plane == "stress" else (thickness * self.fc / 5, 0.6)
            return MohrPolygon(((0.0, 1.0), crushing))
        friction = math.radians(self.phi or 0.0)
        radius, sine = thickness * (self.c or 0.0) * math.cos(friction), math.sin(friction)
        lines, tension = [(radius, sine)], math.inf if self.ft is None else thickness * self.ft
        if plane == "stress":  # the third principal stress is zero, and may be the greatest or the least
            lines.append((2 * radius / (1 - sine), -1.0))
            tension = min(tension, 2 * radius / (1 + sine))
        if tension < math.inf and tension * sine < radius:  # a cut-off beyond the apex cuts nothing off
            lines.append((tension, 1.0))
        return MohrPolygon(tuple(lines))
