"""The least orthogonal steel of a membrane element, and of a shell's two covers by the sandwich model."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from traglast.errors import InputError
from traglast.formulations.plate.criteria import principal
from traglast.membrane.model import Membrane, force_rows, shaped
from traglast.quantities import FORCE_PER_LENGTH, STRESS
from traglast.results import Result
from traglast.solvers.arrays import Floats
from traglast.solvers.status import Status

SHELL_FORCES = ("nx", "ny", "nxy", "mx", "my", "mxy", "vx", "vy")


@dataclass(frozen=True, kw_only=True, eq=False)
class MembraneSteel(Result):
    """The yield forces per length that bars in x and y need. Over fy, each is an area per length.

    `compression` is the concrete's greatest stress, and `angle` its direction to x in degrees. If that
    stress exceeds fc, no steel in tension helps.
    """

    steel_x: Annotated[Any, FORCE_PER_LENGTH]
    steel_y: Annotated[Any, FORCE_PER_LENGTH]
    compression: Annotated[Any, STRESS]
    angle: Any


@dataclass(frozen=True, kw_only=True, eq=False)
class SandwichSteel(Result):
    """The steel of each cover, and the yield force per area of the `links`; over fy, that is their ratio."""

    bottom: MembraneSteel
    top: MembraneSteel
    links: Annotated[Any, STRESS]
    core_compression: Annotated[Any, STRESS]


def _statuses(valid: Any, carried: Any) -> Any:
    return np.array([Status.INVALID, Status.EXCEEDS_CAPACITY, Status.OK], dtype=object)[valid * (1 + carried)]


def _least(
    forces: Floats, thickness: float, fc: float, cot_theta: float | None, is_single: bool
) -> MembraneSteel:
    """The concrete takes the compressions (a, b), with a b >= nxy^2, and the steel nx + a and ny + b."""
    if cot_theta is not None and not 0 < cot_theta < math.inf:
        raise InputError(f"must be positive, not {cot_theta}", "cot_theta")
    valid = np.asarray(np.isfinite(forces).all(axis=1))
    nx, ny, nxy = np.where(valid[:, None], forces, 0.0).T
    a, b = np.abs(nxy) * (cot_theta or 1), np.abs(nxy) / (cot_theta or 1)
    # Where the load itself compresses one direction by more, the other needs less.
    a, b = (
        np.where(-ny > b, nxy**2 / np.maximum(-ny, 1e-300) * (-ny > b), a),
        np.where(-nx > a, nxy**2 / np.maximum(-nx, 1e-300) * (-nx > a), b),
    )
    a, b = np.maximum(a, -nx), np.maximum(b, -ny)
    greatest, _, angle = principal(np.c_[a, b, -nxy])
    carried = valid & (greatest <= thickness * fc * (1 + 1e-12))
    return MembraneSteel(
        **shaped(
            is_single,
            status=_statuses(valid, carried),
            steel_x=np.where(carried, nx + a, np.nan),
            steel_y=np.where(carried, ny + b, np.nan),
            compression=np.where(valid, greatest / thickness, np.nan),
            angle=np.where(valid, np.degrees(angle), np.nan),
        )
    )


def membrane_reinforcement(
    membrane: Membrane, forces: ArrayLike, *, cot_theta: float | None = None
) -> MembraneSteel:
    """The least steel in x and y for (nx, ny, nxy), or for an (n, 3) array of them.

    `cot_theta` sets the compression's angle to x where both directions need steel; 1 gives the least.
    """
    rows, is_single = force_rows(forces, "forces")
    return _least(rows, membrane.thickness, membrane.effective_strength, cot_theta, is_single)


def sandwich_reinforcement(
    shell: Membrane, forces: ArrayLike, *, lever_arm: float, theta: float = 45.0, shear_strength: float = 0.0
) -> SandwichSteel:
    """The steel for (nx, ny, nxy, mx, my, mxy, vx, vy), or for an (n, 8) array of them.

    Two covers, `lever_arm` apart and flush with the faces, carry the moments and membrane forces. Positive
    moments stretch the bottom. The core carries the shear: by itself up to the stress `shear_strength`, and
    beyond it by links and struts at `theta` degrees to the plane, whose thrust the covers take as well.
    """
    if not shell.thickness / 2 <= lever_arm < shell.thickness:
        raise InputError("must be at least half the thickness, and less than all of it", "lever_arm")
    if not 0 < theta < 90:
        raise InputError(f"must lie between 0 and 90 degrees, not {theta}", "theta")
    if not shear_strength >= 0:
        raise InputError(f"must be zero or positive, not {shear_strength}", "shear_strength")
    rows, is_single = force_rows(forces, "forces", SHELL_FORCES)
    valid = np.asarray(np.isfinite(rows).all(axis=1))
    rows = np.where(valid[:, None], rows, np.nan)
    (vx, vy), slope = rows[:, 6:].T, math.tan(math.radians(theta))
    shear = np.hypot(vx, vy)
    cracked = shear > shear_strength * lever_arm
    thrust = np.c_[vx * vx, vy * vy, vx * vy] / (np.where(cracked, shear, np.inf) * slope)[:, None]
    bottom, top = (
        _least(
            (rows[:, :3] + thrust) / 2 + sign * rows[:, 3:6] / lever_arm,
            shell.thickness - lever_arm,
            shell.effective_strength,
            None,
            is_single,
        )
        for sign in (1, -1)
    )
    stress = cracked * shear / lever_arm
    core = stress * (slope + 1 / slope)
    carried = (core <= shell.effective_strength) & np.isfinite(np.add(bottom.steel_x, top.steel_x))
    columns = shaped(
        is_single,
        status=_statuses(valid, carried),
        links=np.where(carried, stress * slope, np.nan),
        core_compression=core,
    )
    return SandwichSteel(bottom=bottom, top=top, **columns)
