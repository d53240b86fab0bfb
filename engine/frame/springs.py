"""The members that follow their sections' moment-curvature curves."""

import numpy as np

from traglast.errors import InputError
from traglast.formulations.frame.tasks import Springs
from traglast.frame.capacity import has_capacity
from traglast.frame.curves import Curve, curve_of
from traglast.frame.matrices import assembled, ragged, scaled
from traglast.frame.statics import Statics
from traglast.solvers.arrays import Floats, Ints

_SAME_STRAIN = 3e-7
"""A curve serves for normal forces that differ by less than this strain of the uncracked section."""


class Curves:
    """The curve of each such piece under its mean normal force, and the integration `points` in them."""

    def __init__(self, statics: Statics) -> None:
        self.statics, elastic = statics, statics.elastic
        self.points = np.flatnonzero(np.isin(elastic.piece, list(elastic.follows)))
        self._owners = elastic.piece[self.points]
        self._known: dict[tuple[int, bool, float], list[tuple[float, Curve]]] = {}
        # A bonded tendon moves the curve: the member is straight where the tendon balances the moment.
        shift = elastic.balanced[elastic.piece] - elastic.tendon_moments
        self._shift = (elastic.has_tendon[elastic.piece] * shift)[self.points]
        self._moments = elastic.moments[self.points]

    def under(self, field: Floats, share: float, slack: float = 1.0) -> dict[int, Curve]:
        statics, elastic = self.statics, self.statics.elastic
        normals, curves = statics.controls(field)[:, 0].mean(axis=1), {}
        for piece, section in elastic.follows.items():
            stiffness, given = elastic.stiffness(section), statics.pieces.all[piece].properties
            normal = normals[piece] - share * elastic.tendons[piece, 0, 0] * (not stiffness.is_prestressed)
            most = np.inf if elastic.has_tendon[piece] else float(statics.faces.reach[piece, 1])
            key = (id(section), has_capacity(given, section), most)
            known = self._known.setdefault(key, [])
            near = min(known, key=lambda entry: abs(entry[0] - normal), default=None)
            if near is None or abs(near[0] - normal) > slack * _SAME_STRAIN * stiffness.EA:
                try:
                    near = normal, curve_of(section, normal, stiffness.EI, most, until_yield=key[1])
                except InputError as error:
                    raise error.within(statics.pieces.all[piece].key) from None
                known.append(near)
            curves[piece] = near[1]
        return curves

    def moments(self, field: Floats, share: float) -> Floats:
        return np.asarray(self._moments @ field + share * self._shift)

    def curvatures(self, curves: dict[int, Curve], moments: Floats) -> Floats:
        return np.concatenate([curve.at(moments[self._owners == piece]) for piece, curve in curves.items()])

    def openings(self, curves: dict[int, Curve], moments: Floats) -> Floats:
        """By how much the cracks along each unbonded tendon lengthen the members' axis."""
        statics, lengths = self.statics, np.zeros(len(self.statics.pieces))
        for piece, curve in curves.items() if statics.unbonded else ():
            own = self._owners == piece
            lengths[piece] = statics.elastic.weights[self.points[own]] @ curve.opening(moments[own])
        return np.array([statics.unit_tendons[index][:, 0, 0] @ lengths for index in statics.unbonded])

    def springs(
        self,
        curves: dict[int, Curve],
        window: Floats,
        loaded: Floats,
        units: Floats,
        moment: float,
        energy: float,
    ) -> Springs:
        """The segments that each point's `window` (least and most) of moments touches. They lead away from a
        corner within it to either side, and the outermost go on without end."""
        weights, parts = self.statics.elastic.weights[self.points], []
        loaded = loaded.copy()
        for piece, curve in curves.items():
            points = np.flatnonzero(self._owners == piece)
            first, last = _touched(curve, window[:, points])
            centre = np.asarray(np.clip(np.searchsorted(curve.moments, 0.0), first + 1, last))
            loaded[points] -= curve.moments[centre]
            owner, step = ragged(last - first + 1)
            segment = first[owner] + step
            is_up = segment >= centre[owner]
            width = np.diff(curve.moments)[segment] * np.where(is_up, 1, -1)
            onset = curve.curvatures[segment + ~is_up] * width
            softness = np.diff(curve.curvatures)[segment] * abs(width)
            is_inner = (step > 0) & (segment < last[owner])
            parts.append(np.column_stack([points[owner], width, onset, softness, is_inner]))
        owners, width, onset, softness, is_inner = np.vstack(parts).T
        point = owners.astype(int)
        return Springs(
            scaled(self._moments @ self.statics.spread, np.full(len(weights), 1 / moment), units),
            loaded / moment,
            assembled(width / moment, point, np.arange(len(point)), (len(weights), len(point))),
            weights[point] * onset / energy,
            weights[point] * softness / energy,
            np.flatnonzero(is_inner),
        )

    def window(self, start: Floats, end: Floats) -> Floats:
        """Round the moments that a step is expected to pass through."""
        margin = 0.3 * np.abs(end - start).max(initial=0)
        return np.array([np.minimum(start, end) - margin, np.maximum(start, end) + margin])

    def covers(self, curves: dict[int, Curve], window: Floats, moments: Floats) -> bool:
        for piece, curve in curves.items():
            own = self._owners == piece
            (first, last), segment = _touched(curve, window[:, own]), curve.segment(moments[own])
            if ((segment < first) | (segment > last)).any():
                return False
        return True


def _touched(curve: Curve, window: Floats) -> tuple[Ints, Ints]:
    """The first and last segment, which are never the same."""
    first, last = curve.segment(window)
    return np.maximum(first - 1, 0), np.minimum(last + 1, len(curve.moments) - 2)
