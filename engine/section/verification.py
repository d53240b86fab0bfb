"""Judge what any back end returns for a section, by recomputing it from the returned field.

The tuned path's proven answer is the yardstick for what one field cannot show: that a load is too much, that
a factor is the greatest, and which of several equilibria loading reaches.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.linalg import norm

from traglast.formulations.section import kernel, search
from traglast.formulations.section.restrictions import place, worst
from traglast.formulations.section.tasks import LimitTask, StateTask, Task
from traglast.section.reporting import Form
from traglast.section.results import Governing, PartState
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Solution
from traglast.solvers.smooth import SmoothProblem

_FIBRE_LOOSENESS = 1e3
"""Turns the exact section's residual tolerance of 1e-8 into the fibres' 1e-5."""
_FIBRE_GAP = 1e-4
_FIBRE_ACCURACY = 5e-3
_ON_CONSTRAINT = 1e-6
_NOWHERE = np.full(3, math.nan)


@dataclass(frozen=True)
class Verdict:
    """A row of the kernel's answers, and the fields of the result that such a row cannot hold."""

    row: Floats
    fields: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Judge:
    """`exact` is the tuned path's row, and `own` the names of the formulation's own constraints."""

    form: Form
    task: Task
    exact: Floats
    own: Collection[str]

    def __call__(self, problem: Any, solution: Solution) -> Verdict:
        with np.errstate(all="ignore"):
            if isinstance(self.task, StateTask):
                verdict = self._state(self.task, problem, solution)
            elif self.exact[kernel.STATUS] in (search.EXCEEDS_CAPACITY, search.INVALID):
                verdict = Verdict(self.exact)
            else:
                assert isinstance(self.task, LimitTask)
                check = self._limit if isinstance(problem, SmoothProblem) else self._plastic_limit
                verdict = check(self.task, problem, solution)
        if verdict is None:
            is_proven = self.exact[kernel.STATUS] == search.EXCEEDS_CAPACITY or (
                self.exact[kernel.STATUS] == search.UNBOUNDED and not self._added(problem)
            )
            verdict = Verdict(self.exact if is_proven else self._row(search.NOT_CONVERGED))
        return replace(
            verdict, fields=verdict.fields | {"claim": solution.claim, "iterations": solution.iterations}
        )

    def _state(self, task: StateTask, problem: Any, solution: Solution) -> Verdict | None:
        plane, on_fibres = plane_in(solution), not isinstance(problem, SmoothProblem)
        exact_status, exact_plane = self.exact[kernel.STATUS], self.exact[kernel.PLANE : kernel.PLANE + 3]
        if (
            plane is None
            or not self._balances(plane, task.load, on_fibres)
            or self._breaks(problem, solution)
        ):
            return None
        broken = self._excess(plane)
        if broken > search.LIMIT_TOLERANCE and exact_status == search.OK:
            inside = task.section.scale.from_plane @ exact_plane
            if not self._balances(inside, task.load, on_fibres):
                return None  # the fibres break a limit that the exact section keeps
            plane, broken = inside, 0.0  # a plateau, which reaches inside the limits
        status = search.OK if broken <= search.LIMIT_TOLERANCE else search.EXCEEDS_LIMITS
        if exact_status == search.EXCEEDS_CAPACITY or (status, exact_status) == (
            search.OK,
            search.EXCEEDS_LIMITS,
        ):
            return Verdict(self.exact)
        if not self.form.is_convex:
            reached = self.form.scale.from_plane @ exact_plane
            if not norm(self._rescaled(plane) - reached) <= 1e-4 * norm(reached) + 1e-9:
                return None
        forces = task.section.integrate(plane)[1]
        fields = {"discretisation_error": self._residual(forces, task.load)} if on_fibres else {}
        forces = task.fibres.forces(plane) if on_fibres else forces
        share = self.exact[kernel.FACTOR]
        return Verdict(self._row(status, plane, forces, self._residual(forces, task.load), share), fields)

    def _limit(self, task: LimitTask, problem: SmoothProblem, solution: Solution) -> Verdict | None:
        plane = plane_in(solution)
        if plane is None or "factor" not in solution.values or self._breaks(problem, solution):
            return None
        scaled = solution.values["factor"].item()
        load, factor = task.permanent + scaled * task.variable, max(scaled, 0.0) * task.factor_unit
        if not (self._balances(plane, load, False) and self._excess(plane) <= _ON_CONSTRAINT):
            return None
        forces = task.section.integrate(plane)[1]
        row = self._row(search.OK, plane, forces, self._residual(forces, load), factor)
        greatest = math.inf if self.exact[kernel.STATUS] == search.UNBOUNDED else self.exact[kernel.FACTOR]
        slack = search.MECHANISM_GAP * factor + 1e-9 / self._size(task.variable) * task.factor_unit
        if abs(factor - greatest) <= slack:
            if self._excess(plane) < -_ON_CONSTRAINT:  # a peak or a mechanism ends it, and no limit
                row[kernel.ROW : kernel.ROW + 3] = self.exact[kernel.ROW : kernel.ROW + 3]
            if not math.isnan(self.exact[kernel.MECHANISM]):
                row[kernel.PLANE :] = self.exact[kernel.PLANE :]
            return Verdict(row)
        x = problem.vector(solution.values)
        for name in self._added(problem):
            if problem.constraints[name].violation(x) >= -_ON_CONSTRAINT and factor < greatest:
                if self.form.criterion == "plastic":
                    row[kernel.STRAIN : kernel.STRAIN + 3] = math.nan
                return Verdict(row, {"governing": Governing(None, name, None)})
        return None

    def _plastic_limit(self, task: LimitTask, problem: Any, solution: Solution) -> Verdict | None:
        """Stresses give a lower bound and a mechanism an upper one; on the fibres the two must meet."""
        if self.form.criterion != "plastic" or self._breaks(problem, solution):
            return None
        fibres, mechanism = task.fibres, plane_in(solution)
        stress = solution.values.get("stress", solution.duals.get("compatibility"))
        lower = upper = residual = math.nan
        forces = _NOWHERE
        if stress is not None:
            stress = np.clip(stress * task.force_unit, *fibres.strength) / task.force_unit
            forces = (stress * task.force_unit) @ fibres.lever
            lower = float((forces - task.permanent) @ task.variable / (task.variable @ task.variable))
            load = task.permanent + lower * task.variable
            residual = self._residual(forces, load)
            lower = lower if residual <= _FIBRE_LOOSENESS * self._allowed(load, 1e-4) else math.nan
        if mechanism is not None and (work := task.variable @ mechanism) > 0:
            mechanism = mechanism / work
            upper = fibres.dissipation(mechanism) - float(task.permanent @ mechanism)
        is_static = "stress" in solution.values
        factor = lower
        if not is_static and mechanism is not None:
            far = mechanism * (1e9 / norm(self._rescaled(mechanism)))
            factor = float((task.section.integrate(far)[1] - task.permanent) @ mechanism) + 0 * upper

        exact, floor = self.exact[kernel.FACTOR] / task.factor_unit, 1e-7 / self._size(task.variable)
        fields: dict[str, Any] = {}
        if stress is None or mechanism is None:
            is_optimal = abs(factor - exact) <= _FIBRE_ACCURACY * exact + floor
        else:
            is_optimal = abs(upper - lower) <= _FIBRE_GAP * abs(upper) + floor
        if is_optimal:
            fields["discretisation_error"] = abs(factor - exact) / max(exact, floor / _FIBRE_GAP)
        elif (added := self._added(problem)) and solution.claim == "solved":
            weights = {name: np.abs(solution.duals.get(name, 0.0)).max() for name in added}
            fields["governing"] = Governing(None, max(added, key=weights.__getitem__), None)
        if not (fields and factor >= -floor):
            return None

        factor = max(factor, 0.0)
        row = self._row(
            search.OK, None, task.permanent + factor * task.variable, residual, factor * task.factor_unit
        )
        if mechanism is not None:
            direction = self._rescaled(mechanism)
            row[kernel.MECHANISM :] = self.form.scale.to_plane @ direction / norm(direction)
            row[kernel.PLANE : kernel.PLANE + 3] = 1e9 * row[kernel.MECHANISM :]
        row[kernel.ROW : kernel.ROW + 3] = self.exact[kernel.ROW : kernel.ROW + 3]
        if stress is not None and is_static:
            stresses = [
                (stress * task.stress_unit)[fibres.body == index] for index in range(len(self.form.bodies))
            ]
            fields["parts"] = {
                body.name: PartState(float(values.min()), float(values.max()), math.nan, math.nan)
                for body, values in zip(self.form.bodies, stresses, strict=True)
            }
        return Verdict(row, fields)

    def _added(self, problem: Any) -> list[str]:
        return [name for name in problem.constraints if name not in self.own]

    def _breaks(self, problem: Any, solution: Solution) -> bool:
        if isinstance(problem, SmoothProblem):
            x = problem.vector(solution.values)
            return not all(
                problem.constraints[name].violation(x) <= _ON_CONSTRAINT for name in self._added(problem)
            )
        return not all(problem.violation(name, solution.values) <= 1e-5 for name in self._added(problem))

    def _rescaled(self, plane: Floats) -> Floats:
        """From the task's scale, which may be none, to the form's, in which tolerances are stated."""
        return np.asarray(self.form.scale.from_plane @ (self.task.section.scale.to_plane @ plane))

    def _size(self, forces: Floats) -> float:
        return float(norm(self.form.scale.from_forces @ (self.task.section.scale.to_forces @ forces)))

    def _residual(self, forces: Floats, load: Floats) -> float:
        return self._size(forces - load) / max(1.0, self._size(load))

    def _allowed(self, load: Floats, floor: float) -> float:
        size = self._size(load)
        return search.allowed_residual(size, self.form.prestrain_size + floor) / max(1.0, size)

    def _balances(self, plane: Floats, load: Floats, on_fibres: bool) -> bool:
        forces = self.task.fibres.forces(plane) if on_fibres else self.task.section.integrate(plane)[1]
        return self._residual(forces, load) <= self._allowed(load, 1e-3) * (
            _FIBRE_LOOSENESS if on_fibres else 1
        )

    def _excess(self, plane: Floats) -> float:
        return worst(self.form.watch, 0, len(self.form.limits), self._rescaled(plane))[0]

    def _row(
        self,
        status: int,
        plane: Floats | None = None,
        forces: Floats = _NOWHERE,
        residual: float = math.nan,
        factor: float = math.nan,
    ) -> Floats:
        scale, watch = self.form.scale, self.form.watch
        scaled = _NOWHERE if plane is None else self._rescaled(plane)
        nearest = -1 if plane is None else worst(watch, 0, watch.limits, scaled)[1]
        index, *point = place(watch, nearest, scaled)
        governing = (index, *(scale.origin + scale.length * np.array(point)))
        forces = self.task.section.scale.to_forces @ forces
        row = np.empty((1, kernel.WIDTH))
        answer = search.Answer(
            status, scale.to_plane @ scaled, forces, residual, factor, governing, _NOWHERE, 0
        )
        kernel.store(row, 0, answer)
        return np.asarray(row[0])


def plane_in(solution: Solution) -> Floats | None:
    """The scaled plane or mechanism that a back end returned, if it is usable."""
    if "plane" in solution.values:
        plane = solution.values["plane"]
    elif "equilibrium" in solution.duals:
        plane = -solution.duals["equilibrium"]
    else:
        return None
    return plane if plane.shape == (3,) and np.isfinite(plane).all() else None
