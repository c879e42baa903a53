"""New load cases as sums of those of a transfer function."""

from dataclasses import replace
from typing import Any

import numpy as np

from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

PER_LOAD = ("stress", "reference_stress", "ligament_stress", "K", "K_II", "K_III")
"""The fields whose second axis is that of the load cases."""


def mixed(transfer: TransferFunction, load_cases: tuple[str, ...], shares: Floats) -> TransferFunction:
    """Each of `load_cases` is a column of `shares`, (old load cases, new load cases)."""
    changes: dict[str, Any] = {
        name: np.einsum("so...,on->sn...", values, shares)
        for name in PER_LOAD
        if (values := getattr(transfer, name)) is not None
    }
    return replace(transfer, load_cases=load_cases, **changes)
