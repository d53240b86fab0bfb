"""The collapse load of a frame."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from traglast.errors import InputError
from traglast.files.model import Progress
from traglast.formulations.registry import pair
from traglast.frame import cautions
from traglast.frame.bounds import Loading, Mechanism, Safe
from traglast.frame.fields import ForceField, Shape, hinge, reactions
from traglast.frame.hinges import Flow, regions
from traglast.frame.model import Frame
from traglast.frame.results import FrameCollapse, Hinge
from traglast.frame.search import AIM, Bracket, Search, Side, choose
from traglast.frame.statics import Statics
from traglast.plate.results import CollapseBound
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Options, Solution
from traglast.solvers.status import Status


def with_variable_loads(frame: Frame) -> Statics:
    statics = frame.statics
    if all(load.permanent or load.is_zero for load in frame.loads):
        raise InputError(
            "the frame has no variable load for a factor to scale; add one that is not permanent"
        )
    statics.faces.require_all()
    return statics


def _loading(frame: Frame) -> Loading:
    statics = with_variable_loads(frame)
    tendons = [frame.tendons[index] for index in statics.unbonded]
    gains = np.array([(tendon.area or 0.0) * tendon.stress_increase for tendon in tendons])
    return Loading.proportional(statics.permanent, statics.variable, np.array([0 * gains, gains]))


def bracket(
    frame: Frame,
    gap: float,
    time_limit: float,
    progress: Progress | None,
    formulation: str | None,
    solver: str | None,
    options: Options,
) -> FrameCollapse:
    loading, statics = _loading(frame), frame.statics
    search = Search(statics, choose(formulation, solver), options, time_limit, progress, solver is None)
    found = search.run(loading, gap)
    result = FrameCollapse(**summary(search, found))
    if found.safe is None:
        return result
    action = statics.permanent + statics.variable * found.lower
    field = statics.spread @ found.safe.forces + action.field
    forces = ForceField.of(statics, field)
    result = replace(
        result,
        field=forces,
        members=forces.members(),
        reactions=reactions(statics, found.safe.forces, action),
    )
    if found.mechanism is None:
        return result
    shape, hinges = mechanism_of(statics, found.mechanism, field)
    caution = cautions.said(cautions.arching(statics, hinges, field, statics.least_field(action)))
    return replace(result, mechanism=shape, hinges=hinges, message=result.message or caution)


def summary(search: Search, found: Bracket) -> dict[str, Any]:
    names = [dict.fromkeys(choice[part].name for choice in search.choices.values()) for part in (0, 1)]
    return {
        **{key: getattr(found, key) for key in ("status", "lower", "upper", "gap", "message")},
        **{"formulation": ", ".join(names[0]), "solver": ", ".join(names[1])},
        **{"claim": search.claim, "iterations": search.iterations, "structure": search.statics.frame},
    }


def mechanism_of(
    statics: Statics, mechanism: Mechanism, field: Floats, flow: Flow | None = None
) -> tuple[Shape, tuple[Hinge, ...]]:
    flow = flow or Flow.on(statics, mechanism.rows, mechanism.flow)
    found = regions(statics, flow, field, 1e-5 * np.abs(flow.amounts / (statics.span, 1)).max(initial=0))
    size = max((max(abs(r.rotation), abs(r.elongation) / statics.span) for r in found), default=1.0)
    shape = Shape(statics, mechanism.motion / size, replace(flow, amounts=flow.amounts / size))
    return shape, tuple(hinge(statics, region, 1 / size) for region in found)


def problem(frame: Frame, bound: Side, formulation: str | None, options: Options | None) -> Any:
    return bound_problem(frame.statics, _loading(frame), bound, formulation, options)


def bound_problem(
    statics: Statics, loading: Loading, bound: Side, formulation: str | None, options: Options | None
) -> Any:
    """One programme, on the stations that the default search ends with."""
    if bound not in ("lower", "upper"):
        raise InputError(f"must be 'lower' or 'upper', not {bound!r}", "bound")
    chosen, _ = pair(f"frame.{bound}", formulation, None)
    found = Search(statics).run(loading, AIM)
    if (anchor := found.anchor) is None:
        raise InputError(f"there is no bound to seek: {found.message}")
    programme = Search(statics, options=options or Options()).programme(loading, found.stations, bound)
    posed = chosen.build(programme.task())

    def verify(problem: Any, solution: Solution, solver: str) -> CollapseBound:
        claimed, residual = programme.claimed(solution), math.nan
        proof: Safe | Mechanism | None = (
            programme.lower(solution, anchor) if bound == "lower" else programme.upper(solution)
        )
        if claimed:
            residual = statics.unbalanced(claimed.forces, programme.loads(claimed.factor))
        factor, said = proof.factor if proof else math.nan, solution.objective * programme.unit
        added = [name for name in problem.constraints if name not in posed.constraints]
        is_kept = all(problem.violation(name, solution.values) <= 1e-6 for name in added)
        field = shape = None
        if isinstance(proof, Safe):
            loaded = loading.permanent.field + factor * loading.field
            field = ForceField.of(statics, statics.spread @ proof.forces + loaded)
        elif proof:
            shape = Shape(statics, proof.motion, Flow.on(statics, proof.rows, proof.flow))
        return CollapseBound(
            status=Status.OK
            if is_kept and factor > 0 and abs(factor - said) <= 1e-3 * factor
            else Status.NOT_CONVERGED,
            bound=bound,
            factor=factor,
            claimed=said,
            residual=residual,
            triangles=0,
            structure=statics.frame,
            formulation=chosen.name,
            solver=solver,
            claim=solution.claim,
            iterations=solution.iterations,
            field=field,
            mechanism=shape,
        )

    quantities = {}
    if "forces" in posed.variables:
        factor = programme.unit * posed.variables["factor"]
        quantities = end_forces(statics, posed.variables["forces"], programme.force_units) | {
            "factor": factor
        }
    return replace(posed, quantities=quantities, verify=verify)


def end_forces(statics: Statics, forces: Any, units: Floats) -> dict[str, Any]:
    """Each member's N at its start and its end moments, as expressions in a problem's scaled forces."""
    first, last = statics.pieces.first[:-1], statics.pieces.first[1:] - 1
    spread = (statics.spread * units).tocsr()
    return {
        "N": spread[8 * first] @ forces,
        "M_start": spread[8 * first + 4] @ forces,
        "M_end": spread[8 * last + 7] @ forces,
    }
