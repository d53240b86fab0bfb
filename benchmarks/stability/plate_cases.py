"""One bound on a slab or a wall, and the families that the two share."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import traglast as tg
from traglast.benchmarks.stability.case import ALLOWED, Case, Measurement, Plan, coefficient_range
from traglast.benchmarks.stability.section_cases import UNITS
from traglast.solvers.registry import solve

_TRIANGLES = 24
_POLYGONS = 1e-2
"""What polygons in place of cones may cost."""


@dataclass(frozen=True, kw_only=True, eq=False)
class BoundCase(Case):
    """`reference` is the exact collapse factor, and errors are shares of `whole`.

    A bound is wrong on the wrong side of that. A back end's is also wrong if it falls short of the best that
    is certified on the same mesh. A negative reference is an overload.
    """

    structure: Any
    triangles: int
    reference: float
    whole: float
    _known: dict[str, float] = field(default_factory=dict, init=False)

    def measure(self, formulation: str, solver: str, options: tg.Options) -> Measurement:
        side: Any = self.analysis.partition(".")[2]
        sign = 1 if side == "lower" else -1
        began = time.process_time()
        problem = tg.collapse_problem(
            self.structure, side, triangles=self.triangles, formulation=formulation, options=options
        )
        solution = solve(problem, solver, options)
        result = problem.verify(problem, solution, solver)
        seconds = time.process_time() - began

        if formulation not in self._known:
            self._known[formulation] = coefficient_range(problem)
        if "" not in self._known:
            self._known[""] = tg.collapse_bound(self.structure, side, triangles=self.triangles).factor
        claimed, proven = (
            (factor - self.reference) / self.whole for factor in (result.claimed, result.factor)
        )
        shortfall = sign * (self._known[""] - result.claimed) / self.whole
        is_right = sign * claimed <= ALLOWED and not shortfall > ALLOWED + _POLYGONS * (problem.kind == "lp")
        if self.reference < 0 and side == "lower":
            is_right = solution.claim != "solved" or result.claimed <= 0
        return Measurement(
            claim=solution.claim,
            status=result.status,
            is_right=is_right,
            is_verified_right=sign * proven <= 1e-6,
            error=abs(claimed),
            verified_error=abs(proven),
            residual=result.residual,
            iterations=solution.iterations,
            condition=self._known[formulation],
            spacing=result.triangles**-0.5,
            seconds=seconds,
            message=solution.message,
        )


def _bounds(
    specimen: str,
    made: tuple[Any, float],
    family: str,
    setting: str,
    level: float = math.nan,
    triangles: int = _TRIANGLES,
    share: float = 0.0,
    **keywords: Any,
) -> Iterator[Case]:
    structure, factor = made
    for side in ("lower", "upper"):
        yield BoundCase(
            analysis=f"{structure.noun}.{side}",
            family=family,
            specimen=specimen,
            setting=setting,
            level=level,
            structure=structure,
            triangles=triangles,
            reference=factor * (1 - share),
            whole=factor,
            **keywords,
        )


def plate_families(
    plan: Plan, simple: Callable[..., tuple[Any, float]], hard: Callable[[], tuple[Any, float]]
) -> Iterator[Case]:
    """Each function makes a structure and gives its exact collapse factor.

    `simple` is one that any mesh solves exactly, so that all error is the back end's. It takes a random
    generator, the units of `force` and `length`, a `shift`, a `contrast` of strengths, and the `share` of the
    collapse load that is permanent. `hard` shows the discretisation's error.
    """

    def made(**changes: float) -> tuple[Any, float]:
        return simple(plan.random(simple.__name__), **changes)

    name = simple.__name__.strip("_").replace("_", " ")
    # Linear programmes have sixteen times the rows, so a quick run has them on the coarsest mesh alone.
    bounds = partial(_bounds, name, kinds=("socp",) if plan.quick else None)
    for share in plan.pick([0.99], [0.1, 0.999999]):
        yield from bounds(made(share=share), "nearness", f"{share:g}", share, share=share)
    yield from bounds(made(share=1.01), "overload", "1.01", 1.01, share=1.01)
    for units in plan.pick(["N, mm"], ["MN, m"]):
        typed = made(force=UNITS[units][0], length=UNITS[units][1])
        yield from bounds(typed, "units, scaled", units)
        yield from bounds(typed, "units, unscaled", units, options=tg.Options(scaling=False))
    for contrast in plan.pick([], [1e3, 1e6]):
        yield from bounds(made(contrast=contrast), "strength contrast", f"{contrast:g}", contrast)
    for shift in plan.pick([], [1e9]):
        yield from bounds(made(shift=shift), "distance", f"{shift:g} mm", shift)

    bounds = partial(_bounds, hard.__name__.strip("_").replace("_", " "), hard())
    for tolerance in plan.pick([], [1e-2, 1e-4, 1e-9]):
        yield from bounds("tolerance", f"{tolerance:g}", tolerance, options=tg.Options(tolerance=tolerance))
    for count in plan.pick([8, 24, 64], [160, 400]):
        kinds = None if count <= (8 if plan.quick else 64) else ("socp",)
        yield from bounds("mesh size", str(count), count, triangles=count, kinds=kinds)
