"""Parametric details. Each only adds, cuts or thickens panels and names hot spots. See docs/details.md."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Annotated

import numpy as np
from pydantic import Field

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.details.base import InsertPlate, StructuralDetail
from fe_pipeline.geometry.details.bracket import Bracket, BracketPlate
from fe_pipeline.geometry.details.end_connection import EndConnection, Lug, Slot, WebStiffener
from fe_pipeline.geometry.details.inserts import Butt, HatchCorner
from fe_pipeline.geometry.details.knuckle import Knuckle
from fe_pipeline.geometry.details.members import NEAR
from fe_pipeline.geometry.details.openings import Manhole, Scallop
from fe_pipeline.geometry.laid_detail import LaidDetail
from fe_pipeline.geometry.structure import Structure

__all__ = [
    "AnyDetail",
    "Bracket",
    "BracketPlate",
    "Butt",
    "Details",
    "EndConnection",
    "HatchCorner",
    "InsertPlate",
    "Knuckle",
    "Lug",
    "Manhole",
    "Scallop",
    "Slot",
    "StructuralDetail",
    "WebStiffener",
    "with_details",
]

AnyDetail = Annotated[
    EndConnection | Knuckle | Bracket | Scallop | Manhole | HatchCorner | Butt, Field(discriminator="type")
]
Details = Annotated[
    tuple[AnyDetail, ...], Field(description="Local details that the submodels have, and the global model has not")
]


def with_details(structure: Structure, details: Sequence[StructuralDetail]) -> Structure:
    """The `structure` with each of the `details` laid into it in turn, and itself as the `bare` one.

    Raises `InputError` for one that does not fit its members, or an earlier detail.
    """
    whole = structure
    for number, detail in enumerate(details, 1):
        with blaming(f"details[{number}]"):
            if any(detail.name == each.name for each in whole.details):
                raise InputError(f"{detail.name!r} is taken; choose another", key="name")
            changed, laid = detail.lay(whole)
        spots = tuple(replace(spot, name=f"{detail.name}/{spot.name}") for spot in laid.spots)
        host = min(
            changed.plated().panels, key=lambda each: (each.name != spots[0].member, each.distance(detail.point))
        )
        laid = replace(laid, spots=spots, body=host.body, web_depth=_deepest(changed, laid))
        whole = replace(changed, details=(*whole.details, laid), without_details=structure.bare)
    return whole


def _deepest(structure: Structure, detail: LaidDetail) -> float:
    """The depth of the deepest stiffener that passes by a detail."""
    frame, ends = detail.views[0].frame, np.reshape([each.ends for each in structure.stiffeners], (-1, 2, 3))
    passing = detail.bounds(frame).grown(NEAR).clip(frame.to_local(ends))[1]
    return max((each.depth for each in compress(structure.stiffeners, passing)), default=0.0)
