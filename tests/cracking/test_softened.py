import cvxpy as cp
import numpy as np
import pytest

from traglast.formulations.cracking.softened import SoftenedConcrete


@pytest.mark.parametrize(("fc", "angle"), [(30, 0), (80, 25), (4, 0)])
def test_the_dissipation_is_the_greatest_work_within_the_cones(fc, angle):
    concrete = SoftenedConcrete(fc, 1 / fc, angle)
    rates = np.vstack([np.random.default_rng(0).normal(size=(40, 3)), np.eye(3), -np.eye(3), [(0, 0, 0)]])
    stress = cp.Variable(rates.shape)
    sides = [offset[None] + stress @ matrix.T for offset, matrix in concrete.cones()]
    cones = [cp.SOC(side[:, 0], side[:, 1:], axis=1) if side.shape[1] > 1 else side >= 0 for side in sides]
    cp.Problem(cp.Maximize(cp.sum(cp.multiply(stress, rates))), cones).solve(
        "CLARABEL", canon_backend="SCIPY"
    )
    assert concrete.dissipation(rates, 0) == pytest.approx((stress.value * rates).sum(axis=1), abs=1e-6)
