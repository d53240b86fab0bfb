"""Run the suite and write its files."""

import json
import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from traglast.benchmarks.stability import report
from traglast.benchmarks.stability.case import Plan
from traglast.benchmarks.stability.families import all_cases
from traglast.benchmarks.stability.runner import run_cases
from traglast.errors import InputError
from traglast.files.pictures import check_folder
from traglast.tables.writers import whole_file
from traglast.workers import usable_cores

_FILES = ("runs.csv", "run.json", "report.html")
_PACKAGES = ("traglast", "numpy", "scipy", "numba", "cvxpy", "clarabel", "osqp", "highspy", "scs", "shapely")


def run(out: Path, plan: Plan, workers: int | None = None, *, overwrite: bool = False) -> Any:
    """Write `runs.csv`, `run.json` and `report.html` into `out`, and return the runs as a data frame."""
    check_folder(out)
    for path in (out / name for name in _FILES):
        if path.is_dir() or (path.exists() and not overwrite):
            raise InputError("exists already; name another folder, or add --overwrite", file=str(path))
    began, workers = time.monotonic(), workers or usable_cores()
    cases = all_cases(plan)
    with _progress(sum(len(case.pairs()) for case in cases)) as advance:
        runs = pd.DataFrame(run_cases(cases, plan.time_limit, workers, advance))
    about = {
        "quick": plan.quick,
        "seed": plan.seed,
        "time_limit": plan.time_limit,
        "workers": workers,
        "wall_seconds": round(time.monotonic() - began, 1),
        "cpu_seconds": round(sum(os.times()[:4]), 1),
        "machine": f"{platform.system()} {platform.machine()}, {usable_cores()} cores",
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
    }

    def write(name: str, text: str) -> None:
        with whole_file(out / name) as file:
            file.write(text.encode(errors="replace"))

    out.mkdir(parents=True, exist_ok=True)
    write("runs.csv", runs.to_csv(index=False, float_format="%.7g"))
    write("run.json", json.dumps(about, indent=2))
    write("report.html", report.page(runs, about))
    return runs


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and a line for every tenth elsewhere."""
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task, counts = bar.add_task("runs", total=total), iter(range(1, total + 1))

        def advance() -> None:
            bar.advance(task)
            if (done := next(counts)) % -(-total // 10) == 0 and not console.is_terminal:
                print(f"{done} of {total} runs", file=sys.stderr, flush=True)

        yield advance
