"""The elastic-plastic state of a frame, and its limit load under rotation limits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from traglast.errors import InputError, warn
from traglast.frame.capacity import capacity_of, has_capacity
from traglast.frame.collapse import end_forces, with_variable_loads
from traglast.frame.fields import ForceField, Shape, hinge, reactions
from traglast.frame.hinges import regions
from traglast.frame.model import Frame
from traglast.frame.path import Path, StoppedError
from traglast.frame.results import FrameLimit, FrameState, GoverningHinge, Hinge, LoadPath, TendonForce
from traglast.frame.statics import Statics
from traglast.frame.step import State
from traglast.solvers.backend import Options, Solution
from traglast.solvers.status import Status

MOST_FACTORS = 200
_CLOSE = 1e-6


def refuse_section_keys(**given: Any) -> None:
    """For the public functions that frames share with sections."""
    for key, value in given.items():
        if value is not None:
            raise InputError("applies to sections only; a frame holds its own loads and limits", key)


def history(factors: Any) -> list[float]:
    try:
        values = np.atleast_1d(np.asarray(1.0 if factors is None else factors, dtype=float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not 1 <= len(values) <= MOST_FACTORS or not np.isfinite(values).all():
        raise InputError(
            f"a frame takes a factor on its variable loads, or a list of up to {MOST_FACTORS}", "factor"
        )
    return list(values.tolist())


def _path(
    frame: Frame,
    factors: Sequence[float],
    formulation: str | None,
    solver: str | None,
    options: Options | None,
) -> Path:
    statics, changes = frame.statics, np.diff([0.0, *factors])
    if statics.elastic.follows and changes.min() < 0 < changes.max():
        raise InputError(
            "a section's curve has no memory of unloading; give EI, or let the factor change one way",
            statics.pieces.all[next(iter(statics.elastic.follows))].key,
        )
    return Path(statics, formulation, solver, options or Options())


def follow(path: Path, factors: Sequence[float]) -> list[State]:
    targets = [path.carried(factor) for factor in factors]
    states = [path.erected()]
    for target in targets:
        states += path.towards(states[-1], target)
    return states


def state(
    frame: Frame, factors: Any, formulation: str | None, solver: str | None, options: Options | None
) -> FrameState:
    wanted = history(factors)
    path = _path(frame, wanted, formulation, solver, options)
    try:
        return replace(_checked(path, follow(path, wanted)), factor=wanted[-1])
    except StoppedError as error:
        return FrameState(status=error.status, message=error.message, **_effort(path))


def problem(frame: Frame, factors: Any, formulation: str | None, options: Options | None) -> Any:
    """One step from the permanent loads to the factor, on stations and curves found beforehand."""
    if len(wanted := history(factors)) > 1:
        raise InputError("a problem object is for one step; give one factor", "factor")
    path = _path(frame, wanted, formulation, None, None)
    try:
        target, first = path.carried(wanted[0]), path.erected()
    except StoppedError as error:
        raise InputError(f"there is no state to seek: {error.message}") from None
    step = path.settled(first, 1.0, target)[0]
    whole = np.zeros_like(step.window) + np.array([[-math.inf], [math.inf]])
    step = replace(step, window=whole, scaling=(options or Options()).scaling)
    posed = path.formulation.build(step.task)

    def verify(problem: Any, solution: Solution, solver: str) -> FrameState:
        effort: dict[str, Any] = _effort(path) | {
            "solver": solver,
            "claim": solution.claim,
            "iterations": solution.iterations,
        }
        if (found := path.verified(step, solution)) is None:
            message = "the answer is no compatible state; no added constraint may bind"
            return FrameState(status=Status.NOT_CONVERGED, message=message, **effort)
        if any(
            problem.violation(name, solution.values) > 1e-6
            for name in problem.constraints.keys() - posed.constraints.keys()
        ):
            return FrameState(status=Status.NOT_CONVERGED, message="an added constraint is broken", **effort)
        return replace(_checked(path, [first, found]), factor=wanted[0], **effort)

    quantities = end_forces(path.statics, posed.variables["forces"], step.force_units)
    return replace(posed, quantities=quantities, verify=verify)


def limit(frame: Frame, formulation: str | None, solver: str | None, options: Options | None) -> FrameLimit:
    statics = with_variable_loads(frame)
    pieces = statics.pieces
    if not any(has_capacity(piece.properties, pieces.section_of(piece.properties)) for piece in pieces.all):
        raise InputError(
            "no member has a rotation capacity; give rotation_capacity, or bars with a tension-chord law"
        )
    path = Path(statics, formulation, solver, options or Options())
    ceiling = path.ceiling(1.0)
    if ceiling.status == Status.UNBOUNDED:
        raise InputError("nothing limits the variable loads; give the members that take them a resistance N")
    if ceiling.status != Status.OK:
        return FrameLimit(status=ceiling.status, message=ceiling.message, **_effort(path))
    try:
        states = [path.erected()]
        if (worst := _worst(statics, states[0])) and _excess(worst) > 0:
            message = "the permanent loads alone use up a hinge's rotation"
            return FrameLimit(
                status=Status.EXCEEDS_CAPACITY, message=message, governing=_named(worst), **_effort(path)
            )
        governing = GoverningHinge(None, math.nan, "mechanism")
        for found in path.towards(states[0], path.carried(ceiling.lower)):
            if (worst := _worst(statics, found)) and _excess(worst) > 0:
                last, worst = _at_capacity(path, states[-1], found.factor, worst)
                states, governing = [*states, last], _named(worst)
                break
            states.append(found)
    except StoppedError as error:
        return FrameLimit(status=error.status, message=error.message, **_effort(path))
    described = _described(path, states)
    if unknown := [
        found.member for found in described["hinges"] if found.rotation and math.isnan(found.capacity)
    ]:
        described["message"] = f"a hinge in {unknown[0]!r} has no rotation capacity, and is taken as ductile"
        warn(described["message"])
    share = states[-1].factor / ceiling.lower if governing.member else 1.0
    return FrameLimit(status=Status.OK, governing=governing, collapse=ceiling.lower, share=share, **described)


def _at_capacity(path: Path, before: State, high: float, broken: Hinge) -> tuple[State, Hinge]:
    """The last state within the capacities: by secants where they stay in the bracket, else by halving."""
    safe, points = before, [(high, _excess(broken))]
    if worst := _worst(path.statics, before):
        points.insert(0, (before.factor, _excess(worst)))
    for turn in range(60):
        if high - safe.factor <= _CLOSE * high:
            break
        factor, margin = (safe.factor + high) / 2, _CLOSE * high / 2
        if len(points) > 1 and turn % 4 < 3:
            (a, first), (b, second) = points[-2:]
            if (
                first != second
                and safe.factor - margin < (root := b - second * (b - a) / (second - first)) < high + margin
            ):
                factor = min(max(root - margin / 2, safe.factor + margin), high - margin)
        found = path.advance(before, 1.0, factor)
        if worst := _worst(path.statics, found):
            points.append((factor, _excess(worst)))
        if worst and _excess(worst) > 0:
            high, broken = factor, worst
        else:
            safe = found
    return safe, broken


def _hinges(statics: Statics, state: State) -> tuple[Hinge, ...]:
    if not len(state.flow.t):
        return ()
    found = []
    for region in regions(statics, state.flow, state.field, 1e-4 * state.rotation):
        capacity = capacity_of(statics, state.field, region)
        rotation = capacity.rotation if capacity.failure else math.nan
        found.append(replace(hinge(statics, region), capacity=rotation, failure=capacity.failure))
    return tuple(found)


def _excess(found: Hinge) -> float:
    return abs(found.rotation) - found.capacity


def _worst(statics: Statics, state: State) -> Hinge | None:
    return max((found for found in _hinges(statics, state) if found.failure), key=_excess, default=None)


def _named(found: Hinge) -> GoverningHinge:
    return GoverningHinge(found.member, found.at, found.failure)


def _effort(path: Path) -> dict[str, Any]:
    return {
        "formulation": path.formulation.name,
        "solver": path.backend.name,
        "claim": path.claim,
        "iterations": path.iterations,
        "structure": path.statics.frame,
    }


def _checked(path: Path, states: list[State]) -> FrameState:
    for worst in (_worst(path.statics, state) for state in states):
        if worst and _excess(worst) > 1e-5 * worst.capacity:
            return FrameState(
                status=Status.EXCEEDS_LIMITS, governing=_named(worst), **_described(path, states)
            )
    return FrameState(status=Status.OK, **_described(path, states))


def _described(path: Path, states: list[State]) -> dict[str, Any]:
    statics, body, last = path.statics, path.body, states[-1]
    shapes = [Shape(statics, state.motion, state.flow, state.curvature) for state in states]
    farthest = shapes[-1].farthest()
    most_loaded = max(reversed(range(len(states))), key=lambda index: abs(states[index].factor))
    member, x, moved = farthest if most_loaded == len(states) - 1 else shapes[most_loaded].farthest()
    direction = moved / (np.hypot(*moved) or 1.0)
    forces = ForceField.of(statics, last.field)
    linear = ForceField.of(statics, body.under_permanent + last.factor * body.under_variable)
    secondary = ForceField.of(
        statics, statics.elastic.field(statics.prestress, prestressed=True, anchored=False)
    )
    pulls = statics.tendon_forces(last.field).tolist()
    tendons = statics.frame.tendons
    return _effort(path) | {
        "factor": last.factor,
        "deflection": float(np.hypot(*farthest[2])),
        "residual": last.residual,
        "path": LoadPath(
            np.array([state.factor for state in states]),
            np.array([shape.along(member, np.array([x]))[0] @ direction for shape in shapes]),
        ),
        "hinges": _hinges(statics, last),
        "members": forces.members(),
        "nodes": shapes[-1].nodes(),
        "reactions": reactions(statics, last.forces, body.action(1.0, last.factor)),
        "residual_forces": ForceField(statics, forces.controls - linear.controls).self_stress(
            1e-5 * linear.size
        ),
        "secondary_forces": secondary.self_stress(1e-9 * max(pulls, default=linear.size)),
        "tendons": {
            statics.frame.tendon_names[index]: TendonForce(
                pulls[index], (pulls[index] - tendons[index].force) / (tendons[index].area or 1.0)
            )
            for index in statics.unbonded
        },
        "shape": shapes[-1],
        "field": forces,
    }
