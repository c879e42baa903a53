"""The tolerable crack length in every cell of a model, under that cell's stress as if it were uniform."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_pipeline.failure.criteria import Criteria, Target
from fe_pipeline.failure.sizes import critical_lengths
from fe_pipeline.loads import Loading
from fe_pipeline.loads.mixes import extremes_by_mix
from fe_pipeline.sif.handbook import CentreCrackedPanel, centre_crack, edge_crack
from fe_pipeline.sif.handbook_site import search_lengths
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.hull_stress import HullStress
from fe_pipeline.units import Floats

_BIAXIALITIES = np.array([0, 0.25, 0.5, 1])
"""The stress along the crack over that across it, where they are opposed, at which lengths are tabulated."""


def tolerable_length_map(
    hull: HullStress, steel: Criteria, segments: Sequence[Sequence[Loading]], target: Target, width: float
) -> tuple[Floats, Floats, float]:
    """A through crack in each cell of the `hull`, or an edge crack on a free edge, across its worst direction.

    It is in `steel`, in a panel of `width` in mm, under the extreme that has the `target`'s probability in the worst
    loading of each of the `segments`. Returns the lengths in mm and the peak stresses in MPa, both (segments, cells),
    and the longest length that was tried.
    """
    normal, panel, on_edge = hull.normal_stresses(), CentreCrackedPanel(width=width), hull.on_free_edge()
    found = []
    for own in segments:
        tried = np.array([_peaks(hull, normal, each, target) for each in own])
        found.append(np.take_along_axis(tried, tried[:, :1].argmax(axis=0)[None], axis=0)[0])
    peaks, biaxialities = np.moveaxis(np.array(found), 0, 2)  # Each is (2 signs, segments, cells).
    net = panel.transfer_function(search_lengths(panel, np.inf), {"stress": 1.0})
    lengths = np.full(peaks.shape[1:], np.inf)
    for cells, solution in ((~on_edge, centre_crack), (on_edge, edge_crack)):
        K = np.broadcast_to(solution(net.lengths)[:, None, None], net.K_residual.shape)
        crack = replace(net, K=K[:, None], K_residual=K)
        for sign, stress, opposed in zip((1.0, -1.0), peaks[..., cells], biaxialities[..., cells], strict=True):
            lengths[:, cells] = np.minimum(lengths[:, cells], _lengths(crack, steel, sign, stress, opposed))
    return lengths, peaks.max(axis=0), float(net.lengths[-1])


def _peaks(hull: HullStress, normal: Floats, loading: Loading, target: Target) -> Floats:
    """The extreme tension and compression among the `normal` stresses, and their biaxialities: (2, 2 signs, cells)."""
    chosen, loads = extremes_by_mix(loading, normal, target.probability, target.span)
    cells = np.arange(len(normal))
    across = (normal[cells, chosen] * loads).sum(axis=-1)
    first, second, _ = np.einsum("scil,scl->isc", hull.plane[cells, chosen * 2 // normal.shape[1]], loads)
    along = first + second - across
    peaks = np.maximum(across * [[1], [-1]], 0)
    return np.array([peaks, np.clip(along * [[-1], [1]] / np.maximum(peaks, 1e-300), 0, _BIAXIALITIES[-1])])


def _lengths(crack: TransferFunction, steel: Criteria, sign: float, stress: Floats, biaxiality: Floats) -> Floats:
    """For the worst combination, linear between the tabulated biaxialities."""
    found = np.zeros(stress.shape)
    for level, unit in zip(_BIAXIALITIES, np.eye(len(_BIAXIALITIES)), strict=True):
        weights = np.interp(biaxiality, _BIAXIALITIES, unit)
        if (near := weights > 0).any():
            ligament = np.zeros((len(crack.lengths), 1, 3, 3))
            ligament[:, 0, 0, 1] = -level
            given = (replace(crack, ligament_stress=ligament), steel.material, steel.assessment, {"stress": sign})
            critical = critical_lengths(*given, stress[near], both_signs=False, tolerance=1e-4)
            found[near] += weights[near] * critical.length.min(axis=(1, 2))
    return found
