"""Recompute a bound from the field or the mechanism that a back end returned. Its objective is never used."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from traglast.formulations.plate.criteria import excess
from traglast.formulations.plate.programme import LimitTask, Programme, Side
from traglast.plate.equilibrium import in_equilibrium, scales
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Solution

YIELD_TOLERANCE = 1e-6
"""How far a stress may pass a capacity that leaves no room to scale it back, as a share of the strength."""

_FACTOR_SIZE = 30.0
_PRICE = 4.0
_REACH = 10.0


@dataclass(frozen=True, eq=False)
class Certificate:
    """A bound, with the stresses and the motion (of unit work) of the programme that gave it.

    A lower bound's `unknowns` balance the loads at `carried`, which is `factor` before the deduction for
    what tolerances let through. An upper bound's `motion` is its mechanism.
    """

    factor: float
    carried: float
    programme: Programme
    unknowns: Floats
    motion: Floats
    dissipation: Floats
    """By stress component."""

    @property
    def is_unresisted(self) -> bool:
        """Whether the motion meets next to nothing of what even the weakest material would put up."""
        return bool(self.factor <= 1e-5 * self.programme.balance.weakest * np.abs(self.motion).max())

    @cached_property
    def stresses(self) -> Floats:
        return np.asarray(self.programme.summation @ self.unknowns)


@dataclass(frozen=True, eq=False)
class Question:
    """One bound on one mesh. `permanent` and `variable` combine the programme's load cases.

    An `estimate` of the factor scales the problem. A lower bound is sought for permanent loads that are
    larger by `margin`, which leaves room to scale its stresses back inside their yield sets.
    """

    programme: Programme
    side: Side
    permanent: Floats
    variable: Floats
    estimate: float
    margin: float = 0.0
    scaling: bool = True

    @cached_property
    def _loads(self) -> tuple[Floats, Floats]:
        loads = self.programme.balance.loads
        return loads @ self.permanent, loads @ self.variable

    @cached_property
    def scales(self) -> tuple[sparse.csr_array, Floats, Floats, float]:
        """As `scales`, and what 1 means in the factor."""
        if not self.scaling:
            return *scales(self.programme.balance, None), 1.0
        load = np.abs(self._loads[0]).sum() + self.estimate * np.abs(self._loads[1]).sum()
        return *scales(self.programme.balance, load or 1.0), self.unit

    @property
    def unit(self) -> float:
        return self.estimate / _FACTOR_SIZE

    def task(self, rays: bool = False) -> LimitTask:
        (matrix, rows, units, unit), (permanent, variable) = self.scales, self._loads
        permanent = permanent * (0 if rays else 1 + self.margin) / rows
        return LimitTask(
            self.side, matrix, permanent, variable * unit / rows, self.programme.blocks, units, rays
        )

    def read(self, solution: Solution) -> tuple[Floats, float, Floats] | None:
        """The unknowns, the factor and the motion of unit work, in the model's units and unverified."""
        found = [
            solution.values.get("stresses"),
            solution.values.get("factor"),
            solution.duals.get("equilibrium"),
        ]
        stresses, factor, multipliers = (
            array if array is not None and np.isfinite(array).all() else None for array in found
        )
        if stresses is None or factor is None or multipliers is None:
            return None
        _, rows, units, unit = self.scales
        motion = multipliers / rows
        work = motion @ self._loads[1]
        if not abs(work) > 1e-8 * (np.abs(motion) @ np.abs(self._loads[1])):
            return None
        return stresses * units, float(factor) * unit, motion / work

    def residual(self, solution: Solution) -> float:
        """The forces that the back end's own stresses leave unbalanced, over the sum of the loads."""
        if (answer := self.read(solution)) is None:
            return math.nan
        loads = (1 + self.margin) * self._loads[0] + answer[1] * self._loads[1]
        return float(
            np.abs(self.programme.balance.matrix @ answer[0] - loads).sum() / (np.abs(loads).sum() or 1)
        )

    def certify(self, solution: Solution) -> Certificate | None:
        """The bound that a solution proves, if any."""
        if (answer := self.read(solution)) is None:
            return None
        unknowns, factor, motion = answer
        return (
            self._lower(unknowns, factor, motion) if self.side == "lower" else self._upper(unknowns, motion)
        )

    def hint(self, solution: Solution) -> Certificate | None:
        """A lower bound's solution that proves nothing. Its multipliers still show where to refine."""
        if self.side != "lower" or (answer := self.read(solution)) is None:
            return None
        return self._certificate(-math.inf, 0.0, 0 * answer[0], answer[2], np.zeros(self.programme.width))

    def _lower(self, unknowns: Floats, factor: float, motion: Floats) -> Certificate | None:
        balance, (permanent, variable) = self.programme.balance, self._loads
        balanced = in_equilibrium(balance, unknowns, (1 + self.margin) * permanent + factor * variable)
        if balanced is None:
            return None
        unknowns, residual = balanced
        shrink = 1 / (1 + self.margin) if permanent.any() else self._room(unknowns)
        unknowns, factor = shrink * unknowns, shrink * factor

        # What is left over is priced at the multipliers, several times: near a capacity of zero the load
        # grows with the square root of the excess.
        rates = balance.matrix.T @ motion
        gain = float(np.abs(motion) @ residual)
        for block in balance.blocks:
            over = np.max(
                [excess(cone, block.of(unknowns)) for cone in block.criterion.cones()], axis=0
            ).clip(0)
            if (over > YIELD_TOLERANCE * block.criterion.strength).any():
                return None
            gain += float(over @ np.abs(block.of(rates)).sum(axis=1))
        work = self.programme.by_column(
            [(block.of(rates) * block.of(unknowns)).sum(axis=1) for block in balance.blocks]
        )
        return self._certificate(factor - _PRICE * gain, factor, unknowns, motion, work)

    def _room(self, unknowns: Floats) -> float:
        """The largest share of the stresses that is safe. Their excess is convex along the way from zero."""
        share = 1.0
        for block in self.programme.blocks:
            stresses, strength = block.of(unknowns), block.criterion.strength
            for cone in block.criterion.cones():
                at_rest, now = excess(cone, 0 * stresses), excess(cone, stresses)
                allowed = np.where(at_rest < -0.05 * strength, 0, 0.99 * YIELD_TOLERANCE * strength)
                over = now > allowed
                share = ((allowed - at_rest)[over] / (now - at_rest)[over]).min(initial=share)
        return share

    def _upper(self, unknowns: Floats, motion: Floats) -> Certificate | None:
        balance = self.programme.balance
        rates = balance.matrix.T @ motion
        dissipation, beyond = [], 0.0
        for block in balance.blocks:
            # In an unbounded yield set, a rate that misses the flow rule is charged at a far mean stress.
            reach = _REACH * max(np.abs(block.of(unknowns)).max(), np.max(block.criterion.strength))
            dissipation.append(block.criterion.dissipation(block.of(rates), reach))
            beyond += (block.criterion.dissipation(block.of(rates), 2 * reach) - dissipation[-1]).sum()
        total = self.programme.by_column(dissipation)
        factor = float(total.sum() - motion @ self._loads[0])
        effort = balance.strengths @ np.abs(rates)
        is_sound = math.isfinite(factor) and beyond <= 1e-3 * effort
        return self._certificate(factor, factor, unknowns, motion, total) if is_sound else None

    def _certificate(
        self, factor: float, carried: float, unknowns: Floats, motion: Floats, work: Floats
    ) -> Certificate:
        programme = self.programme
        return Certificate(
            float(factor), float(carried), programme, unknowns, programme.freedoms @ motion, work
        )

    def proves_unbounded(self, solution: Solution) -> bool:
        """Whether the solution of `task(rays=True)` carries the variable load with no strength at all."""
        balance, (_, _, units, unit) = self.programme.balance, self.scales
        if "stresses" not in solution.values or not solution.values["factor"] > 0.5:
            return False
        balanced = in_equilibrium(
            balance, solution.values["stresses"] * units, solution.values["factor"] * unit * self._loads[1]
        )
        if balanced is None:
            return False
        room = YIELD_TOLERANCE * np.abs(balanced[0]).max()
        return all(
            excess((0 * offset, matrix), block.of(balanced[0])).max() <= room
            for block in balance.blocks
            for offset, matrix in block.criterion.cones()
        )
