"""Find the least design, and check it by the limit analysis."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from traglast.errors import InputError, collected_warnings, warn
from traglast.formulations.registry import Formulation, pair
from traglast.formulations.section import kernel
from traglast.formulations.section.design import DesignTask
from traglast.section.design.brief import Brief
from traglast.section.design.model import CombinationCheck, DesignedBars, Group, SectionDesign
from traglast.section.loads import Criterion, Restriction
from traglast.section.model import Section
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Backend, Options
from traglast.solvers.status import Status

_MARGIN = 1e-9
_ACTIVE = 1e-5
_PROBE = 2e-3
_MOST_ROUNDS = 30
_WATCHED = 12
"""So many of the most critical loads join the problem at a time; the rest are only checked."""


def design_section(
    section: Section,
    loads: Any,
    groups: Sequence[Group | str] | None = None,
    *,
    vary: Literal["area", "prestress"] = "area",
    criterion: Criterion = "ultimate",
    restrictions: Sequence[Restriction] = (),
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
) -> SectionDesign:
    """The least total area of the bar `groups`, or their least prestressing force, that carries all `loads`.

    `loads` are `Load`s or `Combination`s, in a list or by name, or an (n, 3) array. Without `groups`, the
    area of all bars without prestress is varied, or the prestress of all that have one.
    """
    if vary not in ("area", "prestress"):
        raise InputError(f"must be 'area' or 'prestress', not {vary!r}", "vary")
    chosen, backend = pair("section.design", formulation, solver)
    search = _Search(Brief(section, loads, groups, vary, criterion, restrictions), chosen, backend, options)
    status, amounts = search.run()
    result = SectionDesign(
        status=status,
        formulation=chosen.name,
        solver=backend.name,
        claim=search.claim,
        iterations=search.iterations,
    )
    if status == Status.OK:
        brief = search.brief
        checked = _checked(brief, amounts, result)
        if checked.status != Status.OK:  # with softening, two searches for one peak can differ by a hair
            ample = np.minimum(amounts + _PROBE / 4 * (amounts - brief.lower), brief.upper)
            return _checked(brief, ample, result)
        return checked
    missed = np.array(search.brief.names)[search.brief.excess(amounts) > 0]
    return replace(result, governing=tuple(missed.tolist()) if status == Status.EXCEEDS_CAPACITY else ())


class _Search:
    def __init__(
        self, brief: Brief, formulation: Formulation, backend: Backend, options: Options | None
    ) -> None:
        self.brief, self.formulation, self.backend = brief, formulation, backend
        self.options = options or Options(tolerance=1e-5, max_iterations=12)
        self.claim, self.iterations = "solved", 0
        self._watched: set[int] = set()

    def run(self) -> tuple[Status, Floats]:
        brief = self.brief
        safe = self._first_carried()
        if not self._carries(safe):
            return Status.EXCEEDS_CAPACITY, safe
        if self._carries(brief.lower):
            return Status.OK, brief.lower
        best = self._last_carried(safe, brief.lower, 4)
        if brief.cost @ brief.given < brief.cost @ best and self._carries(brief.given):
            best = brief.given
        for _ in range(_MOST_ROUNDS):
            found = self._improved(best)
            found = np.where(found - brief.lower < 1e-7, brief.lower, found)
            # The solver may end a hair outside. Groups at their least stay there if others can make it up.
            towards = np.where(found > brief.lower, safe, found)
            found = self._made_safe(found, towards if self._carries(towards) else safe)
            best = min(best, found, key=lambda amounts: float(brief.cost @ amounts))
            if (better := self._cheaper_neighbour(best)) is None:
                return Status.OK, self._trimmed(best)
            best = better
        return Status.NOT_CONVERGED, best

    def _improved(self, start: Floats) -> Floats:
        """Solve for the critical loads, and again for as long as that design misses others."""
        brief, found = self.brief, start
        self._watched.update(np.argsort(-brief.excess(start))[:_WATCHED].tolist())
        while True:
            among = tuple(sorted(self._watched)) if len(self._watched) < len(brief.loads) else None
            excess = partial(self._excess, among)
            found = self._solve(DesignTask(brief.cost, brief.lower, brief.upper, found, excess, self._named))
            excesses = brief.excess(found)
            critical = set(np.argsort(-excesses)[:_WATCHED].tolist()) - self._watched
            if not any(
                excesses[row] > max(excesses[list(self._watched)].max(), -_MARGIN) for row in critical
            ):
                return found
            self._watched |= critical

    def _excess(self, among: tuple[int, ...] | None, amounts: Floats) -> Floats:
        return self.brief.excess(amounts, among) + 2 * _MARGIN

    def _named(self, amounts: Floats) -> dict[str, float]:
        values = (amounts * self.brief.unit).tolist()
        return {group.part: value for group, value in zip(self.brief.groups, values, strict=True)}

    def _carries(self, amounts: Floats) -> bool:
        return bool(self.brief.excess(amounts).max() <= -_MARGIN)

    def _solve(self, task: DesignTask) -> Floats:
        solution = self.backend.solve(self.formulation.build(task), self.options)
        self.claim, self.iterations = solution.claim, self.iterations + solution.iterations
        amounts = solution.values.get("amounts", task.start)
        return np.asarray(
            np.clip(amounts, task.lower, task.upper) if np.isfinite(amounts).all() else task.start
        )

    def _first_carried(self) -> Floats:
        """More is not always better, as with prestress; so scan, then minimise the greatest excess."""
        brief = self.brief
        trials = [
            brief.lower + share * (brief.upper - brief.lower) for share in (1, 0.5, 0.25, 0.75, 0.1, 0.03, 0)
        ]
        if (found := next(filter(self._carries, trials), None)) is not None:
            return np.asarray(found)
        start = min(trials, key=lambda amounts: float(brief.excess(amounts).max()))
        task = DesignTask(
            np.append(0 * brief.cost, 1.0),
            np.append(brief.lower, -0.05),
            np.append(brief.upper, 100.0),
            np.append(start, brief.excess(start).max()),
            lambda x: brief.excess(x[:-1]) - x[-1],
            lambda x: self._named(x[:-1]),
        )
        return self._solve(task)[:-1]

    def _last_carried(self, carried: Floats, failing: Floats, halvings: int) -> Floats:
        for _ in range(halvings):
            middle = (carried + failing) / 2
            carried, failing = (middle, failing) if self._carries(middle) else (carried, middle)
        return carried

    def _trimmed(self, amounts: Floats) -> Floats:
        """Take away the last slack, so that some load is exactly on its limit."""
        if self.brief.excess(amounts).max() > -_ACTIVE / 10:
            return amounts
        return self._last_carried(amounts, amounts - 2 * _PROBE * (amounts - self.brief.lower), 16)

    def _made_safe(self, amounts: Floats, safe: Floats) -> Floats:
        trials = (amounts + share * (safe - amounts) for share in (0, *10.0 ** np.arange(-8, 0)))
        return next(filter(self._carries, trials), safe)

    def _cheaper_neighbour(self, amounts: Floats) -> Floats | None:
        """The check of the optimum: take a little from each group, alone or giving most of it to another."""
        brief, axes = self.brief, np.eye(len(amounts)) / self.brief.cost
        size = _PROBE * float(brief.cost @ amounts)
        for less, more in itertools.product(range(len(amounts)), repeat=2):
            taken = min(size, (amounts - brief.lower)[less] * brief.cost[less])
            move = taken * ((0.9 * axes[more] if more != less else 0) - axes[less])
            better = None
            while taken > 1e-3 * size and (trial := amounts + move)[less] >= brief.lower[less] - 1e-15:
                if trial[more] > brief.upper[more] or not self._carries(trial):
                    break
                better, move = np.maximum(trial, brief.lower), 2 * move
            if better is not None:
                return np.asarray(better)
        return None


def _checked(brief: Brief, amounts: Floats, result: SectionDesign) -> SectionDesign:
    """Analyse the designed section afresh: each load's state, and its limit factor."""
    section, is_active = brief.section_with(amounts), brief.excess(amounts) > -_ACTIVE
    stages: tuple[str, ...] = ()
    if not is_active.any():  # the design ends at a jump: a crack forms, or a stage fails
        leaner = amounts - _PROBE * (amounts - brief.lower)
        try:
            brief.section_with(leaner).prepare()
            is_active = brief.excess(leaner) > 0
        except InputError as error:
            stages = (error.key,)
    checks: dict[int, CombinationCheck] = {}
    for case, rows in brief.cases.items():
        form, loads = section.built.form(*case), brief.loads[rows]
        with collected_warnings():  # a stress block is rightly short of its limit under the lesser loads
            states = form.state(kernel.solve(form.packed, loads), False, "", "")
        if not np.all(states.status == Status.OK):
            return replace(result, status=Status.NOT_CONVERGED)
        limits = form.limit(kernel.solve(form.packed, np.zeros((1, 3)), loads), False, "", "")
        for place, row in enumerate(rows):
            ending: Any = (limits if limits.factor[place] > 0 else states).governing
            named = ending.part[place] and f"{ending.part[place]}: {ending.limit[place]}"
            checks[row] = CombinationCheck(float(limits.factor[place]), bool(is_active[row]), named)
    warnings = dict.fromkeys(text for case in brief.cases for text in section.built.form(*case).warnings)
    for message in warnings:  # the designed bars may be too few for their law
        warn(message)
    groups = {}
    for group, place, amount in zip(brief.groups, brief.places, amounts * brief.unit, strict=True):
        bars = section.bars[place]
        area = float(amount) if brief.vary == "area" else bars.bar_area * len(bars.points)
        groups[group.part] = DesignedBars(
            area, area / len(bars.points), bars.prestress or 0.0, area * (bars.prestress or 0.0)
        )
    return replace(
        result,
        area=math.fsum(bars.area for bars in groups.values()),
        force=math.fsum(bars.force for bars in groups.values()),
        governing=(*itertools.compress(brief.names, is_active), *stages),
        groups=groups,
        combinations={brief.names[row]: checks[row] for row in sorted(checks)},
        warnings=tuple(warnings),
        section=section,
    )
