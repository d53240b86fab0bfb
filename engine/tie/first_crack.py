"""A single crack in a long tie, at the cracking force, with elastic steel."""

import math
from dataclasses import dataclass

from traglast.tie.model import Tie


@dataclass(frozen=True)
class SingleCrack:
    """`rises` of each steel's stress over decompression, and how far from the crack slip can `reach`.

    The crack adds `elongation` to that of the uncracked tie.
    """

    rises: dict[str, float]
    width: float
    reach: float
    elongation: float


def single_crack(tie: Tie) -> SingleCrack:
    """Both steels slip equally at the crack. The one that grips less does so over the greater length."""
    chords, strain, concrete = tie.chords(), tie.ft / tie.Ec, tie.concrete_ratio * tie.Ec
    # Per gross area: each steel's stiffness, and the force that its bond transfers per length.
    stiffness = {name: tie.ratios[name] * chord.E for name, chord in chords.items()}
    grip = {name: 4 * tie.ratios[name] * chord.bond / chord.diameter for name, chord in chords.items()}
    long, *others = sorted(chords, key=lambda name: grip[name] / stiffness[name])
    short = others[0] if others else long
    both = sum(grip.values())
    # Slip grows with the square of the distance: `far` where one steel slips, `near` where both do.
    partner = tie.stiffness - stiffness[long]
    far = grip[long] * (1 / stiffness[long] + 1 / partner)
    near = {name: grip[name] / stiffness[name] + both / concrete for name in chords}
    # The lengths of the two zones are in the ratio `outer` to 1, which makes the slips equal.
    outer = math.sqrt(1 + max(near[short] - near[long], 0.0) / far) - 1
    inner = strain / (both / concrete + outer * grip[long] / partner)
    reach = inner * (1 + outer)
    rises = {name: near[name] * inner * chord.E for name, chord in chords.items()}
    rises[long] += far * outer * inner * chords[long].E
    return SingleCrack(rises, near[short] * inner**2, reach, grip[long] / stiffness[long] * reach**2)
