"""The kinds of analysis in a wall's model file."""

from typing import ClassVar

from traglast.plate.analyses import CollapseAnalysis, DesignAnalysis
from traglast.quantities import PositiveStress, Share
from traglast.wall.model import WallLoad


class WallCollapse(CollapseAnalysis):
    questions: ClassVar[tuple[str, ...]] = ("wall.lower", "wall.upper")


class WallDesign(DesignAnalysis):
    questions: ClassVar[tuple[str, ...]] = ("wall.reinforcement",)

    cases: dict[str, tuple[WallLoad, ...]] | None = None
    fy: PositiveStress
    minimum: Share = 0.0
