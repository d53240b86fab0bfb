"""Sections A and B in structuralcodes and OpenSeesPy, both optional."""

import os
from typing import Any

import numpy as np

import traglast as tg
from traglast.benchmarks.section.specimens import CONCRETE, REBAR
from traglast.solvers.arrays import Floats

_FIBRES = 32


class StructuralCodes:
    """With its exact (Marin) integration. Its My and curvature have the opposite sign to ours."""

    name = "structuralcodes"

    def __init__(self, section: tg.Section) -> None:
        from structuralcodes.geometry import SurfaceGeometry, add_reinforcement
        from structuralcodes.materials.basic import GenericMaterial
        from structuralcodes.materials.constitutive_laws import ElasticPlastic, ParabolaRectangle
        from structuralcodes.sections import BeamSection

        concrete = GenericMaterial(2400, ParabolaRectangle(CONCRETE.fc, CONCRETE.eps_c2, CONCRETE.eps_cu))
        steel = GenericMaterial(7850, ElasticPlastic(REBAR.E, REBAR.fy, eps_su=REBAR.eps_u))
        geometry = SurfaceGeometry(section.regions[0].shape, concrete, concrete=True)
        for point in section.bars[0].points.tolist():
            geometry = add_reinforcement(geometry, point, section.bars[0].diameter, steel)
        self.calculator = BeamSection(geometry, integrator="marin").section_calculator

    def state(self, load: tg.Load) -> Floats:
        found = self.calculator.calculate_strain_profile(load.N, -load.My, load.Mz)
        return np.array([found.eps_a, -found.chi_y, found.chi_z])

    def strength(self, axial: float) -> float:
        return float(-self.calculator.calculate_bending_strength(theta=0, n=axial).m_y)

    def surface(self) -> Floats:
        """1,155 points: 35 strain profiles for each of 33 directions of the neutral axis."""
        return np.asarray(
            self.calculator.calculate_nmm_interaction_domain(num_theta=33, num=35).forces * (1, -1, 1)
        )


class OpenSees:
    """A zero-length element with 32 x 32 fibres over each rectangle of concrete, built once and reset."""

    name = "openseespy"

    def __init__(self, section: tg.Section) -> None:
        import openseespy.opensees as ops

        self.ops: Any = ops
        ops.logFile(os.devnull, "-noEcho")
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.uniaxialMaterial("Concrete01", 1, -CONCRETE.fc, -CONCRETE.eps_c2, -CONCRETE.fc, -0.0035)
        ops.uniaxialMaterial("Steel01", 2, REBAR.fy, REBAR.E, 1e-9)
        ops.section("Fiber", 1, "-GJ", 1e12)
        for left, bottom, right, top in _rectangles(section):  # its local y is our z
            ops.patch("rect", 1, _FIBRES, _FIBRES, bottom, left, top, right)
        for y, z in section.bars[0].points.tolist():
            ops.fiber(z, y, section.bars[0].bar_area, 2)
        for node in (1, 2):
            ops.node(node, 0.0, 0.0, 0.0)
        ops.fix(1, 1, 1, 1, 1, 1, 1)
        ops.fix(2, 0, 1, 1, 1, 0, 0)
        ops.element("zeroLengthSection", 1, 1, 2, 1)
        ops.timeSeries("Constant", 1)
        ops.timeSeries("Linear", 2)
        ops.system("FullGeneral")
        ops.numberer("Plain")
        ops.constraints("Plain")
        ops.test("NormUnbalance", 1.0, 50)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")

    def state(self, load: tg.Load) -> Floats:
        ops = self.ops
        ops.remove("loadPattern", 1)
        ops.reset()
        ops.pattern("Plain", 1, 1)
        ops.load(2, load.N, 0.0, 0.0, 0.0, -load.Mz, load.My)
        if ops.analyze(1):
            return np.full(3, np.nan)
        moved = ops.nodeDisp(2)
        return np.array([moved[0], moved[5], -moved[4]])

    def moments(self, axial: float, curvature: float, steps: int) -> Floats:
        """The moments at even steps up to a curvature."""
        ops = self.ops
        self.state(tg.Load(N=axial))
        ops.pattern("Plain", 2, 2)
        ops.load(2, 0.0, 0.0, 0.0, 0.0, 0.0, 1e6)
        ops.integrator("DisplacementControl", 2, 6, curvature / steps)
        moments = [np.nan if ops.analyze(1) else 1e6 * ops.getLoadFactor(2) for _ in range(steps)]
        ops.remove("loadPattern", 2)
        ops.integrator("LoadControl", 0.0)
        return np.array(moments)


def _rectangles(section: tg.Section) -> list[tuple[float, ...]]:
    shape = section.regions[0].shape
    left, bottom, right, top = shape.bounds
    if not shape.interiors:
        return [shape.bounds]
    a, b, c, d = shape.interiors[0].bounds
    return [(left, bottom, right, b), (left, d, right, top), (left, b, a, d), (c, b, right, d)]
