"""Count the default path's failures on random loads over awkward sections, up to and past the limit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import traglast as tg
from traglast.benchmarks.section.specimens import awkward_sections, random_loads

SHARES = (0.1, 0.5, 0.9, 0.999, 0.999999)
OVERLOAD = 1.001


@dataclass(frozen=True)
class Count:
    section: str
    directions: int
    failed_limits: int
    failed_states: int
    missed_overloads: int
    greatest_residual: float

    @property
    def failures(self) -> int:
        return self.failed_limits + self.failed_states + self.missed_overloads


def count_failures(name: str, section: tg.Section, directions: int, seed: int = 0) -> Count:
    """For each direction: its limit, a state at each of the `SHARES` of that, and an overload."""
    loads = random_loads(section, directions, seed)
    limit = tg.limit_load(section, loads)
    found = np.asarray(limit.status == "ok")
    at_limit = loads[found] * limit.factor[found, None]
    states = tg.solve_state(section, np.concatenate([share * at_limit for share in SHARES]))
    overloads = tg.solve_state(section, OVERLOAD * at_limit)
    refused = np.isin(overloads.status, ["exceeds-limits", "exceeds-capacity"])
    refused &= np.abs(overloads.share * OVERLOAD - 1) < 1e-6
    residual = float(max(np.nanmax(limit.residual), np.nanmax(states.residual)))
    failed_states = int(np.count_nonzero(states.status != "ok"))
    return Count(name, directions, int((~found).sum()), failed_states, int((~refused).sum()), residual)


def run(directions: int, seed: int) -> Iterator[Count]:
    sections = awkward_sections()
    for name, section in sections.items():
        yield count_failures(name, section, -(-directions // len(sections)), seed)
