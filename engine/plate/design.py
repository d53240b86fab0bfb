"""What a slab or a wall tells the search for its least reinforcement."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from traglast.formulations.plate.design import Demand
from traglast.formulations.plate.mesh import Mesh
from traglast.formulations.plate.programme import Programme
from traglast.plate.results import Solved
from traglast.solvers.arrays import Floats, Ints


@dataclass(frozen=True)
class Brief:
    angles: Sequence[float]
    minimum: float
    varying: bool
    strips: bool
    fy: float | None


class Design(ABC):
    """`places` (triangle, control point) numbers the groups of amounts; each group has `kinds` of them."""

    programme: Programme
    demands: dict[tuple[int, int], Demand]
    places: Ints
    kinds: int
    costs: Floats
    minimum: Floats
    unit: float

    def lay_out(self, mesh: Mesh, zones: Ints, kinds: int, varying: bool) -> None:
        """An amount of each kind for each zone or control point, at the cost of the area it covers."""
        by_zone = np.unique(zones[mesh.regions], return_inverse=True)[1].repeat(6)
        self.places = (np.arange(6 * len(mesh)) if varying else by_zone).reshape(-1, 6)
        self.kinds = kinds
        self.costs = (
            np.bincount(self.places.ravel(), mesh.shapes.areas.repeat(6) / 6).repeat(kinds).astype(float)
        )

    def amounts_at(self, block: int, kinds: Sequence[int]) -> Ints:
        """The numbers of some kinds of amount at the points of a block."""
        places = self.places.ravel()[self.programme.points[block].columns[:, :1] // 3]
        return np.asarray(self.kinds * places + np.array(kinds))

    @abstractmethod
    def result(self, amounts: Floats | None, stresses: Mapping[str, Floats], **outcome: Any) -> Solved: ...

    def with_ample_steel(self, loads: Sequence[Any]) -> Any:
        """The structure under one case with more steel than can be of use, if it can fail even so."""
        return None
