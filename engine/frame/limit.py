"""The limit load of a frame under rotation limits."""

import math

from traglast.errors import InputError
from traglast.frame.capacity import has_capacity
from traglast.frame.collapse import with_variable_loads
from traglast.frame.describe import described, effort, named, overturn, worst_hinge
from traglast.frame.model import Frame
from traglast.frame.path import Path, StoppedError
from traglast.frame.results import FrameLimit, GoverningHinge, Hinge
from traglast.frame.step import State
from traglast.solvers.backend import Options
from traglast.solvers.status import Status

_CLOSE = 1e-6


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
        return FrameLimit(status=ceiling.status, message=ceiling.message, **effort(path))
    try:
        states = [path.erected()]
        if (worst := worst_hinge(statics, states[0])) and overturn(worst) > 0:
            message = "the permanent loads alone use up a hinge's rotation"
            return FrameLimit(
                status=Status.EXCEEDS_CAPACITY, message=message, governing=named(worst), **effort(path)
            )
        governing = GoverningHinge(None, math.nan, "mechanism")
        for found in path.towards(states[0], [path.carried(ceiling.lower)]):
            if (worst := worst_hinge(statics, found)) and overturn(worst) > 0:
                last, worst = _at_capacity(path, states[-1], found.factor, worst)
                states.append(last)
                governing = governing if _is_mechanism(path, last) else named(worst)
                break
            states.append(found)
    except StoppedError as error:
        return FrameLimit(status=error.status, message=error.message, **effort(path))
    entries = described(path, states, needs_capacities=True)
    share = states[-1].factor / ceiling.lower if governing.member else 1.0
    return FrameLimit(status=Status.OK, governing=governing, collapse=ceiling.lower, share=share, **entries)


def _is_mechanism(path: Path, last: State) -> bool:
    """At collapse a frame may also move in ways that take no work, and so turn its hinges by any amount."""
    worst = worst_hinge(path.statics, last)
    has_reserve = worst is not None and overturn(worst) < -0.01 * worst.capacity
    return has_reserve and last.factor > (1 - 1e-4) * path.ceiling(1.0).lower


def _at_capacity(path: Path, before: State, high: float, broken: Hinge) -> tuple[State, Hinge]:
    """The last state within the capacities: by secants where they stay in the bracket, else by halving."""
    safe, points = before, [(high, overturn(broken))]
    if worst := worst_hinge(path.statics, before):
        points.insert(0, (before.factor, overturn(worst)))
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
        if worst := worst_hinge(path.statics, found):
            points.append((factor, overturn(worst)))
        if worst and overturn(worst) > 0:
            high, broken = factor, worst
        else:
            safe = found
    return safe, broken
