"""What the viewer shows: a choice of crack, load case and field, and the meshes that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.report.saved import PER_LOAD, Load, SavedCrack, SavedResult
from fe_pipeline.units import Floats

VALUES, MOVED = "values", "moved"
"""The arrays of a shown mesh: its field, and its displacement."""
_TENSOR = ("xx", "yy", "zz", "xy", "yz", "xz")
_VTK_LINE = 3
_UNITS = {"displacement": "mm", "thickness": "mm", "stress": "MPa", "bending": "MPa", "von": "MPa"}


class Part(NamedTuple):
    """A `pyvista.PolyData` of faces or of lines. It is `faint` where it would hide what the zoom is on."""

    mesh: Any
    faint: bool


@dataclass(frozen=True)
class View:
    """`crack` counts from 1. Without a `scale`, the deformation is magnified until it is seen at that `zoom`."""

    result: SavedResult
    crack: int | None
    load_case: str
    field: str
    zoom: str
    scale: float | None = None

    @classmethod
    def of(
        cls,
        result: SavedResult,
        crack: int | None = None,
        load_case: str | None = None,
        field: str | None = None,
        zoom: str | None = None,
        scale: float | None = None,
    ) -> Self:
        """What is not chosen takes its default. Raises `InputError` for a choice that the result does not have."""
        if crack is not None and not 1 <= crack <= len(result.cracks):
            remedy = f"give 1 to {len(result.cracks)}, as --list shows" if result.cracks else "leave it out"
            raise InputError(f"this result has no crack {crack}; {remedy}", key="--crack")
        if scale is not None and not 0 <= scale < np.inf:
            raise InputError(f"{scale:g} is not a magnification; give 0 or more", key="--scale")
        first = cls(result, crack or (1 if result.cracks else None), "", "", "", scale)
        usual = {"sif": "stress_yy", "vessel": "stress_xx"}.get(result.kind, "von_mises")
        chosen: dict[str, Any] = {
            "load_case": first.shown_crack.load if first.shown_crack else next(iter(result.loads), ""),
            "field": usual if usual in first.fields else next(iter(first.fields), ""),
            "zoom": "crack" if crack or result.kind == "sif" else "whole",
        }
        for name, given in (("load_case", load_case), ("field", field), ("zoom", zoom)):
            known = first.choices()[name]
            if given is not None and given not in known:
                raise InputError(f"there is no {given!r}; {suggest(given, known)}", key=f"--{name.replace('_', '-')}")
            chosen[name] = chosen[name] if given is None else given
        if not (chosen["load_case"] and chosen["field"]):
            raise InputError("has no load case or field to show; run the case again", file=result.whole)
        return replace(first, **chosen)

    def __getstate__(self) -> dict[str, Any]:
        """Only the choices go to another process, and not the meshes that were made from them."""
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    def choices(self) -> dict[str, list[Any]]:
        crack = self.shown_crack
        zooms = ["whole", *(["submodel"] if crack and crack.models else []), *(["crack"] if crack else [])]
        cracks = list(range(1, len(self.result.cracks) + 1))
        return {"crack": cracks, "load_case": list(self.result.loads), "field": list(self.fields), "zoom": zooms}

    def stepped(self, name: str, step: int) -> Self:
        """With the next of a choice, or with the one before."""
        known = self.choices()[name]
        return replace(self, **{name: known[(known.index(getattr(self, name)) + step) % len(known)]}) if known else self

    @property
    def shown_crack(self) -> SavedCrack | None:
        return self.result.cracks[self.crack - 1] if self.crack else None

    @property
    def load(self) -> Load:
        return self.result.loads[self.load_case]

    @cached_property
    def fields(self) -> dict[str, Path]:
        """Each, with the file of the whole model that holds it."""
        found: dict[str, Path] = {}
        for path in (self.result.whole, *self.result.maps):
            mesh = self.result.mesh(path)
            for name in (*mesh.cell_data, *mesh.point_data):
                kind = name.partition(" ")[0] if name.partition(" ")[0] in PER_LOAD else name
                for each in [f"{kind}_{part}" for part in _TENSOR] if kind in PER_LOAD[1:3] else [kind]:
                    # Each map has its own stress, which means nothing without it.
                    found |= {} if each in found or each == "Stress [MPa]" else {each: path}
        return found

    @property
    def is_map(self) -> bool:
        return self.fields[self.field] != self.result.whole

    @property
    def label(self) -> str:
        unit = None if self.is_map else _UNITS.get(self.field.partition("_")[0])
        if unit and self.result.whole.name == "model.vtu":
            unit = "the model's units"
        return f"{self.field} [{unit}]" if unit else self.field

    @cached_property
    def parts(self) -> list[Part]:
        """From the whole to the solid, each model with the place of the next cut out of it."""
        crack = self.shown_crack
        paths = [self.fields[self.field], *(crack.models if crack and not self.is_map else ())]
        meshes, found = [self.result.mesh(path) for path in paths], []
        for level, mesh in enumerate(meshes):
            faint = level < min(self.choices()["zoom"].index(self.zoom), len(meshes) - 1)
            for surface in _surfaces(self._with_field(mesh)):
                inner = meshes[level + 1 : level + 2]
                kept = _outside(surface, inner[0].points, crack.axes) if crack and inner else surface
                found += [Part(kept, faint)] if kept.n_cells else []
        return found

    @cached_property
    def focus(self) -> tuple[Floats, float]:
        """The centre and the radius of what the zoom frames."""
        crack, points = self.shown_crack, self.result.mesh(self.result.whole).points
        if crack and self.zoom == "submodel":
            points = self.result.mesh(crack.models[0]).points
        elif crack and self.zoom == "crack":
            points = _crack_faces(self.result.mesh(crack.models[1] if crack.models else self.result.whole).points)
            points = np.vstack([points, *(front.points for front in crack.fronts)])
        low, high = points.min(axis=0), points.max(axis=0)
        return (low + high) / 2, float(np.linalg.norm(high - low)) * (0.9 if self.zoom == "crack" else 0.42)

    @cached_property
    def _near(self) -> tuple[Floats, Floats]:
        """The points in the focus, and their displacements."""
        meshes = [part.mesh for part in self.parts if not part.faint]
        points, moved = np.vstack([mesh.points for mesh in meshes]), np.vstack([mesh[MOVED] for mesh in meshes])
        near = np.linalg.norm(points - self.focus[0], axis=1) <= 1.5 * self.focus[1]
        return (points[near], moved[near]) if near.any() else (points, moved)

    @cached_property
    def drift(self) -> Floats:
        """The displacement of the focus as a whole, which is taken off so that it stays in view."""
        moved = self._near[1]
        return np.asarray((moved.min(axis=0) + moved.max(axis=0)) / 2)

    @cached_property
    def natural_scale(self) -> float:
        largest = np.linalg.norm(self._near[1] - self.drift, axis=1).max()
        return float(f"{0.12 * self.focus[1] / largest:.1g}") if largest > 0 else 0.0

    @property
    def magnification(self) -> float:
        return self.natural_scale if self.scale is None else self.scale

    def moved_at(self, points: Floats) -> Floats:
        """The displacement of the nearest node of the finest model."""
        from scipy.spatial import KDTree

        finest = self.parts[-1].mesh
        return np.asarray(finest[MOVED][KDTree(finest.points).query(points)[1]])

    def displaced(self, points: Floats, moved: Floats) -> Floats:
        return points + self.magnification * (moved - self.drift)

    def limits(self) -> tuple[float, float]:
        """Of the colours, from what is in the focus. By area, as most cells are where the stress is unbounded."""
        values, weights = (np.concatenate(each) for each in zip(*self._samples(), strict=True))
        if not len(values):
            return 0.0, 1.0
        order = np.argsort(values)
        shares = np.cumsum(weights[order]) / weights.sum()
        low, high = np.interp([0, 1] if self.is_map else [0.003, 0.997], shares, values[order])
        return float(low), float(high if high > low else low + (abs(low) or 1))

    def _samples(self) -> Iterator[tuple[Floats, Floats]]:
        yield np.zeros(0), np.zeros(0)
        for surface in (part.mesh for part in self.parts if VALUES in part.mesh.array_names and not part.faint):
            cells = surface if VALUES in surface.cell_data else surface.point_data_to_cell_data()
            sizes = cells.compute_cell_sizes(volume=False)
            values, distances = (
                cells.cell_data[VALUES],
                np.linalg.norm(cells.cell_centers().points - self.focus[0], axis=1),
            )
            weights = sizes["Area"] if sizes["Area"].any() else sizes["Length"]
            kept = np.isfinite(values) & (distances <= 1.5 * self.focus[1]) & (weights > 0)
            yield np.asarray(values[kept], float), np.asarray(weights[kept])

    def _with_field(self, mesh: Any) -> Any:
        """With the field and the displacement alone. A model that lacks the load case or the field has no values."""
        bare, key = mesh.copy(deep=False), self.load.key
        bare.clear_data()
        moved = mesh.point_data.get(f"displacement {key}", np.zeros((mesh.n_points, 3)))
        bare.point_data[MOVED] = self.load.size * np.asarray(moved, float)
        kind, _, part = self.field.rpartition("_")
        if self.field == "displacement":
            bare.point_data[VALUES] = np.linalg.norm(bare[MOVED], axis=1)
        elif f"{kind} {key}" in mesh.cell_data and part in _TENSOR:
            bare.cell_data[VALUES] = self.load.size * mesh.cell_data[f"{kind} {key}"][:, _TENSOR.index(part)]
        elif f"{self.field} {key}" in mesh.cell_data:
            bare.cell_data[VALUES] = self.load.size * mesh.cell_data[f"{self.field} {key}"]
        elif self.field in mesh.cell_data:
            bare.cell_data[VALUES] = mesh.cell_data[self.field]
        return bare


def _surfaces(mesh: Any) -> list[Any]:
    """Its lines apart from its faces, as VTK's filters mix up the values of a surface that has both."""
    lines = mesh.celltypes == _VTK_LINE
    kinds = [mesh.extract_cells(np.flatnonzero(own)) for own in (lines, ~lines) if own.any()]
    return [each.extract_surface(nonlinear_subdivision=1, algorithm=None) for each in kinds]


def _crack_faces(points: Floats) -> Floats:
    """The nodes that the crack has doubled."""
    places, counts = np.unique(points, axis=0, return_counts=True)
    return places[counts > 1]


def _outside(outer: Any, inner: Floats, axes: Floats) -> Any:
    """What lies outside the box, along `axes`, that holds the points `inner`."""
    along = inner @ axes.T
    low, high, slack = along.min(axis=0), along.max(axis=0), 1e-4 * np.ptp(along, axis=0).max()
    faces: Sequence[tuple[Floats, float]] = [
        *zip(-axes, slack - low, strict=True),
        *zip(axes, high + slack, strict=True),
    ]
    pieces, left = [], outer
    for normal, distance in faces:
        if left.n_cells:
            pieces.append(left.clip(normal, origin=normal * distance, invert=False))
            left = left.clip(normal, origin=normal * distance, invert=True)
    kept = [piece for piece in pieces if piece.n_cells]
    return kept[0].append_polydata(*kept[1:]) if kept else type(outer)()
