"""The `model` kind: a user's own deck or mesh, solved as it stands, with any cracks in it."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.fem.imported import solve_model
from fe_pipeline.geometry.crack_series import AnyCracks
from fe_pipeline.geometry.location import Location
from fe_pipeline.inputs.decks import Deck
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.sif.factors import Method
from fe_pipeline.sif.refinement import Tolerance
from fe_pipeline.sif.site import Site
from fe_pipeline.studies import stages
from fe_pipeline.studies.cracked.layout import Layout, longest, series_by_location, series_checks
from fe_pipeline.studies.cracked.solved import SolvedCracks, by_series, sorted_out
from fe_pipeline.studies.model.result import ModelResult
from fe_pipeline.studies.model.source import ModelSource, read_and_solve
from fe_pipeline.submodel.imported import Rebuilt
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import measured_in

_OF_CRACKS = ("locations", "length_unit", "force_unit", "profiles", "details", "method", "tolerance")


class ModelCase(Case[ModelResult], ModelSource):
    """`load_cases` picks some of the deck's by name or number. A gmsh or VTK `deck` needs the `mesh` table.

    `memory_limit`, in GB, takes the place of the memory that is free.

    Each series of `cracks` is solved at its `locations` under each load case. K is in MPa √mm, so the deck's
    `length_unit` and `force_unit` must be right. `profiles`, `details`, `method`, `tolerance` and the submodels'
    keys of `mesh` are as for a vessel.
    """

    kind: Literal["model"] = "model"
    memory_limit: Annotated[float, measured_in("GB"), Field(gt=0)] | None = None
    locations: tuple[Location, ...] = ()
    cracks: tuple[AnyCracks, ...] = ()
    method: Method = "displacement_correlation"
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _check_cracks(self) -> Self:
        if self.cracks and not self.locations:
            raise InputError("this is required; add it", key="locations")
        fields = type(self).model_fields
        given = [key for key in _OF_CRACKS if getattr(self, key) != fields[key].get_default(call_default_factory=True)]
        if not self.cracks and (given := given + ["mesh"] * (self.options.model_dump() != MeshOptions().model_dump())):
            raise InputError("is only for a model with cracks; add [[cracks]], or remove it", key=given[0])
        series_by_location([each.name for each in self.locations], self.cracks)
        return self

    @property
    def _extent(self) -> tuple[list[tuple[float, float, float]], float]:
        return [each.position for each in self.locations if each.position], longest(self.cracks)

    def _sites(self, rebuilt: Rebuilt, only: tuple[str, int] | None = None) -> list[Site]:
        return list(Layout(rebuilt.structure, None, self.options).sites(self.locations, self.cracks, only))

    def checks(self) -> Sequence[Callable[[], object]]:
        rebuilt = cache(lambda: self.rebuilt(self.read(), *self._extent))
        return series_checks(self.locations, self.cracks, lambda only: self._sites(rebuilt(), only)) or (self.read,)

    def analyse(self) -> ModelResult:
        deck = self.read()
        rebuilt = self.rebuilt(deck, *self._extent) if self.cracks else None
        sites = self._sites(rebuilt) if rebuilt else []
        limit = None if self.memory_limit is None else 1e9 * self.memory_limit
        solution = solve_model(deck.model, deck.load_cases, limit)
        result = ModelResult(
            deck=deck, solution=solution, cracks=self._solved(deck, rebuilt, sites) if rebuilt else None
        )
        if result.cracks and (failures := result.cracks.failures):
            raise Unfinished(f"{len(failures)} of the cracks were not solved, first {failures[0]}", result)
        return result

    def _solved(self, deck: Deck, rebuilt: Rebuilt, sites: Sequence[Site]) -> SolvedCracks:
        source = ModelSource.parse({key: getattr(self, key) for key in ModelSource.model_fields})
        parent = stages.solve_from_files(read_and_solve, (source, *self._extent), deck.files, rebuilt.solve)
        outcomes = stages.solve_cracks(parent, sites, self.options, self.method, self.tolerance)
        solutions, failures = sorted_out(sites, outcomes)
        transfers = [transfer for _, transfer in by_series(solutions)]
        return SolvedCracks(sites, transfers, dict.fromkeys(parent.load_cases, ""), parent, solutions, failures)
