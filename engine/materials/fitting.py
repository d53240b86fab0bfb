"""A branch of a curve from a formula alone, whose slopes and turning points are not known."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from traglast.formulations.section.curves import Branch
from traglast.solvers.arrays import Floats

_SAMPLES = np.linspace(0, 1, 65) ** 2


def branch_of(stress: Callable[[float], float], kinks: Iterable[float], end: float) -> Branch:
    """For a stress that is smooth between the `kinks`. It stays level after the strain `end`."""
    edges = [0.0]
    for kink in sorted(kinks):
        if edges[-1] * (1 + 1e-9) < kink < end * (1 - 1e-9):
            edges.append(kink)
    edges.append(end)
    edges = sorted({*edges, *(turn for span in pairwise(edges) for turn in _turns(stress, *span))})
    peak = max(map(stress, edges))
    rows = [_pieces(stress, low, high, peak) for low, high in pairwise(edges)]
    return Branch(np.vstack([*rows, (end, stress(end), 0, 0, 0)]))


def _turns(stress: Callable[[float], float], low: float, high: float) -> Iterator[float]:
    from scipy.optimize import minimize_scalar

    strains = low + (high - low) * _SAMPLES
    stresses = np.array([stress(strain) for strain in strains.tolist()])
    rises = np.diff(stresses)
    rises[np.abs(rises) < 1e-12 * stresses.max()] = 0
    for index in np.flatnonzero(rises[:-1] * rises[1:] < 0):
        sign, bounds = np.sign(rises[index + 1]), strains[[index, index + 2]]
        found = minimize_scalar(lambda at, sign=sign: sign * stress(at), bounds=bounds, options={"xatol": 0})
        yield float(found.x)


def _pieces(stress: Callable[[float], float], low: float, high: float, peak: float) -> Floats:
    width = high - low
    start, secant = stress(low), (stress(high) - stress(low)) / width
    if all(abs(stress(low + at * width) - start - secant * at * width) < 1e-12 * peak for at in (0.1, 0.6)):
        return np.array([(low, start, secant, 0, 0)])

    def slope(at: float) -> float:
        before, after = max(at - 1e-8 * width, 0.0), min(at + 1e-8 * width, width)
        return (stress(low + after) - stress(low + before)) / (after - before)

    # The fit's tolerance is a share of the last stress, which may be zero; so lift the curve meanwhile.
    lift = peak - stress(high)
    lifted = Branch.fitted(lambda at: stress(low + at) + lift, slope, [width]).pieces[:-1]
    return np.asarray(lifted + np.array([low, -lift, 0, 0, 0]))
