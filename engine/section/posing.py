"""The general way through a section analysis: task, problem object, back end, verdict."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from traglast.formulations.registry import Formulation
from traglast.formulations.section import kernel, search
from traglast.formulations.section.discrete import DiscreteSection
from traglast.formulations.section.fibres import Fibres
from traglast.formulations.section.restrictions import worst
from traglast.formulations.section.tasks import LimitTask, StateTask, Task
from traglast.section.meshing import check_divisions, fibres_of
from traglast.section.model import Section
from traglast.section.reporting import Form
from traglast.section.verification import Judge, Verdict
from traglast.solvers import newton
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Backend, Options, Solution

_STATE_DIVISIONS, _PLASTIC_DIVISIONS = 16, 40
_FARTHEST_ESTIMATE = 1e5
_COARSE = 1e-2


@dataclass(frozen=True)
class Posing:
    """A form with the formulation that it is put in, ready for any number of loads.

    `extend` takes each problem and its task, and adds constraints.
    """

    form: Form
    discrete: DiscreteSection
    formulation: Formulation
    make_fibres: Callable[[], Fibres]
    extend: Callable[[Any, Any], Any] | None = None

    @classmethod
    def of(
        cls,
        section: Section,
        form: Form,
        formulation: Formulation,
        options: Options | None,
        fibres: int | None,
    ) -> "Posing":
        check_divisions(fibres)
        discrete = form if options is None or options.scaling else form.unscaled()
        plastic = form.criterion == "plastic"
        divisions = fibres or default_divisions(form.criterion)
        return cls(
            form,
            discrete,
            formulation,
            cache(partial(fibres_of, section, discrete, divisions, plastic=plastic)),
        )

    def problem(self, load: Floats, variable: Floats | None = None) -> Any:
        """The problem object, able to verify its own solutions."""
        exact = kernel.solve(self.form.packed, load[None], None if variable is None else variable[None])[0]
        problem, judge = self._pose(load, variable, exact)

        def verify(changed: Any, solution: Solution, solver: str) -> Any:
            return self._result([judge(changed, solution)], True, solver)

        return replace(problem, verify=verify)

    def solve(
        self,
        loads: Floats,
        variables: Floats | None,
        is_single: bool,
        backend: Backend,
        options: Options | None,
    ) -> Any:
        verdicts = []
        for index, exact in enumerate(kernel.solve(self.form.packed, loads, variables)):
            is_settled = variables is not None and exact[kernel.STATUS] == search.EXCEEDS_CAPACITY
            if is_settled or exact[kernel.STATUS] == search.INVALID:
                verdicts.append(Verdict(exact, {"claim": "infeasible", "iterations": 0}))
                continue
            variable = None if variables is None else variables[index]
            problem, judge = self._pose(loads[index % len(loads)], variable, exact)
            verdicts.append(judge(problem, backend.solve(problem, options or Options())))
        return self._result(verdicts, is_single, backend.name)

    def _result(self, verdicts: list[Verdict], is_single: bool, solver: str) -> Any:
        report = self.form.state if self.formulation.analysis == "section.state" else self.form.limit
        rows = np.reshape([verdict.row for verdict in verdicts], (-1, kernel.WIDTH))
        result = report(rows, is_single, self.formulation.name, solver)
        error = max((entry.fields.get("discretisation_error", 0.0) for entry in verdicts), default=0.0)
        if error > _COARSE:
            warning = f"the fibres miss the exact section by {error:.1%}; raise 'fibres'"
            result = replace(result, warnings=(*result.warnings, warning))
        if is_single:
            return replace(result, **verdicts[0].fields)
        names = ("claim", "iterations", "discretisation_error")
        columns: Any = {
            name: np.array([entry.fields.get(name, math.nan) for entry in verdicts]) for name in names
        }
        return replace(result, **columns)

    def _pose(self, load: Floats, variable: Floats | None, exact: Floats) -> tuple[Any, Judge]:
        scale = self.discrete.scale
        task: Task
        if variable is None:
            start = scale.from_plane @ self.form.start
            task = StateTask(self.discrete, start, self.make_fibres, scale.from_forces @ load)
        else:
            loaded = np.nan_to_num(
                kernel.solve(self.form.packed, load[None])[0, kernel.PLANE : kernel.PLANE + 3]
            )
            scaled = scale.from_forces @ variable
            unit = 1 / float(norm(scaled)) if self.discrete is self.form else 1.0
            task = LimitTask(
                self.discrete,
                scale.from_plane @ loaded,
                self.make_fibres,
                scale.from_forces @ load,
                unit * scaled,
                unit,
                lambda: scale.from_plane @ _estimate(self.form, loaded, load, variable),
            )
        problem = self.formulation.build(task)
        judge = Judge(self.form, task, exact, set(problem.constraints))
        return self.extend(problem, task) if self.extend else problem, judge


def default_divisions(criterion: str) -> int:
    return _PLASTIC_DIVISIONS if criterion == "plastic" else _STATE_DIVISIONS


def _estimate(form: Form, loaded: Floats, permanent: Floats, variable: Floats) -> Floats:
    """A start for a local search: the last plane within the limits as the deformation keeps doubling.

    That takes it past the dip after cracking, at which a local search would stop.
    """
    scale = form.scale
    base, normal = scale.from_forces @ permanent, scale.from_forces @ variable
    normal /= norm(normal)
    plane, step = scale.from_plane @ loaded, 1e-2
    while norm(plane) < _FARTHEST_ESTIMATE:
        found = newton.minimise(
            DiscreteSection.integrate, form, base, plane + step * normal, normal, 1e-11, 100
        )
        if not found.converged or worst(form.watch, 0, len(form.limits), found.x)[0] > 0:
            break
        plane, step = found.x, 2 * step
    return np.asarray(scale.to_plane @ plane)
