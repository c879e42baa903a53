"""When neighbouring flaws in one plane interact, and are replaced by the rectangle that bounds them.

Two interact where both of their clear distances are within these. a is the depth of a surface flaw, or half the height
of an embedded one.

- Through the thickness: a1 + a2, as in SINTAP.
- Along the weld, between surface flaws: half the greater depth, as in BS 7910:2013; or the whole of it where both are
  deeper than half the wall, as proposed at ASME PVP2018 (paper V01BT01A049).
- Along the weld, where either is embedded: a1 + a2. No rule for that was found, so this is the first one again.
- Along the weld, where either is a through crack or has a/c above 1: also the length of the shorter, as in SINTAP.

The standards' rules were seen at second hand. Flaws out of one plane are taken as in it, which is on the safe side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.flaws import TOUCHING, Extent
from fe_pipeline.units import Values


def clearance(first: Extent, second: Extent) -> Values:
    """By how many mm two flaws are too far apart to interact. They interact where it is 0 or less."""
    a1, a2 = (np.where(each.is_buried, 0.5, 1.0) * each.height for each in (first, second))
    surface = np.maximum(a1, a2) * np.where(np.minimum(a1, a2) > first.thickness / 2, 1.0, 0.5)
    reach = np.where(first.is_buried | second.is_buried, a1 + a2, surface)
    tall = (2 * a1 > first.length) | (2 * a2 > second.length) | first.is_through | second.is_through
    reach = np.maximum(reach, tall * np.minimum(first.length, second.length))
    along, across = first.gaps(second)
    return np.asarray(np.maximum(along - reach, across - a1 - a2))


@dataclass(frozen=True)
class Group:
    """One flaw, or several that are taken as one: their `names`, and the `extent` that bounds them."""

    names: tuple[str, ...]
    extent: Extent

    @property
    def name(self) -> str:
        return " + ".join(self.names)


def merged(flaws: Sequence[Group]) -> list[Group]:
    """With those that interact joined, the closest first, until none does. Each is then recharacterised.

    A joined or a recharacterised flaw is tried against the others again.
    """
    found = list(flaws)
    while True:
        shown = [Group(each.names, each.extent.recharacterised()) for each in found]
        gaps = {
            (i, j): min(float(clearance(each[i].extent, each[j].extent)) for each in (found, shown))
            for i, j in combinations(range(len(found)), 2)
        }
        if min(gaps.values(), default=1.0) > TOUCHING:
            return shown
        i, j = min(gaps, key=gaps.__getitem__)
        other = found.pop(j)
        found[i] = Group(found[i].names + other.names, found[i].extent.bounding(other.extent))


def check_reported(flaws: Sequence[Group], width: float, keys: Sequence[str]) -> None:
    """Refuse `flaws` that overlap, or lie outside a plate of that `width` in mm. `keys` has the key of each."""
    for number, (flaw, key) in enumerate(zip(flaws, keys, strict=True)):
        own = flaw.extent
        if own.back_ligament < -TOUCHING or own.ligament < -TOUCHING:
            reach = own.thickness - min(own.ligament, own.back_ligament)
            raise InputError(
                f"the flaw {flaw.name!r} lies outside the plate: it reaches {reach:.4g} mm into {own.thickness:g} mm; "
                "correct its height or its ligament",
                key=key,
            )
        if (reach := np.abs(own.position) + own.length / 2) >= width / 2:
            raise InputError(
                f"the flaw {flaw.name!r} lies outside the plate: it reaches {reach:.4g} mm from the middle of a width "
                f"of {width:g} mm; correct its position or its length",
                key=key,
            )
        for other in flaws[:number]:
            if other.name == flaw.name:
                raise InputError(f"{flaw.name!r} names two flaws; rename one", key=f"{key}.name")
            if max(own.gaps(other.extent)) < -TOUCHING:
                raise InputError(
                    f"the flaw {flaw.name!r} overlaps {other.name!r}; correct one, or give the two as one flaw", key=key
                )
