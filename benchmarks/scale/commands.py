"""Run the command as a user would, and measure it from outside."""

import os
import subprocess
import sys
import time
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any

from traglast.benchmarks.timing import peak_megabytes

COMMAND = [sys.executable, "-m", "traglast"]


@dataclass(frozen=True)
class Cost:
    """Start-up included. Processor time and memory are NaN where the system does not tell."""

    seconds: float
    processor_seconds: float = float("nan")
    megabytes: float = float("nan")


def column() -> dict[str, Any]:
    """The bundled column, with its one limit analysis in bending."""
    data = tomllib.loads((resources.files("traglast.examples") / "column.toml").read_text(encoding="utf-8"))
    return data | {"analyses": data["analyses"][:1]}


def cost_of(*arguments: object) -> Cost:
    start = time.perf_counter()
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        usage: tuple[float, ...] = ()
        if sys.platform != "win32":
            _, status, used = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            usage = (used.ru_utime + used.ru_stime, peak_megabytes(used))
    if process.returncode:
        raise RuntimeError(f"traglast {arguments[0]} failed: {output}")
    return Cost(time.perf_counter() - start, *usage)


def load_average() -> str:
    """Other work on the machine spoils these figures, so each run starts by stating it."""
    return f"load average {os.getloadavg()[0]:.2f} at the start" if hasattr(os, "getloadavg") else ""
