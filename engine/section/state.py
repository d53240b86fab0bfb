"""The state of a section under a load."""

from typing import Any, overload

from numpy.typing import ArrayLike

from traglast.errors import InputError
from traglast.formulations.section import kernel
from traglast.section.choice import TUNED, choose, is_tuned
from traglast.section.loads import Load, Loads, as_rows
from traglast.section.model import Section
from traglast.section.posing import Posing
from traglast.section.results import SectionState
from traglast.solvers.arrays import Floats
from traglast.solvers.backend import Options

_QUESTION = "section.state"


@overload
def solve_state(
    section: Section,
    load: Load | None = ...,
    *,
    stage: str | None = ...,
    formulation: str | None = ...,
    solver: str | None = ...,
    options: Options | None = ...,
    fibres: int | None = ...,
) -> SectionState[float]: ...
@overload
def solve_state(
    section: Section,
    load: ArrayLike,
    *,
    stage: str | None = ...,
    formulation: str | None = ...,
    solver: str | None = ...,
    options: Options | None = ...,
    fibres: int | None = ...,
) -> SectionState[Floats]: ...
def solve_state(
    section: Section,
    load: Loads | None = None,
    *,
    stage: str | None = None,
    formulation: str | None = None,
    solver: str | None = None,
    options: Options | None = None,
    fibres: int | None = None,
) -> SectionState[Any]:
    """Find the strain plane in equilibrium with a total load, or with each row of an (n, 3) array.

    With `stage`, the section is taken as it stands in that stage, by default under that stage's load.
    `fibres` is the number of cells across each region, for the fibre formulations.
    """
    form = section.built.form(stage)
    loads, is_single = _loads(section, load, stage)
    if is_tuned(_QUESTION, formulation, solver, options):
        return form.state(kernel.solve(form.packed, loads), is_single, TUNED[_QUESTION], "newton")
    chosen, backend = choose(section, _QUESTION, formulation, solver)
    result: SectionState[Any] = Posing.of(section, form, chosen, options, fibres).solve(
        loads, None, is_single, backend, options
    )
    return result


def state_problem(
    section: Section,
    load: Load | None = None,
    *,
    stage: str | None = None,
    formulation: str | None = None,
    options: Options | None = None,
    fibres: int | None = None,
) -> Any:
    """The problem object behind `solve_state`, to read, to constrain and to hand to `traglast.solve`."""
    form = section.built.form(stage)
    loads, is_single = _loads(section, load, stage)
    if not is_single:
        raise InputError("a problem object is for one load; give a Load", "load")
    chosen, _ = choose(section, _QUESTION, formulation, None)
    return Posing.of(section, form, chosen, options, fibres).problem(loads[0])


def _loads(section: Section, load: Loads | None, stage: str | None) -> tuple[Floats, bool]:
    if load is None:
        if stage is None:
            raise InputError("give a load, or the stage whose end is wanted")
        load = section.stages[section.built.stage_index(stage)].load
    return as_rows(load, "load")
