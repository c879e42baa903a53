"""The deck or mesh of a `model` case: reading it, and rebuilding it round its cracks."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.geometry.details import Details
from fe_pipeline.inputs.decks import Deck, MeshSetup, read_deck, read_mesh
from fe_pipeline.inputs.decks.deck import deck_units
from fe_pipeline.inputs.decks.hull import Profiles
from fe_pipeline.inputs.decks.mesh_formats import MESH_FORMATS
from fe_pipeline.inputs.decks.reading import DeckDialect
from fe_pipeline.model import InputFile, Model
from fe_pipeline.slips import USUAL_MODULUS
from fe_pipeline.studies.cracked.scenes import RESIDUAL
from fe_pipeline.submodel.imported import Rebuilt
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel


class MeshSetupAndOptions(MeshSetup, MeshOptions):
    """The properties of a gmsh or VTK mesh, and the options of its cracks' submodels."""


def _kind(given: Any) -> str:
    keys = set(given if isinstance(given, dict) else getattr(type(given), "model_fields", ()))
    if not keys & set(MeshOptions.model_fields):
        return "setup"
    return "both" if keys & set(MeshSetup.model_fields) else "options"


ModelMesh = Annotated[
    Annotated[MeshSetup, Tag("setup")]
    | Annotated[MeshOptions, Tag("options")]
    | Annotated[MeshSetupAndOptions, Tag("both")],
    Discriminator(_kind),
]


class ModelSource(Model):
    """All that decides the solved model that drives a crack."""

    deck: InputFile
    dialect: DeckDialect = None
    mesh: ModelMesh | None = None
    load_cases: tuple[str | int, ...] | None = Field(default=None, min_length=1)
    length_unit: str = "mm"
    force_unit: str = "N"
    profiles: Profiles = Field(default_factory=dict)
    details: Details = ()

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        is_mesh = self.deck.suffix.lower() in MESH_FORMATS
        if is_mesh and not isinstance(self.mesh, MeshSetup):
            raise InputError("a gmsh or VTK mesh needs its material, thickness and loads; add them", key="mesh")
        if not is_mesh and isinstance(self.mesh, MeshSetup):
            raise InputError("is for gmsh and VTK meshes, as a deck has its own properties; remove it", key="mesh")
        if is_mesh and self.dialect:
            raise InputError("is for Abaqus and CalculiX decks, and this is a mesh; remove it", key="dialect")
        if self.units != (1, 1) and is_mesh:
            key = "length_unit" if self.units[0] != 1 else "force_unit"
            raise InputError("a gmsh or VTK mesh is solved in N and mm; remove it, and see mesh.length_unit", key=key)
        if self.options.size is not None:
            raise InputError("is for a hull that is meshed here, and a model keeps its own; remove it", key="mesh.size")
        return self

    @property
    def units(self) -> tuple[float, float]:
        """The deck's units of length and force, in mm and N."""
        return deck_units(self.length_unit, self.force_unit)

    @property
    def options(self) -> MeshOptions:
        """Those of the cracks' submodels."""
        given = self.mesh.model_fields_set & set(MeshOptions.model_fields) if self.mesh else ()
        return MeshOptions.parse({key: getattr(self.mesh, key) for key in given})

    def read(self) -> Deck:
        """The deck with the chosen load cases. Whatever is wrong with the input is found here."""
        logging.getLogger(__name__).info("Reading %s", self.deck.name)
        if isinstance(self.mesh, MeshSetup):
            with blaming("mesh"):
                deck = read_mesh(self.deck, self.mesh)
        else:
            deck = read_deck(self.deck, self.dialect)
        if not deck.load_cases and isinstance(self.mesh, MeshSetup):
            raise InputError("this is required; add it", key="mesh.loads")
        if not deck.load_cases:
            raise InputError("has no load case; select a LOAD in its case control, or add a *STEP", file=self.deck)
        with blaming("load_cases"):
            cases = tuple(map(deck.load_case, self.load_cases)) if self.load_cases else deck.load_cases
        for case in cases:
            if not (case.forces.any() or case.prescribed.any()):
                warn(f"{case.name!r} has no load, so nothing moves; check what it selects, and the densities")
        return replace(deck, load_cases=cases)

    def rebuilt(self, deck: Deck, positions: Sequence[Sequence[float]], longest: float) -> Rebuilt:
        """The `deck` in N and mm, with its structure round the `positions` (n, 3) for the `longest` crack, in mm."""
        (length, force), (low, high) = self.units, USUAL_MODULUS
        modulus = max((each.membrane.youngs_modulus for each in deck.model.shell_sections), default=np.nan)
        if (modulus := modulus * force / length**2) < low or modulus > high:
            warn(
                f"the deck's Young's modulus is {modulus:.4g} MPa, outside the usual {low:g} to {high:g}, if it is in "
                f"{self.force_unit} and {self.length_unit}; give its length_unit and force_unit"
            )
        # Results go by the load cases' names.
        uses = Counter([RESIDUAL, *(case.name for case in deck.load_cases)])
        cases = [
            replace(case, name=f"{case.name} ({number})") if uses[case.name] > 1 else case
            for number, case in enumerate(deck.load_cases, 1)
        ]
        reach = Rebuilt.reach_for(deck.model, length, longest, self.options)
        return Rebuilt.of(deck.model, cases, self.units, positions, reach, self.profiles, details=self.details)


def read_and_solve(source: ModelSource, positions: Sequence[Sequence[float]], longest: float) -> GlobalModel:
    """What a worker does for itself."""
    return source.rebuilt(source.read(), positions, longest).solve()
