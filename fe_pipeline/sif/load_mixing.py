"""New load cases as sums of those of a transfer function."""

from dataclasses import replace
from typing import Any

import numpy as np

from fe_pipeline.sif.transfer import OPENINGS, TransferFunction
from fe_pipeline.units import Floats

PER_LOAD = ("stress", "reference_stress", "ligament_stress", "K", "K_II", "K_III", "K_between", *OPENINGS[:2])
"""The fields whose second axis is that of the load cases."""
_CANCELLED = 0.25
"""Where K cancels to under this share of the sum of its terms' sizes, its error is given as a share of that."""


def mixed(transfer: TransferFunction, load_cases: tuple[str, ...], shares: Floats) -> TransferFunction:
    """Each of `load_cases` is a column of `shares`, (old load cases, new load cases)."""
    changes: dict[str, Any] = {
        name: np.einsum("so...,on->sn...", values, shares)
        for name in PER_LOAD
        if (values := getattr(transfer, name)) is not None
    }
    if transfer.error_parts is not None:
        # Errors add in size, whatever the signs of the loads.
        before, after = _sizes(transfer), _sizes(replace(transfer, load_cases=load_cases, error_parts=None, **changes))
        errors = np.einsum("sop,so,on->snp", transfer.error_parts, before, abs(shares))
        after = np.maximum(after, _CANCELLED * before @ abs(shares))[..., None]
        changes["error_parts"] = np.divide(errors, after, out=np.zeros_like(errors), where=after > 0)
    return replace(transfer, load_cases=load_cases, **changes)


def _sizes(transfer: TransferFunction) -> Floats:
    """The largest K of any front, in all its modes together: (sizes, load cases)."""
    modes = [each for each in (transfer.K, transfer.K_II, transfer.K_III) if each is not None]
    return np.linalg.norm(modes, axis=0).max(axis=(2, 3))
