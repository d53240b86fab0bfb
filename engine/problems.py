"""Solve a problem object that a user has fetched, and perhaps changed."""

from typing import Any

from traglast.errors import InputError
from traglast.solvers.backend import Options, Problem
from traglast.solvers.registry import backend_for


def solve(problem: Problem, *, solver: str | None = None, options: Options | None = None) -> Any:
    """Solve a problem from one of the `*_problem` functions, and return its analysis's verified result."""
    verify = getattr(problem, "verify", None)
    if verify is None:
        raise InputError("this problem belongs to no analysis; get one from a function like limit_problem")
    backend = backend_for(problem.kind, solver)
    return verify(problem, backend.solve(problem, options or Options()), backend.name)
