"""`traglast study` where no two variants share a law, an outline or a bar."""

import filecmp
import json
import tempfile
from pathlib import Path

from traglast.benchmarks.scale.commands import column, cost_of, load_average
from traglast.benchmarks.timing import machine, print_table
from traglast.workers import usable_cores

_RANGES = {
    "materials.concrete.fc": (15, 35),
    "materials.rebar.fy": (400, 550),
    "section.regions.column.rectangle[1]": (560, 800),
    "section.bars.bars.diameter": (12, 30),
}


def run(variants: int) -> bool:
    """Returns whether all cores give the same table as one."""
    print(f"{machine()}; {load_average()}\n")
    vary = [
        {"key": key, "distribution": "uniform", "parameters": {"loc": low, "scale": high - low}}
        for key, (low, high) in _RANGES.items()
    ]
    rows = []
    with tempfile.TemporaryDirectory() as name:
        study = Path(name, "study.json")
        study.write_text(
            json.dumps(column() | {"study": {"samples": variants, "vary": vary}}), encoding="utf-8"
        )
        cost_of("run", study)  # it may have to compile the kernel
        tables = {workers: Path(name, f"{workers}.csv") for workers in (usable_cores(), 1)}
        for workers, out in tables.items():
            cost = cost_of("study", study, "--out", out, "--workers", workers)
            each = 1000 * cost.processor_seconds / variants
            rows.append(
                (
                    workers,
                    f"{variants:,}",
                    f"{cost.seconds:.1f}",
                    f"{variants / cost.seconds:,.0f}",
                    f"{each:.2f}",
                )
            )
        is_same = all(filecmp.cmp(out, tables[1], shallow=False) for out in tables.values())
    print_table(("processes", "variants", "time [s]", "variants a second", "processor time each [ms]"), rows)
    print(f"\nthe tables are {'identical' if is_same else 'DIFFERENT'}")
    return is_same
