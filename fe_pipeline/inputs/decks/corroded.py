"""A user's model with the thickness that corrosion has left. Each element takes that at its centre."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem.imported import FeModel
from fe_pipeline.fem.imported.model import Shells
from fe_pipeline.fem.sections import Section
from fe_pipeline.geometry.corrosion import Corrosion
from fe_pipeline.geometry.wastage import Wastage
from fe_pipeline.units import Floats


def corroded_model(model: FeModel, tables: Sequence[Corrosion], millimetres: float) -> FeModel:
    """The `model`, which lies in the ship's axes and whose unit of length is so many `millimetres`, after its losses.

    The members of the `tables` are its sections, by name.
    """
    if not tables:
        return model
    names = [[each.name for each in sections] for sections in (model.shell_sections, model.bar_sections)]
    wastage = Wastage.of(tables, *names)

    def thinned(shells: Shells) -> Shells:
        centres, thickness = millimetres * model.points[shells.nodes].mean(axis=1), shells.thickness.copy()
        for section in np.unique(shells.section):
            own = shells.section == section
            built = millimetres * thickness[own].mean(axis=1)
            left = wastage.thickness("plating", names[0][section], centres[own], built)
            thickness[own] *= (left / built)[:, None]
        return replace(shells, thickness=thickness)

    model = _with_bars(
        replace(model, quads=thinned(model.quads), triangles=thinned(model.triangles)), wastage, millimetres
    )
    wastage.require_met()
    return model


def _with_bars(model: FeModel, wastage: Wastage, millimetres: float) -> FeModel:
    """With a section, of the same name, for each state in which the bars of a section are."""
    sections, numbers = list(model.bar_sections), model.bars.section.copy()
    for number in np.unique(model.bars.section):
        rows, own = np.flatnonzero(model.bars.section == number), model.bar_sections[number]
        centres = millimetres * model.points[model.bars.nodes[rows]].mean(axis=1)
        sides = millimetres * np.reshape(own.shape.plates, (-1, 4))[:, 2:]
        if not len(sides):
            if any((wastage.thickness(part, own.name, centres, 1e3) != 1e3).any() for part in ("web", "flange")):
                raise InputError(
                    f"the beam section {own.name!r} is given by its constants alone, so it has no thickness to lose; "
                    "name the plates that corrode, and reduce that section in the deck",
                    key="corrosion",
                )
            continue
        along = sides.argmax(axis=1)
        is_web = along == along[sides.max(axis=1).argmax()]
        built = sides.min(axis=1)
        left = [
            wastage.thickness("web" if web else "flange", own.name, centres, each)
            for web, each in zip(is_web, built, strict=True)
        ]
        losses, state = np.unique(built - np.transpose(left), axis=0, return_inverse=True)
        for index in np.flatnonzero(losses.any(axis=1)):
            numbers[rows[state.ravel() == index]] = len(sections)
            sections.append(replace(own, shape=_thinned(own.shape, losses[index] / millimetres)))
    return replace(model, bar_sections=sections, bars=replace(model.bars, section=numbers))


def _thinned(section: Section, losses: Floats) -> Section:
    """Each plate loses its entry of `losses`, and one that ends on the face of another follows that face."""
    plates = np.array(section.plates)
    low, high = plates[:, :2] - plates[:, 2:] / 2, plates[:, :2] + plates[:, 2:] / 2
    across, slack = plates[:, 2:].argmin(axis=1), 1e-6 * plates[:, 2:].max()
    new_low, new_high = low.copy(), high.copy()
    for row, (axis, loss) in enumerate(zip(across, losses, strict=True)):
        ending = across != axis
        new_low[row, axis] += loss / 2
        new_high[row, axis] -= loss / 2
        new_high[ending & (abs(high[:, axis] - low[row, axis]) < slack), axis] = new_low[row, axis]
        new_low[ending & (abs(low[:, axis] - high[row, axis]) < slack), axis] = new_high[row, axis]
        new_low[ending & (abs(low[:, axis] - low[row, axis]) < slack), axis] = new_low[row, axis]
        new_high[ending & (abs(high[:, axis] - high[row, axis]) < slack), axis] = new_high[row, axis]
    before, after = (
        Section.of_plates(plates),
        Section.of_plates(np.hstack([(new_low + new_high) / 2, new_high - new_low])),
    )
    is_closed = section.torsion > 2 * before.torsion
    torsion = section.torsion * (after.area / before.area if is_closed else after.torsion / before.torsion)
    shear = np.multiply(section.shear_area, after.area / before.area)
    return replace(after, torsion=torsion, shear_area=tuple(shear), shear_centre=section.shear_centre)
