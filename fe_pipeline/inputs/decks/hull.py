"""A deck in place of a parametric hull."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fem.imported import FeModel, LoadCase
from fe_pipeline.fem.imported.turning import turned_case, turned_model, turned_vectors
from fe_pipeline.geometry.corrosion import Corroding
from fe_pipeline.geometry.details import Details
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks.corroded import corroded_model
from fe_pipeline.inputs.decks.deck import Deck, deck_units
from fe_pipeline.inputs.decks.displacements import read_displacements
from fe_pipeline.inputs.decks.reading import DeckDialect, read_deck
from fe_pipeline.materials import Material
from fe_pipeline.model import InputFile, Model
from fe_pipeline.reads import Checksums, checksum
from fe_pipeline.submodel.chain_error import HELD_CUT
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS, held_ends
from fe_pipeline.submodel.imported import Rebuilt
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.units import Floats, Moment

_ONE_WAY_SCALE = 2.5
"""It puts a cut that does not yield at 13.5 half-lengths of the crack, where K is under 1 % low."""

Profiles = Annotated[
    dict[str, Profile],
    Field(
        default_factory=dict,
        description="The true profiles of beams that the deck gives by constants alone, by the names of their sections",
    ),
]
_Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
Extent = tuple[Sequence[Sequence[float]], float]
"""Positions, and how far round each a deck is rebuilt, in mm."""


class DeckAxes(Model):
    """The deck's axes that point `forward` and `up`. Positions and directions in the case are in the ship's own."""

    forward: _Axis = Field(default="x", description="The deck's axis that points to the bow, such as 'y' or '-x'")
    up: _Axis = Field(default="z", description="The deck's axis that points up")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.forward[-1] == self.up[-1]:
            raise InputError(f"is along the same axis as forward, {self.forward[-1]}; choose another", key="up")
        return self

    @property
    def rows(self) -> Floats:
        """The ship's x, y and z, (3, 3), in the deck's axes."""
        forward, up = (
            np.eye(3)["xyz".index(each[-1])] * (-1 if "-" in each else 1) for each in (self.forward, self.up)
        )
        return np.array([forward, np.cross(up, forward), up]) + 0.0


class DeckCase(Model):
    """A load case of the deck, by name or number, and the hull girder's `moment` in it at the cracks."""

    case: str | int
    moment: Moment
    displacements: InputFile | None = None

    @field_validator("moment")
    @classmethod
    def _not_zero(cls, moment: float) -> float:
        if not moment:
            raise InputError("must not be zero; give the bending moment of that load case, with its sign")
        return moment


class DeckHull(Corroding):
    """A user's model of a ship, or of a length of one.

    Without `load_cases`, its own loads and supports are set aside, and it takes our unit loads on its end sections.
    """

    deck: InputFile
    dialect: DeckDialect = None
    length_unit: str = "mm"
    force_unit: str = "N"
    load_cases: dict[Literal["vertical", "horizontal"], DeckCase] = Field(default_factory=dict)
    axes: DeckAxes = Field(
        default_factory=DeckAxes, description="How the ship lies in the deck, if not along x with z up"
    )
    profiles: Profiles
    details: Details = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.units()
        if len({each.displacements is None for each in self.load_cases.values()}) > 1:
            raise InputError("give displacements for every load case, or for none", key="load_cases")
        if self.corrosion and self.is_driven:
            raise InputError("would not change the displacements that are given; remove those", key="corrosion")
        return self

    def units(self) -> tuple[float, float]:
        """The deck's units of length and force, in mm and N."""
        return deck_units(self.length_unit, self.force_unit)

    @property
    def is_driven(self) -> bool:
        """Whether the user's own displacements take the place of ours."""
        return any(each.displacements for each in self.load_cases.values())

    def mesh_options(self, options: MeshOptions) -> MeshOptions:
        """With a larger submodel if it is driven one way, unless its size was chosen."""
        chosen = {"submodel_size", "submodel_scale"} & options.model_fields_set
        return options.replace(submodel_scale=_ONE_WAY_SCALE) if self.is_driven and not chosen else options

    def round(self, positions: Sequence[Sequence[float]], longest: float, options: MeshOptions) -> "DeckModel":
        """Read the deck, and rebuild its structure far enough round each position for the longest crack."""
        logging.getLogger(__name__).info("Reading %s", self.deck.name)
        deck = read_deck(self.deck, self.dialect)
        return DeckModel.of(self, deck, (positions, Rebuilt.reach_for(deck.model, self.units()[0], longest, options)))


@dataclass(frozen=True)
class DeckModel:
    """A `deck` that has been read, and `rebuilt` in the ship's axes over the `extent` round its cracks."""

    hull: DeckHull
    deck: Deck
    extent: Extent
    rebuilt: Rebuilt

    @classmethod
    def of(cls, hull: DeckHull, deck: Deck, extent: Extent) -> Self:
        axes, afloat = hull.axes.rows, not hull.load_cases
        model = turned_model(_afloat(deck.model) if afloat else deck.model, axes)
        model = corroded_model(model, hull.corrosion, hull.units()[0])
        sizes = np.ptp(model.points, axis=0)
        if "axes" not in hull.model_fields_set and sizes[0] < 0.5 * sizes.max():
            warn(
                f"the deck is {sizes.max() / sizes[0]:.3g} times as long in {'xyz'[sizes.argmax()]} as in x, which is "
                "taken as the ship's length; give hull.axes, even if that is right"
            )
        if afloat:
            rest, ties = np.zeros((len(model.points), 6)), deck.load_cases[0].ties if deck.load_cases else deck.ties
            cases = [LoadCase("the hull girder's loads", 0, rest, rest, rest > 0, rest, ties)]
        else:
            with blaming("load_cases"):
                cases = [turned_case(deck.load_case(each.case), axes) for each in hull.load_cases.values()]
        rebuilt = Rebuilt.of(
            model, cases, hull.units(), *extent, hull.profiles, loaded_ends=afloat, details=hull.details
        )
        return cls(hull, deck, extent, rebuilt)

    @property
    def files(self) -> Checksums:
        """The deck's, as they were read, and those of any displacements that are given."""
        given = [each.displacements for each in self.hull.load_cases.values() if each.displacements]
        return {**self.deck.files, **{path: checksum(path) for path in given}}

    @property
    def structure(self) -> Structure:
        return self.rebuilt.structure

    def solve(
        self,
        material: Material,
        cracks: Sequence[PlacedCrack] = (),
        options: MeshOptions | None = None,
        loads: Mapping[str, NodalLoad] = UNIT_MOMENTS,
    ) -> GlobalModel:
        """As `solve_hull`. The elastic constants are the deck's, since its displacements drive the submodels."""
        self._check_modulus(material, cracks)
        if not self.hull.load_cases:
            solved = self.rebuilt.solve_afloat(list(loads), self._end_loads(loads), held_ends(loads.values()))
            return replace(solved, surface_loads={n: load for n, load in loads.items() if isinstance(load, FluidLoad)})
        own = dict(zip(map(str, self.hull.load_cases), self.hull.load_cases.values(), strict=True))
        for name in loads:
            if name not in own:
                raise InputError(f"has no {name!r}; add it, or remove them all to take unit loads", key="load_cases")
        cases = tuple(self.rebuilt.cases[list(own).index(name)] for name in loads)
        given = self._given([own[name] for name in loads]) if self.hull.is_driven else None
        for crack in cracks if given else ():
            loss = HELD_CUT / (1 + 2 * (options or MeshOptions()).margins(crack)[0] / crack.bounds.size) ** 2
            if loss > 0.01:
                warn(
                    f"given displacements cannot yield to a crack, which leaves K about {loss:.0%} low, above the "
                    f"limit of 1%; set mesh.submodel_scale to {_ONE_WAY_SCALE}"
                )
        return replace(self.rebuilt, cases=cases).solve({name: own[name].moment for name in loads}, given)

    def _end_loads(self, loads: Mapping[str, NodalLoad]) -> Floats:
        mesh = self.rebuilt.mesh
        if any(getattr(load, "patch", None) for load in loads.values()):
            raise InputError("cannot take loads on plating; remove load_cases.local", key="deck")
        x = mesh.points[:, 0]
        between = (x > x.min() + 0.01 * np.ptp(x)) & (x < x.max() - 0.01 * np.ptp(x))
        if (count := max((case.held[between].any(axis=1).sum() for case in self.deck.load_cases), default=0)) > 6:
            warn(
                f"the deck supports {count} nodes between its ends, and these are set aside; if it is half a ship, "
                "give hull.load_cases"
            )
        try:
            return np.stack([load(mesh) for load in loads.values()], axis=2)
        except np.linalg.LinAlgError:
            message = "does not end in two plane sections square to the ship; give load_cases, or axes"
            raise InputError(message, key="deck") from None

    def _given(self, chosen: Sequence[DeckCase]) -> list[Floats]:
        model, found = self.deck.model, list[Floats]()
        nodes = np.union1d(self.rebuilt.mesh.corners, model.bars.nodes)
        for each in chosen:
            case = self.deck.load_case(each.case)
            moved = read_displacements(each.displacements or "", model, case, self.hull.length_unit)
            if len(missing := nodes[np.isnan(moved[nodes, 0])]):
                message = f"leaves out {len(missing)} nodes, such as {model.node_name(missing[0])}; write them all"
                raise InputError(message, file=each.displacements)
            moved = turned_vectors(np.nan_to_num(moved), self.hull.axes.rows)
            if any(np.array_equal(moved, other) for other in found):
                message = "gives both load cases the same displacements; add a load_case column, or name two files"
                raise InputError(message, file=each.displacements)
            found.append(moved)
        return found

    def _check_modulus(self, material: Material, cracks: Sequence[PlacedCrack]) -> None:
        """Of the cracked plates, or else of most plating, against the case's: it shows wrong units."""
        rebuilt = self.rebuilt
        for own in [rebuilt.mesh.materials.get(crack.part, rebuilt.material) for crack in cracks] or [rebuilt.material]:
            if abs(own.youngs_modulus / material.youngs_modulus - 1) > 0.1:
                raise InputError(
                    f"makes the deck's Young's modulus {own.youngs_modulus:.6g} MPa, and the case's is "
                    f"{material.youngs_modulus:g}; give the deck's length_unit and force_unit",
                    key="force_unit",
                )


def _afloat(model: FeModel) -> FeModel:
    """Without its springs to the ground."""
    between = model.springs.stretch[:, 1].any(axis=1)
    return replace(model, springs=replace(model.springs, stiffness=model.springs.stiffness * between))
