"""The pictures of a slab or a wall, and of its results."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from traglast.files.units import Units
from traglast.plate.model import Plate, as_plate
from traglast.plate.results import Collapse
from traglast.results import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_plate(
    structure: Plate, result: Result | None = None, *, units: Units | None = None
) -> dict[str, Figure]:
    """Figures by name: of a result, or without one of the model. By default they are in m, kN and MPa."""
    from traglast.plate.canvas import bounds_figure

    plots, units = import_module(f"traglast.{as_plate(structure).noun}.plots"), units or Units(length="m")
    if result is None:
        return {"model": plots.model_figure(structure, units)}
    figures: dict[str, Figure] = plots.result_figures(structure, result, units)
    if isinstance(result, Collapse) and result.history and result.status != "unbounded":
        figures["bounds"] = bounds_figure(result)
    return figures
