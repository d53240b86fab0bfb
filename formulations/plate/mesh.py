"""A triangle mesh that remembers which part of the drawing each triangle, side and node belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from traglast.solvers.arrays import Bools, Floats, Ints


class Shapes:
    """The geometry of triangles, from their anticlockwise corners (triangle, corner, axis)."""

    def __init__(self, corners: Floats) -> None:
        sides = np.roll(corners, -1, axis=1) - corners
        self.corners = corners
        self.areas: Floats = (sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
        self.lengths: Floats = np.hypot(sides[..., 0], sides[..., 1])
        self.tangents: Floats = sides / self.lengths[..., None]
        self.normals: Floats = self.tangents[..., ::-1] * [1.0, -1.0]

    @cached_property
    def slopes(self) -> Floats:
        """Gradients of the barycentric coordinates."""
        inward = -self.normals * (self.lengths / (2 * self.areas[:, None]))[..., None]
        return np.roll(inward, -1, axis=1)

    @cached_property
    def angles(self) -> Floats:
        cosines = -(self.tangents * np.roll(self.tangents, 1, axis=1)).sum(axis=2)
        return np.asarray(np.arccos(cosines.clip(-1, 1)))

    @cached_property
    def quality(self) -> Floats:
        """1 for an equilateral triangle, 0 for a flat one, negative for one that is turned over."""
        return np.asarray(4 * np.sqrt(3) * self.areas / (self.lengths**2).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Side k of a triangle runs from its corner k to corner k + 1.

    `regions` numbers each triangle's region, and `segments` the drawn segment under each side, or is -1.
    The first `len(hubs)` nodes are the drawing's vertices; `hubs` marks those where fields may be singular.
    """

    nodes: Floats
    triangles: Ints
    regions: Ints
    segments: Ints
    hubs: Bools

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.nodes[self.triangles])

    @cached_property
    def _numbered(self) -> tuple[Ints, Ints]:
        ends = np.roll(self.triangles, -1, axis=1)
        keys = np.minimum(self.triangles, ends) * len(self.nodes) + np.maximum(self.triangles, ends)
        _, first, number = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        return first, number.reshape(-1, 3)

    @property
    def first_sides(self) -> Ints:
        """For each edge, the first side that lies on it, as 3 * triangle + side. It orients the edge."""
        return self._numbered[0]

    @property
    def side_edges(self) -> Ints:
        return self._numbered[1]

    @cached_property
    def edges(self) -> Ints:
        """The two nodes of each edge."""
        both = np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=2)
        return both.reshape(-1, 2)[self.first_sides]

    @cached_property
    def is_first(self) -> Bools:
        """Which sides run the way of their edge."""
        return np.asarray(self.first_sides[self.side_edges] == np.arange(3 * len(self)).reshape(-1, 3))

    @cached_property
    def is_boundary(self) -> Bools:
        return np.asarray(np.bincount(self.side_edges.ravel()) == 1)

    @cached_property
    def edge_segments(self) -> Ints:
        return self.segments.ravel()[self.first_sides]

    @cached_property
    def hub_corners(self) -> Bools:
        return np.pad(self.hubs, (0, len(self.nodes) - len(self.hubs)))[self.triangles]

    def along_sides(self, points: int, numbers: Ints | None = None) -> Ints:
        """Number `points` places along each edge, and list them the way each side runs.

        Sides with the same entry in `numbers` share their places; by default those on one edge do.
        """
        steps = np.arange(points)
        numbers = self.side_edges if numbers is None else numbers
        return np.asarray(
            points * numbers[..., None] + np.where(self.is_first[..., None], steps, steps[::-1])
        )

    def joints(self, apart: Bools, absent: Bools) -> Ints:
        """Number the lines on which a mechanism may break, for each side, or -1.

        The sides of an edge share one line, unless the edge is marked `apart` or `absent`.
        """
        keys = 2 * self.side_edges + (apart[self.side_edges] & ~self.is_first)
        present = ~absent[self.side_edges]
        numbers = np.full(keys.shape, -1)
        numbers[present] = np.unique(keys[present], return_inverse=True)[1]
        return numbers
