"""Maps over the plating of the whole hull: of tolerable crack length, and of fatigue life."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import blaming
from fe_pipeline.failure import Criteria, Target
from fe_pipeline.failure.maps import tolerable_length_map
from fe_pipeline.fatigue import Curve, SpectralMethod
from fe_pipeline.fatigue.maps import yearly_damage_map
from fe_pipeline.loads import Loading, SeaLoading
from fe_pipeline.materials.toughness import Metal
from fe_pipeline.model import Model
from fe_pipeline.storage import atomic
from fe_pipeline.studies.vessel.places import at_temperature
from fe_pipeline.submodel.hull_stress import HullStress
from fe_pipeline.units import Floats, Indices, Length, Mask, PositiveLength, Stress

LONGEST_LIFE = 1e4
"""Years. A longer fatigue life is given as this."""


class _Ranking(Model):
    """The list has this many `places`, at least `separation` apart: by default an eighth of the breadth.

    The model's stress is not the ship's where its loads enter, so an `end_zone` is left out: by default the depth.
    """

    places: Annotated[int, Field(ge=1, le=1000, strict=True)] = 20
    separation: PositiveLength | None = None
    end_zone: Annotated[Length, Field(ge=0)] | None = None


@dataclass(frozen=True)
class HullMap:
    """`values` (segments, cells) of a `quantity`, the least being the worst, and the `stress` that each comes from.

    The model stands for each segment in turn. `basis` says what was assumed, and no value is above `cap`.
    """

    quantity: Literal["tolerable_length", "fatigue_life"]
    basis: str
    hull: HullStress
    segments: tuple[int | str, ...]
    values: Floats
    stress: Floats
    cap: float
    ranking: _Ranking

    @property
    def unit(self) -> str:
        return "mm" if self.quantity == "tolerable_length" else "years"

    @property
    def label(self) -> str:
        return f"{self.quantity.replace('_', ' ').capitalize()} [{self.unit}]"

    @cached_property
    def valid(self) -> Mask:
        """The cells that are clear of the model's ends."""
        x, (length, _, depth) = self.hull.centres[:, 0], np.ptp(self.hull.mesh.points, axis=0)
        zone = min(depth, length / 4) if self.ranking.end_zone is None else self.ranking.end_zone
        clear = np.minimum(x - x.min(), x.max() - x)
        return np.asarray(clear >= min(zone, clear.max()))

    @property
    def shown(self) -> Floats:
        """The values, with NaN in the end zones."""
        return np.where(self.valid, self.values, np.nan)

    @property
    def least(self) -> float:
        """The worst value, clear of the ends."""
        return float(np.nanmin(self.shown))

    @cached_property
    def worst(self) -> Indices:
        """The segment in which each cell is worst."""
        return np.lexsort((-self.stress, self.values), axis=0)[0]

    @cached_property
    def ranked(self) -> Indices:
        """The cells to inspect, the worst first, each clear of those before it."""
        cells, centres = np.arange(len(self.worst)), self.hull.centres
        left = np.lexsort((-self.stress[self.worst, cells], self.values[self.worst, cells]))
        left = left[self.valid[left]]
        separation = self.ranking.separation or np.ptp(centres[:, 1]) / 8
        found: list[int] = []
        while len(left) and len(found) < self.ranking.places:
            found.append(left[0])
            left = left[np.linalg.norm(centres[left] - centres[left[0]], axis=1) >= separation]
        return np.array(found)

    def rows(self) -> Iterator[dict[str, Any]]:
        mesh = self.hull.mesh
        for rank, cell in enumerate(self.ranked, 1):
            at = self.worst[cell], cell
            yield {
                "rank": rank,
                "part": mesh.parts[mesh.part[cell]],
                **dict(zip("xyz", self.hull.centres[cell].round(), strict=True)),
                "segment": self.segments[at[0]],
                "stress": self.stress[at],
                self.quantity: self.values[at],
                "bound": "at least" if self.values[at] >= self.cap else "exact",
            }

    def save(self, path: Path) -> None:
        """As a VTU file, with a field for each segment and one for the worst."""
        import meshio

        fields = {self.label: self.shown.min(axis=0), "Stress [MPa]": self.stress.max(axis=0)}
        fields |= {f"{self.label}, segment {number}": each for number, each in enumerate(self.shown, 1)}
        blocks = {name: cells for name, cells in self.hull.mesh.cells_by_name.items() if len(cells)}
        ends = np.cumsum([len(cells) for cells in blocks.values()])[:-1]
        data = {name: np.split(values.astype(np.float32), ends) for name, values in fields.items()}
        with atomic(path) as scratch:
            meshio.write(scratch, meshio.Mesh(self.hull.mesh.points, blocks, cell_data=data))


class FlawMap(_Ranking):
    """The [map] table. It is for the worst of the assessment's combinations, unless `temperature` or `residual` is
    given. `panel_width` carries the net-section stress.
    """

    panel_width: PositiveLength | None = None
    temperature: Metal | None = None
    residual: Annotated[Stress, Field(ge=0)] | None = None

    def judged_by(self, common: Criteria) -> Criteria:
        with blaming("map"):
            steel = common if self.temperature is None else at_temperature(common, self.temperature)
        if self.residual is None:
            return steel
        return Criteria(steel.material, steel.assessment.replace(residual=self.residual, residual_ratio=None))

    def over(
        self, hull: HullStress, common: Criteria, loadings: Sequence[Loading], target: Target, width: float
    ) -> HullMap:
        """A through crack in each cell, across its worst direction, under that cell's stress as if it were uniform.

        On a free edge it is an edge crack.
        """
        steel, segments = self.judged_by(common), _by_segment(loadings)
        lengths, peaks, longest = tolerable_length_map(hull, steel, list(segments.values()), target, width)
        ctod, residual = steel.assessment.resistance(steel.material).ctod, steel.assessment.residuals(steel.material)
        basis = f"{target}, CTOD {ctod.min():.3g} mm, residual stress {residual.max():.0f} MPa"
        return HullMap("tolerable_length", basis, hull, tuple(segments), lengths, peaks, longest, self)


class FatigueMap(_Ranking):
    """The [fatigue] table: one S-N `curve` for all the plating, on `concentration` times the global model's stress."""

    curve: Curve
    concentration: Annotated[float, Field(gt=0, le=20)] = 1.0
    method: SpectralMethod = "narrow_band"

    def thickness_factors(self, thicknesses: Floats) -> Floats:
        """On the stress in plating of these thicknesses, in mm, unless the curve has its own."""
        if self.curve.thickness is None and thicknesses.max(initial=0) > self.curve.reference_thickness:
            with blaming("fatigue.curve"):
                return self.curve.thickness_factor(thicknesses)
        return np.ones(len(thicknesses))

    def over(self, hull: HullStress, loadings: Sequence[SeaLoading]) -> HullMap:
        """Calendar years to a Miner sum of 1, on the face and in the direction where the stress varies most."""
        stresses = hull.normal_stresses() * self.concentration
        factor = self.thickness_factors(hull.mesh.thickness)
        segments = _by_segment(loadings)
        found = [yearly_damage_map(stresses, factor, own, self.curve, self.method) for own in segments.values()]
        damage, amplitudes = np.swapaxes(found, 0, 1)
        lives = 1 / np.maximum(damage, 1 / LONGEST_LIFE)
        basis = f"{self.curve.label}, {self.curve.basis} curve, concentration {self.concentration:g}"
        return HullMap("fatigue_life", basis, hull, tuple(segments), lives, amplitudes, LONGEST_LIFE, self)


@dataclass(frozen=True)
class MapInputs:
    """All from which a case's maps are made. `width` is the flaw map's `panel_width`, in mm."""

    hull: HullStress
    flaws: FlawMap | None
    fatigue: FatigueMap | None
    steel: Criteria
    loadings: Sequence[Loading]
    target: Target
    width: float

    def flaw_map(self) -> HullMap | None:
        return self.flaws.over(self.hull, self.steel, self.loadings, self.target, self.width) if self.flaws else None

    def fatigue_map(self) -> HullMap | None:
        at_sea = [each for each in self.loadings if isinstance(each, SeaLoading)]
        return self.fatigue.over(self.hull, at_sea) if self.fatigue else None


def _by_segment(loadings: Sequence[Any]) -> dict[int | str, list[Any]]:
    names = dict.fromkeys(each.segment for each in loadings)
    return {name: [each for each in loadings if each.segment == name] for name in names}
