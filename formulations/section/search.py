"""The tuned path: `potential` and `path` on the compiled `newton` back end, and the proof of each answer.

No status rests on a solver's word. A state is proved by its residual and its strains; an overload and a
plastic limit by a mechanism on which the load does more work than the section can dissipate.
"""

import math
from typing import NamedTuple

from traglast.formulations.section.integration import Arrays, integrate
from traglast.formulations.section.restrictions import Watch, excess, latest_onset, place, worst
from traglast.solvers.compiling import compilable
from traglast.solvers.newton import DIVERGED, MAX_ITERATIONS, Minimum, minimise
from traglast.solvers.path import ENDLESS, FAILED, FAR, PEAK, RESTRICTED, TARGET, End, Route, follow
from traglast.solvers.vectors import Vector, across, along, dot, norm, scaled

# In the order of `Status`.
OK, EXCEEDS_LIMITS, EXCEEDS_CAPACITY, UNBOUNDED, NOT_CONVERGED, INVALID = range(6)

RESIDUAL_TOLERANCE = 1e-8
LIMIT_TOLERANCE = 1e-8
MECHANISM_GAP = 1e-6
_STEP_TOLERANCE = 1e-12
_RIGID = 1e9
_NIL = 1e-9  # a smaller load is the rounding of a far-off plane
ZERO = (0.0, 0.0, 0.0)
NOWHERE = (math.nan, math.nan, math.nan)


class Subject(NamedTuple):
    """A section, and the state from which it is loaded: the end of its last stage, or no load."""

    arrays: Arrays
    watch: Watch
    start: Vector
    start_load: Vector
    prestrain: float  # the size of the largest prestrain plane


class Answer(NamedTuple):
    """`governing` is a row of the watch and its point (y, z). For a state, `factor` is the carried share."""

    status: int
    plane: Vector
    forces: Vector
    residual: float
    factor: float
    governing: Vector
    mechanism: Vector
    evaluations: int


@compilable
def allowed_residual(load: float, prestrain: float) -> float:
    """Relative to the squash load, but never so wide that it swallows a small load."""
    return RESIDUAL_TOLERANCE * max(min(1.0, 100.0 * (load + prestrain)), load)


@compilable
def dissipation(arrays: Arrays, mechanism: Vector) -> float:
    """The work of the stresses that the laws tend to along a mechanism."""
    return dot(integrate(arrays, scaled(_RIGID / norm(mechanism), mechanism))[1], mechanism)


@compilable
def find_state(subject: Subject, load: Vector) -> Answer:
    """The state under a load; if that is too much, the share of it that the section carries."""
    state = _reach(subject, load)
    if state.status not in (EXCEEDS_LIMITS, EXCEEDS_CAPACITY):
        return state
    size = norm(load)
    unloaded = _reach(subject, ZERO)
    if unloaded.status != OK or size == 0.0:
        return state
    end = _walk(subject, ZERO, load, subject.watch.limits, size, unloaded.plane)
    evaluations = state.evaluations + end.evaluations
    if _is_convex(subject) and end.outcome != ENDLESS:
        inside = _judge(subject, load, end.x, evaluations)  # a plateau may reach inside the limits
        if inside.status == OK:
            return inside
    share = max(end.factor, 0.0) / size
    share = share if end.outcome != FAILED and end.outcome != TARGET else math.nan
    status, plane, forces, residual, _, governing, _, _ = state
    if status == EXCEEDS_CAPACITY:
        governing = _what_ends(subject.watch, end)
    return Answer(status, plane, forces, residual, share, governing, NOWHERE, evaluations)


@compilable
def find_limit(subject: Subject, first: Answer, permanent: Vector, variable: Vector) -> Answer:
    """The greatest factor on the variable load, reached from the `first` state, under the permanent one."""
    if first.status != OK:
        return _failed_at_once(first)
    end = _walk(subject, permanent, variable, subject.watch.limits, math.inf, first.plane)
    evaluations = first.evaluations + end.evaluations
    size = norm(variable)
    reached = end.factor if end.factor > _NIL else 0.0
    load = along(permanent, reached / size, variable)
    forces = integrate(subject.arrays, end.x)[1]
    residual = norm(along(forces, -1.0, load))
    broken = worst(subject.watch, 0, subject.watch.limits, end.x)[0]
    proved = (
        end.outcome != FAILED
        and residual <= allowed_residual(norm(load), subject.prestrain + 2e-3)
        and broken <= 2.0 * LIMIT_TOLERANCE
    )
    mechanism = NOWHERE
    if end.outcome == RESTRICTED:
        proved = proved and broken >= -LIMIT_TOLERANCE
    elif end.outcome == ENDLESS:
        ceiling = math.inf
        for direction in (end.direction, end.x):
            work = dissipation(subject.arrays, direction) - dot(permanent, direction)
            rate = dot(variable, direction) / size
            if rate > 0.0 and work / rate < ceiling:
                ceiling, mechanism = work / rate, scaled(1.0 / norm(direction), direction)
        if end.growth > 0.25 * reached > 0.0 and ceiling > 100.0 * reached:
            return no_answer(UNBOUNDED, evaluations)
        proved = proved and ceiling - reached <= MECHANISM_GAP * reached + 2.0 * _NIL
    if not proved:
        return no_answer(NOT_CONVERGED, evaluations)
    residual, governing = residual / max(1.0, norm(load)), _what_ends(subject.watch, end)
    return Answer(OK, end.x, forces, residual, reached / size, governing, mechanism, evaluations)


@compilable
def near_limit(subject: Subject, first: Answer, neighbour: Answer) -> Answer:
    """A start for `find_limit` a little short of a neighbouring ray's end; none where that could mislead."""
    if not (
        first.status == neighbour.status == OK and _is_convex(subject) and math.isnan(neighbour.mechanism[0])
    ):
        return no_answer(INVALID, 0)
    plane = along(first.plane, 0.87, along(neighbour.plane, -1.0, first.plane))
    return Answer(OK, plane, NOWHERE, math.nan, math.nan, NOWHERE, NOWHERE, 0)


@compilable
def advance(subject: Subject, before: Answer, permanent: Vector, variable: Vector, stop: float) -> Answer:
    """Deform on from a state until variable.plane / |variable| is `stop`, or without one to the path's end.

    Only a restriction that ends the path is named as governing.
    """
    if before.status != OK:
        return _failed_at_once(before)
    watch, size = subject.watch, norm(variable)
    limits = watch.limits if stop == math.inf else 0
    route = Route(permanent, scaled(1.0 / size, variable), limits, math.inf, stop, _is_convex(subject))
    end = follow(_correct, _restrict, subject, route, before.plane)
    if norm(end.last) >= FAR:
        return no_answer(UNBOUNDED, end.evaluations)
    forces = integrate(subject.arrays, end.last)[1]
    gained = along(forces, -1.0, permanent)
    residual = norm(across(gained, route.normal))
    if end.outcome == FAILED or not residual <= allowed_residual(norm(forces), subject.prestrain + 2e-3):
        return no_answer(NOT_CONVERGED, end.evaluations)
    broken, row = worst(watch, 0, limits, end.last)
    governing = place(watch, row if broken >= -LIMIT_TOLERANCE else -1, end.last)
    factor = dot(gained, route.normal) / size
    return Answer(OK, end.last, forces, residual, factor, governing, NOWHERE, end.evaluations)


@compilable
def _failed_at_once(first: Answer) -> Answer:
    status, plane, forces, residual, _, governing, _, evaluations = first
    status = EXCEEDS_CAPACITY if status == EXCEEDS_LIMITS else status
    return Answer(status, plane, forces, residual, math.nan, governing, NOWHERE, evaluations)


@compilable
def no_answer(status: int, evaluations: int) -> Answer:
    return Answer(status, NOWHERE, NOWHERE, math.nan, math.nan, NOWHERE, NOWHERE, evaluations)


@compilable
def _is_convex(subject: Subject) -> bool:
    return subject.watch.onsets == subject.watch.limits


@compilable
def _reach(subject: Subject, load: Vector) -> Answer:
    """The equilibrium that loading arrives at, whatever its strains."""
    watch, convex = subject.watch, _is_convex(subject)
    found = _descend(subject, load, subject.start)
    evaluations = found.evaluations
    if found.converged and worst(watch, watch.limits, watch.onsets, found.x)[0] <= 0.0:
        return _judge(subject, load, found.x, evaluations)  # nothing has softened, so it is the only one
    if convex and norm(found.x) >= DIVERGED and _collapses(subject, load, found.x):
        return no_answer(EXCEEDS_CAPACITY, evaluations)

    start = _descend(subject, subject.start_load, subject.start)
    change = along(load, -1.0, subject.start_load)
    if not start.converged:  # the prestrain alone is too much, so no path leads here
        if found.converged:
            return _judge(subject, load, found.x, evaluations)
        return no_answer(EXCEEDS_CAPACITY if norm(found.x) >= DIVERGED else NOT_CONVERGED, evaluations)
    if norm(change) <= 1e-10 * (norm(load) + subject.prestrain):
        return _judge(subject, load, start.x, evaluations)
    end = _walk(subject, subject.start_load, change, 0, norm(change), start.x)
    evaluations += start.evaluations + end.evaluations
    if end.outcome == PEAK or (end.outcome == ENDLESS and _collapses(subject, load, end.direction)):
        return no_answer(EXCEEDS_CAPACITY, evaluations)
    state = _judge(subject, load, end.x, evaluations)
    if state.status == NOT_CONVERGED and end.outcome == TARGET:
        return _judge(subject, load, _descend(subject, load, end.x).x, evaluations)
    return state


@compilable
def _judge(subject: Subject, load: Vector, plane: Vector, evaluations: int) -> Answer:
    forces = integrate(subject.arrays, plane)[1]
    residual, size = norm(along(forces, -1.0, load)), norm(load)
    if not residual <= allowed_residual(size, subject.prestrain):
        return no_answer(NOT_CONVERGED, evaluations)
    broken, row = worst(subject.watch, 0, subject.watch.limits, plane)
    status = OK if broken <= LIMIT_TOLERANCE else EXCEEDS_LIMITS
    governing = place(subject.watch, row, plane)
    return Answer(status, plane, forces, residual / max(1.0, size), math.nan, governing, NOWHERE, evaluations)


@compilable
def _collapses(subject: Subject, load: Vector, mechanism: Vector) -> bool:
    return dot(load, mechanism) - dissipation(subject.arrays, mechanism) > 1e-10 * norm(load) * norm(
        mechanism
    )


@compilable
def _what_ends(watch: Watch, end: End) -> Vector:
    row = -1
    if end.outcome == RESTRICTED:
        row = worst(watch, 0, watch.limits, end.x)[1]
    elif end.outcome == PEAK:
        row = latest_onset(watch, end.x)
    elif end.outcome == ENDLESS:
        row = worst(watch, watch.onsets, len(watch.rows), end.x)[1]
    return place(watch, row, end.x)


@compilable
def _descend(subject: Subject, load: Vector, start: Vector) -> Minimum:
    tolerance = 1e-11 * (norm(load) + 0.1 * subject.prestrain)
    return minimise(integrate, subject.arrays, load, start, ZERO, tolerance, MAX_ITERATIONS)


@compilable
def _walk(subject: Subject, base: Vector, change: Vector, limits: int, target: float, start: Vector) -> End:
    route = Route(base, scaled(1.0 / norm(change), change), limits, target, math.inf, _is_convex(subject))
    return follow(_correct, _restrict, subject, route, start)


@compilable
def _correct(subject: Subject, base: Vector, through: Vector, normal: Vector) -> Minimum:
    return minimise(integrate, subject.arrays, base, through, normal, _STEP_TOLERANCE, MAX_ITERATIONS)


@compilable
def _restrict(subject: Subject, row: int, plane: Vector, factor: float) -> float:
    return excess(subject.watch, row, plane)
