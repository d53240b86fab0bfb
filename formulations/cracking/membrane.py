"""A cracked panel's equilibrium as a smooth problem. Its answer is the variable `strain`, or `offset`."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from traglast.formulations.cracking.panel import Frozen, Panel
from traglast.solvers.arrays import Floats
from traglast.solvers.derivatives import differenced
from traglast.solvers.smooth import SmoothProblem

AXES = ("eps_x", "eps_y", "gamma")


@dataclass(frozen=True, eq=False)
class PanelTask:
    """Balance `load` by strains start + basis @ offset, in the directions of the columns of `basis`.

    With two columns, the stress normal to them is left free: it is the variable load under strain control.
    """

    panel: Panel
    load: Floats
    start: Floats
    basis: Floats
    strain_unit: float = 1.0
    stress_unit: float = 1.0

    @cached_property
    def frozen(self) -> Frozen:
        return self.panel.frozen_at(self.start)

    def strain(self, offset: Any) -> Any:
        return self.start + self.strain_unit * (self.basis @ offset)

    def problem(self, **functions: Any) -> SmoothProblem:
        size = self.basis.shape[1]
        return SmoothProblem(
            variables={"offset": slice(0, size)},
            start=np.zeros(size),
            quantities=lambda offset: dict(zip(AXES, self.strain(offset), strict=True)),
            **functions,
        )


def potential(task: PanelTask) -> SmoothProblem:
    """Minimise U(e) - load.e, with the concrete's strength and the crack spacings frozen at the start."""
    respond = lru_cache(maxsize=1)(lambda *offset: task.frozen.respond(task.strain(offset)))
    basis, strain, stress = task.basis, task.strain_unit, task.stress_unit
    return task.problem(
        objective=lambda x: float(respond(*x)[0] - task.load @ task.strain(x)) / (strain * stress),
        gradient=lambda x: (respond(*x)[1] - task.load) @ basis / stress,
        hessian=lambda x: basis.T @ respond(*x)[2] @ basis * (strain / stress),
    )


def equilibrium(task: PanelTask) -> SmoothProblem:
    """Solve stresses(e) = load, with strength and spacings following e. The Jacobian is not symmetric."""

    def unbalance(offset: Floats) -> Any:
        return (task.panel.stresses(task.strain(offset)) - task.load) @ task.basis / task.stress_unit

    return task.problem(gradient=unbalance, hessian=differenced(unbalance))
