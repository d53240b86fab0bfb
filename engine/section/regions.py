"""Regions: areas of one material."""

import math
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from pydantic import InstanceOf, model_validator
from pydantic.json_schema import SkipJsonSchema

from traglast.errors import InputError
from traglast.polygons import Outline, polygon_with_holes
from traglast.quantities import Number, Point, PositiveLength
from traglast.section.parts import Part
from traglast.solvers.arrays import Floats

CIRCLE_SIDES = 720

_ANGLES = np.arange(CIRCLE_SIDES) * (2 * math.pi / CIRCLE_SIDES)
EQUAL_AREA_RADIUS = math.sqrt(_ANGLES[1] / math.sin(_ANGLES[1]))
_UNIT_CIRCLE = EQUAL_AREA_RADIUS * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

_NAMED_SHAPES = ("rectangle", "circle", "ring")
_SHAPES = ("outline", "geometry", *_NAMED_SHAPES)


def circle_outline(centre: Any, diameter: float) -> Floats:
    """A polygon of equal area, which decides overlaps. A circle that stays whole is integrated exactly."""
    return np.asarray(centre + diameter / 2 * _UNIT_CIRCLE)


class Region(Part):
    """One of `outline`, `geometry` (shapely), `rectangle` (b, h), `circle` or `ring` (outer, inner diameter).

    A named shape has its centre `at` a point, turned anticlockwise by `angle` degrees. A region wholly inside
    an earlier one displaces it; with `overlay` it displaces whatever it covers.
    """

    outline: Outline | None = None
    geometry: SkipJsonSchema[InstanceOf[shapely.Geometry] | None] = None
    rectangle: tuple[PositiveLength, PositiveLength] | None = None
    circle: PositiveLength | None = None
    ring: tuple[PositiveLength, PositiveLength] | None = None
    holes: tuple[Outline, ...] = ()
    at: Point | None = None
    angle: Number = 0.0
    overlay: bool = False

    @model_validator(mode="before")
    @classmethod
    def _take_polygon_as_geometry(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(
            values.get("outline"), shapely.Polygon | shapely.MultiPolygon
        ):
            return {("geometry" if key == "outline" else key): value for key, value in values.items()}
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in _SHAPES if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(f"needs exactly one of outline, {', '.join(_NAMED_SHAPES)}; it has {len(given)}")
        if given[0] not in _NAMED_SHAPES and (self.at is not None or self.angle):
            raise InputError("'at' and 'angle' place named shapes only; give the points where they lie")
        if self.ring and self.ring[1] >= self.ring[0]:
            raise InputError("is [outer diameter, inner diameter]; put the larger first", "ring")
        _ = self.shape
        return self

    @cached_property
    def circles(self) -> list[tuple[float, float, float]]:
        """Centre and diameter of the true circles that `shape` stands for."""
        diameters = self.ring or ((self.circle,) if self.circle else ())
        return [(*(self.at or (0.0, 0.0)), diameter) for diameter in diameters]

    @cached_property
    def shape(self) -> Any:
        """The region as a shapely geometry, before anything displaces it."""
        if self.geometry is not None:
            return self._checked_geometry()
        rings: list[Any] = [circle_outline(centre, diameter) for *centre, diameter in self.circles]
        if self.rectangle:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * self.rectangle / 2
            c, s = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
            rings = [corners @ np.array([(c, s), (-s, c)]) + (self.at or (0.0, 0.0))]
        outer, *inner = rings or [self.outline]
        return polygon_with_holes(outer, [*self.holes, *inner])

    def _checked_geometry(self) -> Any:
        geometry: Any = self.geometry
        if (
            not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon)
            or not 0 < geometry.area < math.inf
        ):
            raise InputError("must be a polygon or multipolygon with an area", "geometry")
        if not geometry.is_valid:
            reason = shapely.is_valid_reason(geometry)
            raise InputError(f"is not valid ({reason}); mend it, as with shapely.make_valid", "geometry")
        if self.holes:
            raise InputError("a shapely geometry holds its own holes; put them there", "holes")
        return shapely.force_2d(geometry)
