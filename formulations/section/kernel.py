"""The compiled entry points: one integration, and whole arrays of loads across all cores."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from traglast.formulations.section.integration import Arrays, integrate
from traglast.formulations.section.restrictions import Watch
from traglast.formulations.section.search import (
    INVALID,
    NOWHERE,
    OK,
    Answer,
    Subject,
    advance,
    find_limit,
    find_state,
    near_limit,
    no_answer,
)
from traglast.solvers.arrays import Floats
from traglast.solvers.compiling import EntryPoint, compilable
from traglast.solvers.vectors import Vector, norm, times

# Rows of the `frame`, which leads between N and mm and the kernel's scale. The first three are matrices.
TO_LOAD, TO_PLANE, TO_FORCES, ORIGIN_AND_LENGTH, START, START_LOAD = 0, 3, 6, 9, 10, 11

# Columns of the answers, in N and mm. STRAIN is PLANE, but NaN where that only stands for a MECHANISM.
STATUS, RESIDUAL, FACTOR, EVALUATIONS, ROW, POINT, FORCES, PLANE, STRAIN, MECHANISM = (
    0,
    1,
    2,
    3,
    4,
    5,
    7,
    10,
    13,
    16,
)
WIDTH = 19

_CHUNK = 256


@compilable
def _triple(table: Floats, row: int) -> Vector:
    return table[row, 0], table[row, 1], table[row, 2]


@compilable
def _convert(frame: Floats, first: int, vector: Vector) -> Vector:
    return times((_triple(frame, first), _triple(frame, first + 1), _triple(frame, first + 2)), vector)


@compilable
def _convert_cleanly(frame: Floats, first: int, vector: Vector, noise: float) -> Vector:
    """Entries at the level of rounding become zero, so that a symmetric answer reads as one."""
    a, b, c = _convert(frame, first, vector)
    level = noise * norm(vector)
    return (
        0.0 if abs(a) <= level * frame[first, 0] else a,
        0.0 if abs(b) <= level * frame[first + 1, 1] else b,
        0.0 if abs(c) <= level * frame[first + 2, 2] else c,
    )


@compilable
def store(answers: Floats, index: int, answer: Answer) -> None:
    """Write an answer that is in N and mm into a row."""
    answers[index, STATUS], answers[index, RESIDUAL] = answer.status, answer.residual
    answers[index, FACTOR], answers[index, EVALUATIONS] = answer.factor, answer.evaluations
    for axis in range(3):
        answers[index, ROW + axis] = answer.governing[axis]
        answers[index, FORCES + axis] = answer.forces[axis]
        answers[index, PLANE + axis] = answer.plane[axis]
        answers[index, STRAIN + axis] = answer.plane[axis] if math.isnan(answer.mechanism[0]) else math.nan
        answers[index, MECHANISM + axis] = answer.mechanism[axis]


@compilable
def _in_users_units(frame: Floats, answer: Answer) -> Answer:
    status, plane, forces, residual, factor, (row, y, z), mechanism, evaluations = answer
    origin_y, origin_z, length = _triple(frame, ORIGIN_AND_LENGTH)
    y, z = origin_y + length * y, origin_z + length * z
    return Answer(
        status,
        _convert_cleanly(frame, TO_PLANE, plane, 2e-16),
        _convert_cleanly(frame, TO_FORCES, forces, 1e-10),
        residual,
        factor,
        (row, 0.0 if abs(y) < 1e-14 * length else y, 0.0 if abs(z) < 1e-14 * length else z),
        _convert_cleanly(frame, TO_PLANE, mechanism, 1e-12),
        evaluations,
    )


@compilable
def _solve_rows(
    subject: Subject,
    frame: Floats,
    loads: Floats,
    variable: Floats,
    stops: Floats,
    answers: Floats,
    fan: bool,
) -> None:
    load, state = NOWHERE, no_answer(INVALID, 0)
    before = state
    for index in range(len(answers)):
        if index < len(loads):
            load = _convert(frame, TO_LOAD, _triple(loads, index))
            state = find_state(subject, load) if norm(load) < 1e100 else no_answer(INVALID, 0)
        answer = state
        if len(variable):
            scalable = _convert(frame, TO_LOAD, _triple(variable, min(index, len(variable) - 1)))
            if not 1e-100 < norm(scalable) < 1e100:
                answer = no_answer(INVALID, 0)
            elif len(stops):
                answer = state = advance(subject, state, load, scalable, stops[index])
            else:
                for first in (near_limit(subject, state, before), state):
                    answer = find_limit(subject, first, load, scalable)
                    if answer.status == OK:
                        break
                before = answer if fan else before
        store(answers, index, _in_users_units(frame, answer))


@EntryPoint
def _solve(packed: Any, loads: Floats, variable: Floats, stops: Floats, answers: Floats, fan: bool) -> None:
    arrays, watch, frame, prestrain = packed
    subject = Subject(
        Arrays(*arrays), Watch(*watch), _triple(frame, START), _triple(frame, START_LOAD), prestrain
    )
    _solve_rows(subject, frame, loads, variable, stops, answers, fan)


@EntryPoint
def integrate_once(arrays: Any, eps0: float, kappa_y: float, kappa_z: float) -> Any:
    return integrate(Arrays(*arrays), (eps0, kappa_y, kappa_z))


_NO_VARIABLE_LOAD, _NO_STOPS = np.empty((0, 3)), np.empty(0)


def solve(packed: Any, loads: Floats, variable: Floats | None = None, *, fan: bool = False) -> Floats:
    """States under `loads`, or limits of `variable` on top of them. One row of `loads` may serve for all.

    In a `fan` of neighbouring rays each search starts near the last one's end. It still ends on a verified
    limit, but where a ray leaves the domain and enters it again, perhaps not on the first.
    """
    count = len(loads if variable is None else variable)
    variable = _NO_VARIABLE_LOAD if variable is None else variable
    answers = np.empty((count, WIDTH))
    if count <= _CHUNK:
        _solve(packed, loads, variable, _NO_STOPS, answers, fan)
        return answers
    threads = numba.config.NUMBA_NUM_THREADS
    size = min(max(count // (8 * threads), _CHUNK // 2), 16 * _CHUNK)

    def solve_chunk(start: int) -> None:
        rows = slice(start, start + size)
        _solve(
            packed, loads[rows] if len(loads) > 1 else loads, variable[rows], _NO_STOPS, answers[rows], fan
        )

    # Plain threads rather than numba's pool, which not every platform lets two callers share.
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(solve_chunk, range(0, count, size)))
    return answers


def trace(packed: Any, permanent: Floats, variable: Floats, stops: Floats) -> Floats:
    """States along one path at rising scaled deformations; an infinite one stands for the path's end."""
    answers = np.empty((len(stops), WIDTH))
    _solve(packed, permanent[None], variable[None], stops, answers, False)
    return answers
