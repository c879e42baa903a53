"""A deck in place of a parametric hull."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fem.imported import FeModel, LoadCase
from fe_pipeline.fem.imported.memory import require_memory
from fe_pipeline.fem.imported.solution import ModelSolver, assemble_model
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.displacements import read_displacements
from fe_pipeline.inputs.decks.reading import read_deck
from fe_pipeline.materials import Material
from fe_pipeline.model import InputFile, Model
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS, end_nodes
from fe_pipeline.submodel.hull_ends import solve_with_plane_ends
from fe_pipeline.submodel.imported import Compliance, Rebuilt, SupportedDeck
from fe_pipeline.submodel.local import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.rebuilt_plating import corner_nodes
from fe_pipeline.units import Floats, Moment, convert

_ONE_WAY_SCALE = 2.5
"""A cut that does not yield lowers K by about 1.5 (a/R)². This puts it at R = 13.5 a."""
_FRAME_BAY = 3000.0
"""In mm: how far a crack at a weld's toe may lie from its location."""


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


class DeckHull(Model):
    """A user's model, with x along the ship and z up.

    Without `load_cases`, its own loads and supports are set aside, and it takes our unit loads on its end sections.
    """

    deck: InputFile
    length_unit: str = "mm"
    force_unit: str = "N"
    load_cases: dict[Literal["vertical", "horizontal"], DeckCase] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.units()
        if len({each.displacements is None for each in self.load_cases.values()}) > 1:
            raise InputError("give displacements for every load case, or for none", key="load_cases")
        return self

    def units(self) -> tuple[float, float]:
        """The deck's units of length and force, in mm and N."""
        with blaming("length_unit"):
            length = convert(1.0, self.length_unit, "mm")
        with blaming("force_unit"):
            return length, convert(1.0, self.force_unit, "N")

    @property
    def is_driven(self) -> bool:
        """Whether the user's own displacements take the place of ours."""
        return any(each.displacements for each in self.load_cases.values())

    def mesh_options(self, options: MeshOptions) -> MeshOptions:
        """With a larger submodel if it is driven one way, unless its size was chosen."""
        chosen = {"submodel_size", "submodel_scale"} & options.model_fields_set
        return options.replace(submodel_scale=_ONE_WAY_SCALE) if self.is_driven and not chosen else options

    def round(self, positions: Sequence[Sequence[float]], longest: float, options: MeshOptions) -> "DeckModel":
        """Read the deck, and rebuild its structure far enough fore and aft of each position for the longest crack."""
        logging.getLogger(__name__).info("Reading %s", self.deck.name)
        deck, scale = read_deck(self.deck), self.units()[0]
        thickest = scale * deck.model.surface().thickness.max(initial=0)
        deepest = 2 * scale * np.linalg.norm(deck.model.bars.offsets, axis=-1).max(initial=0)
        half = longest / 2 + options.shell_margin(2 * longest, thickest, deepest)
        reach = _FRAME_BAY + (options.submodel_size or 2.5 * half)
        spans = [(position[0] - reach, position[0] + reach) for position in positions] or [(-np.inf, np.inf)]
        return DeckModel.of(self, deck, spans)


@dataclass(frozen=True)
class DeckModel:
    """A deck that has been read, and rebuilt round its cracks: in the `spans` of x."""

    hull: DeckHull
    deck: Deck
    spans: Sequence[tuple[float, float]]
    rebuilt: Rebuilt

    @classmethod
    def of(cls, hull: DeckHull, deck: Deck, spans: Sequence[tuple[float, float]]) -> Self:
        return cls(hull, deck, spans, Rebuilt.of(deck.model, hull.units()[0], spans))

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
        hull, options = self.hull, options or MeshOptions()
        cases = self._own_cases(list(loads)) if hull.load_cases else self._end_cases(loads)
        material = self._material(material, cracks, options, cases)
        if not hull.load_cases:
            return self._under_end_loads(material, cases)
        if hull.is_driven:
            solver, moved = None, self._given(list(loads), cases)
            for crack in cracks:
                loss = 1.5 / (1 + 2 * options.margins(crack)[0] / crack.bounds.size) ** 2
                if loss > 0.01:
                    warn(
                        f"given displacements cannot yield to a crack, which leaves K about {loss:.0%} low, above the "
                        f"limit of 1%; set mesh.submodel_scale to {_ONE_WAY_SCALE}"
                    )
        else:
            model = self.deck.model
            require_memory(len(model.points), cases[0].ties, None)
            stiffness = assemble_model(model)
            solver = ModelSolver(model, stiffness, cases[0].held, cases[0].ties)
            moved = []
            for case in cases:
                alike = case.ties == cases[0].ties and (case.held == cases[0].held).all()
                own = solver if alike else ModelSolver(model, stiffness, case.held, case.ties)
                moved.append(own.solve_case(case)[0])
        lengths, forces = self._scales
        moments = np.array([each.moment for each in self._chosen(list(loads))])
        applied = forces * np.stack([case.forces for case in cases], axis=2) / moments
        displaced, yielding = lengths * np.stack(moved, axis=2) / moments, Compliance(solver, lengths, forces)
        mesh, names = self.rebuilt.mesh, tuple(loads)
        return GlobalModel(self.structure, material, mesh, names, applied, displaced, yielding)

    def _under_end_loads(self, material: Material, cases: list[LoadCase]) -> GlobalModel:
        model, mesh, names = _afloat(self.deck.model), self.rebuilt.mesh, tuple(case.name for case in cases)
        supported = partial(SupportedDeck, model, assemble_model(model), cases[0].ties, self._scales)
        # Rebuilding moves the nodes a little, and rigid elements must be moved as they are.
        points, x = self.hull.units()[0] * model.points, mesh.points[:, 0]
        points[:, 0] = np.where(np.logical_or(*end_nodes(mesh)), x, points[:, 0].clip(x.min(), x.max()))
        forces = self._scales[1] * np.stack([case.forces for case in cases], axis=2)
        solved = solve_with_plane_ends(replace(mesh, points=points), supported, forces, names)
        return GlobalModel(self.structure, material, mesh, names, *solved)

    @cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        length, force = self.hull.units()
        return np.repeat([length, 1.0], 3)[:, None], np.repeat([force, force * length], 3)[:, None]

    def _chosen(self, names: list[str]) -> list[DeckCase]:
        given = {str(name): each for name, each in self.hull.load_cases.items()}
        for name in names if given else ():
            if name not in given:
                raise InputError(f"has no {name!r}; add it, or remove them all to take unit loads", key="load_cases")
        return [given[name] for name in names if given]

    def _own_cases(self, names: list[str]) -> list[LoadCase]:
        chosen = self._chosen(names)
        with blaming("load_cases"):
            return [self.deck.load_case(each.case) for each in chosen]

    def _end_cases(self, loads: Mapping[str, NodalLoad]) -> list[LoadCase]:
        mesh, own = self.rebuilt.mesh, self.deck.load_cases
        if any(getattr(load, "patch", None) for load in loads.values()):
            raise InputError("cannot take loads on plating; remove load_cases.local", key="deck")
        x = mesh.points[:, 0]
        between = (x > x.min() + 0.01 * np.ptp(x)) & (x < x.max() - 0.01 * np.ptp(x))
        if (count := max((case.held[between].any(axis=1).sum() for case in own), default=0)) > 6:
            warn(
                f"the deck supports {count} nodes between its ends, and these are set aside; if it is half a ship, "
                "give hull.load_cases"
            )
        held = np.zeros((len(x), 6), bool)
        try:
            forces = [load(mesh) / self._scales[1].T for load in loads.values()]
        except np.linalg.LinAlgError:
            raise InputError("does not end in two plane sections square to x; give load_cases", key="deck") from None
        rest, ties = np.zeros(held.shape), own[0].ties if own else self.deck.ties
        return [LoadCase(name, 0, each, rest, held, rest, ties) for name, each in zip(loads, forces, strict=True)]

    def _given(self, names: list[str], cases: list[LoadCase]) -> list[Floats]:
        model, found = self.deck.model, list[Floats]()
        nodes = np.union1d(corner_nodes(self.rebuilt.mesh), model.bars.nodes)
        for chosen, case in zip(self._chosen(names), cases, strict=True):
            moved = read_displacements(chosen.displacements or "", model, case, self.hull.length_unit)
            if len(missing := nodes[np.isnan(moved[nodes, 0])]):
                message = f"leaves out {len(missing)} nodes, such as {model.node_name(missing[0])}; write them all"
                raise InputError(message, file=chosen.displacements)
            if any(np.array_equal(np.nan_to_num(moved), other) for other in found):
                message = "gives both load cases the same displacements; add a load_case column, or name two files"
                raise InputError(message, file=chosen.displacements)
            found.append(np.nan_to_num(moved))
        return found

    def _material(
        self, material: Material, cracks: Sequence[PlacedCrack], options: MeshOptions, cases: list[LoadCase]
    ) -> Material:
        found = [self.rebuilt.material_round(crack, options, cases) for crack in cracks]
        found = found or [each.membrane for each in self.deck.model.shell_sections]
        length, force = self.hull.units()
        moduli = np.array([each.youngs_modulus for each in found]) * force / length**2
        if np.ptp(moduli) > 0.01 * moduli[0]:
            raise InputError(
                "has plating of several moduli where results are asked for; study each by itself", key="deck"
            )
        if abs(moduli[0] / material.youngs_modulus - 1) > 0.1:
            raise InputError(
                f"makes the deck's Young's modulus {moduli[0]:.6g} MPa, and the case's is {material.youngs_modulus:g}; "
                "give the deck's length_unit and force_unit",
                key="force_unit",
            )
        return material.replace(youngs_modulus=float(moduli[0]), poisson_ratio=found[0].poisson_ratio)


def _afloat(model: FeModel) -> FeModel:
    """Without its springs to the ground."""
    between = model.springs.stretch[:, 1].any(axis=1)
    return replace(model, springs=replace(model.springs, stiffness=model.springs.stiffness * between))
