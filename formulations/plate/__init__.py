"""What slabs and walls share: triangle meshes, Bernstein polynomials, yield sets and the limit programme."""

from traglast.formulations.registry import Formulation
from traglast.solvers.deferred import Deferred


def shared_formulations(structure: str) -> list[Formulation]:
    """Both bounds, with exact cones or with polygons in their place, and the least reinforcement."""
    conic = Deferred("traglast.formulations.plate.limit:conic")
    linearised = Deferred("traglast.formulations.plate.limit:linearised")
    least = Deferred("traglast.formulations.plate.design:least_reinforcement")
    return [
        Formulation("conic", f"{structure}.lower", "socp", conic),
        Formulation("linearised", f"{structure}.lower", "lp", linearised),
        Formulation("conic", f"{structure}.upper", "socp", conic),
        Formulation("linearised", f"{structure}.upper", "lp", linearised),
        Formulation("conic", f"{structure}.reinforcement", "socp", least),
    ]
