"""A weld's features, on the transfer function of a crack in a structure, by whichever route that was found.

The handbook gives K of the weld's bending, and of its residual shape, as shares of K under uniform stress on the
crack's faces. Each route has its own value of that, so its own accuracy is kept.
"""

from dataclasses import replace

import numpy as np

from fe_pipeline.sif.factors import BETWEEN, between_angles
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.sif.handbook.detail import LONGEST
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.sif.handbook_site import plate_of
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats


def in_weld(transfer: TransferFunction, site: Site, weld: object) -> TransferFunction:
    """The `transfer` function of the series of a `site`, in any `weld` that is `Welded`. The front face is its +z."""
    if not (isinstance(weld, Welded) and weld.weld_features):
        return transfer
    assert transfer.ligament_stress is not None
    lengths, depths, stress, ligament = transfer.lengths, transfer.depths, transfer.stress, transfer.ligament_stress
    leading = int(abs(stress[0]).argmax())
    sense = float(np.sign(ligament[0, leading, 1, 0] * stress[0, leading]))  # That of the structure's own bending.
    plain = plate_of(site, 100 * LONGEST, depths is not None)
    welded = plain.replace(**weld.weld_features)
    unit, found = (
        each.transfer_function(lengths, {"load": 1.0}, {"load": sense}, depths=depths) for each in (plain, welded)
    )
    added, shaped = (
        _at_points(each / unit.along_fronts("K_residual"), plain, transfer) * transfer.along_fronts("K_residual")
        for each in ((found.along_fronts("K") - unit.along_fronts("K"))[:, 0], found.along_fronts("K_residual"))
    )
    K = transfer.along_fronts("K") + stress[..., None, None] * added[:, None]
    sizes = zip(lengths.tolist(), [None] * len(lengths) if depths is None else depths.tolist(), strict=True)
    raised = np.array([site.section_at(*size).factors[1, 0] for size in sizes])
    ligament = ligament.copy()
    ligament[:, :, 1, 0] += (raised * welded.misalignment_ratio(lengths if depths is None else depths, sense))[
        :, None
    ] * stress
    found = replace(transfer, K=K[..., :3], K_residual=shaped[..., :3], ligament_stress=ligament)
    if transfer.K_between is None:
        return found
    return replace(found, K_between=K[..., 3:], K_residual_between=shaped[..., 3:])


def _at_points(shares: Floats, detail: Detail, transfer: TransferFunction) -> Floats:
    """From (sizes, fronts, points) of the handbook's `detail`, to those of the `transfer` function."""
    if transfer.depths is None:  # A front in a member that the crack has entered takes the mean through the plating.
        in_plating = np.arange(transfer.K.shape[2]) < (transfer.tips or 1)
        return np.where(in_plating[:, None], shares[:, :1], shares[:, :1, 1:2])
    if transfer.K_between is None or transfer.K_between.shape[-1] != len(BETWEEN):
        return shares
    known, order, between = [0, *detail.between, 90], [0, *range(3, shares.shape[2]), 1], []
    for length, depth, own in zip(transfer.lengths, transfer.depths, shares, strict=True):
        angles = 90 - abs(90 - between_angles(length / 2, depth / len(own)))
        between.append([np.interp(angles, known, each[order]) for each in own])
    return np.concatenate([shares[..., :3], between], axis=-1)
