"""What a worker does: build some variants of a model, and run them."""

import hashlib
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from traglast.errors import InputError, collected_warnings
from traglast.files.model import Model
from traglast.files.reader import build_model
from traglast.solvers.status import Status
from traglast.study.journal import Entry
from traglast.study.keys import Steps, with_value
from traglast.study.model import Target
from traglast.study.outputs import cells_of

_SECONDS_BETWEEN_SAVES = 0.5


@cache
def version() -> str:
    return metadata.version("traglast")


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs beside the parameters' values.

    `targets` holds the keys of each parameter, and `files` the digest of each file that the model names.
    """

    data: Mapping[str, Any]
    folder: str
    targets: Sequence[Sequence[tuple[Steps, Target]]]
    analyses: Mapping[int, str]
    outputs: Sequence[str]
    files: Mapping[str, str | None]
    version: str

    def build(self, values: Sequence[Any]) -> Model:
        data = self.data
        for targets, value in zip(self.targets, values, strict=True):
            for steps, target in targets:
                try:
                    data = with_value(
                        data, steps, value if target.is_plain else target.times * value + target.plus
                    )
                except (AttributeError, IndexError, TypeError):
                    raise InputError("another parameter has replaced what holds it", target.key) from None
        return build_model(data, folder=Path(self.folder))

    def check_surroundings(self) -> None:
        if version() != self.version:
            raise InputError(
                f"a worker has traglast {version()}, not {self.version}; install the same on all"
            )
        for name, digest in self.files.items():
            if digest_of(path := Path(self.folder, name)) != digest:
                raise InputError(
                    "has changed, or a worker cannot see it; give all workers the same file at this path",
                    file=os.fspath(path),
                )

    def unanswered(
        self, variant: int, status: Status, message: str, warnings: str = ""
    ) -> list[dict[str, Any]]:
        shared = {"status": status.value, "message": message, "warnings": warnings or None}
        return [{"variant": variant, "analysis": name, **shared} for name in self.analyses.values()]


def run_variants(recipe: Recipe, first: int, values: Sequence[Sequence[Any]]) -> Entry:
    """The rows of consecutive variants. It stops early when it is time to save them."""
    recipe.check_surroundings()
    started = time.perf_counter()
    rows = []
    for variant, own in enumerate(values, first):
        rows += _rows(recipe, variant, own)
        if time.perf_counter() - started > _SECONDS_BETWEEN_SAVES:
            break
    return Entry.of(first, variant + 1, rows, time.perf_counter() - started)


def _rows(recipe: Recipe, variant: int, values: Sequence[Any]) -> list[dict[str, Any]]:
    with collected_warnings() as of_model:
        try:
            model = recipe.build(values)
            model.structure.prepare()
        except Exception as error:
            return recipe.unanswered(variant, *_explained(error), "; ".join(of_model))
    rows = []
    for index, name in recipe.analyses.items():
        with collected_warnings() as of_analysis:
            try:
                result = model.analyses[index].run(model.structure, None)
                status, message = result.status, getattr(result, "message", None)
                of_analysis += getattr(result, "warnings", ())
                cells = cells_of(result, model.units, recipe.outputs)
            except Exception as error:
                (status, message), cells = _explained(error), {}
        warnings = "; ".join(dict.fromkeys(of_model + of_analysis)) or None
        own = {"variant": variant, "analysis": name, "status": str(status)}
        rows.append(own | cells | {"message": message, "warnings": warnings})
    return rows


def _explained(error: Exception) -> tuple[Status, str]:
    """One variant's failure must not cost the others."""
    if isinstance(error, InputError):
        return Status.INVALID, str(error)
    return Status.NOT_CONVERGED, f"failed with {type(error).__name__}: {error}"
