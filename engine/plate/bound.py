"""One bound on one fixed mesh: for comparing formulations and back ends, and for adding constraints."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from traglast.errors import InputError
from traglast.formulations.plate import bernstein
from traglast.formulations.plate.programme import Side
from traglast.formulations.registry import pair
from traglast.frame import collapse as frames
from traglast.frame.model import Frame
from traglast.plate.certificate import Question
from traglast.plate.discretised import PERMANENT, VARIABLE, for_collapse
from traglast.plate.meshing import check_size
from traglast.plate.model import Plate, as_plate
from traglast.plate.results import CollapseBound
from traglast.plate.solving import MARGIN, first_estimate
from traglast.solvers.backend import Options, Solution
from traglast.solvers.status import Status


def _question(structure: Plate | Frame, bound: str) -> str:
    if bound not in ("lower", "upper"):
        raise InputError(f"must be 'lower' or 'upper', not {bound!r}", "bound")
    return f"{(structure if isinstance(structure, Frame) else as_plate(structure)).noun}.{bound}"


def collapse_problem(
    structure: Plate | Frame,
    bound: Side,
    *,
    triangles: int = 200,
    formulation: str | None = None,
    options: Options | None = None,
) -> Any:
    """The problem of the ``"lower"`` or ``"upper"`` bound on an even mesh of about so many triangles.

    Its quantities are the `factor`, and for a lower bound the `field` (point, 3) at the control `points`.
    A frame has no mesh. The quantities of its static form are `factor`, `N`, `M_start` and `M_end`.
    """
    if isinstance(structure, Frame):
        return frames.problem(structure, bound, formulation, options)
    chosen, _ = pair(_question(structure, bound), formulation, None)
    plate = for_collapse(structure, check_size(triangles))
    mesh, programme = plate.mesh, plate.programme(bound, plate.mesh)
    margin = MARGIN if bound == "lower" and programme.balance.loads[:, 0].any() else 0.0
    estimate, scaling = first_estimate(programme, VARIABLE), (options or Options()).scaling
    question = Question(programme, bound, PERMANENT, VARIABLE, estimate, margin, scaling)
    _, _, units, unit = question.scales

    def verify(problem: Any, solution: Solution, solver: str) -> CollapseBound:
        found = question.certify(solution)
        claimed = float(solution.values.get("factor", math.nan)) * unit
        proven = found.factor if found else math.nan
        is_close = abs(proven - claimed) <= 1e-3 * abs(claimed)
        status = Status.OK if is_close and proven > 0 else Status.NOT_CONVERGED
        return CollapseBound(
            status=Status.EXCEEDS_CAPACITY if bound == "upper" and proven < 0 else status,
            bound=bound,
            structure=structure,
            factor=proven,
            claimed=claimed,
            triangles=len(mesh),
            residual=question.residual(solution),
            formulation=chosen.name,
            solver=solver,
            claim=solution.claim,
            iterations=solution.iterations,
            field=plate.field(found) if found and bound == "lower" else None,
            mechanism=plate.mechanism(found) if found and bound == "upper" else None,
        )

    problem = chosen.build(question.task())
    quantities = {"factor": unit * problem.variables["factor"]}
    if bound == "lower":
        points = (bernstein.places(2) @ mesh.shapes.corners).reshape(-1, 2) + plate.origin
        field = (programme.summation[: 3 * len(points)] @ sparse.diags_array(units)) @ problem.variables[
            "stresses"
        ]
        quantities |= {"points": np.asarray(points), "field": field.reshape((len(points), 3), order="C")}
    return replace(problem, quantities=quantities, verify=verify)


def collapse_bound(
    structure: Plate | Frame,
    bound: Side,
    *,
    triangles: int = 200,
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
) -> CollapseBound:
    """Solve `collapse_problem` once, with the back end's own settings unless `options` change them."""
    chosen, backend = pair(_question(structure, bound), formulation, solver)
    problem = collapse_problem(
        structure, bound, triangles=triangles, formulation=chosen.name, options=options
    )
    result: CollapseBound = problem.verify(
        problem, backend.solve(problem, options or Options()), backend.name
    )
    return result
