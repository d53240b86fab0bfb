"""The time that large frames take to their collapse load."""

import time
from typing import Any

import numpy as np

import traglast as tg
from traglast.benchmarks.frame.specimens import building
from traglast.benchmarks.timing import machine, print_table

_BAYS = 12
_GAP = 1e-6


def run(members: int) -> bool:
    """Whether every bracket closed."""
    storeys = max(round(members / (2 * _BAYS + 1)), 1)
    tg.collapse_load(
        building(np.random.default_rng(0), 1, 1, "sections")
    )  # loads the libraries and the kernel
    rows, is_ok = [], True
    for resistance in ("moments", "interaction", "sections"):
        frame = building(np.random.default_rng(0), _BAYS, storeys, resistance)
        wall, cpu = time.perf_counter(), time.process_time()
        result: Any = tg.collapse_load(frame, gap=_GAP, time_limit=120)
        seconds = (f"{time.perf_counter() - wall:.2f}", f"{time.process_time() - cpu:.2f}")
        bounds = (f"{result.lower:.7g}", f"{result.gap:.1e}", len(result.hinges))
        rows.append((resistance, len(frame.members), result.status, *bounds, *seconds))
        is_ok &= result.status == tg.Status.OK
    print(machine("cvxpy", "clarabel"))
    print_table(("resistance", "members", "status", "lower", "gap", "hinges", "seconds", "CPU seconds"), rows)
    return is_ok
