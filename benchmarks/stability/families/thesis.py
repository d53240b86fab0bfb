"""Why did the potential fail on examples 2, 3 and 4 of Baumeyer (2005), where the equations did not?

Its conditions come first, and then each is changed alone.
"""

from collections.abc import Iterator
from dataclasses import replace
from importlib import resources

import numpy as np

import traglast as tg
from traglast.benchmarks.stability.case import SMOOTH, Case, Plan
from traglast.benchmarks.stability.oracle import Oracle
from traglast.benchmarks.stability.section_cases import StateCase, retyped, retyped_load
from traglast.units import kNm

FAMILY = "thesis"

# The example's file, the stage and My in kNm. The limits are the loads that the thesis prints.
_EXAMPLES = {
    "2, service": ("topping", None, 1000.0),
    "3a, transfer": ("pretensioned", None, 702.0),
    "4, service": ("post-tensioned", None, 1101.6),
    "2, casting": ("topping", "casting", 500.0),
    "2, limit": ("topping", None, 1213.5),
    "3b, limit": ("pretensioned-limit", None, 2278.3),
    "4, stressing": ("post-tensioned", "stressing", 324.0),
}
_THESIS = tg.Options(scaling=False, derivatives="finite-difference")
# The units, the options, and the start as a share of the answer.
CONDITIONS = {
    "as in the thesis": ("kN, cm", _THESIS, 0.0),
    "exact derivatives": ("kN, cm", replace(_THESIS, derivatives="exact"), 0.0),
    "scaled": ("kN, cm", replace(_THESIS, scaling=True), 0.0),
    "N and mm": ("N, mm", _THESIS, 0.0),
    "MN and m": ("MN, m", _THESIS, 0.0),
    "a close start": ("kN, cm", _THESIS, 0.9),
    "tolerance 1e-6": ("kN, cm", replace(_THESIS, tolerance=1e-6), 0.0),
    "scaled and exact": ("kN, cm", tg.Options(), 0.0),
}


def cases(plan: Plan) -> Iterator[Case]:
    for name, (file, stage, moment) in list(_EXAMPLES.items())[: 2 if plan.quick else None]:
        original = tg.read(str(resources.files("traglast.examples") / f"{file}.toml")).section
        # Planes are the same in all units, since the oracle measures lengths by the section's size.
        oracle = Oracle(original, stage)
        reference = oracle.state(oracle.inner_load(tg.Load(My=moment * kNm)), steps=3)
        for setting, (units, options, share) in CONDITIONS.items():
            section = retyped(original, units)
            typed = Oracle(section, stage)
            yield StateCase(
                family=FAMILY,
                specimen=name,
                setting=setting,
                options=options,
                kinds=SMOOTH,
                section=section,
                oracle=typed,
                load=typed.inner_load(retyped_load(tg.Load(My=moment * kNm), units)),
                stage=stage,
                start=np.asarray(share * reference),
                reference=reference,
                # A spreadsheet has one solver for both, which takes the equations as constraints.
                extra_pairs=(("equilibrium", "scipy-slsqp"),),
            )
