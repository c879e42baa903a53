"""A user's model as a shell mesh in N and mm, with a part for each kind of plating."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.fem import Beams, ShellMesh
from fe_pipeline.fem.imported import Elastic, FeModel
from fe_pipeline.fem.imported.bars import bar_axes, centroid_offsets, section_values
from fe_pipeline.fem.imported.model import ShellSection
from fe_pipeline.materials import Material
from fe_pipeline.submodel.edges import cell_edges
from fe_pipeline.units import Indices, Mask

_SAME_MODULUS = 0.03


@dataclass(frozen=True)
class DeckMesh:
    """The `mesh` has the model's nodes, cells and bars, and `material` is that of most of its plating.

    For each cell: its `element`; its `body`, which is all the cells that hang together with it by their nodes; and
    whether it is `plain`, a plate of one material that both stretches and bends.
    """

    mesh: ShellMesh
    material: Material
    element: Indices
    body: Indices
    plain: Mask

    @classmethod
    def of(cls, model: FeModel, millimetres: float, newtons: float) -> Self:
        """The model's units of length and force are so many `millimetres` and `newtons`."""
        surface = model.surface()
        element, section, offset = (
            np.concatenate([getattr(shells, name) for shells in model.shells])
            for name in ("element", "section", "offset")
        )
        # A node of no element is put on one that has, so that it marks no end.
        used = np.isin(np.arange(len(model.points)), np.r_[surface.corners.ravel(), model.bars.nodes.ravel()])
        points = millimetres * np.where(used[:, None], model.points, model.points[used.argmax()])
        links = cell_edges(surface).reshape(-1, 2)
        graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(points),) * 2)
        body = np.unique(connected_components(graph, directed=False)[1][surface.corners[:, 0]], return_inverse=True)[1]

        def constants(elastic: Elastic) -> tuple[float, float]:
            return float(f"{elastic.youngs_modulus * newtons / millimetres**2:.9g}"), elastic.poisson_ratio

        of_shells = np.reshape([constants(each.membrane) for each in model.shell_sections], (-1, 2))[section]
        of_bars = np.reshape([constants(each.material) for each in model.bar_sections], (-1, 2))[model.bars.section]
        plain = np.array([_is_plain(each) for each in model.shell_sections], bool)[section]
        sizes = (millimetres * np.column_stack([surface.thickness, offset])).round(3) + 0.0
        kinds, part = np.unique(
            np.column_stack([sizes[:, 0], body, sizes[:, 1], of_shells, ~plain]), axis=0, return_inverse=True
        )
        bar_kinds, bar_part = np.unique(of_bars, axis=0, return_inverse=True)
        parts = _numbered([f"{kind[0]:g} mm plating" for kind in kinds] + ["bars"] * len(bar_kinds))
        common = Counter(map(tuple, of_shells.tolist())).most_common(1)[0][0]
        each_part = zip(parts, map(tuple, np.vstack([kinds[:, 3:5], bar_kinds]).tolist()), strict=True)
        mesh = ShellMesh(
            points,
            surface.quads,
            surface.triangles,
            sizes[:, 0],
            part,
            parts,
            _beams(model, millimetres, len(kinds) + bar_part),
            sizes[:, 1] if sizes[:, 1].any() else None,
            {name: Elastic.of(*own).material for name, own in each_part if own != common},
        )
        return cls(mesh, Elastic.of(*common).material, element, body, plain)


def _is_plain(section: ShellSection) -> bool:
    bending, membrane = section.bending, section.membrane
    if bending is None or section.bending_ratio != 1:
        return False
    return abs(bending.youngs_modulus / membrane.youngs_modulus - 1) < _SAME_MODULUS


def _numbered(names: list[str]) -> tuple[str, ...]:
    """Told apart where they repeat."""
    seen, found = Counter[str](), []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} no. {seen[name]}")
    return tuple(found)


def _beams(model: FeModel, scale: float, part: Indices) -> Beams:
    if not len(model.bars.nodes):
        return Beams()
    powers = {"area": 2, "inertia": 4, "torsion": 4, "shear_area": 2}
    return Beams(
        model.bars.nodes,
        bar_axes(model)[0][:, 2],
        scale * centroid_offsets(model).mean(axis=1),
        part=part,
        shear_centre=scale * (section_values(model, "shear_centre") - section_values(model, "centroid")),
        **{name: scale**power * section_values(model, name) for name, power in powers.items()},
    )
