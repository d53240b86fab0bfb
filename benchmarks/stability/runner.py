"""Run every pair on every case, in processes that may hang or die."""

import pickle
import queue
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

import traglast as tg
from traglast.benchmarks.section.specimens import section_a
from traglast.benchmarks.stability.case import CRASH, TIME_OUT, Case, Measurement
from traglast.comparison.guard import Guard, described
from traglast.errors import collected_warnings
from traglast.formulations.registry import formulations

_GRACE = 5.0
"""A back end is asked to stop at the time limit. Its process is ended so many seconds later."""
_MEASURED = (
    "error",
    "verified_error",
    "residual",
    "iterations",
    "condition",
    "spacing",
    "seconds",
    "message",
)


def run_cases(
    cases: Sequence[Case], time_limit: float, workers: int, advance: Callable[[], None] = lambda: None
) -> list[dict[str, Any]]:
    """A row for each run, in the order of the cases. `advance` is called after each."""
    idle: queue.SimpleQueue[Guard] = queue.SimpleQueue()

    def rows_of(number: int) -> list[dict[str, Any]]:
        case, guard, rows = cases[number], idle.get(), []
        try:
            packed = pickle.dumps(case)
            for choice in case.pairs():
                try:
                    found = guard.call(choice, time_limit + _GRACE, _measure, packed, *choice, time_limit)
                except Exception as error:
                    claim = TIME_OUT if isinstance(error, TimeoutError) else CRASH
                    found = Measurement(claim=claim, message=described(error))
                rows.append(_row(number, case, choice, found))
                advance()
        finally:
            idle.put(guard)
        return rows

    # The guards close first, so that after Ctrl-C no thread waits for its run.
    with ThreadPoolExecutor(workers) as pool, ExitStack() as guards:
        for _ in range(workers):
            idle.put(guards.enter_context(Guard(_warm_up)))
        return [row for rows in pool.map(rows_of, range(len(cases))) for row in rows]


def _row(number: int, case: Case, choice: tuple[str, str], found: Measurement) -> dict[str, Any]:
    return {
        "case": number,
        **{name: getattr(case, name) for name in ("analysis", "family", "specimen", "setting", "level")},
        "formulation": choice[0],
        "solver": choice[1],
        "kind": next((entry.kind for entry in formulations(case.analysis) if entry.name == choice[0]), ""),
        "claim": found.claim,
        "outcome": found.outcome,
        "status": str(found.status),
        "verdict": found.verdict,
        **{name: getattr(found, name) for name in _MEASURED},
    }


def _warm_up() -> None:
    """Load the kernel and the libraries, so that no run is charged for that."""
    for formulation, solver in (("path", "scipy-bfgs"), ("static", None)):
        load = tg.Load(My=1.0)
        tg.limit_load(
            section_a(), load, criterion="plastic", formulation=formulation, solver=solver, fibres=2
        )


_unpacked = lru_cache(maxsize=1)(pickle.loads)


def _measure(packed: bytes, formulation: str, solver: str, time_limit: float) -> Measurement:
    case: Case = _unpacked(packed)
    began = time.monotonic()
    with collected_warnings(), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = case.measure(formulation, solver, replace(case.options, time_limit=time_limit))
    is_late = time.monotonic() - began >= time_limit and found.claim in ("stopped", "inaccurate")
    return replace(found, claim=TIME_OUT) if is_late and not found.is_right else found
