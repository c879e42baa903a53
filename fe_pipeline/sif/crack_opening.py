"""How far a through crack opens: from the faces of a solid model, or from a handbook's K.

An area is that in the crack's own plating, without any member that it has also cut. A width is at the middle of its
length, or at its mouth. Each is given on the plate's −z face, at mid-thickness and on its +z face.
"""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fe_pipeline.fem import BoundaryFacets, ContinuumMesh
from fe_pipeline.geometry.fronts import PlacedCrack, distances_to, in_space
from fe_pipeline.geometry.space import unit
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

_LEVELS = np.array([-1.0, 0.0, 1.0])
_NEAR = 0.25
"""The share of the length, on either side of the middle or from the mouth, to which the width is fitted."""
_STEPS = 600


def solid_opening(solid: CrackMesh[ContinuumMesh], u: Floats, crack: PlacedCrack) -> Floats:
    """(2, load cases, 3 levels): the area in mm² and the width in mm of a through `crack`.

    `u` (nodes, 3, load cases) are the displacements of its `solid`, in its frame. The gap is taken as linear through
    the thickness. It is negative where the faces would overlap.
    """
    facets, jump = BoundaryFacets.of(solid.mesh, within=solid.on_crack), np.zeros_like(u)
    doubles = np.arange(len(u) - len(solid.doubled), len(u))
    jump[doubles] = u[doubles] - u[solid.doubled]
    upper = np.isin(facets.nodes, doubles).any(axis=1)
    points, weights = facets.points[upper], facets.weights[upper]
    gaps = -np.einsum("qk,qkic,qi->qc", facets.shares[upper], jump[facets.nodes[upper]], facets.normals[upper])
    gaps /= weights[:, None]

    lines = _own_lines(crack)
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)

    def placed(at: Floats) -> tuple[Floats, Floats]:
        """The share of the length from the crack's first end, and the height above its line."""
        row = distances_to(lines, at).argmin(axis=1)
        ways, arms = unit(lines[row, 1] - lines[row, 0]), at - lines[row, 0]
        along = np.r_[0, lengths.cumsum()][row] + (arms * ways).sum(axis=1)
        return along / lengths.sum(), (arms * np.cross(ways, crack.normals(at))).sum(axis=1)

    along, height = placed(points)
    half, tips = crack.thickness / 2, crack.tips
    is_tip = (np.linalg.norm(lines[[0, -1], [0, 1], None] - tips, axis=2) < 1e-3 * half).any(axis=1)
    if is_tip.any():  # A front spans the plate's section, wherever that is offset to and however it is cut.
        front = crack.fronts[int(distances_to(lines, tips).min(axis=1).round(6).argmin())]
        middle = front.frame.to_outer(in_space(front.trace(np.array([0.5]))[0]))
        height, half = height - placed(middle)[1], getattr(front, "thickness", 2 * half) / 2
    inside = (abs(height) <= half) & (along >= 0) & (along <= 1)
    along, level, weights, gaps = along[inside], height[inside] / half, weights[inside], gaps[inside]

    def fitted(terms: list[Floats], kept: Floats) -> Floats:
        """The gap (load cases, 3 levels) where the further `terms` vanish."""
        root = np.sqrt(weights * kept)[:, None]
        mean, slope = np.linalg.lstsq(root * np.column_stack([level**0, level, *terms]), root * gaps)[0][:2]
        return np.asarray(mean[:, None] + slope[:, None] * _LEVELS)

    offset = along - (0.5 if is_tip[0] == is_tip[1] or crack.stop_holes else float(is_tip[0]))
    width = fitted([offset, offset**2], (abs(offset) < _NEAR).astype(float))
    return np.array([lengths.sum() * fitted([], np.ones(len(along))), width])


def _own_lines(crack: PlacedCrack) -> Floats:
    """Those (n, 2, 3) that follow on from its first, along its own plating."""
    last = in_space(crack.ends[-1, 1:]) if crack.ends is not None and not crack.path else np.zeros((0, 3))
    slack, chain = 1e-3 * crack.thickness, [crack.lines[0]]
    for line in crack.lines[1:]:
        end = chain[-1][1]
        if (np.linalg.norm(last - end, axis=1) < slack).any():
            break
        if np.linalg.norm(line[0] - end) < slack:
            chain.append(line)
    return np.array(chain)


def with_opening(transfer: TransferFunction, whole: TransferFunction, youngs_modulus: float) -> TransferFunction:
    """A handbook's `transfer` function of a through crack, with the opening that follows from its K.

    `whole` is the same function from a very short crack up, whose `K_residual` is for uniform stress. By Betti's
    theorem, in plane stress and with `youngs_modulus` E in MPa, the area is

        A = (2/E) ∫ K K_residual d(length)

    which is 2πσa²/E in a wide plate. The width is that of the two-term profile which has this area and K at its tips,
    after Petroski and Achenbach (1978). It is exact in a wide plate, and within 5 % at the mouth of an edge crack.
    """
    lengths = transfer.lengths
    steps = np.geomspace(whole.lengths.min(), max(lengths.max(), 1.001 * whole.lengths.min()), _STEPS)
    fine = whole.at(np.union1d(steps, lengths.clip(steps[0])))
    K = np.concatenate([fine.K, fine.K_residual[:, None]], axis=1)  # (lengths, load cases + 1, fronts, points)
    rise = 2 / youngs_modulus * (K * fine.K_residual[:, None, :, 1:2]).mean(axis=2)
    area = cumulative_trapezoid(rise, fine.lengths, axis=0, initial=0) + rise[0] * fine.lengths[0] / 2
    rows, size = np.searchsorted(fine.lengths, lengths.clip(steps[0])), fine.lengths[:, None, None]
    near_tip = 8 * K.mean(axis=2) / youngs_modulus * np.sqrt(size / (2 * np.pi))
    width = (
        2.5 * area / size - 2 / 3 * near_tip if transfer.tips == 1 else (16 * area / np.pi / size - near_tip / 2) / 3
    )
    return opened(transfer, np.stack([area, width], axis=1)[rows])


def opened(transfer: TransferFunction, openings: Floats) -> TransferFunction:
    """With these `openings`: (sizes, area and width, load cases and then a unit face pressure, 3 levels)."""
    area, width = openings.swapaxes(0, 1)
    return replace(
        transfer,
        opening_area=area[:, :-1],
        opening_width=width[:, :-1],
        opening_area_residual=area[:, -1],
        opening_width_residual=width[:, -1],
    )
