"""What slabs and walls share: triangle meshes, Bernstein polynomials, yield sets and the limit programme."""

from traglast.formulations.registry import Formulation
from traglast.solvers.deferred import Deferred


def shared_formulations(structure: str) -> list[Formulation]:
    """As for sections, `static` seeks stresses and `kinematic` a mechanism. `linearised` has no cones."""
    conic = Deferred("traglast.formulations.plate.limit:conic")
    linearised = Deferred("traglast.formulations.plate.limit:linearised")
    least = Deferred("traglast.formulations.plate.design:conic")
    least_linearised = Deferred("traglast.formulations.plate.design:linearised")
    return [
        Formulation("static", f"{structure}.lower", "socp", conic),
        Formulation("linearised", f"{structure}.lower", "lp", linearised),
        Formulation("kinematic", f"{structure}.upper", "socp", conic),
        Formulation("linearised", f"{structure}.upper", "lp", linearised),
        Formulation("static", f"{structure}.reinforcement", "socp", least),
        Formulation("linearised", f"{structure}.reinforcement", "lp", least_linearised),
    ]
