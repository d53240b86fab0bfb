"""Errors and warnings about users' input."""

import warnings

from traglast.solvers.errors import InputError, unknown

__all__ = ["InputError", "ModelWarning", "unknown", "warn"]


class ModelWarning(UserWarning):
    """The model can be analysed, but something in it or in its result deserves a second look."""


def warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)
