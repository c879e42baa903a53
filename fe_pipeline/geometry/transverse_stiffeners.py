"""The stiffeners of a floor, web or bulkhead, between the members that bound them."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from fe_pipeline.geometry.hull_members import TransverseStiffeners
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.section import Strake
from fe_pipeline.geometry.space import Frame, X, Y, Z, unit
from fe_pipeline.geometry.structure import Stiffener
from fe_pipeline.units import Floats

_PARALLEL = np.cos(np.radians(20))


def stiffeners_on(
    panel: Panel, row: TransverseStiffeners, strakes: Sequence[Strake], longitudinals: Sequence[Stiffener]
) -> Iterator[Stiffener]:
    """Those of a `row` on a transverse `panel`. One that is in line with a plate or a longitudinal stops at it."""
    x, (along, across) = panel.frame.origin[0], (Z, Y) if row.direction == "vertical" else (Y, Z)
    up, far = X if row.side == "fore" else -X, abs(panel.vertices @ across).max()
    places = np.arange(row.first or 0.0, far, row.spacing) if row.spacing else np.array(row.positions)
    passing = [each for each in longitudinals if each.ends[0, 0] <= x <= each.ends[1, 0]]
    webs = [each.frame.to_outer(np.outer([0, each.depth - each.profile.flange[1] / 2], Z))[:, 1:] for each in passing]
    members = np.insert([*(each.ends for each in strakes), *webs], 0, x, axis=2)
    members = members[abs(unit(members[:, 1] - members[:, 0]) @ along) > _PARALLEL]
    for place in np.union1d(places, -places if row.direction == "vertical" else []) + 0.0:
        start, side = x * X + place * across, np.cross(up, along)
        name = f"{panel.name} stiffener at x = {x:.0f}, {'y' if row.direction == 'vertical' else 'z'} = {place:.0f}"
        hand = 1 if side @ across * (place or 1) > 0 else -1
        taken = members[_gaps(members @ across - place) < 3 * row.thickness + row.flange[0]] @ along
        for low, high in _free(panel.spans(start, along, 1e-7), taken):
            if high - low > 2 * row.height:
                yield Stiffener(
                    name, Frame.of(start + low * along, along, side), high - low, row, panel.thickness, hand
                )


def _gaps(offsets: Floats) -> Floats:
    """From a line to segments whose two ends are at these `offsets` (n, 2) from it."""
    return np.where(offsets.prod(axis=1) < 0, 0.0, abs(offsets).min(axis=1))


def _free(spans: Sequence[tuple[float, float]], taken: Floats) -> Floats:
    """What is left, (k, 2), of some ranges without those that are `taken` (n, 2)."""
    whole, lost = (
        shapely.union_all([shapely.box(min(each), 0, max(each), 1) for each in own]) for own in (spans, taken)
    )
    parts = [each for each in shapely.get_parts(whole.difference(lost)) if each.area]
    return np.reshape(shapely.bounds(parts), (-1, 4))[:, ::2]
