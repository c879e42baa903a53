"""A model's beams and rods, as the elements of `fem.beam`."""

import numpy as np

from fe_pipeline.fem.beam import BeamElements
from fe_pipeline.fem.imported.model import FeModel
from fe_pipeline.units import Floats, Indices


def bar_axes(model: FeModel, rows: Indices | slice = slice(None)) -> tuple[Floats, Floats]:
    """The bars' local x, y and z as rows (b, 3, 3), and their lengths (b) between the offset ends."""
    bars = model.bars
    chords = np.diff(model.points[bars.nodes[rows]] + bars.offsets[rows], axis=1)[:, 0]
    lengths = np.linalg.norm(chords, axis=1)
    x = chords / lengths[:, None]
    z = np.cross(x, bars.side[rows])
    z /= np.linalg.norm(z, axis=1, keepdims=True)
    return np.stack([x, np.cross(z, x), z], axis=1), lengths


def section_values(model: FeModel, name: str, rows: Indices | slice = slice(None)) -> Floats:
    """One field of each bar's `Section`."""
    used, own = np.unique(model.bars.section[rows], return_inverse=True)
    return np.array([getattr(model.bar_sections[number].shape, name) for number in used], float)[own]


def centroid_offsets(model: FeModel) -> Floats:
    """From the nodes to the centroids of the bars' ends, (b, 2, 3)."""
    return model.bars.offsets + section_values(model, "centroid").reshape(-1, 1, 2) @ bar_axes(model)[0][:, 1:]


def bar_matrices(model: FeModel, rows: slice) -> Floats:
    """The stiffness matrices in global axes, (b, 12, 12)."""
    return _elements(model, rows).stiffness()


def axial_stresses(model: FeModel, displacements: Floats) -> Floats:
    """The stress at each bar's centroid, (b, cases)."""
    nodes = model.bars.nodes
    if not len(nodes):
        return np.zeros((0, displacements.shape[2]))
    elements = _elements(model, slice(None))
    return elements.axial_forces(displacements[nodes].reshape(len(nodes), 12, -1)) / elements.area[:, None]


def _elements(model: FeModel, rows: slice) -> BeamElements:
    axes, lengths = bar_axes(model, rows)
    area, inertia, torsion, shear_area, centroid, centre = (
        section_values(model, name, rows)
        for name in ("area", "inertia", "torsion", "shear_area", "centroid", "shear_centre")
    )
    moduli = np.array([(each.material.youngs_modulus, each.material.shear_modulus) for each in model.bar_sections])
    return BeamElements(
        axes=axes,
        lengths=lengths,
        offsets=model.bars.offsets[rows] + centroid[:, None] @ axes[:, 1:],
        moduli=moduli[model.bars.section[rows]],
        area=area,
        inertia=inertia,
        torsion=torsion,
        shear_area=shear_area,
        shear_centre=centre - centroid,
        released=model.bars.released[rows],
    )
