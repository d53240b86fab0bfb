"""Interaction diagrams: N-M curves, My-Mz contours and the closed surface."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from traglast.errors import InputError
from traglast.section.diagrams.cuts import cut
from traglast.section.diagrams.directions import check_count, finite, moment_direction
from traglast.section.diagrams.results import Interaction
from traglast.section.domain import NoDomainError, boundary, domain_of
from traglast.section.loads import Criterion, Restriction, as_restrictions
from traglast.section.model import Section
from traglast.section.reporting import Form
from traglast.solvers.arrays import Floats, Ints
from traglast.solvers.status import Status

MOST_DIVISIONS = 500


def interaction_curve(
    section: Section,
    *,
    angle: float | None = None,
    N: float | None = None,
    criterion: Criterion = "ultimate",
    restrictions: Sequence[Restriction] = (),
    stage: str | None = None,
    tolerance: float = 1e-4,
) -> Interaction:
    """The N-M curve for moments at `angle` degrees from My towards Mz; or the My-Mz contour at `N`.

    Corners and the crossings of the axes are points of the curve. Its chords stay within about `tolerance`
    of its extent.
    """
    finite(angle=angle or 0.0, N=N or 0.0, tolerance=tolerance)
    if angle is not None and N is not None:
        raise InputError("give the angle for an N-M curve, or N for a contour, not both")
    if not 1e-7 <= tolerance <= 0.1:
        raise InputError("must lie between 1e-7 and 0.1", "tolerance")
    form = section.built.form(stage, criterion, as_restrictions(restrictions))
    if N is None:
        named = {"angle": angle or 0.0}
        origin, axes = np.zeros(3), np.array([(1.0, 0.0, 0.0), moment_direction(angle or 0.0)])
    else:
        named = {"at_N": N}
        origin, axes = np.array([N, 0.0, 0.0]), np.eye(3)[1:]
    scaled_origin, scaled_axes = form.scale.from_forces @ origin, axes @ form.scale.from_forces.T
    normal = np.cross(*scaled_axes)
    normal /= np.linalg.norm(normal)
    try:
        inner = domain_of(form).inside_plane(normal, float(normal @ scaled_origin))
        coordinates, residual = cut(form, inner, scaled_axes, scaled_origin, tolerance)
    except NoDomainError as error:
        return _result(form, error.status, np.empty((0, 3)), math.nan, **named)
    closed = np.vstack([coordinates, coordinates[:1]])
    moments = {"M": closed[:, 1]} if N is None else {}
    return _result(form, Status.OK, origin + closed @ axes, residual, **named, **moments)


def interaction_surface(
    section: Section,
    *,
    meridians: int = 36,
    rings: int = 33,
    criterion: Criterion = "ultimate",
    restrictions: Sequence[Restriction] = (),
    stage: str | None = None,
) -> Interaction:
    """The closed N-My-Mz surface: `rings` of `meridians` points each, between its two corners.

    The first point is the corner in compression and the last the one in tension.
    """
    check_count("meridians", meridians, 3, MOST_DIVISIONS)
    check_count("rings", rings, 1, MOST_DIVISIONS)
    form = section.built.form(stage, criterion, as_restrictions(restrictions))
    try:
        domain = domain_of(form)
        poles = np.array([domain.pole(-1), domain.pole(1)])
        poles /= np.linalg.norm(np.linalg.solve(domain.axes, poles.T), axis=0)[:, None]
        turns = np.linspace(0, 2 * math.pi, meridians, endpoint=False)
        variances, directions = np.linalg.eigh((domain.axes @ domain.axes)[1:, 1:])
        equator = np.column_stack([np.cos(turns), np.sin(turns)]) @ (
            directions * np.sqrt(variances) @ directions.T
        )
        latitudes = np.linspace(-math.pi / 2, math.pi / 2, rings + 2)[1:-1]
        lifts = np.abs(np.sin(latitudes))[:, None] * poles[(latitudes > 0).astype(int)]
        rays = lifts[:, None] + np.cos(latitudes)[:, None, None] * np.column_stack([0 * turns, equator])
        rays = np.vstack([poles[0], rays.reshape(-1, 3), poles[1]])
        points, residual = boundary(form, domain.centre, rays, fan=True)
    except NoDomainError as error:
        return _result(
            form, error.status, np.empty((0, 3)), math.nan, triangles=np.empty((0, 3), dtype=np.int64)
        )
    return _result(
        form, Status.OK, points @ form.scale.to_forces.T, residual, triangles=_triangles(meridians, rings)
    )


def _triangles(meridians: int, rings: int) -> Ints:
    grid = 1 + np.arange(rings * meridians, dtype=np.int64).reshape(rings, meridians)
    grid = np.vstack([np.zeros_like(grid[0]), grid, np.full(meridians, grid.size + 1)])
    onward = np.roll(grid, -1, axis=1)
    lower = np.stack([grid[:-1], onward[:-1], onward[1:]], axis=-1)[1:]
    upper = np.stack([grid[:-1], onward[1:], grid[1:]], axis=-1)[:-1]
    return np.concatenate([lower, upper]).reshape(-1, 3)


def _result(form: Form, status: Status, loads: Floats, residual: float, **more: Any) -> Interaction:
    axial, my, mz = loads.T
    extremes = (axial.min(), axial.max(), np.hypot(my, mz).max()) if len(loads) else (math.nan,) * 3
    return Interaction(
        status=status,
        criterion=form.criterion,
        N_min=float(extremes[0]),
        N_max=float(extremes[1]),
        M_max=float(extremes[2]),
        reference=form.scale.reference,
        residual=residual,
        N=axial,
        My=my,
        Mz=mz,
        warnings=form.warnings,
        form=form,
        **more,
    )
