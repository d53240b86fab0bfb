"""What the descriptions of slabs and walls have in common."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import shapely
from pydantic import Field

from traglast.errors import InputError
from traglast.files.model import Structure
from traglast.files.units import USUAL_UNITS, Units
from traglast.inputs import Input
from traglast.polygons import Outline, Points, polygon_with_holes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Path: TypeAlias = Annotated[Points, Field(min_length=2)]
"""A polyline. To close it, repeat its first point."""


class Plate(Structure):
    needs_length_unit: ClassVar[bool] = True
    collapse_method: ClassVar[str] = "traglast.plate.collapse:bracket"
    noun: ClassVar[str]
    load_type: ClassVar[type[Input]]
    discretiser: ClassVar[str]
    """Names the subclass of `Discretised` that takes the plate, its load cases and a number of triangles."""

    outline: Outline
    holes: tuple[Outline, ...] = ()

    @property
    def polygon(self) -> shapely.Polygon:
        return polygon_with_holes(self.outline, self.holes)

    @property
    def all_loads(self) -> Sequence[Any]:
        raise NotImplementedError

    def figures(self, units: Units) -> "dict[str, Figure]":
        return {"model": import_module(f"traglast.{self.noun}.plots").model_figure(self, for_plates(units))}


def for_plates(units: Units) -> Units:
    """Unless a file or a caller names units, plates are drawn in metres."""
    return Units(length="m") if units is USUAL_UNITS else units


def as_plate(structure: Any) -> Plate:
    if not isinstance(structure, Plate):
        raise InputError(
            f"needs a slab or a wall, not a {type(structure).__name__}; take .slab or .wall of a model"
        )
    return structure


def load_key(load: Input, loads: Sequence[Input]) -> str:
    """Where a load stands in the structure; the others belong to the cases of a design."""
    return f"loads[{loads.index(load)}]" if load in loads else "cases"


def given(values: Input, *names: str) -> list[str]:
    return [name for name in names if getattr(values, name) is not None]
