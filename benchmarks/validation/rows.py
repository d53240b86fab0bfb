"""A short way to write rows whose values a source prints and that were also worked out afresh."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from traglast.benchmarks.validation.check import Check

RECOMPUTED = 2e-3
"""Unless their last digit allows more."""

Recomputed = float | tuple[float, float]
"""The value, with a tolerance where it rests on a simplification."""
Printed = str | tuple[str, float] | None
"""The digits as printed, with a tolerance where they miss by more than their rounding."""


def _rounding(digits: str) -> float:
    return 0.5 * 10.0 ** -len(digits.partition(".")[2]) / abs(float(digits))


def _rounded(tolerance: float) -> float:
    return float(f"{tolerance:.2g}")


def rows(
    id: str,
    source: str,
    compute: Callable[[], Sequence[float]],
    *entries: tuple[str, Recomputed] | tuple[str, Recomputed, Printed],
) -> Iterator[Check]:
    """Each entry holds the quantity, its recomputed value, and perhaps its published one."""
    values = cache(compute)

    def value(index: int) -> float:
        return float(values()[index])

    for index, (quantity, recomputed, *rest) in enumerate(entries):
        reference, tolerance = recomputed if isinstance(recomputed, tuple) else (recomputed, RECOMPUTED)
        if reference != round(reference):
            tolerance = max(tolerance, _rounded(_rounding(str(reference))))
        origin = f"the formulas of {source}"
        yield Check(id, quantity, origin, reference, partial(value, index), tolerance, "recomputed")
        if rest and (printed := rest[0]):
            digits, tolerance = (printed, 0.0) if isinstance(printed, str) else printed
            yield Check(
                id,
                f"{quantity}, as printed",
                source,
                float(digits),
                partial(value, index),
                tolerance or _rounded(_rounding(digits) + RECOMPUTED),
                "published",
            )
