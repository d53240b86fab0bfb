"""The problem families. Every module here with a function `cases(plan)` joins the suite by itself."""

import pkgutil
from importlib import import_module

from traglast.benchmarks.stability.case import Case, Plan


def all_cases(plan: Plan) -> list[Case]:
    modules = [import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    return [case for module in modules for case in module.cases(plan)]
