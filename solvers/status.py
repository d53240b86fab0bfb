"""What a verified result says of itself."""

from enum import StrEnum


class Status(StrEnum):
    """Set by recomputing the answer from the returned field, never taken from a back end."""

    OK = "ok"
    EXCEEDS_LIMITS = "exceeds-limits"
    EXCEEDS_CAPACITY = "exceeds-capacity"
    UNBOUNDED = "unbounded"
    NOT_CONVERGED = "not-converged"
    INVALID = "invalid"

    def __repr__(self) -> str:
        return repr(self.value)
