"""The growth of a flaw that may lie anywhere in a plate's wall: embedded, then in either face, then through."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from fe_pipeline.fatigue.growth.buried import BuriedStage, BuriedTable, ligaments_at
from fe_pipeline.fatigue.growth.histories import Histories, side_by_side
from fe_pipeline.fatigue.growth.integration import CyclicStress, Passage
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.sources import handbook_geometry
from fe_pipeline.fatigue.growth.stages import Event, Geometry, Sizes, Stage
from fe_pipeline.fatigue.growth.tables import PartThroughTable
from fe_pipeline.geometry.flaws import TOUCHING, Extent
from fe_pipeline.sif.handbook import EmbeddedCrackedPlate, SurfaceCrackedPlate
from fe_pipeline.sif.handbook.elliptical import DEEPEST_PART_THROUGH
from fe_pipeline.units import Floats, Values

SURFACING = Event("surfacing", "breaks the surface")
_HEIGHTS, _PLACES, _MOST_STEPS = 56, 41, 120
_SHAPES = 2 ** np.linspace(-7, 1, 33)
_JUDGED = ([0, 0, 0, 0, 1, 1, 0, 0, 1, 1], [0, 1, 0, 1, 0, 1, 3, 4, 3, 4])
"""The front, and the point on it, of each of a buried table's points: a pair in the place of the two that drive growth
elsewhere, and then the eight that are judged."""


@dataclass(frozen=True)
class SurfaceStage(Stage):
    """A surface flaw in the front face, by its `table`, or in the `back` one. Its third size is its front ligament."""

    table: PartThroughTable
    back: PartThroughTable | None = None

    def entered(self, lengths: Floats, depths: Floats, *further: Floats) -> Sizes:
        flaw = Extent(0.0, lengths, further[0], depths, self.table.thickness).surfaced()
        return tuple(np.asarray(each) for each in (flaw.length, flaw.height, flaw.ligament))

    def grow(self, law: Law, loading: CyclicStress, start: Sizes, finals: tuple[Values, Values], steps: int) -> Passage:
        behind = start[2] >= TOUCHING
        found = [
            Stage(table, most_steps=self.most_steps).grow(law, loading, start, finals, steps)
            for table in self._tables(behind)
        ]
        names = ("cycles", "lengths", "depths", "complete", "at_end", "outside")
        parts: list[Any] = [np.where(behind, getattr(found[-1], name), getattr(found[0], name)) for name in names]
        return replace(Passage(*parts), further=(behind * np.maximum(self.table.thickness - parts[2], TOUCHING),))

    def values(self, passage: Passage) -> tuple[Floats, Floats]:
        behind = passage.further[0] >= TOUCHING
        found = [table.at(passage.lengths, passage.depths) for table in self._tables(behind)]
        return np.where(behind, found[-1], found[0]), passage.depths

    def at_points(self, points: slice) -> Self:
        back = self.back and Stage(self.back).at_points(points).table
        return replace(super().at_points(points), back=back)  # type: ignore[arg-type]

    def _tables(self, behind: Any) -> list[PartThroughTable]:
        """Those that are needed for flaws that are, or are not, `behind`: the front one first."""
        return [self.table] * (not behind.all()) + [self.back or self.table] * bool(behind.any())


@lru_cache(maxsize=8)
def wall_geometry(plate: SurfaceCrackedPlate | EmbeddedCrackedPlate, bending_ratio: float = 0.0) -> Geometry:
    """Of any flaw in the `plate`, per unit membrane stress, which brings `bending_ratio` times as much bending with it.

    A weld's toe is in the plate's own face. `start_of` gives `grow` a flaw's place in it.
    """
    keys = plate.wall
    toes = {"front": None, "back": None} | {plate.face: getattr(plate, "attachment_length", None)}
    faces = {
        face: handbook_geometry(
            SurfaceCrackedPlate.parse(keys | {"face": face, "attachment_length": toe}), bending_ratio
        ).stages
        for face, toe in toes.items()
    }
    buried = _buried_table(EmbeddedCrackedPlate(**keys), bending_ratio)
    count = buried.values.shape[1]
    front, back, through = (
        _with_points(each, count) for each in (faces["front"][0], faces["back"][0], faces[plate.face][1])
    )
    assert isinstance(front.table, PartThroughTable) and isinstance(back.table, PartThroughTable)
    return Geometry.of(
        BuriedStage(buried, "embedded", (SURFACING,), buried=True, most_steps=_MOST_STEPS),
        SurfaceStage(front.table, "surface", front.events, back=back.table, most_steps=_MOST_STEPS),
        replace(through, most_steps=_MOST_STEPS),
    )


def start_of(flaw: Extent) -> dict[str, Any]:
    """The arguments of `grow` that start a `flaw`, once it is recharacterised, in a `wall_geometry`."""
    flaw = flaw.recharacterised()
    stage = 1 * ~flaw.is_buried + flaw.is_through
    return {"length": flaw.length, "depth": flaw.height, "further": (flaw.ligament,), "first_stage": stage}


def course_of(histories: Histories, start: Extent) -> Extent:
    """The flaw at each node, (samples, nodes), of `histories` in a `wall_geometry` that began with that `start`."""
    blocks, held = [], np.atleast_2d(start.recharacterised().ligament)
    for leg in histories.legs:
        own = leg.passage.further[0] if leg.passage.further else np.zeros(leg.passage.cycles.shape)
        blocks.append(np.where(leg.entered, own, held))
        held = blocks[-1][:, -1:]
    return replace(start, length=histories.lengths, height=histories.depths, ligament=side_by_side(blocks))


def _with_points(stage: Stage, count: int) -> Stage:
    """One with a single pair of points has that in every place."""
    values = stage.table.values
    return replace(stage, table=replace(stage.table, values=np.concatenate([values] * (count // values.shape[1]), 1)))


def _buried_table(plate: EmbeddedCrackedPlate, bending_ratio: float) -> BuriedTable:
    longest = plate.width / 2
    highest = min(DEEPEST_PART_THROUGH * plate.thickness, longest * _SHAPES[-1])
    nodes = np.geomspace(highest / 2000, highest, _HEIGHTS)
    heights, shapes, places = np.meshgrid(nodes, _SHAPES, np.linspace(-1, 1, _PLACES), indexing="ij")
    # Nodes longer than the solution allows are never reached, and only give their neighbours something to lean on.
    sizes = np.minimum(heights / shapes, longest).ravel(), heights.ravel()
    placed = plate.model_copy(update={"ligament": ligaments_at(places, heights, plate.thickness).ravel()})
    transfer = placed.transfer_function(sizes[0], {"stress": 1.0}, {"stress": bending_ratio}, depths=sizes[1])
    K = np.array([transfer.along_fronts("K")[:, 0], transfer.along_fronts("K_residual")]).transpose(0, 2, 3, 1)
    K = (K / np.sqrt(sizes[1])).reshape(*K.shape[:3], *heights.shape)  # (2, fronts, points, heights, shapes, places)
    values = np.zeros((5, len(_JUDGED[0]), *heights.shape), np.float32)
    values[:2], values[4] = K[:, *_JUDGED], 1 / transfer.reference_stress.reshape(heights.shape)
    drives = np.ascontiguousarray(K[:, [0, 0, 1], [0, 1, 1]])
    return BuriedTable(nodes, _SHAPES, values, (2, 2), plate.thickness, longest, drives)  # type: ignore[arg-type]
