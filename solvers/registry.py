"""The back ends by name, and the one door through which a problem reaches them."""

from functools import cache, partial

from traglast.solvers.backend import Backend, Options, Problem, Solution
from traglast.solvers.deferred import Deferred, load_plugins
from traglast.solvers.errors import InputError, unknown

_cvxpy = Deferred("traglast.solvers.cvxpy_backends:solve")

# The first that accepts a kind of problem is its default.
_BACKENDS = {
    backend.name: backend
    for backend in (
        Backend("clarabel", ("lp", "qp", "socp"), partial(_cvxpy, "CLARABEL")),
        Backend("osqp", ("lp", "qp"), partial(_cvxpy, "OSQP")),
        Backend("highs", ("lp", "qp"), partial(_cvxpy, "HIGHS")),
        Backend("scs", ("lp", "qp", "socp"), partial(_cvxpy, "SCS")),
    )
}


def register_backend(backend: Backend) -> None:
    """Make a back end available by its name wherever a `solver` can be chosen."""
    if _BACKENDS.setdefault(backend.name, backend) is not backend:
        raise InputError(f"there is a back end {backend.name!r} already; choose another name")


@cache
def _found_by_cvxpy() -> list[Backend]:
    return list(Deferred("traglast.solvers.cvxpy_backends:installed")())


def backends() -> dict[str, Backend]:
    """Every back end: built in, registered, and found by cvxpy."""
    load_plugins()
    return _BACKENDS | {found.name: found for found in _found_by_cvxpy() if found.name not in _BACKENDS}


def fitting(kind: str) -> list[str]:
    """The names of the back ends that accept a kind of problem."""
    return [name for name, backend in backends().items() if kind in backend.accepts]


def backend_named(name: str) -> Backend:
    backend = _BACKENDS.get(name) or backends().get(name)
    if backend is None:
        raise InputError(unknown("solver", name, backends()))
    return backend


def backend_for(kind: str, name: str | None, subject: str = "this problem") -> Backend:
    """The named back end, or the default for `kind`. A wrong pairing is refused with those that fit."""
    if name is None:
        name = next((known for known, backend in _BACKENDS.items() if kind in backend.accepts), None)
        if name is None:
            raise InputError(f"no back end accepts problems of kind {kind!r}; register one")
    backend = backend_named(name)
    if kind not in backend.accepts:
        raise InputError(
            f"solver {name!r} does not fit {subject} ({kind}); use one of {', '.join(fitting(kind))}"
        )
    return backend


def solve(problem: Problem, solver: str | None = None, options: Options | None = None) -> Solution:
    """Hand a problem object to a back end. The answer is not verified."""
    return backend_for(problem.kind, solver).solve(problem, options or Options())
