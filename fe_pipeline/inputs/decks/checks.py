"""What both deck formats must check of their materials, sections and equations."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.fem.imported import Elastic, MultiPointConstraint
from fe_pipeline.fem.sections import Section
from fe_pipeline.inputs.decks.source import Place


def elastic(young: float, ratio: float, density: float, place: Place) -> Elastic:
    place.positive(young, "Young's modulus")
    if not -0.99 < ratio <= 0.5:
        raise place.error(f"Poisson's ratio is {ratio:g}; give one above -0.99 and up to 0.5")
    return Elastic.of(young, ratio, density)


def checked_section(section: Section, place: Place) -> Section:
    about_y, about_z, product = section.inertia
    place.positive(section.area, "the area")
    if min(about_y, about_z, section.torsion, *section.shear_area, about_y * about_z * (1 + 1e-6) - product**2) < 0:
        raise place.error("a principal inertia, the torsion constant or a shear area is negative; correct it")
    return section


def require_fit(room: Sequence[float], place: Place) -> None:
    """The dimensions of a section, and what its walls leave of them, must all be positive."""
    if not min(room) > 1e-20:
        raise place.error("these dimensions do not make a section; check their order, and that the walls fit")


def equation_tie(terms: Sequence[tuple[int, int, float]], place: Place) -> MultiPointConstraint:
    """Σ coefficient × dof = 0, over terms of a node, a component counted from 1, and a coefficient."""
    if not terms or not abs(terms[0][2]) > 1e-30 or not all(1 <= term[1] <= 6 for term in terms):
        raise place.error("needs components from 1 to 6, and a first coefficient that is not zero; correct it")
    (node, component, lead), *others = terms
    weights = np.zeros((1, len(others), 6))
    for number, (_, own, coefficient) in enumerate(others):
        weights[0, number, own - 1] = -coefficient / lead
    return MultiPointConstraint(
        place.name, node, np.array([component - 1]), np.array([term[0] for term in others], np.int64), weights
    )
