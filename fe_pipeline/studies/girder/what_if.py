"""A girder's account of its loads, and the loads that its section may leave without effect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fe_pipeline.fatigue.long_term import Assessed, SeaStresses
from fe_pipeline.loads.account import load_entries
from fe_pipeline.loads.usual import HORIZONTAL_RATIO, MODULUS_RATIO
from fe_pipeline.studies.sweep.changes import changed_case
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw", "vertical_acceleration")
"""RAOs that are no loads of themselves."""
_SHEAR_AREA = 0.6
"""The shear area over I/z², with z the neutral axis's height. It is a round figure for a full-bodied ship."""


def account(sea: SeaStresses, detail: Assessed) -> LoadAccount:
    """At the worst point of that `detail`."""
    entries = []
    for number, loads in enumerate(sea.loads):
        influence = sea.influence(detail.unit[detail.worst], number)
        points = np.array([list(influence.values())], float)
        own, _ = load_entries(loads.loading(list(influence)), loads.condition, points, loads.response.raos.units)
        entries += [replace(each, steady=None) for each in own if each.use == "acts" or each.load not in MOTIONS]
    return LoadAccount(
        entries,
        "stress",
        f"The shares are of the stress at the worst point of {detail.name!r}, which has the shortest life, in its "
        "design wave. An amplitude is the load's own, at an exceedance of 1e-8. No steady load enters an S-N curve.",
    )


def defaults(case: Any, sea: SeaStresses) -> Iterator[Default]:
    """Of the girder's `case`, with its loads at `sea`."""
    section, used = case.section, sea.mixes[0]
    known = set.intersection(*(set(each.response.loads) for each in sea.loads))
    if "vertical_shear" in known and "vertical_shear" not in used:
        area = _SHEAR_AREA * section.inertia / section.neutral_axis**2
        key, usual = "section.shear_area or section.shear.vertical_shear", f"a shear area of {area / 1e6:.2g} m²"
        yield Default("hull-girder shear", key, usual, [{"section.shear_area": area}])
    stated = "horizontal" in used or "offset" in section.model_fields_set or case.horizontal_ratio == 0
    if case.ship and not stated:
        half = case.ship.breadth / 2
        inertia = section.horizontal_inertia or MODULUS_RATIO * section.inertia * half / section.neutral_axis
        changes = {"section.horizontal_inertia": inertia}
        changes |= {} if "horizontal" in known else {"horizontal_ratio": HORIZONTAL_RATIO}
        sides = [changes | {"section.offset": side * half / 2} for side in (1, -1)]
        usual = "the girder a quarter of the breadth off the centreline"
        yield Default("horizontal bending", "section.offset", usual, sides, minor=True)


def answer(case: Any, assessed: Sequence[Assessed], changes: Changes) -> Answer:
    """The shortest life of the `assessed` details, with those `changes` to the `case`'s section and loads."""
    damages = [each.damage for each in assessed]
    if changes:
        changed: Any = changed_case(case, changes)
        sea = changed.stresses()
        damages = [sea.damage(each.unit, each.curve) for each in assessed]
    worst = max(1e-300, *(float(each.mixed.max()) for each in damages))
    return Answer(worst <= 1, float(np.log(worst)), f"a life of {damages[0].years / worst:.3g} years")
