"""A crack that grows along a path of its own, in a specimen or a hull, as a part of a `growth` case."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np

from fe_pipeline.errors import InputError, leave_out, warn
from fe_pipeline.fatigue.growth import CyclicStress, Geometry
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.fatigue.growth.stages import Event, Stage
from fe_pipeline.fatigue.growth.steering import Steering
from fe_pipeline.fatigue.growth.stepping import GrownPath, Trail, grow_path
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.paths import course_of, lay_path
from fe_pipeline.materials import Material
from fe_pipeline.sif.path_solution import PathModel, PathSolution
from fe_pipeline.sif.refinement import DOUBTFUL
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.specimen_paths import SpecimenPaths
from fe_pipeline.sif.structure_paths import StructurePaths
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth.hull import HullCrack
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.growth.specimen import SpecimenDetail
from fe_pipeline.studies.growth.stresses import Stresses
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.units import Floats

PARTED = Event("edge", "parts the plating")
_MOST_SOLUTIONS = 200


class Loaded(Protocol):
    """A case with its cycles worked out, as `Growing` is."""

    @property
    def case(self) -> GrowthTables: ...
    @property
    def stresses(self) -> Stresses: ...
    @property
    def first(self) -> TransferFunction | None: ...
    @property
    def median_stress(self) -> CyclicStress: ...
    def _combined(self, transfer: TransferFunction) -> Floats: ...


@dataclass(frozen=True)
class PathStart:
    """The `model` in which a crack grows, and its `first` solution. One in a hull has a `site`."""

    model: PathModel
    first: PathSolution
    site: Site | None = None

    @classmethod
    def in_specimen(cls, detail: SpecimenDetail, material: Material) -> Self:
        model = SpecimenPaths(detail.body, detail.load, material, getattr(detail.crack, "stiffener", "intact"))
        return cls(model, _first(model, detail.crack.place(detail.body), detail.own_length))

    @classmethod
    def in_hull(cls, hull: HullCrack) -> Self:
        if hull.site.surroundings.stiffener:
            raise InputError("a crack from a stiffener's edge grows straight; remove it", key="detail.path")
        model = StructurePaths(
            hull.layout.structure,
            hull.site,
            lambda: hull.parent,
            hull.mesh,
            hull.load_cases,
            hull.detail.residual_field,
        )
        return cls(model, _first(model, hull.site.placed, hull.site.length), hull.site)


def _first(model: PathModel, crack: PlacedCrack, length: float) -> PathSolution:
    plating = model.plating(crack.frame.to_outer(crack.run_ends), 2 * length)
    return model.solve(lay_path(plating, course_of(plating, crack), model.crossing), length)


@dataclass(frozen=True)
class CrackPath:
    """The path that has `grown` from its `start` with every input at its median, and the `steering` of its loads."""

    start: PathStart
    grown: GrownPath
    steering: Steering

    @classmethod
    def of(cls, start: PathStart, loaded: Loaded, strong: Any) -> Self:
        """Under the loads of a case that is `loaded`, until its `strong` form has failed or is long enough."""
        detail, steering = loaded.case.detail, _steering(loaded)
        assert isinstance(detail, SpecimenDetail | HullDetail)
        is_uncertain = bool(loaded.case.uncertain or loaded.case.reliability)

        def enough(solutions: Sequence[PathSolution]) -> bool:
            found = replace(strong, geometry=Geometry(steering.table(solutions))).grow(steps=100)
            if not is_uncertain and (found.end.failed[0] or not steering.read(solutions[-1]).rates.any()):
                return True
            return bool(found.histories.complete[0] or (found.end.failed[0] and len(solutions) > 2))

        most = detail.most_solutions if "most_solutions" in detail.model_fields_set else _MOST_SOLUTIONS
        grown = grow_path(start.model, steering, start.first, enough, tolerance=detail.tolerance, most_solutions=most)
        return cls(start, grown, steering)

    def under(self, loaded: Loaded) -> Self:
        """The same path, under the loads of another case."""
        return replace(self, steering=_steering(loaded))

    @cached_property
    def geometry(self) -> Geometry:
        table = self.steering.table(self.grown.solutions, self.grown.length)
        return Geometry.of(Stage(table, "through", (PARTED,) * (self.grown.end == "edge")))

    @property
    def is_free(self) -> bool:
        return self.steering.free

    @property
    def error(self) -> float:
        """The largest estimated error of K on the way, as a share of it."""
        return max(float(np.max(each.transfer.error)) for each in self.grown.solutions)  # type: ignore[arg-type]

    def ended(self, life: Life) -> Life:
        """The `life` with the path's own ending, and the cautions that go with it."""
        if self.error > DOUBTFUL:
            warn(f"the estimated error of K reaches {self.error:.1%} on the path; enlarge the submodel, or refine it")
        if life.ending == "event":
            return replace(life, ending="edge")
        if life.ending == "end_of_solution" and self.grown.end == "hole":
            return replace(life, ending="hole")
        if life.ending == "end_of_solution" and self.grown.end == "stuck":
            leave_out(
                f"the path could not be followed beyond a length of {self.grown.length:.4g} mm, so the life is a lower "
                f"bound; the reason is that {self.grown.reason}"
            )
        return life

    def trails(self, life: Life) -> list[Trail]:
        """Those of the tips that the crack has had by the end of its `life`, as far as that."""
        length = float(life.lengths[-1])
        return [each.until(length) for each in self.grown.trails if each.lengths[0] <= length * (1 + 1e-9)]


def _steering(loaded: Loaded) -> Steering:
    case, stresses, median = loaded.case, loaded.stresses, loaded.median_stress
    assert case.law is not None and loaded.first is not None
    names = loaded.first.load_cases
    means = np.zeros(len(names))
    conditions = sum(not isinstance(each, str) for each in stresses.static)
    for load, amount in zip(stresses.static, median.static, strict=True):
        shares = {load: 1.0} if isinstance(load, str) else {name: each / conditions for name, each in load.items()}
        means += np.ravel(amount)[0] * np.array([shares.get(name, 0.0) for name in names])
    if stresses.combination:
        covariance = stresses.combination.loading.covariance(np.eye(len(names))) * np.ravel(median.scale)[0] ** 2
    else:
        per_stress = np.equal(names, stresses.cycled) / stresses.influence[stresses.cycled]
        ends = replace(median, static_stress=0.0).extremes(case.load.design_exceedance)
        low, high = (np.ravel(each)[0] for each in ends)
        covariance, means = (
            np.outer(per_stress, per_stress) * (high - low) ** 2 / 4,
            means + per_stress * (high + low) / 2,
        )
    return Steering(case.law, median, loaded._combined, covariance, means, getattr(case.detail, "path", "") == "free")
