"""An integrator that shares nothing with the kernel, as the yardstick for everyone's error.

It cuts each region into slices of equal strain with shapely, and takes the stresses from a plain function.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from traglast.solvers.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def region_forces(
    shape: Any, stress: Callable[[Floats], Any], kinks: Sequence[float], plane: Sequence[float]
) -> Floats:
    """N, My and Mz about the origin. `kinks` are the strains at which the stress is not smooth."""
    eps0, kappa_y, kappa_z = plane
    rate = float(np.hypot(kappa_y, kappa_z))
    up = np.array([-kappa_z, -kappa_y]) / rate if rate else np.array([0.0, 1.0])
    sideways = np.array([up[1], -up[0]])
    corners = shapely.get_coordinates(shape)
    levels = corners @ up
    cuts = [(kink - eps0) / rate for kink in kinks if rate]
    levels = np.unique([*levels, *(cut for cut in cuts if levels.min() < cut < levels.max())])
    heights = np.concatenate([(low + high + (high - low) * _NODES) / 2 for low, high in pairwise(levels)])
    thickness = np.outer(np.diff(levels), _WEIGHTS / 2).ravel()
    ends = np.array([(corners @ sideways).min() - 1, (corners @ sideways).max() + 1])
    slices = shapely.intersection(
        shape, shapely.linestrings(heights[:, None, None] * up + ends[:, None] * sideways)
    )
    present = shapely.length(slices) > 0
    forces = (stress(eps0 + rate * heights) * shapely.length(slices) * thickness)[present]
    y, z = shapely.get_coordinates(shapely.centroid(slices[present])).T
    return np.array([forces.sum(), -forces @ z, -forces @ y])


def point_forces(
    points: Floats, area: float, stress: Callable[[Floats], Any], plane: Sequence[float]
) -> Floats:
    y, z = np.reshape(points, (-1, 2)).T
    forces = area * stress(plane[0] - plane[1] * z - plane[2] * y)
    return np.array([forces.sum(), -forces @ z, -forces @ y])
