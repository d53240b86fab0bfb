"""From the kernel's rows of answers to results."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from traglast.errors import warn
from traglast.formulations.section.discrete import DiscreteSection
from traglast.formulations.section.kernel import (
    EVALUATIONS,
    FACTOR,
    FORCES,
    MECHANISM,
    PLANE,
    POINT,
    RESIDUAL,
    ROW,
    STATUS,
    STRAIN,
)
from traglast.materials.law import Behaviour
from traglast.section.extremes import Parts, strain_range
from traglast.section.model import Section
from traglast.section.results import Forces, Governing, SectionLimit, SectionState, Strain
from traglast.solvers.arrays import Floats
from traglast.solvers.status import Status

_STATUSES = list(Status)
_STATUS_NAMES = np.array([status.value for status in Status], dtype=object)
_CLAIMS = np.array(["solved", "solved", "unbounded", "unbounded", "failed", "failed"], dtype=object)


@dataclass(frozen=True, eq=False)
class Form(DiscreteSection):
    """A discrete section, with the behaviour of each bonded part and the criterion that it stands for.

    `notes` are warnings about its restrictions.
    """

    behaviours: Mapping[str, Behaviour]
    criterion: str
    section: Section
    notes: tuple[str, ...] = ()

    def state(self, answers: Floats, is_single: bool, formulation: str, solver: str) -> SectionState[Any]:
        columns, shared = self._unpack(answers, is_single)
        return SectionState(share=columns[FACTOR], formulation=formulation, solver=solver, **shared)

    def limit(self, answers: Floats, is_single: bool, formulation: str, solver: str) -> SectionLimit[Any]:
        columns, shared = self._unpack(answers, is_single)
        return SectionLimit(
            factor=columns[FACTOR],
            criterion=self.criterion,
            mechanism=Strain(*columns[MECHANISM : MECHANISM + 3]),
            formulation=formulation,
            solver=solver,
            **shared,
        )

    @cached_property
    def labels(self) -> tuple[Any, Any]:
        """The part and the limit of each row of the watch, and last None for no row."""
        parts = [self.bodies[bound.bodies[0]].name for bound in self.bounds]
        limits = [bound.name for bound in self.bounds]
        return np.array([*parts, None], dtype=object), np.array([*limits, None], dtype=object)

    def _unpack(self, answers: Floats, is_single: bool) -> tuple[Any, dict[str, Any]]:
        parts, limits = self.labels
        columns: Any
        governing = None
        if is_single:
            columns = answers[0].tolist()
            code, row = int(columns[STATUS]), columns[ROW]
            status, claim, iterations = _STATUSES[code], _CLAIMS[code], int(columns[EVALUATIONS])
            if not math.isnan(row):
                governing = Governing(parts[int(row)], limits[int(row)], (columns[POINT], columns[POINT + 1]))
        else:
            columns = answers.T
            codes, rows = columns[STATUS].astype(int), np.fmin(columns[ROW], len(parts) - 1).astype(int)
            status, claim, iterations = _STATUS_NAMES[codes], _CLAIMS[codes], columns[EVALUATIONS]
            governing = Governing(parts[rows], limits[rows], (columns[POINT], columns[POINT + 1]))
        planes, strains = answers[:, PLANE : PLANE + 3], answers[:, STRAIN : STRAIN + 3]
        return columns, {
            "status": status,
            "governing": governing,
            "forces": Forces(*columns[FORCES : FORCES + 3]),
            "strain": Strain(*columns[STRAIN : STRAIN + 3]),
            "reference": self.scale.reference,
            "parts": Parts(self.bodies, self.behaviours, self.scale.reference, planes, strains, is_single),
            "residual": columns[RESIDUAL],
            "warnings": self.warnings + (self._warn_of_blocks(strains) if self._blocks else ()),
            "form": self,
            "claim": claim,
            "iterations": iterations,
        }

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Those that hold for every result on this form."""
        laws = self.behaviours.items()
        return (*self.notes, *(f"{name}: {text}" for name, law in laws for text in law.warnings))

    @cached_property
    def _blocks(self) -> dict[str, Behaviour]:
        return {name: behaviour for name, behaviour in self.behaviours.items() if behaviour.is_ultimate_only}

    def _warn_of_blocks(self, strains: Floats) -> tuple[str, ...]:
        shares = []
        for bound in self.limits:
            name = self.bodies[bound.bodies[0]].name
            if name in self._blocks and bound.name in ("compressive strain limit", "pivot"):
                ranges = [strain_range(self.bodies[i], self.scale.reference, strains) for i in bound.bodies]
                least, most = np.min(ranges, axis=(0, 1)), np.max(ranges, axis=(0, 1))
                shares.append((bound.on_least * least + bound.on_most * most) / bound.strain)
        if not shares:  # the plastic criterion
            return ()
        short = int((np.max(shares, axis=0) < 1 - 1e-6).sum())
        if not short:
            return ()
        where = f" under {short} of the loads" if len(strains) > 1 else ""
        message = (
            f"the stress block of {', '.join(map(repr, self._blocks))} is short of eps_cu{where}, but "
            "describes the ultimate state only; use another law for this result"
        )
        warn(message)
        return (message,)
