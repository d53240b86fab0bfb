import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

import traglast as tg
from traglast.solvers.registry import solve

ROSENBROCK = tg.SmoothProblem(
    variables={"x": slice(None)},
    start=np.array([-1.2, 1.0, 0.5, 0.8, 1.3]),
    objective=rosen,
    gradient=rosen_der,
    hessian=rosen_hess,
)


@pytest.mark.parametrize("solver", ["newton", "scipy-bfgs", "scipy-slsqp", "scipy-trust"])
@pytest.mark.parametrize(("derivatives", "accuracy"), [("exact", 1e-8), ("finite-difference", 1e-2)])
def test_minimisers_take_any_smooth_problem(solver, derivatives, accuracy):
    options = tg.Options(derivatives=derivatives, start=[1.3, 0.7, 0.8, 1.9, 1.2])
    assert solve(ROSENBROCK, solver, options).values["x"] == pytest.approx(1, abs=accuracy)


def test_newton_says_when_there_is_no_minimum():
    downhill = tg.SmoothProblem(
        variables={"x": slice(None)},
        start=np.zeros(1),
        objective=lambda x: np.hypot(1, x[0]) - 2 * x[0],
        gradient=lambda x: x / np.hypot(1, x) - 2,
        hessian=lambda x: np.diag(np.hypot(1, x) ** -3),
    )
    assert solve(downhill, "newton").claim == "unbounded"
