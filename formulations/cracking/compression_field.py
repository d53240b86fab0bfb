"""The classical compression field as a second-order cone programme."""

import cvxpy as cp
import numpy as np

from traglast.formulations.cracking.membrane import AXES, PanelTask
from traglast.solvers.conic import ConicProblem

_TOLERANCE = 1e-12
"""The strains converge only as the square root of the energy."""


def conic(task: PanelTask) -> ConicProblem:
    """Minimise the elastic energy and plastic work of concrete and bare steel, less load.e,

    subject to the concrete's elastic and crushing shortenings covering both principal shortenings (cracks
    take up the rest), and each steel's elastic and plastic strains adding up to the strain along it.
    """
    panel, unit = task.panel, task.strain_unit
    count = len(panel.layers)
    shapes = {"strain": 3, "radius": (), "strut": 2, "crushed": 2, "elastic": count, "plastic": (3, count)}
    variables = {name: cp.Variable(shape, name=name) for name, shape in shapes.items()}
    strain, radius, strut, crushed, elastic, plastic = variables.values()
    hardened, broken, shortened = plastic[0], plastic[1], plastic[2]
    load = cp.Parameter(3, value=task.load / task.stress_unit)

    ratios, modulus, fy, fu, slope, compression, prestrain = np.array(
        [
            (layer.ratio, chord.E, chord.fy, chord.fu, chord.hardening, layer.compression, layer.prestrain)
            for layer in panel.layers
            for chord in [layer.chord]
        ]
    ).T
    plastic_modulus = modulus * slope / (modulus - slope)
    stored = panel.Ec * cp.sum_squares(strut) + (ratios * modulus) @ cp.square(elastic)
    stored += (ratios * plastic_modulus) @ cp.square(hardened)
    spent = task.frozen.strength * cp.sum(crushed) + (fy * ratios) @ hardened
    spent += (fu * ratios) @ broken + (compression * ratios) @ shortened
    mean, axes = (strain[0] + strain[1]) / 2, [layer.axis for layer in panel.layers]
    constraints = {
        "circle": cp.norm(cp.hstack([strain[0] - strain[1], strain[2]])) <= 2 * radius,
        "cracks": strut + crushed >= cp.hstack([radius - mean, -radius - mean]),
        "crushed": crushed >= 0,
        "bond": elastic + hardened + broken - shortened == strain[axes] + prestrain / unit,
        "plastic": plastic >= 0,
    }
    objective = cp.Minimize((unit * stored / 2 + spent) / task.stress_unit - load @ strain)
    quantities = {name: unit * strain[index] for index, name in enumerate(AXES)}
    return ConicProblem(objective, variables, constraints, {"load": load}, quantities, tolerance=_TOLERANCE)
