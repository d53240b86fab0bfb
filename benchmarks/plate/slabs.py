"""`traglast bench slabs`: the whole clamped square against time, with yield lines as the baseline."""

import math

import traglast as tg
from traglast.benchmarks.plate.closing import Measured, gap_of, measure, verdict
from traglast.benchmarks.scale.commands import load_average
from traglast.benchmarks.timing import machine, print_table

FOX = 42.851
TARGETS = {0.005: 5, 0.0015: 20, 0.0006: 60}
"""Seconds for each gap."""


def run(divisions: int) -> bool:
    """Print the tables. False if a bound is wrong; a slow machine is no failure."""
    print(f"{machine('cvxpy', 'clarabel')}; {load_average()}\n")
    square = measure(tg.collapse_load, "slab-clamped", gap=min(TARGETS))
    print(f"The whole clamped square, whose exact load factor is {FOX}:\n")
    print_table(
        ("Gap", "Seconds", "Target", "Met", "Triangles", "Lower", "Upper"),
        (_reaching(square, gap, seconds) for gap, seconds in TARGETS.items()),
    )

    floor = measure(tg.collapse_load, "slab-floor", gap=0.02)
    usual, fine, floor_lines = (
        measure(tg.yield_lines, name, divisions=count)
        for name, count in (("slab-clamped", 20), ("slab-clamped", divisions), ("slab-floor", 20))
    )
    print()
    print_table(
        ("Analysis", "Lower", "Upper", "Seconds", "Processor seconds", "Peak MB"),
        (
            (name, f"{found.lower:.5g}" if found.history else "", f"{found.upper:.5g}", *_cost(found))
            for name, found in {
                "Clamped square, bracket": square,
                "Clamped square, yield lines at 20 divisions": usual,
                f"Clamped square, yield lines at {divisions} divisions": fine,
                "Floor, bracket": floor,
                "Floor, yield lines at 20 divisions": floor_lines,
            }.items()
        ),
    )

    passed = square.first(lambda bounds: bounds.upper <= fine.upper)
    sooner = fine.seconds / passed.seconds if passed else math.nan
    above = floor_lines.upper / floor.upper - 1
    print()
    print_table(
        ("Figure", "Measured", "Target", "Met"),
        [
            ("Peak MB of the bracket", f"{square.megabytes:.0f}", "2000", verdict(square.megabytes < 2000)),
            (f"Times sooner than {divisions} divisions", f"{sooner:.1f}", "5", verdict(sooner >= 5)),
            ("Yield lines on the clamped square", f"{usual.upper:.3f}", "43.3", verdict(usual.upper <= 43.3)),
            ("Yield lines above the floor's upper bound", f"{above:.1%}", "5%", verdict(above <= 0.05)),
        ],
    )  # fmt: skip
    uppers = (square.upper, usual.upper, fine.upper)
    return (
        square.lower <= FOX + 5e-4
        and all(upper >= FOX - 5e-4 for upper in uppers)
        and floor.lower <= floor_lines.upper
    )


def _reaching(square: Measured, gap: float, seconds: float) -> tuple[object, ...]:
    found = square.first(lambda bounds: gap_of(bounds) <= gap)
    if found is None:
        return f"{gap:.2%}", "", seconds, verdict(False), "", "", ""
    bounds = (f"{found.lower:.3f}", f"{found.upper:.3f}")
    return (
        f"{gap:.2%}",
        f"{found.seconds:.1f}",
        seconds,
        verdict(found.seconds <= seconds),
        found.triangles,
        *bounds,
    )


def _cost(found: Measured) -> tuple[str, ...]:
    return f"{found.seconds:.1f}", f"{found.processor_seconds:.1f}", f"{found.megabytes:.0f}"
