"""Which formulation and back end take a section analysis, and whether they can."""

from traglast.errors import InputError
from traglast.formulations.registry import Formulation, formulations, pair
from traglast.section.model import Section
from traglast.solvers.backend import Backend, Options

TUNED = {"section.state": "potential", "section.limit": "path"}
"""The formulations that are compiled together with the `newton` back end."""


def is_tuned(question: str, formulation: str | None, solver: str | None, options: Options | None) -> bool:
    return formulation in (None, TUNED[question]) and solver in (None, "newton") and options is None


def choose(
    section: Section, question: str, formulation: str | None, solver: str | None, criterion: str = "ultimate"
) -> tuple[Formulation, Backend]:
    chosen, backend = pair(question, formulation, solver)
    parts = zip(section.part_names, section.parts, strict=True)
    softening = [name for name, part in parts if part.material.curve.softens and criterion != "plastic"]
    unmet = {}
    if softening:
        unmet["monotone"] = f"laws that neither crack nor soften, as that of {softening[0]!r} does"
    if criterion != "plastic":
        unmet["plastic"] = "the plastic criterion"
    for need in chosen.needs:
        if need in unmet:
            others = [entry.name for entry in formulations(question) if not unmet.keys() & set(entry.needs)]
            raise InputError(
                f"formulation {chosen.name!r} needs {unmet[need]}; use one of {', '.join(others)}"
            )
    return chosen, backend
