"""The analyses that a section file may list."""

from typing import Annotated, ClassVar

from pydantic import Field, StrictInt

from traglast.errors import InputError, unknown
from traglast.files.model import Analysis, Progress
from traglast.results import Result
from traglast.section.choice import choose
from traglast.section.criteria import check_criterion
from traglast.section.limit import limit_load
from traglast.section.loads import ZERO_VARIABLE_LOAD, Criterion, Load, Restriction
from traglast.section.meshing import MAX_DIVISIONS
from traglast.section.model import Section
from traglast.section.state import solve_state


class _SectionAnalysis(Analysis):
    stage: str | None = None
    fibres: Annotated[StrictInt, Field(ge=1, le=MAX_DIVISIONS)] | None = None

    def _check_choices(self, section: Section, criterion: str = "ultimate") -> None:
        stages = [stage.name for stage in section.stages]
        if self.stage not in (None, *stages):
            raise InputError(unknown("stage", self.stage, stages), "stage")
        if self.formulation or self.solver:
            choose(section, self.questions[0], self.formulation, self.solver, criterion)


class StateAnalysis(_SectionAnalysis):
    questions: ClassVar[tuple[str, ...]] = ("section.state",)

    load: Load | None = None

    def check(self, structure: Section) -> None:
        if self.load is None and self.stage is None:
            raise InputError("give a load, or the stage whose end is wanted")
        self._check_choices(structure)

    def run(self, structure: Section, progress: Progress | None) -> Result:
        return solve_state(
            structure,
            self.load,
            stage=self.stage,
            formulation=self.formulation,
            solver=self.solver,
            fibres=self.fibres,
        )


class LimitAnalysis(_SectionAnalysis):
    questions: ClassVar[tuple[str, ...]] = ("section.limit",)

    variable: Load
    permanent: Load | None = None
    criterion: Criterion = "ultimate"
    restrictions: tuple[Restriction, ...] = ()

    def check(self, structure: Section) -> None:
        if not (self.variable.N or self.variable.My or self.variable.Mz):
            raise InputError(ZERO_VARIABLE_LOAD, "variable")
        check_criterion(structure, self.criterion, self.restrictions)
        self._check_choices(structure, self.criterion)

    def run(self, structure: Section, progress: Progress | None) -> Result:
        return limit_load(
            structure,
            self.variable,
            permanent=self.permanent,
            criterion=self.criterion,
            restrictions=self.restrictions,
            stage=self.stage,
            formulation=self.formulation,
            solver=self.solver,
            fibres=self.fibres,
        )
