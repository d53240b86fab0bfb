"""Slabs in bending: moment fields, mechanisms and yield lines."""

from traglast.formulations.plate import shared_formulations
from traglast.formulations.registry import Formulation
from traglast.solvers.deferred import Deferred

FORMULATIONS = [
    *shared_formulations("slab"),
    Formulation("static", "slab.strips", "lp", Deferred("traglast.formulations.plate.limit:linearised")),
    Formulation(
        "kinematic", "slab.yield-lines", "lp", Deferred("traglast.formulations.slab.layout:least_work")
    ),
]
