"""The throat of a concrete hinge."""

from traglast.formulations.registry import Formulation
from traglast.solvers.deferred import Deferred

FORMULATIONS = [
    Formulation("potential", "hinge.rotation", "qp", Deferred("traglast.formulations.hinge.bed:potential"))
]
