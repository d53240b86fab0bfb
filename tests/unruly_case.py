"""A stability case that misbehaves. Worker processes import it from here."""

import os
import time
from dataclasses import dataclass

from traglast.benchmarks.stability.case import Case, Measurement


@dataclass(frozen=True, kw_only=True, eq=False)
class Unruly(Case):
    def pairs(self):
        return [("potential", solver) for solver in ("raises", "dies", "hangs", "works")]

    def measure(self, formulation, solver, options):
        if solver == "raises":
            raise ZeroDivisionError("oh")
        if solver == "dies":
            os._exit(1)
        time.sleep(1000 * (solver == "hangs"))
        return Measurement(claim="solved", is_right=True)
