"""Published and closed-form reference values that the project reproduces. The tests run the same rows."""

import pkgutil
from importlib import import_module

from traglast.benchmarks.validation.check import Check


def all_checks() -> list[Check]:
    """The `CHECKS` of every module in this package."""
    modules = [import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    return [check for module in modules for check in getattr(module, "CHECKS", ())]
