"""The raising of stress and K by welded attachments."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook.validity import ratio, within
from fe_pipeline.units import Floats, PositiveLength

Attachment = Literal["flange", "flange_clear_of_edge", "web_overlap"]

_ATTACHMENT_LENGTHS = (50.0, 100.0, 150.0)
_ON_FLANGE = np.array([1.8, 1.9, 2.0, 2.2])
_CONCENTRATIONS = {
    "flange": _ON_FLANGE,
    "flange_clear_of_edge": np.array([1.6, 1.7, 1.8, 2.0]),
    "web_overlap": 1.15 * _ON_FLANGE,
}


def weld_toe_magnification(
    depth: ArrayLike, thickness: ArrayLike, attachment_length: ArrayLike, *, bending: bool = False
) -> Floats:
    """Mk = v (z/B)^w, at least 1: the 2D solution of BS 7910 Annex M, after Maddox, Lechocki and Andrews.

    For a sharp 45° toe of a cruciform joint, `attachment_length` from toe to toe, and 0 < z/B ≤ 1.
    """
    z = ratio("a weld toe", "depth/thickness", depth, thickness, 1, 1e-12)
    span = ratio("a weld toe", "attachment length/thickness", attachment_length, thickness, np.inf, 1e-3)
    if bending:
        span = np.minimum(span, 1)
        near = z <= 0.03 * span**0.55
        value = np.where(near, 0.45 * span**0.21 * z**-0.31, 0.68 * z ** (-0.19 * span**0.21))
    else:
        short = span <= 2
        near = z <= np.where(short, 0.05 * span**0.55, 0.073)
        scale, power = np.where(short, 0.51 * span**0.27, 0.615), np.where(short, -0.15 * span**0.46, -0.2)
        value = np.where(near, scale * z**-0.31, 0.83 * z**power)
    return np.maximum(value, 1)


def attachment_concentration(attachment: Attachment, length: ArrayLike) -> Floats:
    """Kg Kw at a supporting member welded to a stiffener over `length` mm: SSC-430, Figure 3.14.

    "flange" is its detail B.2.a, "web_overlap" the same lapped on the web, and "flange_clear_of_edge" B.2.b.
    """
    if attachment not in _CONCENTRATIONS:
        raise InputError(f"{attachment!r} is not known; {suggest(attachment, _CONCENTRATIONS)}", key="attachment")
    band = np.searchsorted(_ATTACHMENT_LENGTHS, within("an attachment", "its length", length))
    return _CONCENTRATIONS[attachment][band]


class TabulatedConcentration(Model):
    """A supporting member that is welded to a stiffener over `length`."""

    attachment: Attachment
    length: PositiveLength
