"""Parametric details. Each only adds, cuts or thickens panels and names hot spots. See docs/details.md."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.details.base import InsertPlate, StructuralDetail
from fe_pipeline.geometry.details.bracket import Bracket, BracketPlate
from fe_pipeline.geometry.details.end_connection import EndConnection, Lug, Slot, WebStiffener
from fe_pipeline.geometry.details.inserts import Butt, HatchCorner
from fe_pipeline.geometry.details.knuckle import Knuckle
from fe_pipeline.geometry.details.openings import Manhole, Scallop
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
        details_so_far = (*whole.details, replace(laid, spots=spots))
        whole = replace(changed, details=details_so_far, without_details=structure.bare)
    return whole
