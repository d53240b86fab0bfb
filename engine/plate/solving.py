"""Pose a bound to a back end, and certify what comes back."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from traglast.errors import InputError
from traglast.formulations.plate.programme import Programme, Side
from traglast.formulations.registry import Formulation, formulations, pair
from traglast.plate.certificate import Certificate, Question
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Backend, Options, Solution

Choice = tuple[Formulation, Backend]

MARGIN = 1e-5
QUICK, CAREFUL = 1e-6, 1e-9
"""The tolerances of a first try and of a second."""


def choose(noun: str, formulation: str | None, solver: str | None) -> dict[Side, Choice]:
    """A formulation and a back end for each bound. One that fits a single bound is used for that one."""
    choices: dict[Side, Choice] = {}
    refusals = []
    sides: tuple[Side, ...] = ("lower", "upper")
    for side in sides:
        try:
            choices[side] = pair(f"{noun}.{side}", formulation, solver)
        except InputError as error:
            refusals.append(error)
    if not choices:
        names = {one.name: k for k, side in enumerate(sides) for one in formulations(f"{noun}.{side}")}
        if formulation is not None and formulation not in names:
            raise InputError(
                f"formulation {formulation!r} does not fit a collapse analysis; use one of {', '.join(names)}"
            )
        raise refusals[names.get(formulation or "", 0)]
    return {side: choices.get(side) or pair(f"{noun}.{side}", None, solver) for side in sides}


def first_estimate(programme: Programme, variable: Floats) -> float:
    """The order of size of the load factor, from the typical force at yield."""
    balance = programme.balance
    load = np.abs(balance.loads @ variable).sum()
    forces = [
        lever * np.median(block.criterion.strength)
        for block, lever in zip(balance.blocks, balance.levers, strict=True)
    ]
    return float(10 * np.exp(np.log(forces).mean()) / load) if load and forces else 1.0


@dataclass
class Session:
    """Solves within a deadline, and keeps the count of what the back ends said."""

    options: Options
    deadline: float = math.inf
    is_scaled: bool = True
    claim: str = ""
    iterations: int = 0

    @property
    def remaining(self) -> float:
        return self.deadline - time.perf_counter()

    def solve(self, problem: object, backend: Backend, tolerance: float) -> Solution:
        """A tolerance in the options replaces the one given, unless that is a rough one for steering."""
        options = self.options
        if options.tolerance is None or tolerance > QUICK:
            options = replace(options, tolerance=tolerance)
            if backend.name == "clarabel":
                # Scaling again would undo the care for slivers. Certificates repair a quick solve.
                is_scaled = options.scaling and self.is_scaled
                native = {
                    "iterative_refinement_enable": tolerance < QUICK,
                    "equilibrate_enable": not is_scaled,
                }
                options = replace(options, native={**native, **options.native})
        if backend.name == "highs":  # its simplex method takes several times longer
            options = replace(options, native={"solver": "ipm", "run_crossover": "off", **options.native})
        if self.deadline < math.inf:
            options = replace(
                options, time_limit=min(options.time_limit or math.inf, max(self.remaining, 1e-3))
            )
        solution = backend.solve(problem, options)
        self.claim, self.iterations = solution.claim, self.iterations + solution.iterations
        return solution

    def bound(self, question: Question, choice: Choice, loss: float) -> Certificate | None:
        """A certified bound. If the quick solution loses more than the share `loss`, try a careful one."""
        formulation, backend = choice
        best = None
        for tolerance in (QUICK, CAREFUL):
            solution = self.solve(formulation.build(question.task()), backend, tolerance)
            found = question.certify(solution)
            sign = 1 if question.side == "lower" else -1
            if found is not None and (best is None or sign * found.factor > sign * best.factor):
                best = found
            claimed = float(solution.values.get("factor", math.nan)) * question.scales[3]
            if found is not None and abs(found.factor - claimed) <= loss * abs(claimed):
                break
            if solution.claim in ("infeasible", "unbounded") or self.remaining <= 0:
                break
            question = replace(question, margin=10 * question.margin)
        return best or question.hint(solution)

    def is_unbounded(self, question: Question, choice: Choice) -> bool:
        return question.proves_unbounded(
            self.solve(choice[0].build(question.task(rays=True)), choice[1], CAREFUL)
        )
