"""A cracked membrane element under a load, and its whole response to a growing one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from traglast.errors import InputError, warn
from traglast.files.units import USUAL_UNITS, Units
from traglast.formulations.registry import Formulation, pair
from traglast.membrane.cracked import Cracked, CrackedState, Modelling, PanelModel
from traglast.membrane.elastic import check_elastic, elastic_state
from traglast.membrane.model import Membrane, force_rows
from traglast.membrane.tracing import FARTHEST, Balancer, Lost, Trace
from traglast.results import PYTHON_ONLY, Result
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Backend, Options, Solution
from traglast.solvers.status import Status

_FREE = np.eye(3)
_SMOOTH_RESIDUAL, _CONIC_RESIDUAL = 1e-7, 1e-5


@dataclass(frozen=True, kw_only=True, eq=False)
class _Solved(Result):
    formulation: str
    solver: str | None = None
    warnings: tuple[str, ...] = ()
    claim: Any = field(default=None, metadata=PYTHON_ONLY)
    iterations: int = field(default=0, metadata=PYTHON_ONLY)


@dataclass(frozen=True, kw_only=True, eq=False)
class _State(Result):
    share: float = math.nan
    state: CrackedState = field(default_factory=CrackedState)
    residual: float = math.nan


@dataclass(frozen=True, kw_only=True, eq=False)
class MembraneState(_Solved, _State):
    """If the load is too much, `share` is the part of it that the element carries.

    `residual` is the unbalanced share of the load.
    """


@dataclass(frozen=True, kw_only=True, eq=False)
class _Response(Result):
    factor: float = math.nan
    first_yield: float = math.nan
    failure: str | None = None
    broken: str | None = None
    yielded: tuple[str, ...] = ()
    peak: CrackedState = field(default_factory=CrackedState)
    factors: Any = None
    curve: CrackedState = field(default_factory=CrackedState)


@dataclass(frozen=True, kw_only=True, eq=False)
class MembraneResponse(_Solved, _Response):
    """The greatest `factor`, with the state at that `peak` and the layers that have `yielded` in tension.

    `failure` is `crushing`, `rupture` of the layer `broken`, or `yielding` without end. The `curve` holds the
    states at all `factors` on the way, of which `first_yield` is one.
    """

    membrane: Any = field(default=None, repr=False, metadata=PYTHON_ONLY)
    variable: Any = field(default=None, repr=False, metadata=PYTHON_ONLY)

    def figures(self, units: Units = USUAL_UNITS, loads: Mapping[str, Any] | None = None) -> dict[str, Any]:
        from traglast.membrane.plots import response_figure

        return {} if self.factors is None else {"curves": response_figure(self, units)}


def choose(
    question: str, model: str, formulation: str | None, solver: str | None
) -> tuple[Formulation, Backend]:
    """The state of a compression field is a cone programme, unless another way is asked for."""
    if model == "elastic" and (question == "membrane.response" or formulation or solver):
        raise InputError(
            "the model 'elastic' gives one state in closed form, without a formulation or solver"
        )
    if (question, model, formulation, solver) == ("membrane.state", "compression-field", None, None):
        formulation = "conic"
    chosen, backend = pair(question, formulation, solver)
    if "bare" in chosen.needs and model != "compression-field":
        raise InputError(f"formulation {chosen.name!r} needs the model 'compression-field'; use 'potential'")
    return chosen, backend


def _one_row(forces: ArrayLike, key: str) -> Floats:
    rows, is_single = force_rows(forces, key)
    if not is_single:
        raise InputError("must be one set of nx, ny and nxy", key)
    return np.asarray(rows[0])


def _held(cracked: Cracked, forces: Floats) -> Floats:
    """The stresses of a fixed load. Far below cracking it is the rounding of none."""
    load = cracked.stresses(forces)
    return load if np.abs(load).max() > 1e-6 * cracked.panel.ft else np.zeros(3)


def _load_up(balancer: Balancer, load: Floats) -> tuple[Floats | None, float]:
    """The strain that loading from nothing reaches; or None, and the share of the load that is carried."""
    panel, nothing, guess = balancer.panel, np.zeros(3), np.zeros(3)
    for layer in panel.layers:
        guess[layer.axis] -= layer.ratio * layer.chord.decompression / panel.Ec
    origin = balancer.balance(nothing, guess, _FREE) if guess.any() else nothing
    if panel.frozen_at(origin).usage(origin)[None] >= 1:
        raise InputError("the prestress alone crushes the concrete; lower it, or the ratio of the tendons")
    if not load.any():
        return origin, math.nan
    trace = Trace(balancer, nothing, load, origin)
    step = trace.follow(1.0)
    return (step.strain, math.nan) if step else (None, trace.steps[trace.peak].factor)


def _warned(cracked: Cracked, strain: Floats | None, *more: str) -> tuple[str, ...]:
    messages = (*cracked.doubts(strain), *more)
    for message in messages:
        warn(message)
    return messages


def membrane_response(
    membrane: Membrane,
    variable: ArrayLike,
    *,
    permanent: ArrayLike = (0.0, 0.0, 0.0),
    model: PanelModel = "cracked-membrane",
    spacing_factor: float = 1.0,
    exact_spacing: bool = False,
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
) -> MembraneResponse:
    """Follow the cracked element under permanent + factor * variable, each (nx, ny, nxy), until it fails."""
    modelling = Modelling(model=model, spacing_factor=spacing_factor, exact_spacing=exact_spacing)
    cracked, growing = Cracked(membrane, modelling), _one_row(variable, "variable")
    if not growing.any():
        raise InputError("is zero, so no factor can scale it; give a force", "variable")
    chosen, backend = choose("membrane.response", model, formulation, solver)
    balancer = Balancer(cracked.panel, chosen, backend, options or Options())
    base, strain = _held(cracked, _one_row(permanent, "permanent")), None
    found: dict[str, Any] = {"status": Status.EXCEEDS_CAPACITY}
    try:
        if (origin := _load_up(balancer, base)[0]) is not None:
            trace = Trace(balancer, base, cracked.stresses(growing), origin)
            trace.follow()
            found, strain = _traced(cracked, trace), trace.steps[trace.peak].strain
    except Lost:
        found = {"status": Status.NOT_CONVERGED}
    return MembraneResponse(
        **found,
        formulation=chosen.name,
        solver=backend.name,
        warnings=_warned(cracked, strain),
        claim=balancer.claim,
        iterations=balancer.iterations,
        membrane=membrane,
        variable=growing,
    )


def _traced(cracked: Cracked, trace: Trace) -> dict[str, Any]:
    first_yield = trace.add_first_yield()
    peak, last = trace.steps[trace.peak], trace.steps[-1]
    frozen = cracked.panel.frozen_at(peak.strain)
    usage, failure, broken = frozen.usage(peak.strain), "crushing", None
    if peak.usage > 1 - 1e-6 and (broken := max(usage, key=usage.__getitem__)):
        failure = "rupture"
    elif peak is last and last.crushing < 0.5 and np.linalg.norm(last.strain) >= FARTHEST:
        failure = "yielding"
    stresses = [frozen.steel(index, peak.strain)[1] for index in range(len(frozen.chords))]
    layers = zip(cracked.panel.layers, stresses, strict=True)
    return {
        "status": Status.OK,
        "factor": peak.factor,
        "first_yield": first_yield,
        "failure": failure,
        "broken": broken,
        "yielded": tuple(
            sorted(layer.name for layer, stress in layers if stress > (1 - 1e-6) * layer.chord.fy)
        ),
        "peak": cracked.state(peak.strain),
        "factors": np.array([step.factor for step in trace.steps]),
        "curve": CrackedState.stacked([cracked.state(step.strain) for step in trace.steps]),
    }


def membrane_state(
    membrane: Membrane,
    forces: ArrayLike,
    *,
    model: PanelModel = "cracked-membrane",
    spacing_factor: float = 1.0,
    exact_spacing: bool = False,
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
) -> MembraneState:
    """The strains, stresses and cracks of the cracked element under (nx, ny, nxy)."""
    modelling = Modelling(model=model, spacing_factor=spacing_factor, exact_spacing=exact_spacing)
    cracked, row = Cracked(membrane, modelling), _one_row(forces, "forces")
    chosen, backend = choose("membrane.state", model, formulation, solver)
    if model == "elastic":
        return _elastic(cracked, row)
    options = options or Options()
    problem = _posed(cracked, _held(cracked, row), chosen, backend, options)
    if isinstance(problem, MembraneState):
        return problem
    result: MembraneState = problem.verify(problem, backend.solve(problem, options), backend.name)
    return result


def membrane_state_problem(
    membrane: Membrane,
    forces: ArrayLike,
    *,
    model: PanelModel = "cracked-membrane",
    spacing_factor: float = 1.0,
    exact_spacing: bool = False,
    formulation: str | None = None,
    options: Options | None = None,
) -> Any:
    """The last problem of `membrane_state`, in the bars' axes, with strength and spacings as they end up."""
    modelling = Modelling(model=model, spacing_factor=spacing_factor, exact_spacing=exact_spacing)
    cracked = Cracked(membrane, modelling)
    if model == "elastic":
        raise InputError("is a closed form, and so has no problem object; choose another", "model")
    load = _held(cracked, _one_row(forces, "forces"))
    problem = _posed(cracked, load, *choose("membrane.state", model, formulation, None), options or Options())
    if isinstance(problem, MembraneState):
        raise InputError(f"have no state to pose a problem at ({problem.status}); lower them", "forces")
    return problem


def _posed(cracked: Cracked, load: Floats, chosen: Formulation, backend: Backend, options: Options) -> Any:
    """The problem at the state that loading reaches, or else the result that says why there is none."""
    is_conic = chosen.kind == "socp"
    balancer = Balancer(cracked.panel, chosen, backend, options)
    if is_conic:  # the smooth problem finds the softened strength, which a cone programme must be given
        balancer = Balancer(cracked.panel, *pair("membrane.state", None, None), Options())
    result = partial(MembraneState, formulation=chosen.name, solver=backend.name)
    try:
        reached, share = _load_up(balancer, load)
    except Lost:
        return result(status=Status.NOT_CONVERGED, claim=balancer.claim, iterations=balancer.iterations)
    if reached is None:
        return result(status=Status.EXCEEDS_CAPACITY, share=share, warnings=_warned(cracked, None))
    task = replace(balancer, options=options).task(load, balancer.sharpened(load, reached, _FREE), _FREE)

    def verify(problem: Any, solution: Solution, solver: str) -> MembraneState:
        values, spent = solution.values, solution.iterations + balancer.iterations * (not is_conic)
        said = partial(result, solver=solver, claim=solution.claim, iterations=spent)
        strain = task.strain_unit * values.get("strain", np.full(3, math.nan))
        if "offset" in values:
            strain = task.strain(values["offset"])
        if np.isfinite(strain).all():
            residual, usage = (
                balancer.residual(load, strain, _FREE),
                cracked.panel.frozen_at(strain).usage(strain),
            )
            if (
                residual <= (_CONIC_RESIDUAL if is_conic else _SMOOTH_RESIDUAL)
                and max(usage.values()) < 1 + 1e-5
            ):
                state, warnings = cracked.state(strain), _warned(cracked, strain)
                return said(status=Status.OK, state=state, residual=residual, warnings=warnings)
        return said(status=Status.NOT_CONVERGED)

    return replace(chosen.build(task), verify=verify)


def _elastic(cracked: Cracked, forces: Floats) -> MembraneState:
    check_elastic(cracked, forces)
    state = elastic_state(cracked, cracked.stresses(forces))
    if state is None:
        raise InputError("do not crack both ways, as the model 'elastic' assumes; choose another", "forces")
    layers = zip(cracked.membrane.reinforcement, state.steel, strict=True)
    is_beyond = state.compression > state.strength or any(stress > layer.fy for layer, stress in layers)
    more = ["the steel yields or the concrete crushes, so the elastic model does not hold"] * is_beyond
    return MembraneState(
        status=Status.EXCEEDS_LIMITS if is_beyond else Status.OK,
        state=state,
        formulation="closed-form",
        warnings=_warned(cracked, None, *more),
    )
