"""The state and the limit load of a cross-section."""

from traglast.formulations.registry import Formulation
from traglast.solvers.deferred import Deferred


def _builder(target: str) -> Deferred:
    return Deferred(f"{__name__}.{target}")


FORMULATIONS = (
    Formulation("potential", "section.state", "minimisation", _builder("smooth:potential")),
    Formulation("equilibrium", "section.state", "equations", _builder("smooth:equilibrium")),
    Formulation("fibre-potential", "section.state", "qp", _builder("conic:potential"), needs=("monotone",)),
    Formulation("complementary", "section.state", "qp", _builder("conic:complementary"), needs=("monotone",)),
    Formulation("path", "section.limit", "path", _builder("smooth:path")),
    Formulation("lagrange", "section.limit", "nlp", _builder("smooth:lagrange")),
    Formulation("static", "section.limit", "lp", _builder("conic:static"), needs=("plastic",)),
    Formulation("kinematic", "section.limit", "lp", _builder("conic:kinematic"), needs=("plastic",)),
    Formulation("nested", "section.design", "nlp", _builder("design:nested")),
)
