"""Moment against curvature under a constant axial force."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from traglast.errors import InputError, warn
from traglast.formulations.section import kernel, search
from traglast.formulations.section.discrete import Bound
from traglast.formulations.section.kernel import FORCES, PLANE, RESIDUAL, ROW, STATUS
from traglast.section.diagrams.directions import check_count, finite, moment_direction
from traglast.section.diagrams.results import Event, MomentCurvature
from traglast.section.model import Section
from traglast.section.reporting import Form
from traglast.section.results import Strain
from traglast.solvers.arrays import Floats
from traglast.solvers.status import Status

MIN_POINTS, MAX_POINTS = 8, 100_000

_TO_THE_END = np.array([math.inf])
_LEAST_KEPT = 0.8
"""Of its peak moment, what a member is usually taken to keep until it counts as failed."""
_STRAIN_WITHOUT_LIMIT = 0.05
"""A curve that nothing ends is drawn until its curvature times the section's radius is this."""


def moment_curvature(
    section: Section,
    *,
    N: float = 0.0,
    angle: float = 0.0,
    points: int = 100,
    start: float = 0.0,
    max_curvature: float | None = None,
    stage: str | None = None,
) -> MomentCurvature:
    """Follow the curvature from the moment `start` to failure, through any softening.

    The moment keeps the direction `angle`, in degrees from My towards Mz; the neutral axis turns as it must.
    The `points` include the events, each located exactly.
    """
    finite(N=N, angle=angle, start=start, max_curvature=max_curvature or 0.0)
    check_count("points", points, MIN_POINTS, MAX_POINTS)
    form = section.built.form(stage)
    if any(behaviour.is_ultimate_only for behaviour in form.behaviours.values()):
        raise InputError(
            "a stress block describes the ultimate state only, and has no curve; use another law"
        )
    direction = moment_direction(angle)
    base = start * direction
    base[0] = N
    # Turns a curvature in that direction into the kernel's measure of deformation.
    per_curvature = form.scale.length / form.scale.strain

    def curvature(row: Floats) -> float:
        return float(row[PLANE : PLANE + 3] @ direction)

    def result(status: Status, rows: Floats, events: dict[str, Floats]) -> MomentCurvature:
        parts = {name: _event(row, direction, forms[name]) for name, row in events.items()}
        gains = [curvature(events[name] - rows[0]) for name in ("failure", "first_yield") if name in events]
        return MomentCurvature(
            status=status,
            N=N,
            angle=angle,
            ductility=gains[0] / gains[1] if len(gains) == 2 and gains[1] > 0 else math.nan,
            reference=form.scale.reference,
            residual=float(rows[:, RESIDUAL].max()) if len(rows) else math.nan,
            curvature=rows[:, PLANE : PLANE + 3] @ direction,
            moment=rows[:, FORCES : FORCES + 3] @ direction,
            strain=Strain(*rows[:, PLANE : PLANE + 3].T),
            warnings=form.warnings + _doubt_ductility(parts, start),
            **parts,
        )

    forms = _event_forms(form, section.built.form(stage, "cracking"), section.built.form(stage, "elastic"))
    first = kernel.solve(form.packed, base[None])
    last = kernel.trace(form.packed, base, direction, _TO_THE_END)[0]
    if last[STATUS] not in (search.OK, search.UNBOUNDED):
        return result(list(Status)[int(last[STATUS])], first[:0], {})
    begin = curvature(first[0])
    end = curvature(last) if last[STATUS] == search.OK else math.inf
    if max_curvature is not None and max_curvature <= begin:
        raise InputError("the curve starts beyond it; raise it", "max_curvature")
    if max_curvature is not None or end == math.inf:
        end = min(end, max_curvature or begin + _STRAIN_WITHOUT_LIMIT / form.scale.length)

    found = {
        "failure": last,
        "peak": last if form.is_convex else kernel.solve(form.packed, base[None], direction[None])[0],
    }
    for name in ("cracking", "elastic_limit", "first_yield"):
        row = kernel.trace(forms[name].packed, base, direction, _TO_THE_END)[0]
        if row[ROW] >= 0 and "strain limit" not in forms[name].limits[int(row[ROW])].name:
            found[name] = row
    reach = end + 1e-9 * (end - begin)
    events = {
        name: row
        for name, row in found.items()
        if row[STATUS] == search.OK and begin < curvature(row) <= reach
    }
    known = {round((curvature(row) - begin) / ((end - begin) or 1), 7): row for row in events.values()}

    # Closer together at the start, where the curve bends most.
    count = points - 1 - len(known)
    shares = (np.arange(1, count + 1) / (count + (1.0 in known))) ** 2
    rows = kernel.trace(form.packed, base, direction, per_curvature * (begin + (end - begin) * shares))
    if (rows[:, STATUS] != search.OK).any():
        return result(Status.NOT_CONVERGED, first[:0], {})
    rows = np.vstack([first, rows, *known.values()])
    return result(Status.OK, rows[np.argsort(rows[:, PLANE : PLANE + 3] @ direction, kind="stable")], events)


def _doubt_ductility(events: dict[str, Event], start: float) -> tuple[str, ...]:
    if not {"first_yield", "peak", "failure"} <= events.keys():
        return ()
    most, last = (events[name].moment - start for name in ("peak", "failure"))
    if most <= 0 or last >= _LEAST_KEPT * most:
        return ()
    message = (
        f"only {max(last / most, 0):.0%} of the peak moment is left at failure, so the ductility overrates "
        "the section; read it from the curve"
    )
    warn(message)
    return (message,)


@lru_cache(maxsize=16)
def _event_forms(ultimate: Form, cracking: Form, elastic: Form) -> dict[str, Form]:
    """For each event the section restricted by it, and by the strain limits that may come first."""

    def only(form: Form, is_wanted: Callable[[Bound], bool]) -> Form:
        return replace(form, limits=[b for b in form.limits if "strain limit" in b.name or is_wanted(b)])

    def is_yield(bound: Bound) -> bool:
        return bound.name.startswith("yield")

    def is_steel(bound: Bound) -> bool:
        return elastic.behaviours[elastic.bodies[bound.bodies[0]].name].tension.elastic < math.inf

    return {
        "cracking": only(cracking, lambda bound: bound.name in ("cracking", "decompression")),
        "elastic_limit": only(elastic, is_yield),
        "first_yield": only(elastic, lambda bound: is_yield(bound) and is_steel(bound)),
        "peak": ultimate,
        "failure": ultimate,
    }


def _event(row: Floats, direction: Floats, form: Form) -> Event:
    values = row.tolist()
    _, cos, sin = direction.tolist()
    curvature, moment = (cos * values[at + 1] + sin * values[at + 2] for at in (PLANE, FORCES))
    if math.isnan(values[ROW]):
        return Event(curvature, moment, None, "axial force no longer carried")
    return Event(curvature, moment, *(labels[int(values[ROW])] for labels in form.labels))
