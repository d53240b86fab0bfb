"""One reference value, and what it takes to meet it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

Computed: TypeAlias = float | tuple[float, float]
"""A value, or a lower and an upper bound on it."""


@dataclass(frozen=True)
class Check:
    """A row of the validation table. Rows may share an `id`, and then differ in their `quantity`.

    `bound` says whether the reference is the exact value or only a lower or an upper bound on it.
    `tolerance` is relative, or absolute where the reference is zero. A computed bracket must reach the
    reference within the tolerance, and its relative width may be at most `gap`.
    """

    id: str
    quantity: str
    source: str
    reference: float
    compute: Callable[[], Computed]
    tolerance: float = 1e-6
    origin: Literal["closed form", "published", "recomputed", "measured"] = "closed form"
    bound: Literal["exact", "lower", "upper"] = "exact"
    gap: float = 0.0

    def is_met_by(self, computed: Computed) -> bool:
        lower, upper = computed if isinstance(computed, tuple) else (computed, computed)
        slack = self.tolerance * (abs(self.reference) or 1.0)
        return (
            -slack <= upper - lower <= self.gap * abs(lower)
            and (self.bound == "lower" or lower <= self.reference + slack)
            and (self.bound == "upper" or upper >= self.reference - slack)
        )
