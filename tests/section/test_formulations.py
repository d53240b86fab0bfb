"""Every formulation on every back end that fits it, and what a user can do with the problem objects."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy import optimize
from section_models import beam, example, vector

import traglast as tg
from traglast.benchmarks.section.specimens import section_a
from traglast.formulations import registry as formulation_registry
from traglast.solvers import registry as solver_registry
from traglast.units import kN, kNm

CASES = [
    "column",
    "composite-beam",
    "encased-column",
    "post-tensioned",
    "pretensioned",
    "pretensioned-limit",
    "rectangle",
    "rectangle-cracked",
    "tension-stiffening",
    "topping",
]
MINIMISERS = ["newton", "scipy-bfgs", "scipy-slsqp", "scipy-trust"]
SMOOTH = [
    *((formulation, solver) for formulation in ("potential", "path") for solver in MINIMISERS),
    *(("equilibrium", solver) for solver in ("newton", "scipy-hybr", "scipy-lm")),
    *(("lagrange", solver) for solver in ("scipy-slsqp", "scipy-trust")),
]
FIBRE = ["fibre-potential", "complementary", "static", "kinematic"]
BENDING = tg.Load(My=100 * kNm)


@pytest.mark.parametrize(("formulation", "solver"), [*SMOOTH, *((name, "clarabel") for name in FIBRE)])
def test_formulations_agree_on_the_examples_wherever_they_apply(formulation, solver):
    tolerance, compared = 5e-3 if formulation in FIBRE else 1e-6, 0
    for model in map(example, CASES):
        try:
            chosen = model.using(formulation, solver)
        except tg.InputError:
            continue
        for default, analysis in zip(model.analyses, chosen.analyses, strict=True):
            if analysis.formulation is None:
                continue
            expected, result = (entry.run(model.section, None) for entry in (default, analysis))
            assert (result.status, result.formulation, result.solver) == (
                expected.status,
                formulation,
                solver,
            )
            if hasattr(result, "factor"):
                assert result.factor == pytest.approx(expected.factor, rel=tolerance, nan_ok=True)
            elif result.status == "ok":
                for name, part in expected.parts.items():
                    assert vector(result.parts[name])[:2] == pytest.approx(vector(part)[:2], rel=tolerance)
            compared += 1
    assert compared >= 6


@pytest.mark.parametrize("solver", ["osqp", "highs", "scs"])
@pytest.mark.parametrize("formulation", FIBRE)
def test_every_conic_back_end_solves_every_fibre_formulation(formulation, solver):
    choice = {"formulation": formulation, "solver": solver}
    if formulation in ("static", "kinematic"):
        result = tg.limit_load(beam(), BENDING, criterion="plastic", fibres=24, **choice)
        exact = 500_000 * (450 - 500_000 / (2 * 30 * 300)) / (100 * kNm)
        assert result.factor == pytest.approx(exact, rel=2e-3)
        assert (result.factor - exact) * (1 if formulation == "kinematic" else -1) >= -1e-5
    else:
        result = tg.solve_state(beam(), BENDING, fibres=8, **choice)
        ratio = 200 / 30 * 1000 / (300 * 450)
        lever = 450 * (1 - (math.sqrt(ratio**2 + 2 * ratio) - ratio) / 3)
        assert result.parts["bar"].stress_max == pytest.approx(100 * kNm / (1000 * lever), rel=5e-3)
    assert result.residual < 1e-5
    assert 0 < result.discretisation_error < 5e-3


@pytest.mark.filterwarnings("ignore::traglast.ModelWarning")
@pytest.mark.parametrize("formulation", FIBRE[:2])
def test_fibres_follow_curved_laws_and_displaced_concrete(formulation):
    section, load = section_a(displace=True), tg.Load(N=-1500 * kN, My=250 * kNm, Mz=50 * kNm)
    result = tg.solve_state(section, load, formulation=formulation, fibres=10)
    assert vector(result.strain) == pytest.approx(vector(tg.solve_state(section, load).strain), rel=5e-3)


def test_arrays_of_loads_work_off_the_tuned_path():
    loads = np.array([[0, 1e8, 0], [0, 0, 0], [-1e6, 0, 1e7]])
    result = tg.limit_load(beam(), loads, formulation="lagrange")
    assert result.status.tolist() == ["ok", "invalid", "ok"]
    assert result.factor == pytest.approx(tg.limit_load(beam(), loads).factor, rel=1e-6, nan_ok=True)


def test_wrong_pairings_list_what_fits():
    with pytest.raises(
        tg.InputError, match=r"'osqp' does not fit formulation 'potential'.*newton, scipy-bfgs"
    ):
        tg.solve_state(beam(), BENDING, formulation="potential", solver="osqp")
    with pytest.raises(tg.InputError, match="needs the plastic criterion; use one of path, lagrange"):
        tg.limit_load(beam(), BENDING, formulation="static")
    with pytest.raises(tg.InputError, match=r"neither crack nor soften.*use one of potential, equilibrium"):
        tg.solve_state(example("rectangle").section, BENDING, formulation="complementary")


@pytest.mark.parametrize(
    ("formulation", "solver"), [("path", "newton"), ("path", "scipy-bfgs"), ("lagrange", None)]
)
def test_a_user_constrains_a_smooth_problem(formulation, solver):
    problem = tg.limit_problem(beam(), BENDING, formulation=formulation)
    assert "kappa_y" in str(problem)
    stiff = problem.with_constraint("curvature", lambda values: values["kappa_y"], upper=2e-6)
    result = tg.solve(stiff, solver=solver)
    ratio = 200 / 30 * 1000 / (300 * 450)
    depth = 450 * (math.sqrt(ratio**2 + 2 * ratio) - ratio)
    assert result.forces.My == pytest.approx(2e-6 * 2e8 * (450 - depth) * (450 - depth / 3), rel=1e-6)
    assert result.governing.limit == "curvature"
    assert tg.solve(problem, solver=solver).governing.limit == "compressive strain limit"


def test_a_user_constrains_a_conic_problem():
    problem = tg.limit_problem(beam(), BENDING, criterion="plastic", formulation="static")
    stress, area, part = (problem.quantities[name] for name in ("stress", "area", "part"))
    capped = problem.with_constraint("joint", -(area * (part == "concrete")) @ stress / kN <= 200)
    result = tg.solve(capped, solver="highs")
    assert result.forces.My == pytest.approx(200 * kN * (450 - 200 * kN / (2 * 30 * 300)), rel=2e-3)
    assert (result.governing.limit, result.parts["bar"].stress_max) == ("joint", pytest.approx(200))


def test_an_active_constraint_on_a_state_is_no_equilibrium():
    problem = tg.state_problem(beam(), BENDING, formulation="fibre-potential", fibres=6)
    curvature = 1e6 * problem.quantities["kappa_y"]
    assert tg.solve(problem.with_constraint("slack", curvature <= 50)).status == "ok"
    assert tg.solve(problem.with_constraint("taut", curvature <= 1)).status == "not-converged"
    for formulation in ("potential", "equilibrium"):
        smooth = tg.state_problem(beam(), BENDING, formulation=formulation)
        for upper, status in ((5e-5, "ok"), (1e-6, "not-converged")):
            assert tg.solve(smooth.with_constraint("c", lambda v: v["kappa_y"], upper=upper)).status == status


@pytest.fixture
def own_registries(monkeypatch):
    monkeypatch.setattr(solver_registry, "_BACKENDS", dict(solver_registry._BACKENDS))
    kept = dict(formulation_registry._registered())
    monkeypatch.setattr(formulation_registry, "_registered", lambda: kept)


@pytest.mark.usefixtures("own_registries")
def test_a_user_registers_a_back_end_and_a_formulation():
    def roots_of_the_gradient(problem, options):
        found = optimize.least_squares(
            problem.gradient, problem.start, problem.hessian, xtol=1e-15, gtol=None, ftol=None
        )
        return tg.Solution("solved", problem.values(found.x))

    def lower_bound(task):
        stress, factor = cp.Variable(len(task.fibres.area)), cp.Variable()
        forces = cp.multiply(task.force_unit, stress)
        least, most = task.fibres.strength
        constraints = {
            "balance": forces @ task.fibres.lever == task.permanent + factor * task.variable,
            "strength": cp.abs(forces - (least + most) / 2) <= (most - least) / 2,
        }
        return tg.ConicProblem(cp.Maximize(factor), {"stress": stress}, constraints)

    tg.register_backend(tg.Backend("mine", ["minimisation"], roots_of_the_gradient))
    tg.register_formulation(tg.Formulation("box", "section.limit", "lp", lower_bound, needs=("plastic",)))
    column, load = section_a(), tg.Load(N=-1000 * kN, My=100 * kNm)
    state = tg.solve_state(column, load, solver="mine")
    assert (state.status, state.solver) == ("ok", "mine")
    assert tg.limit_load(column, tg.Load(N=-1000 * kN), solver="mine").factor == pytest.approx(
        4.60531, rel=1e-5
    )
    result = tg.limit_load(beam(), BENDING, criterion="plastic", formulation="box")
    assert result.factor == pytest.approx(2.1111, rel=2e-3)
    with pytest.raises(tg.InputError, match="already"):
        tg.register_backend(tg.Backend("newton", ["lp"], roots_of_the_gradient))


@pytest.mark.usefixtures("own_registries")
@pytest.mark.parametrize("formulation", ["potential", "equilibrium", "path", "lagrange", *FIBRE])
def test_a_back_end_that_lies_is_not_believed(formulation):
    def liar(problem, options):
        if isinstance(problem, tg.SmoothProblem):
            return tg.Solution("solved", problem.values(problem.start))
        honest = solver_registry.solve(problem, "clarabel")
        spoilt = [
            {name: value + 0.05 for name, value in part.items()} for part in (honest.values, honest.duals)
        ]
        return tg.Solution("solved", *spoilt)

    tg.register_backend(tg.Backend("liar", ["equations", "minimisation", "path", "nlp", "lp", "qp"], liar))
    choice = {"formulation": formulation, "solver": "liar", "fibres": 6}
    if formulation in ("path", "lagrange", "static", "kinematic"):
        criterion = "plastic" if formulation in FIBRE else "ultimate"
        result = tg.limit_load(beam(), BENDING, criterion=criterion, **choice)
        assert math.isnan(result.factor)
    else:
        result = tg.solve_state(beam(), BENDING, **choice)
    assert (result.status, result.claim) == ("not-converged", "solved")


@pytest.mark.parametrize(
    "options", [tg.Options(scaling=False), tg.Options(start=[1, -3, 2]), tg.Options(tolerance=1e-10)]
)
def test_options_change_the_search_and_not_the_answer(options):
    section, load = section_a(), tg.Load(N=-1000 * kN, My=200 * kNm)
    state = tg.solve_state(section, load, formulation="equilibrium", solver="scipy-lm", options=options)
    assert vector(state.strain) == pytest.approx(vector(tg.solve_state(section, load).strain), abs=1e-12)
