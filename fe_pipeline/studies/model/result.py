"""The solution of a user's model: totals, tables, fields and pictures, in the deck's own units but for its cracks."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.fem.imported import ModelSolution
from fe_pipeline.fem.imported.bars import axial_stresses
from fe_pipeline.fem.imported.model import resultant
from fe_pipeline.fem.imported.shells import centre_stresses
from fe_pipeline.inputs.decks import Deck
from fe_pipeline.inputs.decks.mesh_file import FREEDOMS
from fe_pipeline.plotting import Layer, Scene
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.results import Result
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.storage import atomic, csv_cell, file_name, write_vtu
from fe_pipeline.studies.assumptions import OF_CRACKS_IN_MODEL, OF_KIND
from fe_pipeline.studies.cracked.scenes import solved_parent
from fe_pipeline.studies.cracked.solved import SolvedCracks
from fe_pipeline.studies.mesh_sizes import solver_used
from fe_pipeline.studies.model import cracks
from fe_pipeline.units import Floats

_MOST_PICTURES = 6
_TENSOR = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])


@dataclass(frozen=True, kw_only=True)
class ModelResult(Result):
    kind: ClassVar[str] = "model"
    title: ClassVar[str] = "Linear static analysis"
    deck: Deck
    solution: ModelSolution
    cracks: SolvedCracks | None = None

    @property
    def transfer_functions(self) -> tuple[TransferFunction, ...]:
        """Of the cracks, for each load case as it stands."""
        return tuple(self.cracks.transfer_functions) if self.cracks else ()

    @cached_property
    def shell_stresses(self) -> tuple[Floats, Floats]:
        """At the cells' centres: the membrane tensor (cells, 3, 3, cases), and von Mises's on each surface."""
        return centre_stresses(self.deck.model, self.solution.displacements)

    @cached_property
    def bar_stresses(self) -> Floats:
        """The axial stress of each beam and rod, (bars, cases)."""
        return axial_stresses(self.deck.model, self.solution.displacements)

    def fields(self) -> dict[str, Any]:
        model = self.deck.model
        return {
            "nodes": len(model.node_labels),
            "elements": len(model.element_labels),
            "springs": len(model.springs.nodes),
            "skipped": self.deck.skipped,
            "slack_freedoms": self.solution.slack,
            "load_cases": [self._figures(number) for number in range(len(self.deck.load_cases))],
            **(self.cracks.fields() if self.cracks else {}),
        }

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        return self.cracks.tables() if self.cracks else {}

    def summary(self) -> Sequence[str | Table]:
        fields = self.fields()
        rows = [
            [
                case["name"],
                *(_vector(case[key], case["force_scale"]) for key in ("applied_force", "reaction_force")),
                f"{case['largest_displacement']:.5g} at node {case['largest_displacement_node']}",
                f"{case['largest_von_mises']:.5g} in {case['largest_von_mises_element']}" if self._has_shells else "",
            ]
            for case in fields["load_cases"]
        ]
        lines: list[str | Table] = [
            f"Solved {self.deck.path.name}, in its units: {fields['nodes']:,} nodes, {fields['elements']:,} elements",
            Table("Load cases", ["Name", "Load", "Reaction", "Largest displacement", "Largest shell von Mises"], rows),
        ]
        if self.solution.slack:
            lines.append(
                f"{self.solution.slack:,} degrees of freedom had neither stiffness nor load, and were held at zero."
            )
        if self.deck.skipped:
            counts = "; ".join(f"{name} ({count:,})" for name, count in self.deck.skipped.items())
            lines.append(f"Skipped, as they cannot change the answer: {counts}.")
        return [*cracks.summary(self.cracks), *lines] if self.cracks else lines

    def assumptions(self) -> Sequence[str]:
        return [*OF_KIND["model"], *(OF_CRACKS_IN_MODEL if self.cracks else ())]

    def chapters(self) -> Sequence[Chapter]:
        model, cases = self.deck.model, self.fields()["load_cases"]
        counts = {"Nodes": len(model.node_labels), "Unknowns, before constraints": 6 * len(model.points)}
        counts |= {"Elements": len(model.element_labels), "Springs": len(model.springs.nodes)}
        sizes = Table("The size of the model", list(counts), [[f"{count:,}" for count in counts.values()]])
        size = np.ptp(model.points, axis=0).max() + abs(model.points).max()
        rows = [
            [
                case["name"],
                *(_vector(case[f"{each}_moment"], case["force_scale"] * size) for each in ("applied", "reaction")),
            ]
            for case in cases
        ]
        stresses: list[Item] = [Table("Moments about the origin", ["Load case", "Load", "Reaction"], rows)]
        stresses += [
            Figure(f"stress_{self._stem(number)}", f"The stress under {case['name']!r}, on the deformed model.")
            for number, case in enumerate(cases)
        ]
        if len(cases) > _MOST_PICTURES:
            stresses.append(f"Only the first {_MOST_PICTURES} load cases are drawn; fe-pipeline view shows them all.")
        own = [Chapter("The model", [sizes, solver_used()]), Chapter("Equilibrium and stress", stresses)]
        return own + (cracks.chapters(self.cracks) if self.cracks else [])

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        numbers = range(min(len(self.deck.load_cases), _MOST_PICTURES))
        drawn = numbers if self.deck.model.element_labels else ()
        own = {f"stress_{self._stem(number)}": partial(self.scene, number) for number in drawn}
        return {**own, **(cracks.pictures(self.cracks) if self.cracks else {})}

    def scene(self, number: int = 0) -> Scene:
        """A load case's stresses, on the deformed model."""
        model, moved = self.deck.model, self.solution.displacements[:, :3, number]
        scale = float(f"{0.05 * np.ptp(model.points, axis=0).max() / (abs(moved).max() or 1.0):.1g}")
        points, layers = model.points + scale * moved, []
        if self._has_shells:
            stress = self.shell_stresses[1][..., number].max(axis=1)
            label = f"Surface von Mises, in the deck's units (peak {stress.max():.4g})"
            limits = (0.0, float(f"{np.percentile(stress, 99):.2g}") or 1.0)  # A hot spot would darken all the rest.
            layers.append(Layer(points, model.surface().cells_by_name, stress, label, limits))
        if len(model.bars.nodes):
            axial = None if self._has_shells else self.bar_stresses[:, number]
            label = "Axial stress, in the deck's units"
            layers.append(Layer(points, {"line": model.bars.nodes}, axial, label, colour="firebrick", edges=False))
        markers = (
            {name: points[node] for name, node in cracks.nearest_nodes(self.cracks).items()} if self.cracks else {}
        )
        return Scene(f"{self.deck.load_cases[number].name}, displacements x {scale:g}", layers, markers=markers)

    def save_data(self, folder: Path) -> None:
        model, (membrane, surfaces) = self.deck.model, self.shell_stresses
        owners = [model.element_labels[each] for shells in model.shells for each in shells.element]
        headings = ["element", "sxx", "syy", "szz", "sxy", "syz", "sxz", "von_mises_bottom", "von_mises_top"]
        at_points, in_cells = {}, {}
        for number in range(len(self.deck.load_cases)):
            stem, moved = self._stem(number), self.solution.displacements[..., number]
            _write(folder / f"displacements_{stem}.csv", ["node", *FREEDOMS], model.node_labels, moved)
            reactions = self.solution.reactions[..., number]
            held = np.flatnonzero(reactions[: len(model.node_labels)].any(axis=1))
            forces = ["node", "fx", "fy", "fz", "mx", "my", "mz"]
            _write(
                folder / f"reactions_{stem}.csv",
                forces,
                [model.node_labels[node] for node in held.tolist()],
                reactions[held],
            )
            stresses = np.hstack([membrane[:, *_TENSOR, number], surfaces[..., number]])
            if self._has_shells:
                _write(folder / f"shell_stresses_{stem}.csv", headings, owners, stresses)
            if len(model.bars.nodes):
                bars = [model.element_labels[each] for each in model.bars.element]
                _write(folder / f"bar_stresses_{stem}.csv", ["element", "axial"], bars, self.bar_stresses[:, [number]])
            at_points[f"displacement {stem}"] = moved[:, :3]
            of_bars = np.full((len(model.bars.nodes), 6), np.nan)
            in_cells[f"stress {stem}"] = np.vstack([stresses[:, :6], of_bars])
            in_cells[f"von_mises {stem}"] = np.r_[stresses[:, 6:].max(axis=1), abs(self.bar_stresses[:, number])]
        blocks = model.surface().cells_by_name | {"line": model.bars.nodes}
        if any(map(len, blocks.values())):
            write_vtu(folder / "model.vtu", model.points, blocks, at_points, in_cells)
        if self.cracks and self.cracks.parent:
            solved_parent(self.cracks.parent).save(folder / "meshes" / "global.vtu")
            self.cracks.save(folder)

    @property
    def _has_shells(self) -> bool:
        return bool(len(self.shell_stresses[0]))

    def _stem(self, number: int) -> str:
        return f"{number + 1}_{file_name(self.deck.load_cases[number].name)}"

    def _figures(self, number: int) -> dict[str, Any]:
        model, case, reactions = self.deck.model, self.deck.load_cases[number], self.solution.reactions[..., number]
        applied, reaction = resultant(model.points, case.forces), resultant(model.points, reactions)
        moved = np.linalg.norm(self.solution.displacements[: len(model.node_labels), :3, number], axis=1)
        figures = {
            "name": case.name,
            "applied_force": applied[:3],
            "applied_moment": applied[3:],
            "reaction_force": reaction[:3],
            "reaction_moment": reaction[3:],
            "force_scale": (abs(case.forces) + abs(reactions))[:, :3].sum(),
            "displacements": f"displacements_{self._stem(number)}.csv",
            "largest_displacement": moved.max(),
            "largest_displacement_node": model.node_labels[moved.argmax()],
        }
        if self._has_shells:
            stress = self.shell_stresses[1][..., number].max(axis=1)
            element = np.concatenate([shells.element for shells in model.shells])[stress.argmax()]
            figures |= {"largest_von_mises": stress.max(), "largest_von_mises_element": model.element_labels[element]}
        return figures


def _vector(values: Floats, scale: float) -> str:
    """Without round-off, which is judged against the sum of the forces' sizes."""
    return ", ".join(f"{value:.5g}" if abs(value) > 1e-8 * scale else "0" for value in values)


def _write(path: Path, headings: Sequence[str], labels: Iterable[str], values: Floats) -> None:
    """Row by row, as there may be millions. A label that a spreadsheet would run is marked as text."""
    with atomic(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        writer.writerows(
            [csv_cell(label), *(f"{value + 0.0:.9g}" for value in row.tolist())]
            for label, row in zip(labels, values, strict=False)
        )
