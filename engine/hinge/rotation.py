"""A hinge's restoring moment, by minimising the potential of a bed of springs without tension."""

from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from traglast.errors import InputError
from traglast.files.units import USUAL_UNITS, Units
from traglast.formulations.registry import pair
from traglast.hinge.formulas import rotation_limit
from traglast.hinge.model import Hinge, check_force
from traglast.plotting import BLUE, GREY, axis_label, new_figure
from traglast.quantities import LENGTH, MOMENT, STRESS
from traglast.results import PYTHON_ONLY, Result
from traglast.solvers.backend import Options
from traglast.solvers.status import Status

_STRIPS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class HingeRotation(Result):
    """For each of the `rotations`: the moment, the width still in contact, and the stress at its edge.

    The status is exceeds-limits if one passes the empirical `rotation_limit`. `residual` is the greatest
    unbalanced share of the axial force on the exact throat.
    """

    rotations: Any
    moments: Annotated[Any, MOMENT]
    contact: Annotated[Any, LENGTH]
    edge_stress: Annotated[Any, STRESS]
    rotation_limit: float
    residual: float
    formulation: str
    solver: str
    claim: str = field(default="", metadata=PYTHON_ONLY)
    iterations: int = field(default=0, metadata=PYTHON_ONLY)

    def figures(self, units: Units = USUAL_UNITS, loads: Any = None) -> dict[str, Any]:
        figure, order = new_figure(7, 4.5), np.argsort(self.rotations)
        axes = figure.subplots()
        axes.plot(
            1e3 * self.rotations[order],
            self.moments[order] / units.size(MOMENT),
            "o-",
            color=BLUE,
            markersize=3,
        )
        axes.axvline(1e3 * self.rotation_limit, color=GREY, linestyle="--", label="rotation limit")
        axes.set(xlabel="rotation [mrad]", ylabel=axis_label("restoring moment", MOMENT, units))
        axes.grid(alpha=0.3)
        axes.legend(frameon=False, loc="lower center")
        return {"moment-rotation": figure}


def modulus(hinge: Hinge) -> float:
    if hinge.E is None:
        raise InputError("a rotation needs the concrete's modulus; give the hinge the key 'E'")
    return hinge.E


def hinge_rotation(
    hinge: Hinge,
    N: float,
    rotations: ArrayLike | None = None,
    *,
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
) -> HingeRotation:
    """The moment-rotation curve under the compression `N`; by default in 25 steps up to the limit."""
    check_force(N)
    stress = N / (hinge.throat * hinge.length)
    limit = rotation_limit(stress, modulus(hinge))
    try:
        angles = np.array(
            limit * np.linspace(0, 1, 25) ** 2 if rotations is None else rotations, float
        ).ravel()
    except (TypeError, ValueError):
        angles = np.zeros(0)
    if not 0 < len(angles) <= 1000 or not (np.abs(angles) < 1).all():
        raise InputError("must list up to 1000 small angles in radians", "rotations")
    chosen, backend = pair("hinge.rotation", formulation, solver)
    tilt = np.abs(angles) * modulus(hinge) / stress
    solution = backend.solve(
        chosen.build(np.outer(tilt, (np.arange(_STRIPS) + 0.5) / _STRIPS - 0.5)), options or Options()
    )

    # Newton steps on the exact throat take out the strips' error, and the residual then decides.
    edge = solution.values.get("closure", np.full(len(tilt), np.nan)).ravel() + tilt / 2
    for step in range(4):
        contact = np.where(edge < tilt, edge / np.maximum(tilt, 1e-300), 1.0).clip(1e-300)
        unbalanced = contact * (edge - tilt * contact / 2) - 1
        edge = edge - (step < 3) * unbalanced / contact
    moment = contact * (edge * (1 - contact) / 2 + tilt * contact * (contact / 3 - 0.25))
    residual = float(np.abs(unbalanced).max())
    found = 1.0 if residual < 1e-8 else np.nan
    beyond = Status.EXCEEDS_LIMITS if np.abs(angles).max() > limit * (1 + 1e-5) else Status.OK
    return HingeRotation(
        status=beyond if residual < 1e-8 else Status.NOT_CONVERGED,
        rotations=angles,
        moments=found * np.sign(angles) * moment * N * hinge.throat,
        contact=found * contact * hinge.throat,
        edge_stress=found * edge * stress,
        rotation_limit=limit,
        residual=residual,
        formulation=chosen.name,
        solver=backend.name,
        claim=solution.claim,
        iterations=solution.iterations,
    )
